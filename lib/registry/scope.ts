import { AsyncLocalStorage } from 'node:async_hooks';

/** The async context of one `isolate` call. */
export class Scope {
  open = true;

  constructor(readonly parent: Scope | undefined) {}
}

const storage = new AsyncLocalStorage<Scope>();
let openScopes = 0;

/** The innermost open scope. A callback that outlives its scope belongs to whatever encloses that. */
export function currentScope(): Scope | undefined {
  if (openScopes === 0) return undefined;
  let scope = storage.getStore();
  while (scope && !scope.open) scope = scope.parent;
  return scope;
}

/** Whether `scope` is `outer` or nested in it. Everything is within no scope. */
export function isWithin(scope: Scope | undefined, outer: Scope | undefined): boolean {
  while (scope && scope !== outer) scope = scope.parent;
  return scope === outer;
}

/** Whether the running code sees a change that was made in `origin`. */
export function sees(origin: Scope | undefined): boolean {
  return origin === undefined || isWithin(currentScope(), origin);
}

export function openScope(): Scope {
  const scope = new Scope(currentScope());
  openScopes++;
  return scope;
}

export function runInScope<T>(scope: Scope, work: () => T): T {
  return storage.run(scope, work);
}

export function closeScope(scope: Scope): void {
  scope.open = false;
  // Before Node 24, an enabled storage slows every promise down.
  if (--openScopes === 0) storage.disable();
}

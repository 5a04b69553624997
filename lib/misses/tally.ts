/** The calls that got past a change during the running test. Concurrent tests each have a tally, by their scope. */
import { append, SafeWeakMap, select } from '../registry/builtins';
import type { Change } from '../registry/change';
import { currentScope, type Scope } from '../registry/scope';

/** What can say how a change missed. */
export interface Witness {
  readonly change: Change;
  /** The lines that follow the note's heading, or none if these calls were no miss after all. Runs inside `unstubbed`. */
  explain(calls: string): string[] | undefined;
}

export interface Miss {
  readonly witness: Witness;
  count: number;
  readonly places: string[];
}

const inScopes = new SafeWeakMap<Scope, Miss[]>();
let outside: Miss[] = [];

export function startTally(): void {
  const scope = currentScope();
  if (scope) inScopes.set(scope, []);
  else outside = [];
}

export function currentTally(): Miss[] {
  let scope = currentScope();
  while (scope && !inScopes.has(scope)) scope = scope.parent;
  return scope ? inScopes.get(scope)! : outside;
}

/** `place` is the caller's, where the stack shows one. */
export function countMiss(witness: Witness, place: string | undefined): void {
  const tally = currentTally();
  let miss = select(tally, (each) => each.witness === witness)[0];
  if (!miss) append(tally, (miss = { witness, count: 0, places: [] }));
  miss.count++;
  if (place !== undefined && select(miss.places, (each) => each === place).length === 0) append(miss.places, place);
}

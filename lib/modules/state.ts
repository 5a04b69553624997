import { runInThisContext } from 'node:vm';
import { refuse } from '../registry/errors';

let installed = false;

export function isHookInstalled(): boolean {
  return installed;
}

export function markHookInstalled(): void {
  installed = true;
}

/** Jest runs tests, and stubguard with them, in a `vm` context with a loader of its own. */
export const IS_SANDBOXED = runInThisContext('Object') !== Object;

/** The runner that loads modules itself, so that no hook of Node's sees them. */
export function foreignRunner(): string | undefined {
  if (IS_SANDBOXED) return process.env.JEST_WORKER_ID ? 'Jest' : 'This test runner';
  return '__vitest_worker__' in globalThis ? 'Vitest' : undefined;
}

/** Refuses what needs the load hook. `action` completes "Cannot …". */
export function refuseWithoutHook(action: () => string): never {
  return refuse('NO_HOOK', () => {
    const runner = foreignRunner();
    return runner
      ? `Cannot ${action()}: ${runner} loads modules itself, so the load hook cannot rewrite them. `
        + 'Use stub() on an object, or patchMethod(); or run this test with mocha or node --test.'
      : `Cannot ${action()}: the load hook is not installed. Add "require": ["stubguard/mocha"] to .mocharc.json, `
        + 'or start Node with --import stubguard/register.';
  });
}

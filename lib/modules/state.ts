import { runInThisContext } from 'node:vm';
import { refuse } from '../registry/errors';

let installed = false;
let hosted = false;

export function isHookInstalled(): boolean {
  return installed;
}

export function markHookInstalled(): void {
  installed = true;
}

/** Notes that a runner hands the modules which it loads to the rewrite. */
export function markHosted(): void {
  hosted = true;
}

/** Jest and Vitest's `vm` pools run tests, and stubguard with them, in a `vm` context with a loader of its own. */
export const IS_SANDBOXED = runInThisContext('Object') !== Object;

/** A runner that loads modules itself, so that no hook of Node's sees them. */
export interface Runner {
  name: string;
  /** What the user must add to get the rewrite there. */
  setUp: string;
  /** Its own way to replace a module. */
  mock: string;
}

const JEST: Runner = {
  name: 'Jest',
  setUp: 'Add "runtime": "stubguard/jest" to its configuration.',
  mock: 'jest.doMock(path, factory) and jest.isolateModules()',
};
const VITEST: Runner = {
  name: 'Vitest',
  setUp: 'Add plugins: [stubguard()] to its configuration, with the default export of stubguard/vitest.',
  mock: 'vi.doMock(path, factory) and vi.resetModules()',
};
const OTHER: Runner = {
  name: 'This test runner',
  setUp: 'Use stub() on an object, or patchMethod(); or run this test with mocha or node --test.',
  mock: 'its own module mocks',
};

export function foreignRunner(): Runner | undefined {
  if ('__vitest_worker__' in globalThis) return VITEST;
  if (!IS_SANDBOXED) return undefined;
  return process.env.JEST_WORKER_ID ? JEST : OTHER;
}

/** Whether the user's modules pass through the rewrite. Node's hook alone does not see those that a runner loads. */
export function isRewriting(): boolean {
  return hosted || (installed && !foreignRunner());
}

/** Refuses what needs the load hook. `action` completes "Cannot …". */
export function refuseWithoutHook(action: () => string): never {
  return refuse('NO_HOOK', () => {
    const runner = foreignRunner();
    return runner
      ? `Cannot ${action()}: ${runner.name} loads modules itself, so the load hook cannot rewrite them. ${runner.setUp}`
      : `Cannot ${action()}: the load hook is not installed. Add "require": ["stubguard/mocha"] to .mocharc.json, `
        + 'or start Node with --import stubguard/register.';
  });
}

/**
 * Refuses a verb that works through Node's loader, where a runner's own would ignore the replacements.
 * Outside its `vm` pools Vitest leaves Node's loader within reach, so one fresh copy can be had from that.
 */
export function needNodeLoader(verb: 'requireWith' | 'importWith' | 'stubModule'): void {
  const runner = foreignRunner();
  if (!runner || (!IS_SANDBOXED && verb !== 'stubModule')) return;
  refuse('UNSUPPORTED', () => `Cannot use ${verb}(): ${runner.name} loads modules itself, and would ignore the replacement. Use ${runner.mock}.`);
}

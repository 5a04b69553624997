/** The private class of node:test's tests, suites and hooks, as it is in Node 20 to 26. */
import { AsyncResource, createHook } from 'node:async_hooks';
import { writeSync } from 'node:fs';
import { getPrototypeOf, inherits } from '../../registry/builtins';
import { liveChanges } from '../../registry/change';
import { unknownRunner } from '../wrap';

export const RUNNER = 'node:test';

export interface NodeTest {
  /** The root has none, nor has a hook. */
  parent: NodeTest | null;
  hookType?: string;
  reportedType?: string;
  hooks: { before: NodeTest[] };
  /** How many of its children may run at once. */
  concurrency: number;
  activeSubtests: number;
  /** Of a suite: resolves when its body has finished. */
  buildSuite?: Promise<void>;
  timeout: number | null;
  passed: boolean;
  skipped: boolean;
  error: Error | null;
  endTime: bigint | null;
  mock: { reset(): void } | null;
  run(): Promise<void>;
  fail(error: Error): void;
  diagnostic(message: string): void;
}

/** Without this check, a Node whose tests are no async resources would run them all with nothing reset. */
function needReset(): void {
  const loaded = (process as unknown as { moduleLoadList: string[] }).moduleLoadList.includes('NativeModule internal/test_runner/harness');
  if (!loaded || liveChanges(() => true).length === 0) return;
  // node:test would catch an exception.
  writeSync(2, `${unknownRunner(RUNNER, 'no test was seen to start')}\n`);
  process.exitCode = 1;
}

/**
 * Calls `found` with the prototype of the class, as its first instance is made. To ask node:test for a test or a hook would make
 * every process that loads us print a report, also one that a test has forked.
 */
export function whenTestsAreDefined(found: (prototype: object) => void): void {
  const hook = createHook({
    init(_id, type, _trigger, resource: object) {
      if (type !== 'Test' || !inherits(AsyncResource.prototype, resource) || !('createSubtest' in resource)) return;
      hook.disable();
      process.off('exit', needReset);
      let prototype = resource as object;
      while (getPrototypeOf(prototype) !== AsyncResource.prototype) prototype = getPrototypeOf(prototype)!;
      found(prototype);
    },
  }).enable();
  process.on('exit', needReset);
}

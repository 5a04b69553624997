/**
 * Opens and ends lifetimes as node:test runs. It wraps private methods, because the public hooks tell of no suite, and
 * a test's own `after` runs later than any `afterEach`.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { apply, type Callable, contains, isObject, isPromise, SafeError, SafePromise, SafeWeakMap } from '../../registry/builtins';
import { messageOf } from '../../registry/errors';
import { currentScope, runInScope } from '../../registry/scope';
import { File, type Stretch, Suite, Test } from '../lifetimes';
import { loadingFile } from '../top-level';
import { dropOwnFrames, refuseRunner, wrapping } from '../wrap';
import { type NodeTest, RUNNER } from './test-class';

const wrap = wrapping(RUNNER);
const file = new File();
const bodies = new SafeWeakMap<NodeTest, Suite>();
/** The suites whose body has not finished. */
const collecting = new SafeWeakMap<NodeTest, true>();
const running = new SafeWeakMap<NodeTest, Stretch>();
/** The tests whose report waits for an async cleanup. */
const ending = new SafeWeakMap<NodeTest, Promise<void>>();
/** The test, suite or hook whose function the running code came from. */
const origin = new AsyncLocalStorage<NodeTest>();

function stretchOf(test: NodeTest): Stretch | undefined {
  return test.parent || test.hookType ? running.get(test) : file;
}

/** While a test runs, so may the top level of its file, an async body, a `before` hook that it waits for, and a parent that does not wait for it. */
function isForeign(test: NodeTest): boolean {
  const source = origin.getStore();
  if (!source || stretchOf(source) === file) return loadingFile() !== undefined;
  if (collecting.has(source)) return true;
  if (source.hookType === 'before') return !source.passed && !contains(test.hooks.before, source);
  for (let outer = test.parent; outer; outer = outer.parent) if (outer === source) return !bodies.has(source);
  return false;
}

function runBody(suite: NodeTest, body: () => unknown): unknown {
  const stretch = new Suite();
  bodies.set(suite, stretch);
  // A suite has a `run` of its own.
  wrap(suite, 'run', run);
  collecting.set(suite, true);
  stretch.beforeBody();
  // Async bodies overlap.
  stretch.disown(() => origin.getStore() !== suite);
  const finish = (): void => {
    collecting.delete(suite);
    stretch.afterBody();
  };
  let result: unknown;
  try {
    result = body();
    return isPromise(result) ? result.finally(finish) : result;
  } finally {
    if (!isPromise(result)) finish();
  }
}

async function run(test: NodeTest, proceed: () => Promise<void>): Promise<void> {
  const parent = test.parent!;
  const around = stretchOf(parent) ?? refuseRunner(RUNNER, 'a test runs in a suite that was not seen to start');
  if (collecting.has(test)) {
    // Node takes the suite's turn first, and waits for its body then.
    parent.activeSubtests++;
    await test.buildSuite;
    parent.activeSubtests--;
  }
  const concurrent = parent.concurrency > 1;
  const start = (): Stretch => bodies.get(test)?.start(concurrent) ?? new Test(concurrent);
  // The caller is the test before this one, in whose async context we still are.
  const stretch = origin.run(test, () => around.run(start));
  stretch.disown(() => isForeign(test));
  running.set(test, stretch);
  await stretch.run(proceed);
  if (ending.has(test)) await ending.get(test);
}

/** Reporters take the error from the `cause` of one with this code. */
function fail(test: NodeTest, error: unknown): void {
  test.fail(Object.assign(new SafeError(messageOf(error), { cause: error }), { code: 'ERR_TEST_FAILURE', failureType: 'testCodeFailure' }));
}

function report(test: NodeTest, errors: unknown[]): void {
  for (let i = 0; i < errors.length; i++) {
    if (test.parent && !test.error) fail(test, errors[i]);
    else test.diagnostic(`stubguard: ${messageOf(errors[i])}`);
    if (!test.parent) process.exitCode = 1;
  }
}

function end(test: NodeTest, stretch: Stretch, next: () => void): void {
  // Node does this after our undo, when it would put back a stub that `t.mock` had covered.
  stretch.beforeCleanUp();
  test.mock?.reset();
  let ended = false;
  let resume: (() => void) | undefined;
  stretch.endThen((test.passed || !test.parent) && !test.skipped, test.timeout ?? 0, (errors) => {
    ended = true;
    report(test, errors);
    next();
    resume?.();
  });
  if (!ended) ending.set(test, new SafePromise((resolve) => (resume = resolve)));
}

export function manageLifetimes(prototype: object): void {
  wrap(prototype, 'run', (test: NodeTest, proceed: () => Promise<void>) => (test.parent ? run(test, proceed) : proceed()));

  // Every function of a spec is called through this, which goes back to the async context in which it was declared.
  wrap(prototype, 'runInAsyncScope', (test: NodeTest, proceed: (fn: Callable, receiver: unknown) => unknown, fn: Callable, receiver: unknown, ...args: unknown[]) => {
    const scope = currentScope();
    const isBody = test.reportedType === 'suite' && !bodies.has(test);
    const call = (): unknown => origin.run(test, () => apply(fn, receiver, args));
    return proceed(() => (isBody ? runBody(test, call) : scope ? runInScope(scope, call) : call()), undefined);
  });

  wrap(prototype, 'pass', (test: NodeTest, proceed: () => void) => {
    const stretch = running.get(test);
    const failure = stretch instanceof Test && !test.error && !test.skipped ? stretch.failure() : undefined;
    if (failure) fail(test, failure);
    stretch?.beforeCleanUp();
    proceed();
  });

  wrap(prototype, 'fail', (test: NodeTest, proceed: (error: Error) => void, error: Error) => {
    const stretch = running.get(test);
    if (stretch && !test.error) {
      const { cause, message } = error;
      stretch.explain(isObject(cause) ? cause : error);
      dropOwnFrames(cause);
      // The cause of a timeout is its message.
      if (cause === message) error.cause = error.message;
      if (stretch instanceof Test) stretch.beforeCleanUp();
    }
    proceed(error);
  });

  wrap(prototype, 'runHook', (test: NodeTest, proceed: (name: string, args: unknown) => Promise<void>, name, args) => {
    if (name === 'after') stretchOf(test)?.beforeCleanUp();
    return proceed(name, args);
  });

  wrap(prototype, 'postRun', (test: NodeTest, proceed: (error: unknown) => void, error) => {
    const stretch = stretchOf(test);
    // A parent that cancels its children has ended their lifetimes with its own, and does not wait.
    if (stretch && !test.parent?.endTime) end(test, stretch, () => proceed(error));
    else proceed(error);
  });
}

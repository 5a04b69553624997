/**
 * Opens and ends lifetimes as mocha runs. It wraps methods of the runner, because root hooks cannot do the job:
 * a hook that throws aborts its suite, and there is none around each suite's `before` and `after`.
 */
import type Mocha from 'mocha';
import { OWN_FOLDER } from '../../modules/own-files';
import { append, apply, type Callable, entryOf, isObject, SafeWeakMap, select } from '../../registry/builtins';
import { StubguardError } from '../../registry/errors';
import { Lifetime } from '../../registry/lifetime';
import { unstubbed } from '../../registry/unstubbed';
import { properties } from '../../slots/property';
import { ABSENT } from '../../slots/value-slot';
import type { MochaModule } from './running-mocha';

type HooksDone = (error?: unknown, failedSuite?: Mocha.Suite) => void;

interface Runner {
  suite: Mocha.Suite;
  test?: Mocha.Test;
  fullStackTrace?: boolean;
  currentRunnable?: Mocha.Runnable;
  fail(runnable: Mocha.Runnable, error: unknown): void;
  hookUp(name: string, done: HooksDone): void;
}

interface RunningTest {
  test: Mocha.Test;
  lifetime: Lifetime;
  /** Whether its body ran and passed. Any other test keeps its own outcome. */
  passed?: boolean;
  /** Once its `afterEach` hooks have been run ahead of mocha: how they ended. */
  hookOutcome?: Parameters<HooksDone>;
}

const runs = new SafeWeakMap<Mocha.Suite, Lifetime>();
const suites = new SafeWeakMap<Mocha.Suite, Lifetime>();
const tests = new SafeWeakMap<Runner, RunningTest>();

function wrap<This, Args extends unknown[], Result>(
  prototype: object,
  name: string,
  around: (self: This, proceed: (...args: Args) => Result, ...args: Args) => Result,
): void {
  const methods = prototype as Record<string, Callable>;
  const inner = methods[name];
  methods[name] = function wrapped(this: This, ...args: Args): Result {
    const all: unknown[] = [this, (...given: Args): unknown => apply(inner, this, given)];
    for (let i = 0; i < args.length; i++) append(all, args[i]);
    return apply(around, undefined, all) as Result;
  };
}

function isUndoFailure(error: unknown): boolean {
  return error instanceof StubguardError && error.code === 'UNDO_FAILED';
}

/** As mocha does with its own. These wrappers are beneath every test, and would show in every failure. */
function dropOwnFrames(error: { stack?: unknown }): void {
  const { stack } = error;
  if (typeof stack !== 'string') return;
  unstubbed(() => Reflect.set(error, 'stack', stack.replace(/\n\s+at .*/g, (frame) => (frame.includes(OWN_FOLDER) ? '' : frame))));
}

export function manageLifetimes({ Hook, Runner, prototype }: MochaModule): void {
  /** Reports errors that belong to no test, or to one that mocha has reported already, as those of a hook. */
  function report(runner: Runner, suite: Mocha.Suite, title: string, errors: unknown[]): void {
    for (let i = 0; i < errors.length; i++) {
      const hook = new Hook(title, () => {});
      hook.parent = suite;
      hook.ctx = suite.ctx;
      hook.file = suite.file;
      runner.fail(hook, errors[i]);
    }
  }

  function endTest(runner: Runner): void {
    const running = tests.get(runner);
    if (!running) return;
    tests.delete(runner);
    const { test, passed, lifetime } = running;
    const errors = select(lifetime.end(), (error) => passed || isUndoFailure(error));
    report(runner, test.parent!, `"after each" hook: stubguard for "${test.title}"`, errors);
  }

  for (const name of ['loadFiles', 'loadFilesAsync']) {
    wrap(prototype, name, ({ suite }: Mocha, proceed: (options: unknown) => Promise<unknown> | undefined, options: unknown) => {
      const lifetime = entryOf(runs, suite, () => new Lifetime());
      // Under --watch and --parallel, the process outlives a spec file that fails to load.
      let failed = true;
      try {
        const loading = proceed(options);
        failed = false;
        void loading?.catch(() => lifetime.end());
        return loading;
      } finally {
        if (failed) lifetime.end();
      }
    });
  }

  wrap(Runner.prototype, 'runSuite', (runner: Runner, proceed: (suite: Mocha.Suite, done: HooksDone) => void, suite, done) => {
    if (suite.parent) return proceed(suite, done);
    proceed(suite, (outcome) => {
      report(runner, suite, '"after all" hook: stubguard', runs.get(suite)?.end() ?? []);
      runs.delete(suite);
      done(outcome);
    });
  });

  wrap(Runner.prototype, 'hook', (runner: Runner, proceed: (name: string, done: HooksDone) => void, name, done) => {
    const { suite } = runner;
    if (name === 'beforeAll' || name === 'afterAll') endTest(runner);
    if (name === 'beforeAll') suites.set(suite, new Lifetime());
    proceed(name, name !== 'afterAll' ? done : (error) => {
      report(runner, suite, '"after all" hook: stubguard', suites.get(suite)?.end() ?? []);
      done(error);
    });
  });

  wrap(Runner.prototype, 'hookDown', (runner: Runner, proceed: (name: string, done: HooksDone) => void, name, done) => {
    endTest(runner);
    tests.set(runner, { test: runner.test!, lifetime: new Lifetime() });
    proceed(name, done);
  });

  // Mocha reports a test before its `afterEach` hooks. A test with something left to verify has those run first.
  wrap(Runner.prototype, 'runTest', (runner: Runner, proceed: (done: HooksDone) => void, done) => proceed((error) => {
    const running = tests.get(runner);
    if (!running || error || running.test.isPending()) return done(error);
    running.passed = true;
    if (running.lifetime.unfinished.length === 0) return done();
    const { test } = running;
    test.state = 'passed';
    running.hookOutcome = [];
    runner.hookUp('afterEach', (hookError, failedSuite) => {
      running.hookOutcome = [hookError, failedSuite];
      test.state = undefined;
      runner.currentRunnable = test;
      if (hookError) return done();
      const errors = running.lifetime.end();
      report(runner, test.parent!, `"after each" hook: stubguard for "${test.title}"`, select(errors, (each) => each !== errors[0]));
      done(errors[0]);
    });
  }));

  wrap(Runner.prototype, 'hookUp', (runner: Runner, proceed: (name: string, done: HooksDone) => void, name, done) => {
    const running = tests.get(runner);
    const outcome = running?.hookOutcome;
    if (outcome?.length === 0) return proceed(name, done);
    const after: HooksDone = (error, failedSuite) => {
      // After a failed hook, mocha comes back for those of the suites around it.
      if (!error) endTest(runner);
      done(error, failedSuite);
    };
    if (!outcome) return proceed(name, after);
    running.hookOutcome = undefined;
    after(outcome[0], outcome[1]);
  });

  wrap(Runner.prototype, 'fail', (runner: Runner, proceed: (test: unknown, error: unknown, force: unknown) => void, test, error, force) => {
    if (isObject(error) && !runner.fullStackTrace) dropOwnFrames(error);
    proceed(test, error, force);
  });

  // --check-leaks looks before the reset, when a global that a stub created is still there.
  wrap(Runner.prototype, 'globalProps', (_runner: Runner, proceed: () => string[]) =>
    select(proceed(), (name) => !properties.peek(globalThis, name)?.layers.length || properties.at(globalThis, name).real !== ABSENT));
}

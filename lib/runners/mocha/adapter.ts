/**
 * Opens and ends lifetimes as mocha runs. It wraps methods of the runner, because root hooks cannot do the job:
 * a hook that throws aborts its suite, and there is none around each suite's `before` and `after`.
 */
import type Mocha from 'mocha';
import { append, entryOf, SafeWeakMap, select } from '../../registry/builtins';
import { properties } from '../../slots/property';
import { ABSENT } from '../../slots/value-slot';
import { type Stretch, Suite, Test } from '../lifetimes';
import { dropOwnFrames, wrapping } from '../wrap';
import { bodies, files, watchLoading } from './loading';
import type { MochaModule } from './running-mocha';

type HooksDone = (error?: unknown, failedSuite?: Mocha.Suite) => void;
type Step = (name: string, done: HooksDone) => void;

interface Runner {
  suite: Mocha.Suite;
  test?: Mocha.Test;
  fullStackTrace?: boolean;
  currentRunnable?: Mocha.Runnable;
  fail(runnable: Mocha.Runnable, error: unknown): void;
  hookUp: Step;
}

interface Running {
  stretch: Stretch;
  /** Whether a suite's `before` hooks, or a test's body, ran and passed. */
  passed?: boolean;
}

interface RunningTest extends Running {
  stretch: Test;
  test: Mocha.Test;
  /** Once its `afterEach` hooks have been run ahead of mocha: how they ended. */
  hookOutcome?: Parameters<HooksDone>;
}

const AFTER_ALL = '"after all" hook: stubguard';

const suites = new SafeWeakMap<Mocha.Suite, Running>();
const tests = new SafeWeakMap<Runner, RunningTest>();
const failedHooks = new SafeWeakMap<Mocha.Suite, Mocha.Hook[]>();
const wrap = wrapping('mocha');
/** The test or suite whose `afterEach` or `after` hooks are running. */
let cleaning: Stretch | undefined;
const nothing = (): void => {};

function end({ stretch, passed = false }: Running, timed: Mocha.Suite | Mocha.Test, next: (errors: unknown[]) => void): void {
  stretch.endThen(passed, timed.timeout(), next);
}

export function manageLifetimes(mocha: MochaModule): void {
  const { Hook, Runner } = mocha;

  /** Reports errors that belong to no test, or to one that mocha has reported already, as those of a hook. */
  function report(runner: Runner, suite: Mocha.Suite, title: string, errors: unknown[]): void {
    for (let i = 0; i < errors.length; i++) {
      const hook = new Hook(title, nothing);
      hook.parent = suite;
      hook.ctx = suite.ctx;
      hook.file = suite.file;
      append(entryOf(failedHooks, suite, () => []), hook);
      runner.fail(hook, errors[i]);
    }
  }

  function reportAfter(runner: Runner, test: Mocha.Test, errors: unknown[]): void {
    report(runner, test.parent!, `"after each" hook: stubguard for "${test.title}"`, errors);
  }

  function endTest(runner: Runner, next: () => void): void {
    const running = tests.get(runner);
    if (!running) return next();
    tests.delete(runner);
    end(running, running.test, (errors) => {
      reportAfter(runner, running.test, errors);
      next();
    });
  }

  watchLoading(mocha);

  wrap(Runner?.prototype, 'runSuite', (runner: Runner, proceed: (suite: Mocha.Suite, done: HooksDone) => void, suite, done) => proceed(suite, (outcome) => {
    const finish = (errors: unknown[]): void => {
      report(runner, suite, AFTER_ALL, errors);
      // Reporters such as mochawesome read failures from the suites. Any earlier, mocha would have run these hooks.
      const hooks = failedHooks.get(suite) ?? [];
      for (let i = 0; i < hooks.length; i++) append((suite as unknown as { _afterAll: Mocha.Hook[] })._afterAll, hooks[i]);
      failedHooks.delete(suite);
      done(outcome);
    };
    const stretch = files.get(suite);
    files.delete(suite);
    if (stretch) end({ stretch, passed: true }, suite, finish);
    else finish([]);
  }));

  wrap(Runner.prototype, 'hook', (runner: Runner, proceed: Step, name, done) => {
    const { suite } = runner;
    cleaning = name === 'afterEach' ? tests.get(runner)?.stretch : undefined;
    if (name === 'beforeAll') {
      return endTest(runner, () => {
        const running: Running = { stretch: (bodies.get(suite) ?? new Suite()).start() };
        bodies.delete(suite);
        suites.set(suite, running);
        proceed(name, (error) => {
          // `this.skip()` leaves its hook pending.
          running.passed = !error && !(runner.currentRunnable?.parent === suite && runner.currentRunnable.pending);
          done(error);
        });
      });
    }
    if (name !== 'afterAll') return proceed(name, done);
    endTest(runner, () => {
      const running = suites.get(suite)!;
      cleaning = running.stretch;
      proceed(name, (error) => end(running, suite, (errors) => {
        report(runner, suite, AFTER_ALL, errors);
        done(error);
      }));
    });
  });

  wrap(Hook.prototype, 'run', (_hook: Mocha.Hook, proceed: (done: HooksDone) => void, done) => {
    const stretch = cleaning;
    stretch?.beforeCleanUp();
    proceed((error) => {
      stretch?.afterCleanUp();
      done(error);
    });
  });

  wrap(Runner.prototype, 'hookDown', (runner: Runner, proceed: Step, name, done) => endTest(runner, () => {
    tests.set(runner, { test: runner.test!, stretch: new Test() });
    proceed(name, done);
  }));

  // Mocha reports a test before its `afterEach` hooks. A test with something left to verify has those run first.
  wrap(Runner.prototype, 'runTest', (runner: Runner, proceed: (done: HooksDone) => void, done) => proceed((error) => {
    const running = tests.get(runner);
    if (!running || error || running.test.isPending()) return done(error);
    const { stretch, test } = running;
    const failure = stretch.failure();
    running.passed = !failure || stretch.hasChecks;
    if (!stretch.hasChecks) return done(failure);
    test.state = failure ? 'failed' : 'passed';
    test.err = failure;
    running.hookOutcome = [];
    runner.hookUp('afterEach', (hookError, failedSuite) => {
      running.hookOutcome = [hookError, failedSuite];
      test.state = test.err = undefined;
      runner.currentRunnable = test;
      if (hookError) {
        running.passed = !failure;
        return done(failure);
      }
      end(running, test, (errors) => {
        reportAfter(runner, test, select(errors, (each) => each !== errors[0]));
        done(errors[0] ?? failure);
      });
    });
  }));

  wrap(Runner.prototype, 'hookUp', (runner: Runner, proceed: Step, name, done) => {
    const running = tests.get(runner);
    const outcome = running?.hookOutcome;
    if (outcome?.length === 0) return proceed(name, done);
    // After a failed hook, mocha comes back for those of the suites around it.
    const after: HooksDone = (error, failedSuite) => (error ? done(error, failedSuite) : endTest(runner, () => done()));
    if (!outcome) return proceed(name, after);
    running.hookOutcome = undefined;
    after(outcome[0], outcome[1]);
  });

  wrap(Runner.prototype, 'fail', (runner: Runner, proceed: (failed: Mocha.Runnable, error: unknown, force: unknown) => void, failed, error, force) => {
    if (failed.fn !== nothing) (tests.get(runner) ?? suites.get(runner.suite))?.stretch.explain(error);
    if (!runner.fullStackTrace) dropOwnFrames(error);
    proceed(failed, error, force);
  });

  // --check-leaks looks before the reset, when a global that a stub created is still there.
  wrap(Runner.prototype, 'globalProps', (_runner: Runner, proceed: () => string[]) =>
    select(proceed(), (name) => !properties.peek(globalThis, name)?.layers.length || properties.at(globalThis, name).real !== ABSENT));
}

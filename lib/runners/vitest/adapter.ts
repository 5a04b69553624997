/** Opens and ends lifetimes as Vitest collects and runs a file. Its hooks are added to each suite as that is collected. */
import { append, apply, type Callable, defineProperty, SafeWeakMap } from '../../registry/builtins';
import { File, type Stretch, Suite, Test } from '../lifetimes';
import { refuseRunner, wrapping } from '../wrap';

interface Task {
  mode: string;
  concurrent?: boolean;
  timeout?: number;
  suite?: Task;
  file: Task;
  tasks?: Task[];
  /** Its errors are plain copies by now. */
  result?: { state: string; errors?: unknown[] };
}

interface Collector {
  type: string;
  tasks: Collector[];
  on(hook: string, callback: Callable): void;
}

export interface TestRunner {
  prototype: { onTaskFinished?(task: Task): unknown };
  getCurrentSuite(): Collector;
}

const wrap = wrapping('Vitest');
const SafeAggregateError = AggregateError;
const tests = new SafeWeakMap<Task, { test: Test; earlierErrors: number }>();
/** Ends the lifetime of the running file. It is harmless twice. */
let endFile: ((passed: boolean) => Promise<unknown[]>) | undefined;
let root: Collector | undefined;
let collectedFile: () => void;

function explain(stretch: Stretch, { result }: Task, from = 0): void {
  for (let i = from; i < (result?.errors?.length ?? 0); i++) stretch.explain(result!.errors![i]);
}

function report(errors: unknown[]): void {
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new SafeAggregateError(errors);
}

async function aroundTest(run: () => Promise<void>, { task }: { task: Task }): Promise<void> {
  const [test, earlierErrors] = [new Test(task.concurrent), task.result?.errors?.length ?? 0];
  tests.set(task, { test, earlierErrors });
  await test.run(run);
  explain(test, task, earlierErrors);
  report(await test.end(task.result?.state === 'pass', task.timeout));
}

/** Vitest calls this between a test's body and its `afterEach` hooks. */
function afterBody(task: Task): void {
  const running = tests.get(task) ?? refuseRunner('Vitest', 'it ran a test outside our aroundEach hook');
  explain(running.test, task, running.earlierErrors);
  running.test.beforeCleanUp();
  const failure = task.result?.state === 'pass' ? running.test.failure() : undefined;
  if (failure) throw failure;
}

/** `describe.concurrent` alone runs only its tests side by side, and its own hooks need no scope. */
function overlaps(task: Task): boolean {
  const siblings = (task.suite ?? task.file).tasks!;
  for (let i = 0; task.concurrent && i < siblings.length; i++) {
    if (siblings[i] === task) return Boolean(siblings[i - 1]?.concurrent || siblings[i + 1]?.concurrent);
  }
  return false;
}

/** Gives `collector` the hooks of a suite, and has those of its children follow. Its result is to be called after the body. */
function manage(collector: Collector, suite: Suite): () => void {
  let running: Task;
  const beforeCleanUp = (): void => {
    explain(suite, running);
    suite.beforeCleanUp();
  };
  collector.on('aroundAll', async (run: () => Promise<void>, task: Task) => {
    await suite.start(overlaps((running = task))).run(run);
    explain(suite, task);
    report(await suite.end(!task.result?.errors?.length));
  });
  defineProperty(collector.tasks, 'push', {
    configurable: true,
    value(child: Collector) {
      if (child.type === 'collector') manageBody(child);
      append(collector.tasks, child);
    },
  });
  // `sequence.hooks` decides which end of the list runs first.
  collector.on('afterAll', beforeCleanUp);
  return () => collector.on('afterAll', beforeCleanUp);
}

function manageBody(collector: Collector): void {
  const suite = new Suite();
  const collected = manage(collector, suite);
  wrap(collector, 'collect', async (_collector, collect: (file: Task) => Promise<unknown>, inFile: Task) => {
    suite.beforeBody();
    try {
      return await collect(inFile);
    } finally {
      suite.afterBody();
      collected();
    }
  });
}

/** Call it before each test file loads. Where the worker's modules outlive the file, `ownFiles` lists those that do not. */
export async function manageFile(runner: TestRunner | undefined, ownFiles: string[] | undefined, ended: () => void): Promise<void> {
  if (typeof runner?.getCurrentSuite !== 'function') refuseRunner('Vitest', 'it exports no TestRunner.getCurrentSuite');
  // `vitest list` only collects.
  await endFile?.(false);
  const file = new File(ownFiles);
  endFile = (passed) => file.end(passed).finally(ended);
  const collector = runner.getCurrentSuite();
  if (typeof collector.on !== 'function' || !Array.isArray(collector.tasks)) refuseRunner('Vitest', 'it collects suites in another way');
  collector.on('aroundAll', async (run: () => Promise<void>) => {
    await run();
    report(await endFile!(true));
  });
  collector.on('aroundEach', aroundTest);
  collectedFile = manage(collector, new Suite());
  if (root === collector) return;
  // One collector, and one class, serve all the files of a worker.
  wrap((root = collector), 'collect', (_collector, collect: (file: Task) => unknown, inFile: Task) => {
    collectedFile();
    return collect(inFile);
  });
  wrap(runner.prototype, 'onBeforeRunSuite', async (_runner, proceed: (task: Task) => unknown, task: Task) => {
    await proceed(task);
    // No hook runs in a file that failed to load, or whose tests are all skipped.
    if (task === task.file && (task.mode !== 'run' || task.result?.state === 'fail')) await endFile!(false);
  });
  const { onTaskFinished } = runner.prototype;
  runner.prototype.onTaskFinished = function (task) {
    afterBody(task);
    return onTaskFinished && apply(onTaskFinished, this, [task]);
  };
}

/** Opens and ends lifetimes as jest-circus tells of its progress. This runs inside the sandbox of one test file. */
import { append, apply, type Callable, entryOf, isArray, SafeMap, SafeProxy } from '../../registry/builtins';
import { File, Suite, Test } from '../lifetimes';
import { refuseRunner } from '../wrap';

interface Block {
  parent?: Block;
}

interface TestEntry {
  parent: Block;
  fn: Callable;
  concurrent: boolean;
  failing: boolean;
  timeout?: number;
  /** Each is an error, or a pair of what was thrown and an error that says where. */
  errors: unknown[];
}

export interface CircusEvent {
  name: string;
  describeBlock: Block;
  test?: TestEntry;
  hook?: { type: string; parent: Block };
  error?: unknown;
}

export interface CircusState {
  currentDescribeBlock: Block & { children: (Block | TestEntry)[] };
  rootDescribeBlock: Block;
  currentlyRunningTest: TestEntry | null;
  testTimeout: number;
  unhandledErrors: unknown[];
}

export class Adapter {
  private readonly file = new File();
  private readonly suites = new SafeMap<Block, Suite>();
  private readonly tests = new SafeMap<TestEntry, Test>();
  /** Whether each suite is to be verified: a test of it has run, and no `beforeAll` or `afterAll` hook has failed. */
  private readonly passed = new SafeMap<Block, boolean>();
  private readonly concurrent: TestEntry[] = [];
  /** The `describe` bodies that are running, outermost first. */
  private readonly bodies: Suite[] = [];

  async handle({ name, describeBlock, test, hook, error }: CircusEvent, state: CircusState): Promise<void> {
    const { bodies, suites } = this;
    switch (name) {
      case 'start_describe_definition':
        append(bodies, this.suite(state.currentDescribeBlock));
        return bodies[bodies.length - 1].beforeBody();
      case 'finish_describe_definition':
        bodies[bodies.length - 1].afterBody();
        return void bodies.length--;
      case 'add_test':
        return this.isolate(state.currentDescribeBlock.children[state.currentDescribeBlock.children.length - 1] as TestEntry);
      case 'run_describe_start':
        this.suite(describeBlock).start();
        // Jest 29 starts them all now, beside whatever else runs, and tells of each only in its turn.
        for (let i = 0; !describeBlock.parent && i < this.concurrent.length; i++) this.test(this.concurrent[i]);
        return;
      case 'test_start':
        return void this.test(test!);
      case 'hook_start':
        if (hook!.type === 'afterAll') suites.get(hook!.parent)?.beforeCleanUp();
        if (hook!.type === 'afterEach') this.tests.get(state.currentlyRunningTest!)?.beforeCleanUp();
        return;
      case 'test_fn_success':
        return this.judge(test!);
      case 'test_fn_failure':
      case 'hook_failure':
        if (!test) this.passed.set(describeBlock, false);
        return (test ? this.tests.get(test) : suites.get(describeBlock))?.explain(error);
      case 'test_skip':
      case 'test_todo':
      case 'test_done':
        return this.endTest(test!, name === 'test_done', state);
      case 'run_describe_finish':
        return addAll(state.unhandledErrors, await this.suite(describeBlock).end(this.passed.get(describeBlock) === true, state.testTimeout));
      case 'run_finish':
        return addAll(state.unhandledErrors, await this.file.end(this.passed.get(state.rootDescribeBlock) === true, state.testTimeout));
    }
  }

  /** Undoes what is left of a file that did not run to its end. Node's built-in modules outlive the sandbox. */
  abandon(): void {
    void this.file.end(false);
  }

  private suite(block: Block): Suite {
    return entryOf(this.suites, block, () => new Suite());
  }

  private test(entry: TestEntry): Test {
    return entryOf(this.tests, entry, () => new Test(entry.concurrent));
  }

  /** Jest runs no hooks for a concurrent test, so only its body needs the scope. */
  private isolate(entry: TestEntry): void {
    if (!entry.concurrent || typeof entry.fn !== 'function') return;
    append(this.concurrent, entry);
    entry.fn = new SafeProxy(entry.fn, { apply: (fn, receiver, args) => this.test(entry).run(() => apply(fn, receiver, args)) });
  }

  private judge(entry: TestEntry): void {
    const failure = entry.failing ? undefined : this.tests.get(entry)?.failure();
    if (failure) append(entry.errors, failure);
  }

  private async endTest(entry: TestEntry, ran: boolean, state: CircusState): Promise<void> {
    const test = this.tests.get(entry) ?? refuseRunner('Jest', 'it ends a test whose start it did not tell of');
    const { errors } = entry;
    this.tests.delete(entry);
    for (let block: Block | undefined = entry.parent; ran && block; block = block.parent) entryOf(this.passed, block, () => true);
    for (let i = 0; i < errors.length; i++) test.explain(isArray(errors[i]) ? (errors[i] as unknown[])[0] : errors[i]);
    // `test.failing` has an error where its body passed, and a failed verification is then what it hoped for.
    const passed = ran && errors.length === (entry.failing ? 1 : 0);
    const more = await test.end(passed, entry.timeout ?? state.testTimeout);
    if (entry.failing && passed && more.length > 0) errors.length = 0;
    else addAll(errors, more);
  }
}

function addAll(list: unknown[], more: unknown[]): void {
  for (let i = 0; i < more.length; i++) append(list, more[i]);
}

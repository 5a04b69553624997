/** Opens and ends lifetimes from hooks of its own. Jasmine runs the first `before` hook first, and the first `after` hook last. */
import { resolve } from 'node:path';
import { requireCache } from '../../hosts/node/internals';
import { append, apply, discard } from '../../registry/builtins';
import { refuse } from '../../registry/errors';
import { File, type Stretch, Suite, Test } from '../lifetimes';
import { dropOwnFrames, wrapping } from '../wrap';
import { type Failure, needListening, onFailure, RUNNER } from './failures';
import { guardAgainstSpies } from './spies';

type Hook = (fn: () => unknown, timeout?: number) => void;

interface Jasmine {
  DEFAULT_TIMEOUT_INTERVAL: number;
  isSpy(value: unknown): boolean;
  getEnv(): Record<'beforeEach' | 'afterEach' | 'beforeAll' | 'afterAll', Hook> & {
    fail(error: unknown): void;
    addReporter(reporter: object): void;
    configuration(): { extraDescribeStackFrames?: number };
    configure(settings: object): void;
  };
}

interface Running {
  stretch: Stretch;
  failed?: boolean;
}

/** For the hooks that wait for cleanups, each of which has a timeout of its own. */
const NO_TIMEOUT = 2 ** 31 - 1;

const wrap = wrapping(RUNNER);
/** The file, the suites and the spec that are running, outermost first. */
const running: Running[] = [];
let repair: (() => void) | undefined;

function afterSpies(): void {
  repair?.();
  repair = undefined;
}

function start(open: () => Stretch): void {
  afterSpies();
  append(running, { stretch: open() });
}

function beforeCleanUp(): void {
  afterSpies();
  running[running.length - 1]?.stretch.beforeCleanUp();
}

function noteFailure(failure: Failure): void {
  const current = running[running.length - 1] as Running | undefined;
  dropOwnFrames(failure.error);
  if (!current || current.failed) return;
  current.failed = true;
  current.stretch.explain(failure.message ? failure : failure.error);
}

async function end(jasmine: Jasmine): Promise<void> {
  afterSpies();
  const current = running[running.length - 1] as Running | undefined;
  if (!current) return;
  const afterUndo = guardAgainstSpies(current.stretch.changes(), jasmine.isSpy);
  const errors = await current.stretch.end(!current.failed, jasmine.DEFAULT_TIMEOUT_INTERVAL);
  repair = afterUndo();
  try {
    for (let i = 0; i < errors.length; i++) jasmine.getEnv().fail(errors[i]);
  } finally {
    discard(running, current);
  }
}

/** `holder` has the functions that specs call. */
function watchInterface(holder: object, jasmine: Jasmine): void {
  const env = jasmine.getEnv();
  const define = holder as Record<string, (title: unknown, body: unknown) => unknown>;
  for (const name of ['describe', 'fdescribe', 'xdescribe']) {
    const inner = define[name];
    // One frame, and no more, lies between the spec and Jasmine, which takes the suite's file from the stack.
    define[name] = (title: unknown, body: unknown): unknown => inner(title, typeof body !== 'function' || body.length > 0 ? body : function (this: unknown) {
      const suite = new Suite();
      env.beforeAll(() => start(() => suite.start()));
      env.afterAll(() => end(jasmine), NO_TIMEOUT);
      suite.beforeBody();
      try {
        return apply(body, this, []);
      } finally {
        suite.afterBody();
      }
    });
  }
  for (const name of ['afterEach', 'afterAll'] as const) {
    wrap(holder, name, (_holder: unknown, proceed: Hook, fn, timeout) => {
      proceed(fn, timeout);
      env[name](beforeCleanUp);
    });
  }
}

/** A worker is sent one spec file after another, and keeps the modules that they share. */
function watchWorker(): void {
  process.prependListener('message', (message) => {
    const { type, filePath } = (message ?? {}) as { type?: string; filePath: string };
    if (type !== 'runSpecFile') return;
    // That of a file which failed to load is still there.
    void running.pop()?.stretch.end(false);
    start(() => new File([resolve(filePath)]));
  });
}

export function manageLifetimes(): void {
  const { jasmine, describe } = globalThis as { jasmine?: Jasmine; describe?: unknown };
  if (!jasmine?.getEnv || !describe) {
    refuse('INVALID_CONFIG', () => "Cannot find Jasmine's globals. Run jasmine --require=stubguard/jasmine, and leave its option \"globals\" on.");
  }
  const env = jasmine.getEnv();
  // Jasmine 7 exports the same functions.
  const exported = Object.entries(requireCache()).find(([file]) => /[/\\]lib[/\\]jasmine-core\.js$/.test(file))?.[1]?.exports as { describe?: unknown } | undefined;
  if (exported?.describe === describe) watchInterface(exported, jasmine);
  watchInterface(globalThis, jasmine);
  env.configure({ extraDescribeStackFrames: (env.configuration().extraDescribeStackFrames ?? 0) + 1 });
  env.addReporter({ specDone: afterSpies, suiteDone: afterSpies, jasmineDone: afterSpies });
  onFailure(noteFailure);

  if (process.send && (require('node:cluster') as { isWorker: boolean }).isWorker) watchWorker();
  else start(() => new File());
  env.afterAll(() => end(jasmine), NO_TIMEOUT);
  env.beforeEach(() => {
    start(() => new Test());
    needListening();
  });
  env.afterEach(() => end(jasmine), NO_TIMEOUT);
}

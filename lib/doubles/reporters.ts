/** Tells a test runner's own output from that of the code under test, by who is calling. */
import { fileOf } from '../modules/files';
import { readManifest } from '../modules/packages';
import { type Callable, entryOf, SafeMap } from '../registry/builtins';

/** Enough to see past `console.log` and a reporter's helpers. */
const FRAMES = 40;
const RUNNER_FILE = /[( ]((?:file:|[/\\]|[A-Za-z]:[/\\]).*)[/\\]lib[/\\]runner\.[cm]?js:\d+/;
const JASMINE_EVENT = /^\s+at (?:[^(]*[. ])?(?:jasmine|suite|spec)(?:Started|Done)\]? \(/;
const JEST_FILE = /^\s+at (?!async ).*[/\\]@jest[/\\](?:core|reporters)[/\\]/;

const mochaFolders = new SafeMap<string, boolean>();

/** Mocha may be installed under another name, and a user's package may have a `lib/runner.js` too. */
function isInMochaRunner(frame: string | undefined): boolean {
  const folder = RUNNER_FILE.exec(frame ?? '')?.[1];
  return folder !== undefined && entryOf(mochaFolders, folder, () => {
    try {
      return readManifest(fileOf(folder) ?? folder).name === 'mocha';
    } catch {
      return false;
    }
  });
}

/** The reporter of node:test is piped, with no frame outside Node. */
function isNodeTest(frames: string[]): boolean {
  return frames.some((frame) => frame.includes('node:internal/streams/readable'))
    && frames.every((frame) => /[( ]node:|<anonymous>\)$/.test(frame))
    && (process as unknown as { moduleLoadList: string[] }).moduleLoadList.includes('NativeModule internal/test_runner/harness');
}

/** Whether a reporter called `write`. That of Vitest is in another process or thread. Call it inside `unstubbed`. */
export function isReporterWriting(write: Callable): boolean {
  const trace = { stack: '' };
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = FRAMES;
  Error.captureStackTrace(trace, write);
  Error.stackTraceLimit = limit;
  const frames = String(trace.stack).split('\n').slice(1);
  return isNodeTest(frames) || frames.some((frame, i) =>
    (/\bemit\]? \(/.test(frame) && isInMochaRunner(frames[i + 1])) || JASMINE_EVENT.test(frame) || JEST_FILE.test(frame));
}

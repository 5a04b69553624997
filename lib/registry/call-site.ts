import { isAbsolute, normalize } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { type Callable, captureStackTrace, create, entryOf, getOwnPropertyDescriptor, SafeError, SafeWeakMap } from './builtins';
import { unstubbed } from './unstubbed';

/** Where the user called the library. V8 formats the frame only when it is asked for, and only this file may ask. */
export interface CallSite {
  readonly stack: unknown;
}

export interface Location {
  file: string;
  line: number;
}

const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|[/\\]|[A-Za-z]:[/\\]).*):(\d+):\d+\)?$/m;
const UNKNOWN = '<unknown>';

function limitFrames(count: number): void {
  try {
    SafeError.stackTraceLimit = count;
  } catch {
    // `--frozen-intrinsics` locks `Error`. The stack then comes at its usual depth, and as text.
  }
}

/**
 * `entry` is the public function that the user called. This is the dearest step of a change, and each frame that V8 walks
 * adds to it. So call it from `entry` itself, and raise `frames` only where the call may come through a built-in,
 * as in `files.map(internals)`, and the file must be known.
 */
export function callerOf(entry: Callable, frames = 1): CallSite {
  const site = create(null) as CallSite;
  const limit = SafeError.stackTraceLimit;
  limitFrames(frames);
  captureStackTrace(site, entry);
  limitFrames(limit);
  return site;
}

/** A function that hands its caller and its arguments to `run`. It is `callerOf` with one frame less to walk, and a tenth faster. */
export function notingCaller(run: (site: CallSite, args: unknown[]) => unknown): Callable {
  return function entry(...args: unknown[]): unknown {
    const site = create(null) as CallSite;
    const limit = SafeError.stackTraceLimit;
    limitFrames(1);
    captureStackTrace(site, entry);
    limitFrames(limit);
    return run(site, args);
  };
}

const traces = new SafeWeakMap<CallSite, NodeJS.CallSite[] | string>();

/** V8's frames, which no source map has touched. Where the formatter is locked, its text. */
export function traceOf(site: CallSite): NodeJS.CallSite[] | string {
  return entryOf(traces, site, () => {
    const formatter = getOwnPropertyDescriptor(SafeError, 'prepareStackTrace');
    if (!Reflect.defineProperty(SafeError, 'prepareStackTrace', { value: (_site: unknown, frames: unknown) => frames, configurable: true })) {
      return String(site.stack);
    }
    try {
      return Array.isArray(site.stack) ? site.stack as NodeJS.CallSite[] : String(site.stack);
    } finally {
      if (formatter) Reflect.defineProperty(SafeError, 'prepareStackTrace', formatter);
      else Reflect.deleteProperty(SafeError, 'prepareStackTrace');
    }
  });
}

/** The path of what a frame names. Vite spells paths with slashes on Windows too. */
export function pathOfScript(name: string): string {
  return name.startsWith('file:') ? fileURLToPath(name) : isAbsolute(name) ? normalize(name) : name;
}

function firstLocation(text: string): Location {
  const frame = FRAME.exec(text);
  if (!frame) return { file: UNKNOWN, line: 0 };
  return { file: pathOfScript(frame[1]), line: Number(frame[2]) };
}

function unmapped(frames: NodeJS.CallSite[]): string {
  return frames.map((frame) => `    at ${frame.getScriptNameOrSourceURL()}:${frame.getLineNumber()}:1`).join('\n');
}

type Columns = (file: string, line: number, column: number) => number;

let columnAsCompiled: Columns = (_file, _line, column) => column;

/** The load hook says where a column was before the rewrite. */
export function useColumns(columns: Columns): void {
  columnAsCompiled = columns;
}

function beforeRewrite(frame: NodeJS.CallSite): NodeJS.CallSite {
  const { file, line } = firstLocation(unmapped([frame]));
  const getColumnNumber = (): number => columnAsCompiled(file, line, frame.getColumnNumber()!);
  return file === UNKNOWN ? frame : new Proxy(frame, {
    get: (_frame, key) => (key === 'getColumnNumber' ? getColumnNumber : (Reflect.get(frame, key) as Callable | undefined)?.bind(frame) as unknown),
  });
}

function mapped(frames: NodeJS.CallSite[]): string {
  // In a sandbox that has no formatter, as under Jest 30, Node takes that of the main context.
  const format = SafeError.prepareStackTrace ?? (runInThisContext('Error') as ErrorConstructor).prepareStackTrace;
  try {
    // Node's own formatter has the map of the rewritten code. Others, such as that of ts-node, have the compiler's.
    return String(format(new SafeError(), format.name === 'ErrorPrepareStackTrace' ? frames : frames.map(beforeRewrite)));
  } catch {
    return '';
  }
}

/** The place in the user's source, through any source map. It is for messages. */
export function locationOf(site: CallSite): Location {
  return unstubbed(() => {
    const trace = traceOf(site);
    return firstLocation(typeof trace === 'string' ? trace : `${mapped(trace)}\n${unmapped(trace)}`);
  });
}

/** The file that runs, whatever it was compiled from. A relative specifier starts there, as it does for `require`. */
export function runningFileOf(site: CallSite): string {
  return unstubbed(() => {
    const trace = traceOf(site);
    return firstLocation(typeof trace === 'string' ? trace : unmapped(trace)).file;
  });
}

export function describeSite(site: CallSite): string {
  const { file, line } = locationOf(site);
  return `${file}:${line}`;
}

import { fileURLToPath } from 'node:url';
import { type Callable, captureStackTrace, create, SafeError } from './builtins';
import { unstubbed } from './unstubbed';

/** Where the user called the library. V8 formats the frame, through any source map, only when it is asked for. */
export interface CallSite {
  readonly stack: unknown;
}

const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|[/\\]|[A-Za-z]:[/\\]).*):(\d+):\d+\)?$/m;

/**
 * `entry` is the public function that the user called. This is the dearest step of a change, and each frame that V8 walks
 * adds to it. So call it from `entry` itself, and raise `frames` only where the call may come through a built-in,
 * as in `files.map(internals)`, and the file must be known.
 */
export function callerOf(entry: Callable, frames = 1): CallSite {
  const site = create(null) as CallSite;
  const limit = SafeError.stackTraceLimit;
  SafeError.stackTraceLimit = frames;
  captureStackTrace(site, entry);
  SafeError.stackTraceLimit = limit;
  return site;
}

/** A function that hands its caller and its arguments to `run`. It is `callerOf` with one frame less to walk, and a tenth faster. */
export function notingCaller(run: (site: CallSite, args: unknown[]) => unknown): Callable {
  return function entry(...args: unknown[]): unknown {
    const site = create(null) as CallSite;
    const limit = SafeError.stackTraceLimit;
    SafeError.stackTraceLimit = 1;
    captureStackTrace(site, entry);
    SafeError.stackTraceLimit = limit;
    return run(site, args);
  };
}

export function locationOf(site: CallSite): { file: string; line: number } {
  return unstubbed(() => {
    const frame = FRAME.exec(String(site.stack));
    if (!frame) return { file: '<unknown>', line: 0 };
    return { file: frame[1].startsWith('file:') ? fileURLToPath(frame[1]) : frame[1], line: Number(frame[2]) };
  });
}

export function describeSite(site: CallSite): string {
  const { file, line } = locationOf(site);
  return `${file}:${line}`;
}

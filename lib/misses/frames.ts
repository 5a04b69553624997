/** The stack beneath the entry check of a watched function. Call all of this inside `unstubbed`. */
import { isOwnFile } from '../modules/own-files';
import { isTool } from '../modules/packages';
import { type Callable, captureStackTrace, SafeError } from '../registry/builtins';
import { locationOf } from '../registry/call-site';

/** Enough to see from a real function back to a replacement that called it through helpers. */
const DEPTH = 64;

export interface Frame {
  /** Tells its function from all others. */
  fn: string;
  /** Tells the call that it is making from all others. */
  call: string;
  /** `tool` includes stubguard, and `engine` is a built-in such as `Array.prototype.map`. */
  kind: 'user' | 'tool' | 'node' | 'engine';
  /** How many frames lie above it, from `top` down. */
  index: number;
}

interface Site extends NodeJS.CallSite {
  getEnclosingLineNumber(): number;
  getEnclosingColumnNumber(): number;
  isAsync(): boolean;
}

/** The stack beneath `top`, as `format` gives it. Where `Error` is frozen, that is text all the same. */
function capture(top: Callable, format?: (error: unknown, sites: Site[]) => unknown): unknown {
  const { stackTraceLimit } = SafeError;
  const formatter = Reflect.getOwnPropertyDescriptor(SafeError, 'prepareStackTrace');
  const trace: { stack?: unknown } = {};
  try {
    Reflect.set(SafeError, 'stackTraceLimit', DEPTH);
    if (format) Reflect.defineProperty(SafeError, 'prepareStackTrace', { value: format, configurable: true });
    captureStackTrace(trace, top);
    return trace.stack;
  } finally {
    Reflect.set(SafeError, 'stackTraceLimit', stackTraceLimit);
    if (formatter) Reflect.defineProperty(SafeError, 'prepareStackTrace', formatter);
    else Reflect.deleteProperty(SafeError, 'prepareStackTrace');
  }
}

/** The frames beneath `top`, from the first that is not stubguard's own: the function that is being entered. */
export function framesBeneath(top: Callable): Frame[] {
  const sites = capture(top, (_error, given) => given);
  if (!Array.isArray(sites)) return [];
  const frames = (sites as Site[]).map((site, index): Frame & { own: boolean } => {
    const file = site.getFileName() ?? '';
    return {
      fn: `${file}:${site.getEnclosingLineNumber()}:${site.getEnclosingColumnNumber()}`,
      call: `${file}:${site.getLineNumber()}:${site.getColumnNumber()}`,
      kind: file === '' ? 'engine' : file.startsWith('node:') ? 'node' : isTool(file) ? 'tool' : 'user',
      index,
      own: isOwnFile(file),
    };
  });
  // A function that awaits the running one did not call it.
  return frames.slice(frames.findIndex(({ own }) => !own)).filter(({ index }) => !(sites[index] as Site).isAsync());
}

/** Where one of `framesBeneath(top)` is in the source as written. Only the text of a trace has been through source maps. */
export function placeOf(top: Callable, { index }: Frame): { file: string; line: number } {
  return locationOf({ stack: String(capture(top)).split('\n').filter((line) => /^\s+at /.test(line))[index] });
}

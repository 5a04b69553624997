import { apply, type Callable, captureStackTrace, SafeError } from '../registry/builtins';
import type { Change } from '../registry/change';
import { unstubbed } from '../registry/unstubbed';
import { properties } from '../slots/property';
import type { Prepared } from './double';

/** The text written to each stream since `captureOutput()`. */
export interface CapturedOutput {
  readonly stdout: string;
  readonly stderr: string;
}

/** Enough to see past `console.log` and a reporter's helpers. */
const FRAMES = 40;
const { nextTick } = process;

/** Mocha's reporters write from an event of its runner. That of node:test is piped, with no frame outside Node. */
function isReporterWriting(write: Callable): boolean {
  const trace = { stack: '' };
  const limit = SafeError.stackTraceLimit;
  SafeError.stackTraceLimit = FRAMES;
  captureStackTrace(trace, write);
  SafeError.stackTraceLimit = limit;
  const frames = String(trace.stack).split('\n').slice(1);
  return frames.some((frame) => /\bRunner\.emit\b/.test(frame))
    || (frames.some((frame) => frame.includes('node:internal/streams/readable'))
      && frames.every((frame) => /[( ]node:|<anonymous>\)$/.test(frame))
      && (process as unknown as { moduleLoadList: string[] }).moduleLoadList.includes('NativeModule internal/test_runner/harness'));
}

function capture(change: Change, output: Record<keyof CapturedOutput, string>, name: keyof CapturedOutput): void {
  const slot = properties.at(process[name], 'write');
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  change.put(slot, function write(this: unknown, ...args: [chunk: string | Buffer, encodingOrDone?: unknown, done?: unknown]): boolean {
    if (unstubbed(() => isReporterWriting(write))) return apply(slot.readReal(this) as Callable, this, args) as boolean;
    const encoding = typeof args[1] === 'string' ? (args[1] as BufferEncoding) : undefined;
    output[name] += unstubbed(() => decoder.decode(Buffer.from(args[0] as string, encoding), { stream: true }));
    const done = args[args.length - 1];
    if (typeof done === 'function') nextTick(done);
    return true;
  });
}

export function prepareCapture(): Prepared<CapturedOutput> {
  const made = { stdout: '', stderr: '' };
  return {
    made,
    recipe: {
      describe: () => 'captureOutput',
      apply(change) {
        capture(change, made, 'stdout');
        capture(change, made, 'stderr');
      },
    },
  };
}

/** `captureOutput`: layers on each way in which code writes to stdout and stderr. */
import fs = require('node:fs');
import { TextDecoder } from 'node:util';
import { catchUp, replaceName, syncWithoutFacades } from '../names/replace-name';
import { apply, type Callable, isObject, ownValue, select, setPrototypeOf } from '../registry/builtins';
import type { Change } from '../registry/change';
import { sees } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { properties } from '../slots/property';
import { noteStandIn, realOf } from '../slots/wrappers';
import type { Prepared } from './double';
import { isReporterWriting } from './reporters';

/** The text written to each stream since `captureOutput()`. */
export interface CapturedOutput {
  readonly stdout: string;
  readonly stderr: string;
}

type Stream = keyof CapturedOutput;
type Collect = (stream: Stream, bytes: Uint8Array) => void;

const { nextTick } = process;

function bytesOf(data: unknown, encoding: unknown): Uint8Array {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  return Buffer.from(data as string, typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined);
}

function bytesOfWrite([, data, start, extent]: unknown[]): Uint8Array {
  if (typeof data === 'string') return bytesOf(data, extent);
  const { offset, length } = (isObject(start) ? start : { offset: start, length: extent }) as { offset?: unknown; length?: unknown };
  return bytesOf(data, undefined).subarray(typeof offset === 'number' ? offset : 0).subarray(0, typeof length === 'number' ? length : undefined);
}

const bytesOfWritev = ([, list]: unknown[]): Uint8Array => Buffer.concat((list as unknown[]).map(bytesOf));

/** What each function of `fs` would write to a descriptor. Its streams, `writeFile` and `appendFile` call these. */
const WRITERS: Record<string, (args: unknown[]) => Uint8Array> = {
  write: bytesOfWrite,
  writeSync: bytesOfWrite,
  writev: bytesOfWritev,
  writevSync: bytesOfWritev,
  writeFileSync: ([, data, options]) => bytesOf(data, isObject(options) ? (options as { encoding?: unknown }).encoding : options),
};
const WRITER_NAMES = Object.keys(WRITERS);

function captureStream(change: Change, stream: Stream, collect: Collect): void {
  const slot = properties.at(process[stream], 'write');
  change.put(slot, function write(this: unknown, ...args: unknown[]): unknown {
    if (unstubbed(() => isReporterWriting(write))) return apply(slot.readReal(this) as Callable, this, args);
    unstubbed(() => collect(stream, bytesOf(args[0], args[1])));
    const done = args[args.length - 1];
    if (typeof done === 'function') nextTick(done);
    return true;
  });
}

function captureDescriptors(change: Change, name: string, collect: Collect): void {
  const slot = properties.at(fs, name);
  const real = slot.real as Callable;
  const isSync = name !== 'write' && name !== 'writev';
  function write(this: unknown, ...args: unknown[]): unknown {
    const stream = args[0] === 1 ? 'stdout' : args[0] === 2 ? 'stderr' : undefined;
    const done = args[args.length - 1];
    const taken = stream && change.live && (isSync || typeof done === 'function');
    if (!taken || unstubbed(() => isReporterWriting(write))) {
      // A test's earlier stub of this function still gets the writes to files.
      const beneath = select(slot.layers, ({ order, scope }) => order < change.order && sees(scope));
      return apply((beneath[beneath.length - 1]?.value ?? real) as Callable, this, args);
    }
    const bytes = unstubbed(() => WRITERS[name](args));
    unstubbed(() => collect(stream, bytes));
    if (!isSync) return nextTick(done as Callable, null, bytes.length, args[1]);
    return name === 'writeFileSync' ? undefined : bytes.length;
  }
  // `promisify` reads a symbol of the real one.
  noteStandIn(setPrototypeOf(write, real) as Callable, realOf(real));
  replaceName(change, slot, write);
}

/** Jest and Vitest give tests a console that writes to neither stream. A method that the test has replaced stays so. */
function captureConsole(change: Change): void {
  const native = require('node:console') as typeof console;
  const shown = properties.at(globalThis, 'console').readReal(globalThis);
  if (shown === native || !isObject(shown)) return;
  const plain = unstubbed(() => Object.entries(new native.Console(process.stdout, process.stderr)));
  // winston writes to the last two.
  for (const [key, value] of [...plain, ['_stdout', process.stdout], ['_stderr', process.stderr]] as [string, unknown][]) {
    const slot = properties.at(shown, key);
    const held = slot.read();
    const replaced = slot.layers.length > 0 || (isObject(held) && (ownValue(held, 'isSinonProxy') ?? ownValue(held, '_isMockFunction')));
    if (key in shown && !replaced) replaceName(change, slot, value);
  }
}

export function prepareCapture(): Prepared<CapturedOutput> {
  const made = { stdout: '', stderr: '' };
  const decoders = { stdout: new TextDecoder('utf-8', { ignoreBOM: true }), stderr: new TextDecoder('utf-8', { ignoreBOM: true }) };
  const collect: Collect = (stream, bytes) => {
    made[stream] += decoders[stream].decode(bytes, { stream: true });
  };
  return {
    made,
    recipe: {
      describe: () => 'captureOutput',
      apply(change) {
        catchUp();
        // The streams come first: Node makes them on first use, and one that leads to a file keeps `fs.writeSync` as it is then.
        captureStream(change, 'stdout', collect);
        captureStream(change, 'stderr', collect);
        for (let i = 0; i < WRITER_NAMES.length; i++) captureDescriptors(change, WRITER_NAMES[i], collect);
        captureConsole(change);
      },
      beforeUndo: catchUp,
      afterUndo: syncWithoutFacades,
    },
  };
}

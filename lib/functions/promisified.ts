/** Keeps `util.promisify` of a patched built-in from slipping past the patch. Call all of this inside `unstubbed`. */
import { promisify } from 'node:util';
import { closedOver } from '../modules/inspector';
import { append, apply, type Callable, copyOf, entryOf, ownValue, SafePromise } from '../registry/builtins';

type Settle = (value: unknown) => void;
type Adapter = (fn: Callable, args: unknown[], resolve: Settle, reject: Settle) => unknown;

function withCallback(fn: Callable, args: unknown[], callback: Callable): unknown {
  const all = copyOf(args);
  append(all, callback);
  return apply(fn, undefined, all);
}

const usual: Adapter = (fn, args, resolve, reject) =>
  withCallback(fn, args, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));

const withOutput: Adapter = (fn, args, resolve, reject) =>
  withCallback(fn, args, (error: { stdout?: unknown; stderr?: unknown } | null, stdout: unknown, stderr: unknown) => {
    if (!error) return resolve({ stdout, stderr });
    error.stdout = stdout;
    error.stderr = stderr;
    reject(error);
  });

/** Node gives these functions promise forms of their own, which do not call them. These do. */
const ADAPTERS: Record<string, Adapter | undefined> = {
  exec: withOutput,
  execFile: withOutput,
  exists: (fn, args, resolve) => withCallback(fn, args, resolve),
  setImmediate: (fn, args, resolve) => apply(fn, undefined, [() => resolve(args[0])]),
  setTimeout: (fn, args, resolve) => apply(fn, undefined, [() => resolve(args[1]), args[0]]),
};

/** The promise form that `fn` brings along, if it has one besides itself. */
export function customPromisified(fn: Callable): Callable | undefined {
  const custom = (fn as unknown as Record<symbol, unknown>)[promisify.custom];
  return typeof custom === 'function' && custom !== fn ? custom : undefined;
}

/** A replacement for `customPromisified(fn)`, which calls `standIn` while `isPatched`. */
export function promisifyStandIn(fn: Callable, standIn: Callable, isPatched: () => boolean): Callable {
  const custom = customPromisified(fn)!;
  const adapt = ADAPTERS[fn.name] ?? usual;
  return (...args: unknown[]): unknown => {
    if (!isPatched()) return apply(custom, undefined, args);
    let child: unknown;
    const promise: Promise<unknown> & { child?: unknown } = new SafePromise((resolve, reject) => {
      child = adapt(standIn, args, resolve, reject);
    });
    if (adapt === withOutput) promise.child = child;
    return promise;
  };
}

const wrapped = new WeakMap<Callable, unknown>();

/** Whether `candidate` is what an earlier `promisify(fn)` returned. That copies the name, and marks its result. */
export function isPromisified(candidate: Callable, fn: Callable): boolean {
  return candidate !== fn && ownValue(candidate, promisify.custom) === candidate && ownValue(candidate, 'name') === ownValue(fn, 'name')
    && entryOf(wrapped, candidate, () => closedOver(candidate, 'original')[0] ?? null) === fn;
}

/** What rewritten code calls, besides its `Source`. */
import type { Module } from 'node:module';
import { fileURLToPath } from 'node:url';
import { apply, type Callable, captureStackTrace, defineProperty, getPrototypeOf, SafeWeakMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import type { Accessor, Self } from '../rewrite/contract';
import { host } from './host';
import { noteSaved } from './sandboxes';
import { addSource } from './sources';
import { addModule, LoadedModule } from './table';

/** The CommonJS module that is being compiled. Its first statement fills `loaded` in. */
export interface Compiling {
  module: Module;
  file: string;
  loaded?: LoadedModule;
}

let compiling: Compiling | undefined;

/** Returns the one before, which the caller sets again when it is done. */
export function setCompiling(next: Compiling | undefined): Compiling | undefined {
  const previous = compiling;
  compiling = next;
  return previous;
}

/** The token of the activation that defined each class. */
export const classTokens = new SafeWeakMap<object, object>();

/** What runs each module that the ES loader is to hand over. See `imported-commonjs.ts`. */
export const handovers: (((module: Module, require: NodeJS.Require) => void) | undefined)[] = [];

const ITERATOR: typeof Symbol.iterator = Symbol.iterator;
const arrayIterator = getPrototypeOf([][ITERATOR]()) as { next: unknown };
const realNext = arrayIterator.next;
const { slice } = Array.prototype;
const SafeTypeError = TypeError;

export const runtime = {
  open(id: string, accessor: Accessor, self?: Self): LoadedModule {
    const hooked = self ? undefined : compiling;
    const { url, namespace, module = hooked?.module } = self ?? {};
    const file = url?.startsWith('file:') ? unstubbed(() => fileURLToPath(url)) : (url ?? hooked?.file ?? module?.filename ?? '');
    const loaded = new LoadedModule(addSource(id, accessor), file, module, url, namespace, accessor);
    if (hooked) hooked.loaded = loaded;
    addModule(loaded);
    host().opened?.(loaded);
    return loaded;
  },

  handOver(id: number, module: Module, require: NodeJS.Require): void {
    const run = handovers[id]!;
    handovers[id] = undefined;
    run(module, require);
  },

  token: (): object => ({}),

  defined(type: object, token: object): void {
    classTokens.set(type, token);
  },

  /** What a rest parameter would hold. */
  rest(args: IArguments, from: number): unknown[] {
    return apply(slice, args, [from]) as unknown[];
  },

  saved: noteSaved,

  boxed: Object as (value: unknown) => object,

  nameDefault(fn: Callable): void {
    defineProperty(fn, 'name', { value: 'default' });
  },

  /** Stands in for a constant as the target of an assignment. Reading it first gives the error of one not yet set. */
  constant(read: () => unknown): object {
    return defineProperty({}, 'value', {
      get: read,
      set: function assign() {
        read();
        const error = new SafeTypeError('Assignment to constant variable.');
        captureStackTrace(error, assign);
        throw error;
      },
    });
  },

  /** Throws what `destructure` throws for `argument`, as if the caller had. */
  fail: function fail(destructure: (argument: unknown) => void, argument: unknown): void {
    try {
      destructure(argument);
    } catch (error) {
      captureStackTrace(error as Error, fail);
      throw error;
    }
  },

  /** A default constructor passes its arguments on without the array iterator, which may have been replaced. */
  spread(args: IArguments): Iterable<unknown> {
    if (arrayIterator.next === realNext) return args;
    let i = 0;
    return { [ITERATOR]: () => ({ next: () => ({ done: i >= args.length, value: args[i++] as unknown }) }) };
  },
};

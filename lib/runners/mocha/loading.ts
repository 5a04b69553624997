/** The lifetimes of what spec files change as they load: at their top level, and in `describe` bodies. */
import type Mocha from 'mocha';
import { apply, type Callable, entryOf, SafeWeakMap } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { File, Suite } from '../lifetimes';
import { wrapping } from '../wrap';
import type { MochaModule } from './running-mocha';

/** By root suite. A worker has one for each spec file, and any other process one for all. */
export const files = new SafeWeakMap<Mocha.Suite, File>();
export const bodies = new SafeWeakMap<Mocha.Suite, Suite>();

const wrap = wrapping('mocha');
const wrappers = new WeakSet<Callable>();

function asBody(fn: Callable): Callable {
  return function body(this: Mocha.Suite, ...args: unknown[]): unknown {
    const suite = new Suite();
    bodies.set(this, suite);
    suite.beforeBody();
    try {
      return apply(fn, this, args);
    } finally {
      suite.afterBody();
    }
  };
}

/** Mocha has no event for the end of a body, so the functions of its interfaces are wrapped, with their `only` and `skip`. */
function watchBodies(holder: Record<string, unknown>, names = ['describe', 'context', 'suite', 'xdescribe', 'xcontext']): void {
  for (const name of names) {
    const define = holder[name] as Callable;
    if (typeof define !== 'function' || wrappers.has(define)) continue;
    const wrapper = Object.assign(function describe(this: unknown, ...args: unknown[]): unknown {
      if (typeof args[1] === 'function') args[1] = asBody(args[1]);
      return apply(define, this, args);
    }, define);
    wrappers.add(wrapper);
    holder[name] = wrapper;
    watchBodies(wrapper as unknown as Record<string, unknown>, ['only', 'skip']);
  }
}

function startFiles({ suite, files: paths, isWorker }: Mocha & { isWorker?: boolean }): File {
  return unstubbed(() => {
    // The interface has listened since before, and defines its functions anew for each file.
    suite.on('pre-require', (context) => unstubbed(() => watchBodies(context as unknown as Record<string, unknown>)));
    return new File(isWorker ? paths : undefined);
  });
}

export function watchLoading({ prototype }: MochaModule): void {
  // mocha 6 has only the first.
  for (const name of 'loadFilesAsync' in prototype ? ['loadFiles', 'loadFilesAsync'] : ['loadFiles']) {
    wrap(prototype, name, (mocha: Mocha, proceed: (options: unknown) => Promise<unknown> | undefined, options: unknown) => {
      const file = entryOf(files, mocha.suite, () => startFiles(mocha));
      // Under --watch and --parallel, the process outlives a spec file that fails to load.
      const abandon = (): void => {
        files.delete(mocha.suite);
        void file.end(false);
      };
      try {
        const loading = proceed(options);
        void loading?.catch(abandon);
        return loading;
      } catch (error) {
        abandon();
        throw error;
      }
    });
  }
}

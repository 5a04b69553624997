import Module = require('node:module');
import { type Compiling, setCompiling } from '../../modules/runtime';
import { noteExports, noteUntouched } from '../../modules/table';
import { apply } from '../../registry/builtins';
import type { Transform } from '../transform';

type Compile = (this: Module, source: string, file: string, format?: string) => unknown;

/** Hooks `require`. Compilers and nyc wrap `_compile` on each module, so the one on the prototype gets their output. */
export function hookRequire(transform: Transform): void {
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const compile = prototype._compile;
  prototype._compile = function _compile(source, file, format) {
    const result = typeof source === 'string' && typeof file === 'string' ? transform(source, file, format) : undefined;
    if (!result) return apply(compile, this, [source, file, format]);
    const nodeFormat = format === undefined || format === 'typescript' ? undefined : result.format;
    if (result.format === 'module') return apply(compile, this, [result.code, file, nodeFormat]);

    const compiling: Compiling = { module: this, file };
    const outer = setCompiling(compiling);
    let threw = true;
    // `finally`, because after a `catch` Node would quote this file above an uncaught error.
    try {
      const returned = apply(compile, this, [result.code, file, nodeFormat]);
      threw = false;
      return returned;
    } finally {
      setCompiling(outer);
      if (compiling.loaded) {
        noteExports(compiling.loaded);
      } else if (threw) {
        // No statement has run, so V8 rejected the code. Node gets the file as written, and words any error itself.
        noteUntouched(file, { code: 'UNPARSABLE', reason: 'Node rejected its rewritten form' });
        // eslint-disable-next-line no-unsafe-finally
        return apply(compile, this, [source, file, format]);
      }
    }
  };
}

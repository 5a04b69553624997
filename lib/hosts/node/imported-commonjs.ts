/**
 * Node's ES loader compiles some imported CommonJS itself, with a `require` of its own, and `_compile` never sees it:
 * what an asynchronous loader such as tsx supplies, stripped TypeScript on some versions, and all that those require.
 *
 * Node reads the names of the exports from the same text, and could miss some in rewritten code. So it gets the text
 * as it is, behind one statement that hands the module over to `_compile` and returns.
 */
import { existsSync, readFileSync } from 'node:fs';
import Module = require('node:module');
import { fileOf } from '../../modules/files';
import { handovers } from '../../modules/runtime';
import { apply, type Callable, defineProperty } from '../../registry/builtins';
import { RUNTIME } from '../../rewrite/contract';
import type { Transform } from '../transform';
import { stripTypes } from '../typescript';
import { textOf } from './esm';
import { hookTranslation, requireCache } from './internals';
import { intercepted } from './requires';

/** Where it lacks synchronous hooks, tsx serves some files under a made-up URL, and names the file in the first statement. */
function fileNamedIn(source: string): string | undefined {
  const literal = /^__filename=("(?:[^"\\]|\\.)*");/.exec(source)?.[1];
  return literal && (JSON.parse(literal) as string);
}

export function hookImportedCommonJs(transform: Transform): void {
  hookTranslation((url, input, format) => {
    const path = fileOf(url);
    const onDisk = path && existsSync(path) ? path : undefined;
    const source = textOf(input ?? (onDisk ? readFileSync(onDisk) : ''));
    const file = onDisk ?? fileNamedIn(source) ?? path;
    if (!file || !source || !transform(source, file, format)) return undefined;
    const count = handovers.push((given, theirRequire) => {
      // The text may declare a function named `module`.
      const module = typeof given === 'function' ? requireCache()[file]! : given;
      // Its dependencies go on through the loaders that it came through.
      defineProperty(module, 'require', { value: intercepted(module, theirRequire), writable: true, configurable: true });
      apply((Module.prototype as unknown as { _compile: Callable })._compile, module, [source, file, format]);
    });
    const text = (format === 'commonjs' ? source : stripTypes(source, file)!).replace(/^#!/, '//');
    // Under a name of its own, the text that never runs does not count in the file's coverage.
    return `return ${RUNTIME}.handOver(${count - 1}, module, require);${text}\n//# sourceURL=stubguard:handover`;
  });
}

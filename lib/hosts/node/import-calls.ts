/**
 * To a resolve hook, `import()` in a copy of a CommonJS module looks as it does in the original: both have one file name.
 * So the copy's text calls a function instead.
 */
import Module = require('node:module');
import type { ESTree } from 'meriyah';
import type { Requests } from '../../modules/native-loader';
import { apply, defineProperty, isObject } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import type * as Parser from '../../rewrite/parse';
import { stripTypes } from '../typescript';

/** As long as the keyword, so that no column moves. */
const NAME = '$mport';
const DECLARATION = `;function ${NAME}(specifier, options) { return module.${NAME}(\`\${specifier}\`, () => import(specifier, options)); }`;

function* importCalls(node: object): Generator<number> {
  if ((node as ESTree.Node).type === 'ImportExpression') yield (node as ESTree.Node).start!;
  for (const child of Object.values(node)) if (isObject(child)) yield* importCalls(child);
}

function parse(source: string): ESTree.Program | undefined {
  const { parseEither } = require('../../rewrite/parse') as typeof Parser;
  try {
    return parseEither(source, 'commonjs')[0];
  } catch {
    // Node words the error, or finds that it is an ES module.
    return undefined;
  }
}

function redirect(text: string, file: string, format: string | undefined): string {
  if (!/\bimport\s*[(/]/.test(text)) return text;
  const source = (format?.endsWith('typescript') && stripTypes(text, file)) || text;
  const program = parse(source);
  const starts = program ? [...importCalls(program)].filter((start) => !/^import\s*\./.test(source.slice(start, start + 20))) : [];
  if (starts.length === 0) return text;
  const end = program!.body.at(-1)!.end!;
  const calling = starts.reduce((code, start) => code.slice(0, start) + NAME + code.slice(start + NAME.length), source);
  return calling.slice(0, end) + DECLARATION + calling.slice(end);
}

/** Compilers wrap `_compile` later, so this one gets their output. */
export function answerImportCalls(module: Module, answer: Requests['import']): void {
  const value = (text: string, file: string, format?: string): unknown => {
    const source = typeof text === 'string' ? unstubbed(() => redirect(text, file, format)) : text;
    return apply((Module.prototype as unknown as { _compile: typeof value })._compile, module, [source, file, format]);
  };
  defineProperty(module, NAME, { value: answer });
  defineProperty(module, '_compile', { value, writable: true, configurable: true });
}

import Module = require('node:module');
import { pathToFileURL } from 'node:url';

type Strip = (code: string, options: { mode: string; sourceMap: boolean; sourceUrl: string }) => string;

/** The flag that makes Node compile enums and namespaces too. */
export const TRANSFORMS_TYPES = [...process.execArgv, process.env.NODE_OPTIONS].join(' ').includes('--experimental-transform-types');

/** Does to TypeScript what Node's own type stripping would. Gives `undefined` where Node should be left to complain. */
export function stripTypes(source: string, file: string): string | undefined {
  const { stripTypeScriptTypes } = Module as unknown as { stripTypeScriptTypes: Strip };
  const { emitWarning } = process;
  // The function warns that it is experimental, which loading the file does not.
  process.emitWarning = () => {};
  try {
    const mode = TRANSFORMS_TYPES ? 'transform' : 'strip';
    return stripTypeScriptTypes(source, { mode, sourceMap: TRANSFORMS_TYPES, sourceUrl: pathToFileURL(file).href });
  } catch {
    return undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

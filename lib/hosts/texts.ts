/** The rewritten texts that places must be led back from. V8 holds the same strings, so keeping them costs nothing. */
import { entryOf, SafeMap } from '../registry/builtins';
import { Additions } from '../rewrite/additions';
import { asWritten } from '../rewrite/markers';
import { lineStarts } from '../rewrite/lines';

/** Each text that a file was loaded with, the latest last. */
export const texts = new SafeMap<string, Set<string>>();

/** Call this and the next inside `unstubbed`. */
export function noteText(file: string, code: string): void {
  const known = entryOf(texts, file, () => new Set<string>());
  known.delete(code);
  known.add(code);
}

/** The column that a place in running code had before the rewrite. A compiler's own source map needs that. Both count from 1. */
export function columnAsCompiled(file: string, line: number, column: number): number {
  const code = [...(texts.get(file) ?? [])].at(-1);
  const start = code === undefined ? undefined : lineStarts(code)[line - 1];
  return start === undefined ? column : new Additions(code!).offsetAsWritten(start + column - 1) - lineStarts(asWritten(code!))[line - 1] + 1;
}

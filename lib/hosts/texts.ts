/** The rewritten text of each file. V8 holds the same strings, so keeping them costs nothing. */
import { SafeMap } from '../registry/builtins';
import { Additions } from '../rewrite/additions';
import { asWritten } from '../rewrite/markers';
import { lineStarts } from '../rewrite/lines';

const latest = new SafeMap<string, string>();

export function noteText(file: string, code: string): void {
  latest.set(file, code);
}

/**
 * The column that a place in running code had before the rewrite. A compiler's own source map needs that.
 * Lines and columns count from 1. Call it inside `unstubbed`.
 */
export function columnAsCompiled(file: string, line: number, column: number): number {
  const code = latest.get(file);
  const start = code === undefined ? undefined : lineStarts(code)[line - 1];
  return start === undefined ? column : new Additions(code!).offsetAsWritten(start + column - 1) - lineStarts(asWritten(code!))[line - 1] + 1;
}

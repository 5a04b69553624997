/** Vitest's V8 provider takes statements, branches and functions from the syntax of the code that ran. Ours must not be among them. */
import { readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { fileOf } from '../../modules/files';
import { additionsIn } from '../../rewrite/markers';
import { coverageAsWritten } from '../coverage';
import type { Transform } from '../transform';

export interface Measured {
  /** As Vite put it out. */
  text: { code: string; map?: unknown };
  functions: Profiler.FunctionCoverage[];
}

/** `code` with blanks for what the rewrite added. V8's offsets and the source map hold for it as they are. */
function blanked(code: string): string {
  let [result, from] = ['', 0];
  for (const { start, end, removed } of additionsIn(code)) {
    result += code.slice(from, start) + removed + code.slice(start + removed.length, end).replace(/[^\n]/g, ' ');
    from = end;
  }
  return result + code.slice(from);
}

/** `byNode` says that a test required the file, so that Node's hook rewrote it and Vite's output never ran. */
export function withoutAdditions(url: string, { text, functions }: Measured, byNode: boolean, transform: Transform): Measured {
  const file = fileOf(url);
  if (!byNode || !file || !/\.[cm]?js$/.test(file)) return { text: { ...text, code: blanked(text.code) }, functions };
  const source = readFileSync(file, 'utf8');
  // A vm pool loads it untouched.
  const ran = functions.some(({ functionName }) => functionName.startsWith('$sg')) ? transform(source, file, undefined) : undefined;
  return { text: { code: source }, functions: ran ? coverageAsWritten(functions, ran.code) : functions };
}

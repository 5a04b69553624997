/** Source text in, source text out. docs/how-it-works.md shows what is added, and why. */
import type { ESTree } from 'meriyah';
import type { Context } from './context';
import { type Format, type Outline, RUNTIME } from './contract';
import { applyEdits, Edits, quote } from './edits';
import { type Exports, noteExports } from './exports';
import { findLinks } from './links';
import { looksRewritten } from './markers';
import { parseEither } from './parse';
import { findProcessReads } from './process-reads';
import { identityMap, shiftMap, type SourceMap } from './source-map';
import { directivesOf, hasDirective, type Node } from './syntax';
import { TopLevel } from './top-level';
import { MAX_NESTING, Walker } from './walk';

export interface Request {
  source: string;
  /** Left out where Node decides by the syntax. */
  format: Format | undefined;
  /** Names this source text at run time. Letters and digits only. */
  id: string;
  /** The source's map. With a URL in its place, the output gets a map to the source itself, at that URL. */
  map?: SourceMap | string;
  /** An expression for the module's `Self`, where a runner loads it. */
  self?: string;
  /** Whether it will run in strict mode without saying so. */
  strict?: boolean;
  /** Whether V8 will measure its coverage. */
  measured?: boolean;
}

export interface Rewritten {
  code: string;
  format: Format;
  /** As JSON, if the request had one. */
  map?: string;
}

/** The rewritten code, or why there is none. */
export type Result = Rewritten | { problem: string };

/** The longest source that is rewritten, in characters. */
const MAX_LENGTH = 20_000_000;

/** Where the module starts to run: behind a shebang, the directives and the imports. */
function startOf(program: ESTree.Program, source: string): number {
  const statements = program.body as Node[];
  const first = statements.slice(directivesOf(statements).length).find(({ type }) => type !== 'ImportDeclaration');
  return first?.start ?? endOf(program, source);
}

/** Behind the last statement, so that closing comments stay last. */
function endOf(program: ESTree.Program, source: string): number {
  return program.body[program.body.length - 1]?.end ?? (source.startsWith('#!') ? -1 : 0);
}

function rewriteProgram(program: ESTree.Program, format: Format, { source, id, map, self, strict, measured }: Request): Rewritten {
  const start = startOf(program, source);
  if (start < 0) return { code: source, format };
  let prefix = '$sg';
  while (source.includes(prefix)) prefix += '$';
  const edits = new Edits(source);
  const opening = edits.insert(start);

  const topLevel = new TopLevel(program, format, edits, prefix);
  const walker = new Walker(edits, prefix, id, measured ? '()=>0,' : '', topLevel);
  const context: Context = {
    activation: { depth: 0, used: true, once: true },
    repeats: 'never',
    strict: strict || format === 'module' || hasDirective(program.body, 'use strict'),
    thisMayBeUnbound: false,
    sealed: false,
  };
  const found: Exports = { exports: [], star: false, setUp: '', declarations: '' };
  for (const statement of program.body) {
    walker.visit(statement, context);
    noteExports(walker, statement, found);
  }
  const { setUp, declarations, ...exported } = found;
  topLevel.openConstants();

  const outline: Outline = { variables: topLevel.variables, links: findLinks(topLevel), ...exported };
  const reads = source.includes('process') ? findProcessReads(topLevel) : [];
  if (reads.length > 0) outline.reads = reads;
  const named = self ?? (format === 'module' ? '{url:import.meta.url}' : undefined);
  // V8 folds a variable that is set only where it is declared into the checks that read it.
  opening.text = `;var ${prefix}m=${RUNTIME}.open(${quote(id)},${prefix}a${named ? `,${named}` : ''}),${prefix}=${prefix}m.source.gate;${setUp}`;
  // The outline stands in a function that V8 does not compile until a change is made.
  const accessor = topLevel.accessor(topLevel.scopes[0], `return${quote(JSON.stringify(outline))}`);
  edits.insert(endOf(program, source), `;${declarations}${accessor}${format === 'module' ? `${prefix}m.ran();` : ''}`);

  const list = edits.list();
  const shifted = map && shiftMap(typeof map === 'string' ? identityMap(source, map) : map, source, list);
  return { code: applyEdits(source, list), format, map: shifted && JSON.stringify(shifted) };
}

export function rewrite(request: Request): Result {
  const { source } = request;
  if (source.length > MAX_LENGTH) return { problem: `it is longer than ${MAX_LENGTH.toLocaleString('en')} characters` };
  if (looksRewritten(source)) return { problem: 'it contains the comments that stubguard marks rewritten code with' };
  try {
    const [program, format] = parseEither(source, request.format);
    return rewriteProgram(program, format, request);
  } catch (error) {
    if (error instanceof RangeError) return { problem: `it is nested too deeply (the limit is ${MAX_NESTING.toLocaleString('en')} levels)` };
    return { problem: `it could not be parsed: ${(error as Error).message}` };
  }
}

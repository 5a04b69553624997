import { readFileSync } from 'node:fs';
import { ownFile } from '../modules/own-files';
import { packageOf } from '../modules/packages';
import { tapSinon } from '../modules/sandboxes';
import { noteUntouched } from '../modules/table';
import { uncurry } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { RUNTIME } from '../rewrite/contract';
import type * as Rewriter from '../rewrite/rewrite';
import { Cache, digest } from './cache';
import { createFilter } from './filter';
import { MEASURING_COVERAGE } from './measuring';
import type { Project } from './project';
import { findSourceMap, parseMap, withInlineMap } from './source-maps';
import { stripTypes, TRANSFORMS_TYPES } from './typescript';

/** What a runner that loads modules itself says about one. It gets the source map apart from the code. */
export interface Hosted {
  /** An expression for the module's `Self`, such as `{module}`. */
  self: string;
  /** The source's own map, as JSON. Without it, the map that comes back leads to the source. `false` asks for none. */
  map?: string | false;
  /** Whether it will run in strict mode without saying so. */
  strict?: boolean;
}

/** Gives the code to run in place of `source`, or nothing to leave it untouched. `format` is Node's name for it. */
export type Transform = (source: string, file: string, format: string | undefined, hosted?: Hosted) => Rewriter.Rewritten | undefined;

/** All that the output depends on, besides the file: the rewrite's own code, the parser and Node. */
export function toolchain(): string {
  const texts = ['rewrite.js', '../package.json'].map((name) => readFileSync(ownFile(name), 'latin1'));
  return digest([process.version, TRANSFORMS_TYPES, MEASURING_COVERAGE, ...texts].join());
}

let rewriter: typeof Rewriter | undefined;

function produce(text: string, file: string, nodeFormat: string | undefined, id: string, hosted?: Hosted): Rewriter.Result {
  // A run that finds everything cached needs no parser.
  const { rewrite } = (rewriter ??= require(ownFile('rewrite.js')) as typeof Rewriter);
  const typed = nodeFormat?.endsWith('typescript');
  const source = !typed ? text : packageOf(file) ? undefined : stripTypes(text, file);
  if (source === undefined) return { problem: 'Node could not strip its types' };
  const format = nodeFormat?.startsWith('module') ? 'module' : nodeFormat?.startsWith('commonjs') ? 'commonjs' : undefined;
  if (hosted) return rewrite({ source, format, id, ...hosted, map: hosted.map === false ? undefined : (hosted.map && parseMap(hosted.map)) || file });
  const result = rewrite({ source, format, id, measured: MEASURING_COVERAGE, map: findSourceMap(source, file)?.parse() });
  return 'code' in result && result.map ? { code: withInlineMap(result.code, result.map), format: result.format } : result;
}

const indexOf = uncurry<string, [string], number>(String.prototype.indexOf);
const slice = uncurry(String.prototype.slice);

function printEntry({ code, format, map = '' }: Rewriter.Rewritten): string {
  return `${format[0]}${map}\n${code}`;
}

function readEntry(entry: string): Rewriter.Rewritten {
  const lineEnd = indexOf(entry, '\n');
  return { format: entry[0] === 'm' ? 'module' : 'commonjs', map: slice(entry, 1, lineEnd) || undefined, code: slice(entry, lineEnd + 1) };
}

export function createTransform(project: Project): Transform {
  const whyExcluded = createFilter(project);
  const cache = Cache.open(project.root);
  // With the settings in its key, an entry also says that its file is not excluded.
  const version = digest(toolchain() + JSON.stringify([project.root, project.include, project.exclude]));
  /** What loads during a rewrite is the parser. */
  let busy = false;

  function keyOf(name: string, source: string, file: string, format: string | undefined, hosted?: Hosted): string {
    const map = hosted ? hosted.map : process.sourceMapsEnabled && unstubbed(() => findSourceMap(source, file)?.key) || '';
    return digest(`${version},${name},${format},${hosted?.strict},${map ? digest(map) : map},${digest(source)}`);
  }

  function fresh(name: string, source: string, file: string, format: string | undefined, hosted?: Hosted): Rewriter.Rewritten | undefined {
    const excluded = whyExcluded(file);
    if (excluded) {
      noteUntouched(file, { code: 'EXCLUDED', reason: excluded });
      const code = hosted ? undefined : tapSinon(source, file);
      return code === undefined ? undefined : { code, format: format === 'module' || file.endsWith('-esm.js') ? 'module' : 'commonjs' };
    }
    // A required ES module passes through both hooks.
    if (source.includes(`${RUNTIME}.open(`)) return undefined;
    const key = keyOf(name, source, file, format, hosted);
    const result = produce(source, file, format, key.slice(0, 12), hosted);
    if (!('code' in result)) return void noteUntouched(file, { code: 'UNPARSABLE', reason: result.problem });
    cache?.write(name, key, printEntry(result));
    return result;
  }

  return (source, file, format, hosted) => {
    if (busy) return undefined;
    const name = digest(hosted ? file + hosted.self : file);
    const entry = cache?.read(name, () => keyOf(name, source, file, format, hosted));
    if (entry) return readEntry(entry);
    busy = true;
    try {
      return unstubbed(() => fresh(name, source, file, format, hosted));
    } finally {
      busy = false;
    }
  };
}

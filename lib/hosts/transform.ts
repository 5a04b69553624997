import { readFileSync } from 'node:fs';
import { ownFile } from '../modules/own-files';
import { packageOf } from '../modules/packages';
import { tapSinon } from '../modules/sandboxes';
import { noteUntouched } from '../modules/table';
import { unstubbed } from '../registry/unstubbed';
import { RUNTIME } from '../rewrite/contract';
import type * as Rewriter from '../rewrite/rewrite';
import { Cache, digest } from './cache';
import { createFilter } from './filter';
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
  return digest([process.version, TRANSFORMS_TYPES, ...texts].join());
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
  const result = rewrite({ source, format, id, map: findSourceMap(source, file)?.parse() });
  return 'code' in result && result.map ? { code: withInlineMap(result.code, result.map), format: result.format } : result;
}

export function createTransform(project: Project): Transform {
  const whyExcluded = createFilter(project);
  const cache = Cache.open(project.root);
  const version = toolchain();
  /** What loads during a rewrite is the parser. */
  let busy = false;

  function cachedRewrite(source: string, file: string, format: string | undefined, hosted?: Hosted): Rewriter.Result | undefined {
    const name = digest(file + (hosted?.self ?? ''));
    const map = hosted ? hosted.map : process.sourceMapsEnabled && findSourceMap(source, file)?.key || '';
    const key = digest(`${version},${name},${format},${hosted?.strict},${map ? digest(map) : map},${digest(source)}`);
    const entry = cache?.read(name, key);
    if (entry) {
      const lineEnd = entry.indexOf('\n');
      return { format: entry[0] === 'm' ? 'module' : 'commonjs', map: entry.slice(1, lineEnd) || undefined, code: entry.slice(lineEnd + 1) };
    }
    // A required ES module passes through both hooks.
    if (source.includes(`${RUNTIME}.open(`)) return undefined;
    const result = produce(source, file, format, key.slice(0, 12), hosted);
    if ('code' in result) cache?.write(name, key, `${result.format[0]}${result.map ?? ''}\n${result.code}`);
    return result;
  }

  return (source, file, format, hosted) => busy ? undefined : unstubbed(() => {
    const excluded = whyExcluded(file);
    if (excluded) {
      noteUntouched(file, { code: 'EXCLUDED', reason: excluded });
      const code = hosted ? undefined : tapSinon(source, file);
      return code === undefined ? undefined : { code, format: format === 'module' || file.endsWith('-esm.js') ? 'module' : 'commonjs' };
    }
    busy = true;
    try {
      const result = cachedRewrite(source, file, format, hosted);
      return !result || 'code' in result ? result : void noteUntouched(file, { code: 'UNPARSABLE', reason: result.problem });
    } finally {
      busy = false;
    }
  });
}

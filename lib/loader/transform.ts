import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unstubbed } from '../registry/unstubbed';
import { type Format, RUNTIME } from '../rewrite/contract';
import type { Result } from '../rewrite/rewrite';
import { Cache, digest } from './cache';
import { createFilter, packageOf } from './filter';
import { noteUntouched } from './modules';
import type { Project } from './project';
import { findSourceMap } from './source-maps';
import { stripTypes, TRANSFORMS_TYPES } from './typescript';

/** Gives the code to run in place of `source`, or nothing to leave it untouched. `format` is Node's name for it. */
export type Transform = (source: string, file: string, format: string | undefined) => { code: string; format: Format } | undefined;

/** c8 reads V8's offsets, and can only relate them to the file through a source map. */
const MEASURING_COVERAGE = Boolean(process.env.NODE_V8_COVERAGE);

/** All that the output depends on, besides the file: the rewrite's own code, the parser and Node. */
function toolchain(): string {
  const folder = join(__dirname, '..', 'rewrite');
  const own = readdirSync(folder).filter((name) => name.endsWith('.js')).map((name) => join(folder, name));
  const texts = [...own, join(__dirname, '..', '..', 'package.json')].map((file) => readFileSync(file, 'latin1'));
  return digest([process.version, TRANSFORMS_TYPES, MEASURING_COVERAGE, ...texts].join());
}

function produce(text: string, file: string, nodeFormat: string | undefined, id: string): Result {
  /* eslint-disable @typescript-eslint/no-require-imports -- a run that finds everything cached needs no parser */
  const { rewrite } = require('../rewrite/rewrite') as typeof import('../rewrite/rewrite');
  const { identityMap } = require('../rewrite/source-map') as typeof import('../rewrite/source-map');
  /* eslint-enable @typescript-eslint/no-require-imports */
  const typed = nodeFormat?.endsWith('typescript');
  const source = !typed ? text : packageOf(file) ? undefined : stripTypes(text, file);
  if (source === undefined) return { problem: 'Node could not strip its types' };
  const format = nodeFormat?.startsWith('module') ? 'module' : nodeFormat?.startsWith('commonjs') ? 'commonjs' : undefined;
  const map = findSourceMap(source, file)?.parse() ?? (MEASURING_COVERAGE ? identityMap(source, pathToFileURL(file).href) : undefined);
  return rewrite({ source, format, id, map });
}

export function createTransform(project: Project): Transform {
  const whyExcluded = createFilter(project);
  const cache = Cache.open(project.root);
  const version = toolchain();
  /** What loads during a rewrite is the parser. */
  let busy = false;

  function cachedRewrite(source: string, file: string, format: string | undefined): Result {
    const key = digest([version, file, format, digest(source), findSourceMap(source, file)?.key].join());
    const entry = cache?.read(file, key);
    if (entry) return { format: entry[0] === 'm' ? 'module' : 'commonjs', code: entry.slice(1) };
    const result = produce(source, file, format, key.slice(0, 12));
    if ('code' in result) cache?.write(file, key, result.format[0] + result.code);
    return result;
  }

  return (source, file, format) => busy ? undefined : unstubbed(() => {
    const excluded = whyExcluded(file);
    if (excluded) return void noteUntouched(file, { code: 'EXCLUDED', reason: excluded });
    if (source.includes(`${RUNTIME}.open(`)) return undefined;
    busy = true;
    try {
      const result = cachedRewrite(source, file, format);
      return 'code' in result ? result : void noteUntouched(file, { code: 'UNPARSABLE', reason: result.problem });
    } finally {
      busy = false;
    }
  });
}

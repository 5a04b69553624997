/** Puts the rewrite behind Jest's own transforms. This runs outside the sandbox, and serves all of a worker's test files. */
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { isOwnFile } from '../../modules/own-files';
import { packageOf } from '../../modules/packages';
import { tapSinon } from '../../modules/sandboxes';
import { type Untouched, untouchedFiles } from '../../modules/table';
import { unstubbed } from '../../registry/unstubbed';
import { digest } from '../cache';
import { coverageAsWritten } from '../coverage';
import { readProject } from '../project';
import { createTransform, type Transform } from '../transform';

export interface Transformed {
  code: string;
  originalCode: string;
  sourceMapPath: string | null;
  /** Jest 29 adds this. */
  wrapperLength?: number;
  /** What it was before the rewrite. */
  theirs?: Transformed;
}

interface Options {
  supportsStaticESM?: boolean;
}

/** What Jest's runtime calls of its `ScriptTransformer`. */
export interface Transformer {
  transform(file: string, options: Options, source: string): Transformed;
  transformAsync(file: string, options: Options, source: string): Promise<Transformed>;
}

let transform: Transform | undefined;

/** Jest hands out one object for as long as a file is unchanged. */
const outcomes = { commonjs: new WeakMap<Transformed, Transformed | Untouched>(), module: new WeakMap<Transformed, Transformed | Untouched>() };

/** Jest takes a source map only as a file. Stack traces, code frames and inline snapshots all go by its columns. */
function saveMap(map: string, cacheDirectory: string): string {
  const folder = join(cacheDirectory, 'stubguard');
  const path = join(folder, `${digest(map)}.map`);
  if (existsSync(path)) return path;
  const draft = `${path}.${process.pid}.${threadId}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(draft, map);
  renameSync(draft, path);
  return path;
}

function rewrite(theirs: Transformed, file: string, format: 'commonjs' | 'module', cacheDirectory: string): Transformed | Untouched {
  const { code, sourceMapPath } = theirs;
  const ownMap = sourceMapPath && existsSync(sourceMapPath) ? readFileSync(sourceMapPath, 'utf8') : undefined;
  // A package that has no map gets none. Its lines stay where they are.
  const map = ownMap ?? (packageOf(file) ? false : undefined);
  const result = (transform ??= createTransform(readProject()))(code, file, format, { self: format === 'module' ? '{url:import.meta.url}' : '{module}', map });
  const tapped = tapSinon(code, file);
  if (!result) return tapped ? { ...theirs, code: tapped } : untouchedFiles().get(file) ?? theirs;
  return { ...theirs, theirs, code: result.code, sourceMapPath: result.map ? saveMap(result.map, cacheDirectory) : null };
}

/** `theirs`, with the rewrite behind it. `loading` hears of each file, and why it is left untouched if it is. */
export function rewriting(theirs: Transformer, cacheDirectory: string, loading: (file: string, why?: Untouched) => void): Transformer {
  function after(transformed: Transformed, file: string, { supportsStaticESM }: Options): Transformed {
    const format = supportsStaticESM ? 'module' : 'commonjs';
    let outcome = outcomes[format].get(transformed);
    if (!outcome) outcomes[format].set(transformed, (outcome = unstubbed(() => rewrite(transformed, file, format, cacheDirectory))));
    loading(file, 'reason' in outcome ? outcome : undefined);
    return 'reason' in outcome ? transformed : outcome;
  }
  // Where stubguard is linked from outside `node_modules`, Jest would compile it too.
  const asIs = (code: string): Transformed => ({ code, originalCode: code, sourceMapPath: null });
  const ours: Transformer = {
    // A test's stub of `fs` is on the object that Babel reads its settings with.
    transform: (file, options, source) =>
      (isOwnFile(file) ? asIs(source) : unstubbed(() => after(theirs.transform(file, options, source), file, options))),
    transformAsync: async (file, options, source) =>
      (isOwnFile(file) ? asIs(source) : after(await theirs.transformAsync(file, options, source), file, options)),
  };
  return Object.setPrototypeOf(ours, theirs) as Transformer;
}

/** What V8 counted in one file, and the code in which it did. */
export interface Measured {
  codeTransformResult?: Transformed;
  result: Profiler.ScriptCoverage;
}

/** What it would have been without the rewrite. */
export function measuredAsWritten(measured: Measured): Measured {
  const { codeTransformResult: { code = '', wrapperLength, theirs } = {}, result } = measured;
  if (!theirs) return measured;
  const functions = coverageAsWritten(result.functions, ' '.repeat(wrapperLength ?? 0) + code);
  return { codeTransformResult: { ...theirs, wrapperLength }, result: { ...result, functions } };
}

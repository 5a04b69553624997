import { runInThisContext } from 'node:vm';
import { isOwnFile, OWN_FOLDER } from '../../modules/own-files';
import { runtime } from '../../modules/runtime';
import { IS_SANDBOXED, isHookInstalled, markHookInstalled } from '../../modules/state';
import { hookToString } from '../../modules/to-string';
import { useColumns } from '../../registry/call-site';
import { refuse } from '../../registry/errors';
import { RUNTIME } from '../../rewrite/contract';
import { readProject } from '../project';
import { columnAsCompiled, noteText } from '../texts';
import { createTransform, type Transform } from '../transform';
import { hookRequire } from './commonjs';
import type * as Coverage from './coverage';
import { hookImport } from './esm';
import { hookImportedCommonJs } from './imported-commonjs';
import { requireCache } from './internals';
import { MEASURING_COVERAGE } from '../measuring';
import { keepLoadersOnRealFs } from './real-fs';
import { needNodeForHook } from './version';

/** Suites empty `require.cache` to reload their code. A second registry would know nothing of the hook or the plugin. */
function surviveCacheClearing(): void {
  for (const file of Object.keys(requireCache())) {
    if (isOwnFile(file)) Object.defineProperty(requireCache(), file, { enumerable: false });
  }
}

function keepingTexts(transform: Transform): Transform {
  const keep = MEASURING_COVERAGE ? (require('./coverage') as typeof Coverage).hookCoverage() : noteText;
  return (source, file, format) => {
    const result = transform(source, file, format);
    if (result) keep(file, result.code);
    return result;
  };
}

/** Installs the load hook, once. */
export function install(): void {
  if (isHookInstalled() || IS_SANDBOXED) return;
  needNodeForHook();
  if (runInThisContext(`typeof ${RUNTIME}`) !== 'undefined') {
    refuse('INVALID_CONFIG', () => `Cannot install the load hook of ${OWN_FOLDER}: another copy of stubguard has installed its own. `
      + 'Keep one copy; "npm ls stubguard" lists them.');
  }
  const transform = keepingTexts(createTransform(readProject()));
  (runInThisContext(`let ${RUNTIME}; (value) => { ${RUNTIME} = value; }`) as (value: object) => void)(runtime);
  hookToString();
  hookRequire(transform);
  hookImport(transform);
  hookImportedCommonJs(transform);
  keepLoadersOnRealFs();
  useColumns(columnAsCompiled);
  surviveCacheClearing();
  markHookInstalled();
}

import { runInThisContext } from 'node:vm';
import { isOwnFile, OWN_FOLDER } from '../../modules/own-files';
import { runtime } from '../../modules/runtime';
import { IS_SANDBOXED, isHookInstalled, markHookInstalled } from '../../modules/state';
import { hookToString } from '../../modules/to-string';
import { refuse } from '../../registry/errors';
import { RUNTIME } from '../../rewrite/contract';
import { readProject } from '../project';
import { createTransform } from '../transform';
import { hookRequire } from './commonjs';
import { hookImport } from './esm';
import { hookImportedCommonJs } from './imported-commonjs';

/** Suites empty `require.cache` to reload their code. A second registry would know nothing of the hook or the plugin. */
function surviveCacheClearing(): void {
  for (const file of Object.keys(require.cache)) {
    if (isOwnFile(file)) Object.defineProperty(require.cache, file, { enumerable: false });
  }
}

/** Installs the load hook, once. */
export function install(): void {
  if (isHookInstalled() || IS_SANDBOXED) return;
  if (runInThisContext(`typeof ${RUNTIME}`) !== 'undefined') {
    refuse('INVALID_CONFIG', () => `Cannot install the load hook of ${OWN_FOLDER}: another copy of stubguard has installed its own. `
      + 'Keep one copy; "npm ls stubguard" lists them.');
  }
  const transform = createTransform(readProject());
  (runInThisContext(`let ${RUNTIME}; (value) => { ${RUNTIME} = value; }`) as (value: object) => void)(runtime);
  hookToString();
  hookRequire(transform);
  hookImport(transform);
  hookImportedCommonJs(transform);
  surviveCacheClearing();
  markHookInstalled();
}

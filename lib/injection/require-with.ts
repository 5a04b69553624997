import { baseFile } from '../modules/files';
import { needNodeLoader } from '../modules/state';
import { isModuleNamespaceObject } from '../registry/builtins';
import { callerOf, runningFileOf } from '../registry/call-site';
import { refuse } from '../registry/errors';
import { CommonJsCopies } from './commonjs-copy';
import { checkArguments, type Dependencies, explainFailure, Injection, type InjectionOptions } from './dependencies';
import { nameModule, refuseSpecifier } from './module-names';

/** `caller` is the file that asked for the copy. */
export function requireCopy(injection: Injection, caller: string): unknown {
  let copy: unknown;
  try {
    copy = new CommonJsCopies(injection).require(injection.file, caller);
  } finally {
    injection.finishLoading();
  }
  if (isModuleNamespaceObject(copy)) {
    refuse('UNSUPPORTED', () => `Cannot replace the imports of ${injection.file} with requireWith(): it is an ES module. Use await importWith().`);
  }
  injection.checkUse();
  return copy;
}

/**
 * Requires a fresh copy of a CommonJS module, with some of its own `require` and `import()` calls answered by `deps`.
 * `specifier` is relative to the calling file, and the keys of `deps` to the module. The module cache stays as it is.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `require` does
export function requireWith<T = any>(specifier: string, deps: Dependencies, options?: InjectionOptions): T {
  const site = callerOf(requireWith, 3);
  needNodeLoader('requireWith');
  checkArguments('requireWith', specifier, deps, options);
  const caller = baseFile(runningFileOf(site));
  const [file] = nameModule(specifier, caller).files;
  try {
    if (file === undefined || file.startsWith('node:')) refuseSpecifier('load', specifier, caller);
    return requireCopy(new Injection('requireWith', file, site, deps, options), caller) as T;
  } catch (error) {
    return explainFailure('requireWith', error);
  }
}

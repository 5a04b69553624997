import { pathToFileURL } from 'node:url';
import { baseFile, fileOf } from '../modules/files';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { needNodeLoader } from '../modules/state';
import { entryOf, isObject, SafeMap } from '../registry/builtins';
import { callerOf, type CallSite, runningFileOf } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';
import { canCopy, CommonJsCopies } from './commonjs-copy';
import { checkArguments, type Dependencies, type Dependency, explainFailure, Injection, type InjectionOptions, notFound } from './dependencies';
import { copies, needImportHook, type Redirect } from './import-hooks';
import { isCommonJs, loadReal, moduleFor } from './imported';
import { refuseSpecifier } from './module-names';
import { type Exports, exportsOf, ReplacementModule } from './replacement-module';
import { requireCopy } from './require-with';

let lastCopy = 0;

/** The URL of a copy of the ES module `target`. */
async function prepareCopy(injection: Injection, target: Resolved): Promise<string> {
  const id = String(++lastCopy);
  const modules = new SafeMap<Dependency | string, string>();
  for (const dependency of injection.dependencies) {
    if (dependency.replacement !== null) modules.set(dependency, moduleFor(dependency, await loadReal(dependency)));
  }
  const commonJs = new CommonJsCopies(injection);

  const copyOf = ({ url }: Resolved): string => unstubbed(() => {
    const copy = new URL(url);
    copy.searchParams.set('stubguard', id);
    // A loader may spell the URL in a way of its own.
    copies.set(nativeLoader.resolveImport(copy.href, url)?.url ?? copy.href, redirect).set(copy.href, redirect);
    return copy.href;
  });
  const redirect: Redirect = (name, parent, specifier, resolved) => {
    const dependency = injection.answer(name, parent);
    if (dependency) return modules.get(dependency) ?? notFound(specifier, 'ERR_MODULE_NOT_FOUND');
    const file = unstubbed(() => fileOf(resolved?.url));
    if (!injection.copiesDependencies || !canCopy(name, file)) return undefined;
    if (!isCommonJs(resolved!)) return copyOf(resolved!);
    return entryOf(modules, file, () => {
      const exports = commonJs.require(file, parent);
      return new ReplacementModule(exportsOf(exports, exports)).url;
    });
  };
  return copyOf(target);
}

async function importCopy(site: CallSite, specifier: string, deps: Dependencies, options: InjectionOptions | undefined): Promise<unknown> {
  const caller = baseFile(runningFileOf(site));
  const [target, file] = unstubbed(() => {
    const resolved = nativeLoader.resolveImport(specifier, pathToFileURL(caller).href);
    return [resolved, fileOf(resolved?.url)] as const;
  });
  if (!target || !file) refuseSpecifier('load', specifier, caller);
  const injection = new Injection('importWith', file, site, deps, options);
  if (isCommonJs(target)) {
    const exports = requireCopy(injection, caller);
    return isObject(exports) && (exports as Exports).__esModule ? exports : { ...exports as object, default: exports };
  }
  needImportHook('importWith');
  let copy: unknown;
  try {
    copy = await import(await prepareCopy(injection, target));
  } finally {
    injection.finishLoading();
  }
  injection.checkUse();
  return copy;
}

/**
 * Imports a fresh copy of a module, with some of its own imports answered by `deps`.
 * `specifier` is relative to the calling file, and the keys of `deps` to the module. Node never frees the copy.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `import()` of a computed path does
export async function importWith<T = any>(specifier: string, deps: Dependencies, options?: InjectionOptions): Promise<T> {
  const site = callerOf(importWith, 3);
  needNodeLoader('importWith');
  checkArguments('importWith', specifier, deps, options);
  return importCopy(site, specifier, deps, options).catch((error: unknown) => explainFailure('importWith', error)) as Promise<T>;
}

/**
 * The only file that knows Node's private ES loader. It does five things that have no public API:
 *
 * - hooks ES modules on the versions where `module.registerHooks` is not sound. `module.register` cannot serve there:
 *   it misses everything that a `require`d ES module imports;
 * - resolves and redirects imports on those versions, and resolves them synchronously on all;
 * - hooks the CommonJS that the ES loader compiles itself;
 * - sets one named export of a CommonJS or built-in module as ES importers see it;
 * - lists and forgets loaded modules.
 *
 * Each caller copes with its absence, by a public fallback or a refusal.
 */
import Module = require('node:module');
import { closedOver } from '../../modules/inspector';
import type { ModuleWrap, Resolved } from '../../modules/native-loader';
import { apply } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import type { SourceText } from './hooks';
import { major } from './version';

type LoadCache = Map<string, Record<string, { module?: ModuleWrap } | undefined>>;
type Compile = (url: string, source: string, ...rest: unknown[]) => unknown;
/** What a translator is given from 22.22.3, 24.11.1 and 25.1. Before those it is given the source alone. */
interface Translation {
  source?: SourceText | null;
  shouldBeReloadedByCJSLoader?: boolean;
  isSourceLoadedSynchronously?: boolean;
}
type Translator = (this: unknown, url: string, input: SourceText | Translation | null | undefined, ...rest: unknown[]) => unknown;

const EVALUATED = 4;
const { syncBuiltinESMExports } = Module;

type GetJob = (specifier: string, parent: string | undefined, attributes: object, ...rest: unknown[]) => unknown;

interface EsLoader {
  loadCache: LoadCache;
  resolveSync(...args: unknown[]): Resolved;
  /** From 24.11.1 and 25.1 it stands for the next three, and `resolveSync` takes a request. */
  getOrCreateModuleJob?: unknown;
  getModuleJobForImport?: GetJob;
  getModuleJobForRequire?: GetJob;
  getModuleJobForRequireInImportedCJS?: GetJob;
}

interface Internals {
  loader: EsLoader;
  loadCache: LoadCache;
  /** The file that each earlier `require` call found, by folder and specifier. */
  resolved: Record<string, string>;
}

let closure: unknown[] | undefined;
let opened: Internals | null | undefined;

/** One module of Node's ES loader. Call it at install, or inside `unstubbed`. */
export function internal<Exports>(id: string): Exports | undefined {
  closure ??= closedOver(syncBuiltinESMExports, 'require', 'relativeResolveCache');
  try {
    return (closure[0] as (id: string) => Exports)(`internal/modules/esm/${id}`);
  } catch {
    return undefined;
  }
}

function open(): Internals | null {
  if (opened !== undefined) return opened;
  return (opened = unstubbed(() => {
    try {
      const loader = internal<{ getOrInitializeCascadedLoader(): EsLoader }>('loader')!.getOrInitializeCascadedLoader();
      const { loadCache } = loader;
      return typeof loadCache.size === 'number' ? { loader, loadCache, resolved: closure![1] ?? {} } as Internals : null;
    } catch {
      return null;
    }
  }));
}

export function hasInternals(): boolean {
  return open() !== null;
}

/** Passes the source of each ES module through `transform`, after all other loaders. Says whether it could. */
export function hookCompile(transform: (source: string, url: string) => string): boolean {
  const utils = internal<{ compileSourceTextModule?: Compile }>('utils');
  const compile = utils?.compileSourceTextModule;
  if (compile) utils.compileSourceTextModule = (url, source, ...rest) => compile(url, transform(source, url), ...rest);
  return compile !== undefined;
}

/**
 * `replace` gives the JavaScript to compile in place of each CommonJS module that will not reach `_compile`, or nothing.
 * It gets no source where Node would read the file.
 */
export function hookTranslation(replace: (url: string, source: SourceText | undefined, format: string) => string | undefined): void {
  const translators = internal<{ translators?: Map<string, Translator> }>('translators')?.translators;
  const [imported, required] = [translators?.get('commonjs'), translators?.get('require-commonjs')];
  if (!imported || !required) return;
  // From 24.18 and 26 the translators leave the choice of loader to a function that sends all files to `_compile`.
  const compilesRequiredFiles = String(imported).includes('loadCJSModule');

  function replacement(key: string, url: string, { source, ...flags }: Translation): string | undefined {
    const reachesCompile = flags.isSourceLoadedSynchronously
      || (key === 'commonjs' ? !source || flags.shouldBeReloadedByCJSLoader : !source && !compilesRequiredFiles);
    return reachesCompile ? undefined : replace(url, source ?? undefined, key.replace('require-', ''));
  }

  // The translator of `commonjs-typescript` strips the types and calls the first of these.
  for (const key of ['commonjs', 'require-commonjs', 'require-commonjs-typescript']) {
    const translate = translators!.get(key);
    if (!translate) continue;
    translators!.set(key, function translator(...args) {
      const input = args[1];
      const translation = typeof input === 'object' && input && !('byteLength' in input) ? input : undefined;
      const text = unstubbed(() => replacement(key, args[0], translation ?? { source: input as SourceText }));
      if (text === undefined) return apply(translate, this, args);
      if (translation) translation.source = text;
      else args[1] = text;
      return apply(key === 'commonjs' ? imported : required, this, args);
    });
  }
}

/** Resolves as `import` does, through every hook, and throws as it does. Gives nothing where the loader cannot be seen. */
export function resolveByLoader(specifier: string, parent: string): Resolved | undefined {
  const loader = open()?.loader;
  return loader?.getOrCreateModuleJob ? loader.resolveSync(parent, { specifier, attributes: {} }) : loader?.resolveSync(specifier, parent, {});
}

/**
 * Lets `redirect` give another URL for each import, and says whether it could. `required` marks a `require` in the CommonJS
 * that the ES loader compiled, which cannot take an ES module.
 */
export function hookJobs(redirect: (specifier: string, parent: string, required: boolean) => string | undefined): boolean {
  const loader = open()?.loader;
  if (!loader?.getModuleJobForImport) return false;
  for (const name of ['getModuleJobForImport', 'getModuleJobForRequire', 'getModuleJobForRequireInImportedCJS'] as const) {
    const getJob = loader[name];
    loader[name] &&= (...args) => {
      const url = args[1] && redirect(args[0], args[1], name.endsWith('CJS'));
      if (url) [args[0], args[2]] = [url, {}];
      return apply(getJob!, loader, args);
    };
  }
  return true;
}

/** Changes whenever the list of imported modules does. */
export function importCount(): number {
  return open()?.loadCache.size ?? 0;
}

/** Each module that the ES loader knows. One that is still being fetched gives `undefined`. */
export function importedModules(): (ModuleWrap | undefined)[] {
  return [...(open()?.loadCache.values() ?? [])].flatMap((jobs) => Object.values(jobs).flatMap((job) => (job ? [job.module] : [])));
}

export function isEvaluated(wrap: ModuleWrap): boolean {
  return wrap.getStatus?.() === EVALUATED;
}

/** `setExport` on any other module ends the process. Older versions mark the others by their `sourceMapURL`. */
export function isFacade(wrap: ModuleWrap): boolean {
  return wrap.synthetic ?? (major < 26 && !Object.hasOwn(wrap, 'sourceMapURL'));
}

export function importedNamespace(url: string): object | undefined {
  const cache = open()?.loadCache;
  // The cache's own `get` picks one job, by a type that differs between versions.
  const wrap = cache && (Map.prototype.get.call(cache, url) as ReturnType<LoadCache['get']>)?.javascript?.module;
  return wrap && isEvaluated(wrap) ? wrap.getNamespace() : undefined;
}

export function urlOfNamespace(namespace: unknown): string | undefined {
  return importedModules().find((wrap) => wrap && isEvaluated(wrap) && wrap.getNamespace() === namespace)?.url;
}

/** Makes the next import of `url` load it again. */
export function forgetImport(url: string): void {
  const cache = open()?.loadCache;
  // The cache's own `delete` differs between versions.
  if (cache) Map.prototype.delete.call(cache, url);
}

/** `require.cache` is missing where the ES loader compiled our own code, as under Yarn Plug'n'Play. */
export function requireCache(): NodeJS.Dict<NodeJS.Module> {
  return require.cache ?? (Module as unknown as { _cache: NodeJS.Dict<NodeJS.Module> })._cache;
}

/** Makes the next `require` of each file load it again. Call it inside `unstubbed`. */
export function forgetRequired(files: ReadonlySet<string>): void {
  if (files.size === 0) return;
  for (const file of files) delete requireCache()[file];
  // Through an old entry, Node takes a module that `import` has linked but not run for a cycle, and hands out `{}`.
  const resolved = open()?.resolved ?? {};
  for (const [request, file] of Object.entries(resolved)) if (files.has(file)) delete resolved[request];
}

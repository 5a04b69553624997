/**
 * The only file that knows Node's private loader. It does three things that have no public API:
 *
 * - hooks ES modules on the versions before `module.registerHooks` was sound. Those are all released and will not
 *   change. `module.register` cannot serve there: it misses everything that a `require`d ES module imports;
 * - sets one named export of a CommonJS or built-in module as ES importers see it;
 * - lists and forgets loaded modules.
 *
 * Each caller copes with its absence, by a public fallback or a refusal.
 */
import Module = require('node:module');
import { unstubbed } from '../registry/unstubbed';
import { closedOver } from './inspector';

/** V8's record of one ES module, or of the façade that Node puts on another kind. */
export interface ModuleWrap {
  url: string;
  synthetic?: boolean;
  getStatus(): number;
  getNamespace(): Record<string, unknown>;
  setExport(name: string, value: unknown): void;
}

type LoadCache = Map<string, Record<string, { module?: ModuleWrap } | undefined>>;
type Compile = (url: string, source: string, ...rest: unknown[]) => unknown;

const EVALUATED = 4;
const MAJOR = Number(process.versions.node.split('.')[0]);
const { syncBuiltinESMExports } = Module;

interface Internals {
  loadCache: LoadCache;
  utils: { compileSourceTextModule?: Compile };
  /** The file that each earlier `require` call found, by folder and specifier. */
  resolved: Record<string, string>;
}

let opened: Internals | null | undefined;

function open(): Internals | null {
  if (opened !== undefined) return opened;
  return (opened = unstubbed(() => {
    try {
      const [found, resolved = {}] = closedOver(syncBuiltinESMExports, 'require', 'relativeResolveCache');
      const internalRequire = found as (id: string) => unknown;
      const loader = internalRequire('internal/modules/esm/loader') as { getOrInitializeCascadedLoader(): { loadCache: LoadCache } };
      const { loadCache } = loader.getOrInitializeCascadedLoader();
      return typeof loadCache.size === 'number' ? { loadCache, resolved, utils: internalRequire('internal/modules/esm/utils') } as Internals : null;
    } catch {
      return null;
    }
  }));
}

export function hasInternals(): boolean {
  return open() !== null;
}

/** Passes the source of each ES module through `transform`, after all other loaders. */
export function hookCompile(transform: (source: string, url: string) => string): void {
  const utils = open()?.utils;
  const compile = utils?.compileSourceTextModule;
  if (compile) utils.compileSourceTextModule = (url, source, ...rest) => compile(url, transform(source, url), ...rest);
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
  return wrap.getStatus() === EVALUATED;
}

/** `setExport` on any other module ends the process. Older versions mark the others by their `sourceMapURL`. */
export function isFacade(wrap: ModuleWrap): boolean {
  return wrap.synthetic ?? (MAJOR < 26 && !Object.hasOwn(wrap, 'sourceMapURL'));
}

export function importedNamespace(url: string): object | undefined {
  const wrap = open()?.loadCache.get(url)?.javascript?.module;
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

/** Makes the next `require` of each file load it again. Call it inside `unstubbed`. */
export function forgetRequired(files: ReadonlySet<string>): void {
  if (files.size === 0) return;
  for (const file of files) delete require.cache[file];
  // Through an old entry, Node takes a module that `import` has linked but not run for a cycle, and hands out `{}`.
  const resolved = open()?.resolved ?? {};
  for (const [request, file] of Object.entries(resolved)) if (files.has(file)) delete resolved[request];
}

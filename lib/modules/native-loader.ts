/** What the core needs of the modules that Node itself has loaded, under any host. `hosts/node` provides it. */

/** V8's record of one ES module, or of the façade that Node puts on another kind. A replacement has one of our making. */
export interface ModuleWrap {
  url: string;
  synthetic?: boolean;
  getStatus?(): number;
  getNamespace(): Record<string, unknown>;
  setExport(name: string, value: unknown): void;
}

export interface Resolved {
  url: string;
  format?: string | null;
  importAttributes?: object;
  shortCircuit?: boolean;
}

export interface HookContext {
  conditions?: string[];
  parentURL?: string;
}

export type Resolve = (specifier: string, context: HookContext) => Resolved;

/** Sees `import`, on the main thread. */
export interface ImportHook {
  /** Whether the imports of the module at that URL are of any concern. */
  watches(parent: string): boolean;
  /** The URL of an ES module to load instead, if any. `resolved` is what Node would load. */
  redirect(specifier: string, parent: string, resolved: Resolved | undefined): string | undefined;
}

/** Answers a `require` in the file `parent`. `load` does as Node would. */
export type RequireHook = (request: string, parent: string, load: () => unknown) => unknown;

/** Answers what one fresh CommonJS module asks for. Each `load` does as Node would. */
export interface Requests {
  require(request: string, load: () => unknown): unknown;
  import(specifier: string, load: () => Promise<unknown>): Promise<unknown>;
}

export interface NativeLoader {
  /** Whether Node's ES loader can be seen. If not, it seems to have loaded nothing. */
  hasInternals(): boolean;
  /** Changes whenever the list of imported modules does. */
  importCount(): number;
  /** Each module that the ES loader knows. One that is still being fetched gives `undefined`. */
  importedModules(): (ModuleWrap | undefined)[];
  isEvaluated(wrap: ModuleWrap): boolean;
  /** Whether `wrap` shows a CommonJS, JSON or built-in module to `import`. */
  isFacade(wrap: ModuleWrap): boolean;
  urlOfNamespace(namespace: unknown): string | undefined;
  /** Makes the next `require` of each file load it again. Call it inside `unstubbed`. */
  forgetRequired(files: ReadonlySet<string>): void;
  /** Makes the next import of `url` load it again. */
  forgetImport(url: string): void;
  /** The file that `specifier` means to Node in the file `parent`, in each of its spellings. Call this and the next inside `unstubbed`. */
  resolveFile(specifier: string, parent: string): string[];
  /** What an `import` in the module at the URL `parent` would load, if no `ImportHook` redirected it. */
  resolveImport(specifier: string, parent: string): Resolved | undefined;
  /** Adds a hook for good, and says whether it could. */
  hookImports(hook: ImportHook): boolean;
  /** Sets the one hook on `require`, or takes it away. */
  hookRequires(hook: RequireHook | undefined): void;
  /** Loads a copy of `file` for `caller`, and gives its exports. The cache keeps what it had. `adopt` gets the module before it runs. */
  requireFresh(file: string, caller: string, adopt: (module: NodeJS.Module) => Requests): unknown;
}

/** `useNativeLoader` fills it in. */
export const nativeLoader = {} as NativeLoader;

export function useNativeLoader(loader: NativeLoader): void {
  Object.assign(nativeLoader, loader);
}

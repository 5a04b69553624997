/** What the core needs of the modules that Node itself has loaded, under any host. `hosts/node` provides it. */

/** V8's record of one ES module, or of the façade that Node puts on another kind. */
export interface ModuleWrap {
  url: string;
  synthetic?: boolean;
  getStatus(): number;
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
  /** Adds a resolve hook: `hook` where Node has sound synchronous hooks, else the one that `file` exports. */
  hookResolve(hook: (specifier: string, context: HookContext, next: Resolve) => Resolved, file: string): void;
}

/** `useNativeLoader` fills it in. */
export const nativeLoader = {} as NativeLoader;

export function useNativeLoader(loader: NativeLoader): void {
  Object.assign(nativeLoader, loader);
}

/** What the core asks of whatever loads the user's modules: Node, or a runner with a loader of its own. */
import { baseFile } from './files';
import type { LoadedModule, Untouched } from './table';

export interface Host {
  /** Whether `value` is the namespace of an ES module. */
  isNamespace(value: unknown): boolean;
  /** The files that `specifier` can mean in the file `parent`. A built-in gives its `node:` name. Runs inside `unstubbed`. */
  resolve(specifier: string, parent: string): string[];
  /** The exports of `file` now, if it is loaded. Loads nothing but a built-in. Runs inside `unstubbed`. */
  exportsOf(file: string): unknown;
  /** The CommonJS modules that `require` would hand out, by file. */
  required(): NodeJS.Dict<NodeJS.Module>;
  /** Hears of each rewritten module as it starts to run. */
  opened?(module: LoadedModule): void;
  /** What `module` got for `specifier` while it loaded, where the loader may hand out something else by now. `key` is the member it took. */
  givenTo?(module: LoadedModule, specifier: string, key?: string): unknown;
  /** The object that has `key`, where `target` is a wrapper that the loader put around a module. */
  behind?(target: object, key?: PropertyKey): object | undefined;
  /** The text that runs for `file`, where the loader has compiled it. Runs inside `unstubbed`. */
  codeOf?(file: string): string | undefined;
  /** The loaded files that were not rewritten, where the table has not heard of them. Runs inside `unstubbed`. */
  untouched?(): [file: string, why: Untouched][];
}

let current: Host;

export function host(): Host {
  return current;
}

/** An entry point calls this before any change is made. */
export function useHost(next: Host): void {
  current = next;
}

export function isNamespace(value: unknown): boolean {
  return current.isNamespace(value);
}

/** The exports of what `specifier` means in `parent`, if that is loaded. */
export function loadedExports(specifier: string, parent: string): unknown {
  for (const file of current.resolve(specifier, baseFile(parent))) {
    const exports = current.exportsOf(file);
    if (exports !== undefined) return exports;
  }
  return undefined;
}

/** The exports from which the top level of `module` took its copies of `specifier`. */
export function importedBy(module: LoadedModule, specifier: string, key?: string): unknown {
  return current.givenTo?.(module, specifier, key) ?? loadedExports(specifier, module.file);
}

/** `target`, or the object that it only shows. Without `key`, that is a module's exports. */
export function holderBehind(target: object, key?: PropertyKey): object {
  return current.behind?.(target, key) ?? target;
}

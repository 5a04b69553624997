/** What the core asks of whatever loads the user's modules: Node, or a runner with a loader of its own. */
import { baseFile } from './files';

export interface Host {
  /** Whether `value` is the namespace of an ES module. */
  isNamespace(value: unknown): boolean;
  /** The files that `specifier` can mean in the file `parent`. A built-in gives its `node:` name. Runs inside `unstubbed`. */
  resolve(specifier: string, parent: string): string[];
  /** The exports of `file` now, if it is loaded. Loads nothing but a built-in. Runs inside `unstubbed`. */
  exportsOf(file: string): unknown;
  /** The CommonJS modules that `require` would hand out, by file. */
  required(): NodeJS.Dict<NodeJS.Module>;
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

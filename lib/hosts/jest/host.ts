/** Jest as the host. This runs inside the sandbox of one test file, where `require` and `createRequire` are Jest's own. */
import { useHost } from '../../modules/host';
import { markHosted } from '../../modules/state';
import { type LoadedModule, noteExports } from '../../modules/table';
import { hookToString } from '../../modules/to-string';
import { defineProperty, entryOf, SafeMap, SafeWeakMap } from '../../registry/builtins';
import { sandboxNamespace } from '../facades';
import { nodeHost } from '../node/host';

/** The CommonJS modules whose top level is running, by file. */
const running = new SafeMap<string, LoadedModule>();
/** After `jest.resetModules()`, and for a mock, the registry no longer shows what an importer was given. */
const given = new SafeWeakMap<LoadedModule, Map<string, unknown>>();

/** Jest has several ways to load a module, and each ends by setting `module.loaded`. */
function opened(module: LoadedModule): void {
  const { commonjs, file } = module;
  if (!commonjs) return;
  running.set(file, module);
  defineProperty(commonjs, 'loaded', {
    get: () => false,
    set(value: boolean) {
      defineProperty(commonjs, 'loaded', { value, writable: true });
      running.delete(file);
      noteExports(module);
    },
  });
}

export function useJest(): void {
  useHost({
    ...nodeHost,
    exportsOf: (file) => nodeHost.exportsOf(file) ?? sandboxNamespace(file),
    opened,
    givenTo: (module, specifier) => given.get(module)?.get(specifier),
  });
  hookToString();
  markHosted();
}

/** Notes what `require(specifier)` gave in the file `from`. */
export function noteGiven(from: string, specifier: string, exports: unknown): void {
  const importer = running.get(from);
  if (importer) entryOf(given, importer, () => new SafeMap<string, unknown>()).set(specifier, exports);
}

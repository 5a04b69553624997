/** Jest as the host. This runs inside the sandbox of one test file, where `require` and `createRequire` are Jest's own. */
import { useHost } from '../../modules/host';
import { markHosted } from '../../modules/state';
import { type LoadedModule, noteExports } from '../../modules/table';
import { hookToString } from '../../modules/to-string';
import { append, entryOf, SafeMap, SafeWeakMap } from '../../registry/builtins';
import { sandboxNamespace } from '../facades';
import { nodeHost } from '../node/host';

/** The CommonJS modules whose top level is running, outermost first. */
const running: LoadedModule[] = [];
/** After `jest.resetModules()`, and for a mock, the registry no longer shows what an importer was given. */
const given = new SafeWeakMap<LoadedModule, Map<string, unknown>>();

export function useJest(): void {
  useHost({
    ...nodeHost,
    exportsOf: (file) => nodeHost.exportsOf(file) ?? sandboxNamespace(file),
    opened(module) {
      if (module.commonjs) append(running, module);
    },
    givenTo: (module, specifier) => given.get(module)?.get(specifier),
  });
  hookToString();
  markHosted();
}

/** Call it before Jest loads a module. Its result is for `afterLoad`. */
export function beforeLoad(): number {
  return running.length;
}

/** Call it also if the module threw. */
export function afterLoad(depth: number): void {
  for (; running.length > depth; running.length--) noteExports(running[running.length - 1]);
}

/** Notes what `require(specifier)` gave in the file `from`. */
export function noteGiven(from: string, specifier: string, exports: unknown): void {
  const importer = running[running.length - 1] as LoadedModule | undefined;
  if (importer?.file === from) entryOf(given, importer, () => new SafeMap<string, unknown>()).set(specifier, exports);
}

/** What becomes of the modules that first loaded under the stub of a module, when that is undone. */
import { fileOf } from '../modules/files';
import { host } from '../modules/host';
import { type ModuleWrap, nativeLoader } from '../modules/native-loader';
import { isTool } from '../modules/packages';
import { sameModule } from './module-names';
import { type ModuleStub, stale } from './module-stubs';

/** The modules that are loaded now. Call this and the next inside `unstubbed`. */
export function loadedModules(): Set<NodeJS.Module | ModuleWrap | undefined> {
  return new Set([...Object.values(host().required()), ...nativeLoader.importedModules()]);
}

/** The files that used the stub, directly or not. */
function dependents({ name, users, askers }: ModuleStub): Set<string> {
  const parents = new Map<string, string[]>();
  for (const [file, module] of Object.entries(host().required())) {
    for (const { filename } of module?.children ?? []) if (parents.get(filename)?.push(file) === undefined) parents.set(filename, [file]);
  }
  const files = new Set([...users, ...name.files, ...[...stale].flatMap(([file, module]) => (sameModule(module.name, name) ? [file] : []))]);
  for (const file of files) for (const asker of [...askers.get(file) ?? [], ...parents.get(file) ?? []]) if (!isTool(asker)) files.add(asker);
  return files;
}

/** `before` is what was loaded when the stub was made, and `what` describes the stub. */
export function forgetDependents(stub: ModuleStub, before: ReturnType<typeof loadedModules>, what: () => string): void {
  const files = dependents(stub);
  const required = host().required();
  const forgotten = new Set([...files].filter((file) => required[file]?.loaded && !before.has(required[file]) && !file.endsWith('.node')));
  for (const wrap of nativeLoader.importedModules()) {
    const file = fileOf(wrap?.url);
    if (!wrap || !file || !files.has(file)) continue;
    if (nativeLoader.isFacade(wrap)) {
      if (forgotten.has(file)) nativeLoader.forgetImport(wrap.url);
    } else if (!before.has(wrap) && !wrap.url.includes('stubguard=')) {
      const warning = `${file} first loaded under ${what()}, and keeps what it took from that stub: Node cannot forget an ES module. `
        + 'Load a copy of it with importWith(), or import it before the stub is made.';
      stale.set(file, { name: stub.name, warning });
    }
  }
  nativeLoader.forgetRequired(forgotten);
}

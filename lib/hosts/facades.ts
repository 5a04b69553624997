/** A runner that loads modules itself makes façades of its own. These join Node's, so that a stub reaches named imports. */
import vm = require('node:vm');
import { fileOf } from '../modules/files';
import { type ModuleWrap, nativeLoader, useNativeLoader } from '../modules/native-loader';
import { append, apply, type Callable, construct, defineProperty, getOwnPropertyDescriptor, SafeProxy, SafeWeakMap } from '../registry/builtins';

/** V8's numbers for the status of a module. */
export const [LINKED, EVALUATED] = [2, 4];

/** Lists `wraps` among the imported modules. The caller goes on adding to it. */
export function listModules(wraps: readonly ModuleWrap[]): void {
  const { importCount, importedModules } = nativeLoader;
  useNativeLoader({
    ...nativeLoader,
    importCount: () => importCount() + wraps.length,
    importedModules: () => [...importedModules(), ...wraps],
  });
}

/** Where a watch keeps its own undo. Its sandbox may be dropped without notice, and the next one then ends it. */
const STOP = Symbol.for('stubguard.stopWatching');

/**
 * Lists the `vm.Module`s of this sandbox as they are made or imported, and returns what ends that.
 * Node has the class only under `--experimental-vm-modules`.
 */
export function watchVmModules(): () => void {
  if (!vm.Module) return () => {};
  const modules = vm.Module.prototype as vm.Module & { [STOP]?: () => void };
  modules[STOP]?.();
  const namespace = getOwnPropertyDescriptor(modules, 'namespace')!;
  const { SourceTextModule, SyntheticModule } = vm;
  const wraps: ModuleWrap[] = [];
  const seen = new SafeWeakMap<vm.Module, true>();

  function see(module: vm.Module): vm.Module {
    if (seen.has(module)) return module;
    seen.set(module, true);
    append(wraps, {
      url: module.identifier,
      synthetic: module instanceof SyntheticModule,
      getStatus: () => (module.status === 'evaluated' ? EVALUATED : LINKED),
      getNamespace: () => apply(namespace.get!, module, []) as Record<string, unknown>,
      setExport: (name, value) => (module as vm.SyntheticModule).setExport(name, value),
    });
    return module;
  }

  defineProperty(modules, 'namespace', {
    get(this: vm.Module): unknown {
      return apply(namespace.get!, see(this), []);
    },
  });
  // Jest links a module to its importers without reading its namespace.
  const watch = <T extends Callable>(type: T): T => new SafeProxy(type, { construct: (_type, args) => see(construct(type, args) as vm.Module) });
  vm.SourceTextModule = watch(SourceTextModule);
  vm.SyntheticModule = watch(SyntheticModule);
  listModules(wraps);
  return (modules[STOP] = () => {
    defineProperty(modules, 'namespace', namespace);
    vm.SourceTextModule = SourceTextModule;
    vm.SyntheticModule = SyntheticModule;
    delete modules[STOP];
  });
}

/** The namespace of the ES module that a sandbox has imported from `file`. Call it inside `unstubbed`. */
export function sandboxNamespace(file: string): unknown {
  const wrap = nativeLoader.importedModules().findLast((each) => each && !each.synthetic && (fileOf(each.url) ?? each.url) === file);
  return wrap && nativeLoader.isEvaluated(wrap) ? wrap.getNamespace() : undefined;
}

/** A copy of a CommonJS module, and those of its dependencies where a replacement is global. */
import { pathToFileURL } from 'node:url';
import { nativeLoader, type Requests } from '../modules/native-loader';
import { isTool } from '../modules/packages';
import { entryOf, SafeMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { type Dependency, type Injection, notFound } from './dependencies';
import { noteGiven } from './given';
import { loadReal, moduleFor } from './imported';
import { asRequired } from './members';
import { type ModuleName, nameModule } from './module-names';
import { stubOf } from './module-stubs';

/** Whether a second instance of the module can be made, and could ask for anything. */
export function canCopy(name: ModuleName, file: string | undefined): file is string {
  return file !== undefined && unstubbed(() => !/^node:|\.(?:node|json)$/.test(file) && !isTool(file)) && !stubOf(name);
}

export class CommonJsCopies {
  private readonly modules = new SafeMap<string, NodeJS.Module>();
  private readonly required = new SafeMap<Dependency, unknown>();
  private readonly imported = new SafeMap<Dependency, Promise<unknown>>();

  constructor(private readonly injection: Injection) {}

  /** The exports of the copy of `file`, which is made on the first request. */
  require(file: string, caller: string): unknown {
    const known = this.modules.get(file);
    if (known) return known.exports;
    try {
      return nativeLoader.requireFresh(file, caller, (module) => {
        this.modules.set(file, module);
        return this.requestsOf(module, file);
      });
    } catch (error) {
      this.modules.delete(file);
      throw error;
    }
  }

  private requestsOf(module: NodeJS.Module, parent: string): Requests {
    const { injection } = this;
    return {
      require: (request, load) => {
        const name = nameModule(request, parent);
        const dependency = injection.answer(name, parent);
        if (!dependency) return injection.copiesDependencies && canCopy(name, name.files[0]) ? this.require(name.files[0], parent) : load();
        const { replacement, partial } = dependency;
        if (replacement === null) notFound(request, 'MODULE_NOT_FOUND');
        noteGiven(module, request, replacement);
        return entryOf(this.required, dependency, () => asRequired(replacement, partial ? load() : undefined, name.files[0] ?? name.spelling));
      },
      import: async (specifier, load) => {
        const resolved = unstubbed(() => nativeLoader.resolveImport(specifier, pathToFileURL(parent).href));
        const dependency = injection.answer(nameModule(specifier, parent, resolved), parent);
        if (!dependency) return load();
        if (dependency.replacement === null) notFound(specifier, 'ERR_MODULE_NOT_FOUND');
        return entryOf(this.imported, dependency, async () => import(moduleFor(dependency, await loadReal(dependency))) as Promise<unknown>);
      },
    };
  }
}

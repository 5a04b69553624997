/** The recipe that replaces a whole module for every importer. */
import { pathToFileURL } from 'node:url';
import { baseFile, isPath } from '../modules/files';
import { host } from '../modules/host';
import { nativeLoader } from '../modules/native-loader';
import { needNodeLoader } from '../modules/state';
import { catchUp } from '../names/replace-name';
import { invalid } from '../registry/arguments';
import { isObject } from '../registry/builtins';
import { type CallSite, describeSite, runningFileOf } from '../registry/call-site';
import type { Change, Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { facadeExports } from '../slots/facade';
import { forgetDependents, loadedModules } from './forget';
import { Holders, importedMember, realImports } from './holders';
import { needImportHook } from './import-hooks';
import { asRequired, defaultOf, takeLoansBack } from './members';
import { type ModuleName, nameModule, refuseSpecifier, sameModule } from './module-names';
import { addStub, type ModuleStub, removeStub, stubsOf } from './module-stubs';
import { type Exports, exportsOf, ReplacementModule } from './replacement-module';

/** ES modules stay bound to these for good, so each later stub of the same module must show in them. */
const imported: { name: ModuleName; module: ReplacementModule }[] = [];

class LiveStub implements ModuleStub {
  readonly required: unknown;
  readonly users = new Set<string>();
  readonly askers = new Map<string, Set<string>>();
  readonly before = loadedModules();
  readonly holders: Holders;
  /** What `import` gives for the real module, if that is loaded. */
  private real: Exports | undefined;
  private module: ReplacementModule | undefined;

  constructor(readonly name: ModuleName, readonly exports: unknown, change: Change, caller: string) {
    this.required = asRequired(exports, undefined, name.files[0] ?? name.spelling);
    this.holders = new Holders(change, this, caller);
  }

  /** Makes what is loaded already follow. */
  reachHolders(): void {
    for (const file of this.name.files) {
      const real = host().exportsOf(file);
      if (isObject(real)) this.real = realImports(real);
      this.holders.followReal(file, real);
    }
    for (const earlier of stubsOf(this.name) as LiveStub[]) {
      earlier.holders.adoptKept();
      this.holders.followStub(earlier);
    }
    for (const { name, module } of imported) if (sameModule(name, this.name)) this.showIn(module);
  }

  giving(user: string): void {
    this.users.add(user);
    this.holders.noteAsker(user);
  }

  /** The stub is a layer on this module too, so that its importers get back what is below: an earlier stub, or the real exports. */
  get url(): string {
    if (this.module) return this.module.url;
    const stubs = stubsOf(this.name) as LiveStub[];
    const own = exportsOf(this.exports, defaultOf(this.exports), this.real);
    const { real } = stubs[0];
    for (const key of real ? Object.keys(own) : []) own[key] = real![key];
    const module = (this.module = new ReplacementModule(own));
    imported.push({ name: this.name, module });
    for (const stub of stubs) stub.showIn(module);
    return module.url;
  }

  private showIn(module: ReplacementModule): void {
    for (const key of Object.keys(module.exports)) this.holders.put(facadeExports.at(module, key), importedMember(this, key));
    module.follow(this.exports);
  }
}

export function stubModuleRecipe(site: CallSite, specifier: unknown, exports: unknown): Recipe {
  const usage = 'stubModule(specifier, exports)';
  needNodeLoader('stubModule');
  if (typeof specifier !== 'string' || specifier === '') return invalid(usage, "a module's name or path as its specifier", specifier);
  if (exports === undefined || exports === null) invalid(usage, "the module's exports", exports);
  const caller = baseFile(runningFileOf(site));
  const name = unstubbed(() => nameModule(specifier, caller, nativeLoader.resolveImport(specifier, pathToFileURL(caller).href)));
  if (name.files.length === 0 && unstubbed(() => isPath(specifier))) refuseSpecifier('stub', specifier, caller);
  needImportHook('stubModule');
  const describe = (): string => `stubModule '${specifier}'`;
  let stub: LiveStub | undefined;
  return {
    describe,
    apply(change) {
      if (change.scope) {
        refuse('NOT_ISOLATABLE', () => `Cannot stub the module '${specifier}' inside isolate(): all async contexts share the loaded modules. `
          + 'Use requireWith() or importWith(), or make this change outside isolate().');
      }
      catchUp();
      unstubbed(() => {
        const made = new LiveStub(name, exports, change, caller);
        made.reachHolders();
        addStub((stub = made));
      });
    },
    beforeUndo() {
      catchUp();
      unstubbed(() => stub?.holders.adoptKept());
    },
    afterUndo: () => unstubbed(() => {
      const ended = stub;
      stub = undefined;
      if (ended) {
        forgetDependents(ended, ended.before, () => `${describe()} (${describeSite(site)})`);
        removeStub(ended);
      }
      if (!stubsOf(name).some((other) => other.exports === exports)) takeLoansBack(exports);
    }),
  };
}

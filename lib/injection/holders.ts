/** Makes the modules that are loaded already follow the stub of a whole module. All of this runs inside `unstubbed`. */
import { basename } from 'node:path';
import { host, isNamespace } from '../modules/host';
import { isTool, packageOf } from '../modules/packages';
import { needHook, refuseUntouched } from '../modules/refusals';
import { allModules, LoadedModule, moduleExporting, modulesOf, UNSET } from '../modules/table';
import { readExport } from '../names/bindings';
import { followersOf } from '../names/followers';
import { locate } from '../names/locate';
import { slotNamed } from '../names/named';
import { replaceName } from '../names/replace-name';
import { isObject, isProxy, ownValue } from '../registry/builtins';
import type { Change } from '../registry/change';
import { facadeExports, facadesOf } from '../slots/facade';
import { properties } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';
import { defaultOf, hasDefault, membersOf, offers, overlay } from './members';
import type { ModuleStub } from './module-stubs';
import type { Exports } from './replacement-module';

/** How deep `const { promises: { readFile } } = require('fs')` is followed. */
const MAX_DEPTH = 3;

function memberOf(exports: unknown, key: string): unknown {
  return isObject(exports) && offers(exports, key) ? (exports as Record<string, unknown>)[key] : undefined;
}

/** The stub's export of that name as `import` sees it, below any stub of that member. */
export function importedMember({ exports }: ModuleStub, key: string): unknown {
  if (key === 'default') return defaultOf(exports);
  const slot = isObject(exports) ? properties.peek(exports, key) : undefined;
  return slot?.layers.length ? slot.readReal(exports) : memberOf(exports, key);
}

/** Whether these are the exports of an ES module, native or compiled. */
function isEsModule(exports: object): boolean {
  return isNamespace(exports) || (typeof exports === 'object' && moduleExporting(exports) !== undefined && Boolean(ownValue(exports, '__esModule')));
}

/** What `import` gives for the module that exports `real`, whatever is stubbed. */
export function realImports(real: object): Exports {
  if (!isEsModule(real)) return overlay({ default: real }, real) as Exports;
  return Object.fromEntries(namesOf(real).map((key) => {
    const slot = locate(real, key);
    return [key, slot?.layers.length ? slot.real : readExport(real, key)];
  }));
}

function namesOf(value: unknown): string[] {
  return membersOf(value).filter((key): key is string => typeof key === 'string' && key !== '__esModule');
}

/** Whether a variable is called as the module is, or as a compiler would call it. */
function isNamesake(variable: string, { name }: ModuleStub): boolean {
  const plain = (text: string): string => text.replace(/[^a-z\d]/gi, '').toLowerCase();
  return /^import_|^_[a-z]|_\d+$/.test(variable) || plain(variable) === plain(basename(name.spelling).replace(/^node:|\.\w+$/g, ''));
}

export class Holders {
  /** The variables of the modules that asked for the stub after they had loaded, as they were then. */
  private readonly beforeAsking = new Map<LoadedModule, unknown[]>();

  constructor(private readonly change: Change, private readonly stub: ModuleStub, private readonly caller: string) {}

  /** Those who hold the real module, which `file` exports as `real`. */
  followReal(file: string, real: unknown): void {
    if (!isObject(real)) return;
    const owner = moduleExporting(real);
    this.needReach(file);
    if (isEsModule(real)) return this.followBindings(file, real);
    const others = allModules().filter((module) => module !== owner && module.file !== file);
    this.followWhole(real, others);
    this.followReExports(file, real, others);
    this.followMembers(real, this.stub.exports, [owner, ...modulesOf(file)], 1);
    for (const wrap of facadesOf(real) ?? []) this.put(facadeExports.at(wrap, 'default'), defaultOf(this.stub.exports));
  }

  /** Those who were given an earlier stub of the same module. */
  followStub({ required, users }: ModuleStub): void {
    if (!isObject(required)) return;
    const modules = [...users].flatMap(modulesOf);
    this.followWhole(required, modules);
    for (const module of modules) {
      for (const { from: { key, path = [] }, to } of module.source.outline.links) {
        if (key === undefined || to.variable === undefined || to.key !== undefined) continue;
        const [slot, steps] = [variables.at(module, to.variable), [...path, key]];
        const held = steps.reduce(memberOf, required);
        if (held !== undefined && Object.is(slot.real, held)) this.put(slot, steps.reduce(memberOf, this.stub.exports));
      }
    }
  }

  /** A module may keep what it asks for lazily, as in `db ??= require('./db')`. */
  noteAsker(file: string): void {
    for (const module of file === this.caller ? [] : modulesOf(file)) {
      if (module.commonjs?.loaded === false || this.beforeAsking.has(module)) continue;
      this.beforeAsking.set(module, module.source.outline.variables.map((_, variable) => module.read(variable)));
    }
  }

  /** Makes a layer of what those modules kept, so that an undo takes it away. */
  adoptKept(): void {
    const { required } = this.stub;
    const parts = new Set([required, ...namesOf(required).map((key) => ownValue(required as object, key))].filter(isObject));
    for (const [module, values] of this.beforeAsking) {
      values.forEach((earlier, variable) => {
        const [slot, held] = [variables.at(module, variable), module.read(variable)];
        if (held === earlier || earlier === UNSET || !parts.has(held as object) || !slot.writable || slot.layers.length > 0) return;
        slot.write(earlier);
        this.put(slot, held);
      });
    }
  }

  put(slot: ValueSlot, value: unknown): void {
    if (!slot.writable || this.change.covers(slot)) return;
    this.change.put(slot, value);
    if (slot.holder instanceof LoadedModule) this.stub.users.add(slot.holder.file);
  }

  /** The variables of a module that was not rewritten cannot follow. */
  private needReach(file: string): void {
    const action = (): string => `stub the module ${file}, which is loaded already`;
    if (file.startsWith('node:')) return needHook(action);
    const required = host().required();
    const holder = Object.keys(required).find((other) => other !== this.caller && !packageOf(other) && !isTool(other)
      && required[other]?.children?.includes(required[file]!) && modulesOf(other).length === 0);
    if (holder) refuseUntouched(action, holder);
  }

  /** Importers read the very variables of an ES module, native or compiled, so those change. */
  private followBindings(file: string, real: object): void {
    for (const key of namesOf(real)) {
      const value = importedMember(this.stub, key);
      const slot = value === undefined ? locate(real, key) : slotNamed(real, key);
      // What it only passes on, and the stub leaves out, still belongs to another module.
      const declared = slot?.holder === real || (slot?.holder instanceof LoadedModule && slot.holder.file === file);
      if (slot && (declared || value !== undefined) && !this.change.covers(slot)) replaceName(this.change, slot, value);
    }
    this.stub.users.add(file);
  }

  private followWhole(old: object, modules: LoadedModule[]): void {
    const { exports, required } = this.stub;
    // Compilers import CommonJS through an object that has it as its default.
    const wrapper = hasDefault(exports) ? required : overlay({ default: exports }, isObject(exports) ? exports : {});
    for (const module of modules) {
      module.source.outline.variables.forEach(({ name }, variable) => {
        const held = variables.peek(module, variable)?.real ?? module.read(variable);
        const wraps = held !== old && isObject(held) && !isProxy(held) && !isNamespace(held) && ownValue(held, 'default') === old;
        // As with a member, the calling file keeps the real one under another name.
        if ((held !== old && !wraps) || (module.file === this.caller && !isNamesake(name, this.stub))) return;
        this.put(variables.at(module, variable), wraps ? wrapper : module.url ? defaultOf(exports) : required);
      });
    }
  }

  /** `module.exports = require('./db')`, and `module.exports = { db }`. */
  private followReExports(file: string, real: object, modules: LoadedModule[]): void {
    for (const { commonjs } of modules) {
      if (!commonjs?.children.some(({ filename }) => filename === file)) continue;
      const exports = properties.at(commonjs, 'exports');
      const passed = isObject(exports.real) && !isProxy(exports.real) ? Object.keys(exports.real).map((key) => properties.at(exports.real as object, key)) : [];
      for (const slot of exports.real === real ? [exports] : passed) if (slot.real === real) this.put(slot, this.stub.required);
    }
  }

  /** The real module stays whole, for a stub that calls through to it. */
  private followMembers(real: object, fake: unknown, owners: (LoadedModule | undefined)[], depth: number): void {
    for (const key of namesOf(real)) {
      const [origin, value] = [locate(real, key), memberOf(fake, key)];
      for (const slot of origin ? followersOf(origin, this.change.site) : []) {
        if (slot.holder !== real && !owners.includes(slot.holder as LoadedModule)) this.put(slot, value);
      }
      const inner = isObject(value) && depth < MAX_DEPTH ? memberOf(real, key) : undefined;
      if (typeof inner === 'object' && inner && inner !== value) this.followMembers(inner, value, owners, depth + 1);
    }
  }
}

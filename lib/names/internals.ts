import { inspect } from 'node:util';
import { baseFile } from '../modules/files';
import { holderBehind, host, isNamespace } from '../modules/host';
import { forwardedPlace } from '../modules/identity';
import { nativeLoader } from '../modules/native-loader';
import { fileExporting, loadedFiles, needHook, refuseUntouched } from '../modules/refusals';
import { allModules, type LoadedModule, moduleExporting, modulesOf, UNSET } from '../modules/table';
import { invalid } from '../registry/arguments';
import { entryOf, isObject, ownValue, SafeMap, SafeProxy, SafeWeakMap } from '../registry/builtins';
import { callerOf, type CallSite, locationOf, runningFileOf } from '../registry/call-site';
import { refuse } from '../registry/errors';
import { describeValue } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { variables, type VariableSlot } from '../slots/variable';
import { moduleDeclaring } from './bindings';

/** The variables of one module, by name. Of two with one name, the outer hides the inner. */
export class Variables {
  private readonly byName = new SafeMap<string, number[]>();

  constructor(readonly module: LoadedModule) {
    const all = module.source.outline.variables;
    all.forEach(({ name, depth }, number) => {
      const rivals = this.byName.get(name);
      if (!rivals || depth < all[rivals[0]].depth) this.byName.set(name, [number]);
      else if (depth === all[rivals[0]].depth) rivals.push(number);
    });
    this.byName.delete('');
  }

  /** tsc keeps an exported `const` nowhere but in `exports`. */
  get compiledExports(): object | undefined {
    const exports: unknown = this.module.commonjs?.exports;
    return isObject(exports) && ownValue(exports, '__esModule') ? exports : undefined;
  }

  /** Those that the module declares, and so not `__dirname`. Call it inside `unstubbed`. */
  names(): string[] {
    const declared = [...this.byName].filter(([, [number]]) => !this.module.source.outline.variables[number].given).map(([name]) => name);
    return [...new Set([...declared, ...Object.keys(this.compiledExports ?? {})])];
  }

  slot(name: string | symbol): VariableSlot | undefined {
    const numbers = this.byName.get(name as string);
    if (numbers && numbers.length > 1) {
      refuse('AMBIGUOUS', () => `Cannot tell which ${String(name)} is meant: ${numbers.length} wrapper functions in ${this.module.file} `
        + 'declare one each. Use patch() on a function that reads it.');
    }
    return numbers && variables.at(this.module, numbers[0]);
  }

  read(name: string | symbol): unknown {
    const slot = this.slot(name);
    if (slot) return slot.read() === UNSET ? undefined : slot.read();
    const exports = this.compiledExports as Record<string | symbol, unknown> | undefined;
    return exports && this.has(name) ? exports[name] : undefined;
  }

  has(name: string | symbol): boolean {
    return this.byName.has(name as string) || unstubbed(() => this.names().includes(name as string));
  }
}

const views = new SafeWeakMap<LoadedModule, object>();
const behindViews = new SafeWeakMap<object, Variables>();
const byExports = new SafeWeakMap<object, LoadedModule>();

/** The variables that `target` shows, if `internals` made it. */
export function variablesBehind(target: object): Variables | undefined {
  return behindViews.get(target);
}

function createView(module: LoadedModule): object {
  const shown = unstubbed(() => new Variables(module));
  const readOnly = (_target: object, name: string | symbol): never => refuse('READ_ONLY', () =>
    `Cannot assign to ${String(name)} through internals(): nothing would undo it. Use stub(internals(module), name, value).`);
  const print = (): object => ({ ...view });
  const view: object = new SafeProxy({ [inspect.custom]: print }, {
    get: (_target, name) => (name === inspect.custom ? print : shown.read(name)),
    has: (_target, name) => shown.has(name),
    ownKeys: () => unstubbed(() => shown.names()),
    getOwnPropertyDescriptor: (_target, name) =>
      (shown.has(name) ? { get: () => shown.read(name), enumerable: true, configurable: true } : undefined),
    set: readOnly,
    defineProperty: readOnly,
    deleteProperty: readOnly,
  });
  behindViews.set(view, shown);
  return view;
}

function moduleAt(specifier: string, site: CallSite): LoadedModule {
  const action = (): string => `read the variables of '${specifier}'`;
  const files = host().resolve(specifier, baseFile(runningFileOf(site)));
  for (const file of files) {
    // Copies from requireWith and importWith are reached through their exports.
    const copies = modulesOf(file);
    const module = copies.find(({ commonjs }) => commonjs && commonjs === host().required()[file])
      ?? copies.find(({ namespace }) => namespace && namespace === host().exportsOf(file))
      ?? copies.find(({ url }) => url && !url.includes('?')) ?? copies[0];
    if (module) return module;
  }
  if (files[0]?.startsWith('node:')) refuse('UNREACHABLE', () => `Cannot ${action()}: it is built into Node. Stub its exports.`);
  const loaded = files.find((file) => loadedFiles().includes(file));
  if (loaded) refuseUntouched(action, loaded);
  return refuse('NOT_LOADED', () => (files.length > 0
    ? `Cannot ${action()}: ${files[0]} is not loaded. Import or require it first.`
    : `Cannot ${action()}: it resolves to no file from ${locationOf(site).file}. Check the path, or pass the module's exports.`));
}

/** A façade, or a compiler's `import * as`, has the exports as its default. esbuild's has getters that read them. */
function wrappedExports(namespace: object): unknown {
  if (isNamespace(namespace)) return (namespace as { default?: unknown }).default;
  const forwarding = Object.values(Object.getOwnPropertyDescriptors(namespace)).find((descriptor) => descriptor.get);
  return ownValue(namespace, 'default') ?? (forwarding && forwardedPlace(forwarding.get!)?.[0]);
}

function moduleBehind(exports: object): LoadedModule | undefined {
  if (isNamespace(exports)) {
    const url = nativeLoader.urlOfNamespace(exports);
    const module = allModules().find((each) => each.namespace === exports || (url !== undefined && each.url === url)) ?? moduleDeclaring(exports);
    if (module) return module;
  }
  const inner = wrappedExports(exports);
  return moduleExporting(exports)
    ?? allModules().findLast(({ commonjs }) => commonjs?.exports === exports)
    ?? (isObject(inner) ? moduleExporting(inner) : undefined)
    ?? allModules().find((module) => module.source.outline.exports.some(([name, variable]) =>
      name === 'default' && variable !== null && variables.at(module, variable).real === exports));
}

function moduleOf(exports: object): LoadedModule {
  const module = moduleBehind(exports);
  if (module) return module;
  const file = fileExporting(exports);
  if (file && modulesOf(file).length === 0) refuseUntouched(() => 'read the variables of this module', file);
  return refuse('NOT_LOADED', () => `Cannot read the variables of ${describeValue(exports)}: no loaded module has it as its exports. `
    + "Pass the whole module, as import * or require() gives it, or its path: internals('./billing.js').");
}

/**
 * A read-only view of a loaded module's top-level variables, to read or to pass to `stub`.
 * `module` is its exports or namespace, or a specifier relative to the calling file. Name the variables' types in `T`.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no type describes a module's private variables
export function internals<T extends object = Record<string, any>>(module: object | string): Readonly<T> {
  if (typeof module !== 'string' && !isObject(module)) invalid('internals(module)', "a module's exports or path", module);
  needHook(() => "read a module's variables");
  let loaded: LoadedModule;
  if (typeof module === 'string') {
    const site = callerOf(internals, 3);
    loaded = unstubbed(() => moduleAt(module, site));
  } else {
    loaded = entryOf(byExports, module, () => unstubbed(() => moduleOf(holderBehind(module))));
  }
  return entryOf(views, loaded, () => createView(loaded)) as T;
}

/** Finds what leads to a locked object: the slots that hold it, and the locked objects around it with their slots. */
import { host, isNamespace } from '../modules/host';
import { loadedBuiltins } from '../modules/loaded-builtins';
import type { ModuleWrap } from '../modules/native-loader';
import { packageOf } from '../modules/packages';
import { allModules, type Handle, type LoadedModule, moduleCount, UNSET } from '../modules/table';
import { entryOf, isObject, isProxy, ownKeys } from '../registry/builtins';
import { isLocked, originalOf } from './changed-copy';
import { facadeExports, facades } from './facade';
import { properties } from './property';
import type { ValueSlot } from './value-slot';
import { variables } from './variable';

/** How many properties that are not locked may lie between a variable or export and the object. */
const HOPS = { project: 3, package: 1 };
const MAX_DEPTH = 64;
/** An object with more keys is data, and is not searched. */
const MAX_KEYS = 2000;

/** The object and each locked object around it, with the slots that hold each. */
export type Route = Map<object, Set<ValueSlot>>;

/** The values that stubs have put under the keys of a locked object. */
export type Stubbed = (object: object) => unknown[];

/** Where a search starts. It looks at nothing if its module is gone. */
type Root = (search: Search) => void;

/** What holds an object: a locked parent, or a slot. */
type Edge = { root: Root } & ({ parent: object } | { slot: () => ValueSlot });

class Search {
  readonly edges = new Map<object, Edge[]>();
  root!: Root;
  private readonly seen = new Map<object, { hops: number; locks: boolean }>();

  constructor(
    private readonly target: object,
    private readonly stubbed: Stubbed,
  ) {}

  /** `peeked` is the slot if it exists. Making one for every value would cost more than the search. */
  slot(held: unknown, peeked: ValueSlot | undefined, slot: () => ValueSlot, hops: number, depth = 0): void {
    if (!peeked?.layers.length) return this.follow(held, { root: this.root, slot }, hops, depth);
    for (const value of [peeked.real, ...peeked.layers.map((layer) => layer.value)]) this.follow(value, { root: this.root, slot }, hops, depth);
  }

  /** Looks through an object. Says whether it can be on the route, as the target or by holding an object under a lock. */
  visit(object: object, hops: number, depth = 0): boolean {
    const before = this.seen.get(object);
    if (before && before.hops >= hops) return before.locks;
    const keys = depth > MAX_DEPTH ? [] : keysToSearch(object);
    const descriptors = keys.map((key) => Object.getOwnPropertyDescriptor(object, key));
    const locked = [...descriptors.filter(isLocked).map((each): unknown => each!.value), ...this.stubbed(object)].filter(isObject);
    const locks = object === this.target || locked.length > 0;
    this.seen.set(object, { hops, locks });
    for (const value of locked) this.follow(value, { root: this.root, parent: object }, hops, depth + 1);
    for (let i = 0; hops > 0 && i < keys.length; i++) {
      if (isLocked(descriptors[i])) continue;
      this.slot(descriptors[i]?.value, properties.peek(object, keys[i]), () => properties.at(object, keys[i]), hops - 1, depth + 1);
    }
    return locks;
  }

  private follow(value: unknown, edge: Edge, hops: number, depth: number): void {
    if (!isObject(value)) return;
    const object = originalOf(value);
    if (this.visit(object, hops, depth)) entryOf(this.edges, object, () => []).push(edge);
  }
}

const tooLarge = new WeakSet<object>();

function keysToSearch(object: object): (string | symbol)[] {
  if (isProxy(object) || tooLarge.has(object) || ArrayBuffer.isView(object) || isNamespace(object) || object === process.env) return [];
  const keys = typeof object === 'function' ? Object.keys(object) : ownKeys(object);
  if (keys.length > MAX_KEYS) tooLarge.add(object);
  return keys.length > MAX_KEYS ? [] : keys;
}

function hopsFrom(file: string): number {
  return packageOf(file) ? HOPS.package : HOPS.project;
}

function searchExports(search: Search, module: NodeJS.Module, file: string): void {
  search.slot(module.exports, properties.peek(module, 'exports'), () => properties.at(module, 'exports'), hopsFrom(file));
}

function rootOfModule(handle: Handle): Root {
  return (search) => {
    const module = handle.get();
    if (!module) return;
    const hops = hopsFrom(module.file);
    module.source.outline.variables.forEach(({ fixed }, variable) => {
      if (fixed !== 'import') search.slot(module.read(variable), variables.peek(module, variable), () => variables.at(module, variable), hops);
    });
    if (module.commonjs) searchExports(search, module.commonjs, module.file);
  };
}

function rootOfFacade(wrap: ModuleWrap): Root {
  return (search) => {
    for (const [name, held] of Object.entries(wrap.getNamespace())) search.slot(held, facadeExports.peek(wrap, name), () => facadeExports.at(wrap, name), 0);
  };
}

function isVacant(value: unknown): boolean {
  return value === undefined || value === null || value === UNSET;
}

/**
 * The first search for an object looks at every module. Later ones cost the same however many are loaded: they look at those
 * that led to it, those that are new, and those of the project in which an empty variable has been filled.
 */
class Tracer {
  private readonly leading = new Set<Root>();
  private readonly searched = new WeakSet<object>();
  private vacancies: { handle: Handle; variable: number; root: Root }[] = [];
  private loads = -1;

  trace(target: object, stubbed: Stubbed): Route {
    this.vacancies = this.vacancies.filter(({ handle, variable, root }) => {
      const module = handle.get();
      if (module && !isVacant(module.read(variable))) this.leading.add(root);
      return module && !this.leading.has(root);
    });
    const search = new Search(target, stubbed);
    for (const root of [...this.leading, ...this.newRoots()]) (search.root = root)(search);
    const route: Route = new Map([[target, new Set()]]);
    for (const [object, holders] of route) {
      for (const edge of search.edges.get(object) ?? []) {
        this.leading.add(edge.root);
        if ('slot' in edge) holders.add(edge.slot());
        else entryOf(route, edge.parent, () => new Set());
      }
    }
    return route;
  }

  private newRoots(): Root[] {
    const loads = moduleCount() + facades().length;
    if (loads === this.loads) return [];
    this.loads = loads;
    const isNew = (key: object): boolean => !this.searched.has(key) && !!this.searched.add(key);
    const modules = allModules().filter(isNew);
    for (const { commonjs } of modules) if (commonjs) this.searched.add(commonjs);
    return [
      ...modules.map((module) => this.watch(module)),
      ...Object.entries(host().required()).flatMap(([file, module]): Root[] => (module && isNew(module) ? [(search) => searchExports(search, module, file)] : [])),
      ...facades().filter(isNew).map(rootOfFacade),
      ...[globalThis, ...loadedBuiltins()].filter(isNew).map((holder): Root => (search) => void search.visit(holder, 1)),
    ];
  }

  private watch(module: LoadedModule): Root {
    const { handle } = module;
    const root = rootOfModule(handle);
    for (let variable = packageOf(module.file) ? 0 : module.source.outline.variables.length; variable-- > 0;) {
      if (isVacant(module.read(variable))) this.vacancies.push({ handle, variable, root });
    }
    return root;
  }
}

const tracers = new WeakMap<object, Tracer>();

/** Call it inside `unstubbed`. */
export function routeTo(target: object, stubbed: Stubbed): Route {
  return entryOf(tracers, target, () => new Tracer()).trace(target, stubbed);
}

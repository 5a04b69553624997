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
import type { SlotTable, ValueSlot } from './value-slot';
import { variables } from './variable';

/** How many properties that are not locked may lie between a variable or export and the object. */
const HOPS = { project: 3, package: 1 };
const MAX_DEPTH = 64;
/** An object with more keys is data, and is not searched. */
const MAX_KEYS = 2000;

/** The object and each locked object around it, with the slots that hold each. */
export type Route = Map<object, Set<ValueSlot>>;

/** The values that stubs have put under the keys of each locked object. */
export type Stubbed = Map<object, unknown[]>;

/** Where a search starts. */
interface Root {
  /** What leads from a package's root is looked for once, and then remembered. */
  inPackage: boolean;
  start(search: Search, hops: number): void;
}

/** What holds an object: a locked parent, or a slot. */
type Edge = { root: Root | undefined } & ({ parent: object } | { slot: () => ValueSlot });

const tooLarge = new WeakSet<object>();

function keysToSearch(object: object): (string | symbol)[] {
  if (isProxy(object) || tooLarge.has(object) || ArrayBuffer.isView(object) || isNamespace(object) || object === process.env) return [];
  const keys = typeof object === 'function' ? Object.keys(object) : ownKeys(object);
  if (keys.length > MAX_KEYS) tooLarge.add(object);
  return keys.length > MAX_KEYS ? [] : keys;
}

class Search {
  readonly edges = new Map<object, Edge[]>();
  private root: Root | undefined;
  private readonly seen = new Map<object, { hops: number; locks: boolean }>();

  constructor(private readonly target: object, roots: Root[], private readonly stubbed: Stubbed) {
    for (const root of roots) (this.root = root).start(this, root.inPackage ? HOPS.package : HOPS.project);
    this.root = undefined;
    for (const [parent, values] of stubbed) for (const value of values) this.follow(value, { root: undefined, parent }, 0, 1);
  }

  /** Makes no slot unless it turns out to be on the route: one for every value would cost more than the search. */
  slot<Holder extends object, Key>(table: SlotTable<Holder, Key, ValueSlot>, holder: Holder, key: Key, held: unknown, hops: number, depth = 0): void {
    const peeked = table.peek(holder, key);
    for (const value of peeked?.layers.length ? [peeked.real, ...peeked.layers.map((layer) => layer.value)] : [held]) {
      if (isObject(value)) this.follow(value, { root: this.root, slot: () => table.at(holder, key) }, hops, depth);
    }
  }

  /** Looks through an object. Says whether it can be on the route, as the target or by holding an object under a lock. */
  visit(object: object, hops: number, depth = 0): boolean {
    const before = this.seen.get(object);
    if (before && before.hops >= hops) return before.locks;
    const keys = depth > MAX_DEPTH ? [] : keysToSearch(object);
    const descriptors = keys.map((key) => Object.getOwnPropertyDescriptor(object, key));
    const locked = descriptors.filter(isLocked).map((each): unknown => each!.value).filter(isObject);
    const locks = object === this.target || locked.length > 0 || this.stubbed.has(object);
    this.seen.set(object, { hops, locks });
    for (const value of locked) this.follow(value, { root: this.root, parent: object }, hops, depth + 1);
    for (let i = 0; hops > 0 && i < keys.length; i++) {
      if (!isLocked(descriptors[i])) this.slot(properties, object, keys[i], descriptors[i]?.value, hops - 1, depth + 1);
    }
    return locks;
  }

  private follow(value: unknown, edge: Edge, hops: number, depth: number): void {
    // Most members are functions, and few of those hold anything.
    if (!isObject(value) || (typeof value === 'function' && depth > 0 && value !== this.target)) return;
    const object = originalOf(value);
    if (this.visit(object, hops, depth)) entryOf(this.edges, object, () => []).push(edge);
  }
}

function rootOfExports(module: NodeJS.Module, file: string): Root {
  return { inPackage: packageOf(file) !== undefined, start: (search, hops) => search.slot(properties, module, 'exports', module.exports, hops) };
}

/** It does not keep the module alive. */
function rootOfModule({ handle, file }: LoadedModule): Root {
  return {
    inPackage: packageOf(file) !== undefined,
    start(search, hops) {
      const module = handle.get();
      module?.source.outline.variables.forEach(({ fixed, given }, variable) => {
        if (fixed !== 'import' && !given) search.slot(variables, module, variable, module.read(variable), hops);
      });
      if (module?.commonjs) rootOfExports(module.commonjs, file).start(search, hops);
    },
  };
}

function rootOfFacade(wrap: ModuleWrap): Root {
  return {
    inPackage: true,
    start: (search) => Object.entries(wrap.getNamespace()).forEach(([name, held]) => search.slot(facadeExports, wrap, name, held, 0)),
  };
}

function isVacant(value: unknown): boolean {
  return value === undefined || value === null || value === UNSET;
}

/**
 * The first search for an object looks at every module. Later ones look at those of the project that led to it, those that
 * are new, and those in which an empty variable has been filled.
 */
class Tracer {
  private readonly leading = new Set<Root>();
  private readonly remembered = new Map<object, Set<Edge>>();
  private readonly searched = new WeakSet<object>();
  private readonly vacancies = new Set<{ handle: Handle; variable: number; root: Root }>();
  private loads = -1;

  trace(target: object, stubbed: Stubbed): Route {
    const { edges } = new Search(target, [...new Set([...this.leading, ...this.filledRoots(), ...this.newRoots()])], stubbed);
    const route: Route = new Map([[target, new Set()]]);
    for (const [object, holders] of route) {
      const remembered = entryOf(this.remembered, object, () => new Set());
      for (const edge of [...remembered, ...edges.get(object) ?? []]) {
        if (edge.root?.inPackage) remembered.add(edge);
        else if (edge.root) this.leading.add(edge.root);
        if ('slot' in edge) holders.add(edge.slot());
        else entryOf(route, edge.parent, () => new Set());
      }
    }
    return route;
  }

  private filledRoots(): Root[] {
    const filled = [...this.vacancies].filter(({ handle, variable }) => !handle.get() || !isVacant(handle.get()!.read(variable)));
    for (const vacancy of filled) {
      this.vacancies.delete(vacancy);
      // It may be filled again, as in a `beforeEach`.
      if (!vacancy.root.inPackage) this.leading.add(vacancy.root);
    }
    return filled.map(({ root }) => root);
  }

  private newRoots(): Root[] {
    const loads = moduleCount() + facades().length;
    if (loads === this.loads) return [];
    this.loads = loads;
    const isNew = (key: object): boolean => !this.searched.has(key) && Boolean(this.searched.add(key));
    const modules = allModules().filter(isNew);
    for (const { commonjs } of modules) if (commonjs) this.searched.add(commonjs);
    const roots = [
      ...modules.map((module) => this.watch(module)),
      ...Object.entries(host().required()).flatMap(([file, module]) => (module && isNew(module) ? rootOfExports(module, file) : [])),
      ...facades().filter(isNew).map(rootOfFacade),
      ...[globalThis, ...loadedBuiltins()].filter(isNew).map((holder): Root => ({ inPackage: true, start: (search) => search.visit(holder, 1) })),
    ];
    // An object is searched from the first root that reaches it, and only the project's are searched again.
    return roots.sort((a, b) => +a.inPackage - +b.inPackage);
  }

  private watch(module: LoadedModule): Root {
    const [root, { handle }] = [rootOfModule(module), module];
    module.source.outline.variables.forEach(({ fixed }, variable) => {
      if (!fixed && isVacant(module.read(variable))) this.vacancies.add({ handle, variable, root });
    });
    return root;
  }
}

const tracers = new WeakMap<object, Tracer>();

/** Call it inside `unstubbed`. */
export function routeTo(target: object, stubbed: Stubbed): Route {
  return entryOf(tracers, target, () => new Tracer()).trace(target, stubbed);
}

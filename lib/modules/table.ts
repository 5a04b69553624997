/** The table of loaded modules: those that were rewritten, and why the others were not. */
import timers = require('node:timers');
import { append, entryOf, isObject, SafeMap, SafeWeakMap, select } from '../registry/builtins';
import type { Accessor } from '../rewrite/contract';
import { host } from './host';
import type { Source } from './sources';

let lastSerial = 0;

/** How many modules have started to load. */
export function moduleCount(): number {
  return lastSerial;
}

let ranListener: ((module: LoadedModule) => void) | undefined;

export function whenModuleRan(listener: (module: LoadedModule) => void): void {
  ranListener = listener;
}

/** One run of a rewritten file. */
export class LoadedModule {
  readonly serial = ++lastSerial;
  /** The accessor of each top-level scope. Wrapper functions add theirs as they start. */
  readonly scopes: (Accessor | undefined)[];
  /** The table's hold on it, which may be weak. */
  readonly handle = new Handle(this);

  constructor(
    readonly source: Source,
    readonly file: string,
    /** Of a CommonJS module. */
    readonly commonjs: NodeJS.Module | undefined,
    /** Of an ES module. */
    readonly url: string | undefined,
    /** Of an ES module, where a runner makes its own object for that. */
    readonly namespace: object | undefined,
    accessor: Accessor,
  ) {
    this.scopes = [accessor];
  }

  /** Gives `UNSET` for a variable that is not initialised yet. */
  read(variable: number): unknown {
    const accessor = this.scopes[this.source.outline.variables[variable].scope];
    try {
      return accessor ? accessor(variable) : UNSET;
    } catch {
      return UNSET;
    }
  }

  /** Its top level has run to the end. */
  ran(): void {
    ranListener?.(this);
  }

  write(variable: number, value: unknown): void {
    this.scopes[this.source.outline.variables[variable].scope]!(variable, true, value);
  }
}

export const UNSET = Symbol('not initialised');

const SafeWeakRef = WeakRef;
// Under jsdom there is no such global.
const schedule = timers.setImmediate;

export class Handle {
  private weak: WeakRef<LoadedModule> | undefined;

  constructor(public strong: LoadedModule | undefined) {}

  get(): LoadedModule | undefined {
    return this.strong ?? this.weak?.deref();
  }

  weaken(): void {
    if (this.strong) this.weak = new SafeWeakRef(this.strong);
    this.strong = undefined;
  }
}

/** How many copies of one file, loaded in one turn of the event loop, the table keeps track of. */
const MAX_RECENT_COPIES = 8;

const byFile = new SafeMap<string, Handle[]>();
const byExports = new SafeWeakMap<object, LoadedModule>();
const untouched = new SafeMap<string, Untouched>();
const weakening = new SafeMap<string, true>();
let arrivals: Handle[] = [];

export interface Untouched {
  code: 'EXCLUDED' | 'UNPARSABLE';
  reason: string;
}

/**
 * A file can be loaded again and again, and the table must not keep those copies alive. A `WeakRef` does keep its
 * target until the turn ends, so the copies of one turn are held strongly, few of them, and weakened afterwards.
 */
function limitCopies(file: string, handles: Handle[]): void {
  const recent = select(handles, ({ strong }) => strong?.commonjs !== undefined && strong.commonjs !== host().required()[file]);
  for (let i = 0; i < handles.length; i++) handles[i].strong?.source.detach();
  if (recent.length > MAX_RECENT_COPIES) recent[1].strong = undefined;
  byFile.set(file, select(handles, (handle) => handle.get() !== undefined));
  if (arrivals.length % 1024 === 0) arrivals = select(arrivals, (handle) => handle.get() !== undefined);
  if (weakening.has(file)) return;
  weakening.set(file, true);
  schedule(() => {
    weakening.delete(file);
    const all = byFile.get(file)!;
    for (let i = 0; i < all.length; i++) all[i].weaken();
  }).unref();
}

export function addModule(module: LoadedModule): void {
  const handles = entryOf(byFile, module.file, () => []);
  append(handles, module.handle);
  append(arrivals, module.handle);
  untouched.delete(module.file);
  if (handles.length > 1) limitCopies(module.file, handles);
}

/** Several modules can export one object. It belongs to the first to finish loading, which made it. */
export function noteExports(module: LoadedModule): void {
  const exports: unknown = module.commonjs?.exports;
  if (isObject(exports) && !byExports.has(exports)) byExports.set(exports, module);
  module.ran();
}

export function moduleExporting(exports: object): LoadedModule | undefined {
  return byExports.get(exports);
}

function living(handles: Handle[]): LoadedModule[] {
  return handles.flatMap((handle) => handle.get() ?? []);
}

/** Call this and the next inside `unstubbed`. */
export function modulesOf(file: string): LoadedModule[] {
  return living(byFile.get(file) ?? []);
}

export function allModules(): LoadedModule[] {
  return living([...byFile.values()].flat());
}

export function hasArrivals(): boolean {
  return arrivals.length > 0;
}

/** The modules that were loaded since the last call. One index reads them, and keeps itself up to date so. */
export function takeArrivals(): LoadedModule[] {
  const taken = living(arrivals);
  arrivals = [];
  return taken;
}

export function noteUntouched(file: string, why: Untouched): void {
  untouched.set(file, why);
}

export function untouchedFiles(): ReadonlyMap<string, Untouched> {
  return untouched;
}

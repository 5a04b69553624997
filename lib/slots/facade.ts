/** Node shows a CommonJS, JSON or built-in module to `import` through a façade, which holds copies of its exports. */
import { type ModuleWrap, nativeLoader } from '../modules/native-loader';
import { append, contains, entryOf, isObject, SafeWeakMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { SlotTable, ValueSlot } from './value-slot';

/** One export of a façade. */
export class FacadeSlot extends ValueSlot<ModuleWrap, string> {
  constructor(wrap: ModuleWrap, name: string) {
    super(wrap, name);
  }

  read(): unknown {
    return this.holder.getNamespace()[this.key];
  }

  write(value: unknown): void {
    this.holder.setExport(this.key, value);
  }

  describe(): string {
    return `the import ${this.key} from ${this.holder.url}`;
  }
}

export const facadeExports = new SlotTable((wrap: ModuleWrap, name: string) => new FacadeSlot(wrap, name));

const all: ModuleWrap[] = [];
const seen = new SafeWeakMap<ModuleWrap, true>();
const byExports = new SafeWeakMap<object, ModuleWrap[]>();
/** Façades that were linked but had not run. One may never run, when its importer failed. */
let waiting: ModuleWrap[] = [];
let indexedCount = 0;
let fetching = false;

/** The `module.exports` behind a façade. */
export function exportsBehind(wrap: ModuleWrap): unknown {
  return facadeExports.at(wrap, 'default').real;
}

/** Notes that `wrap` shows the members of `exports` to `import`. */
export function addFacade(wrap: ModuleWrap, exports: object): void {
  const wraps = entryOf(byExports, exports, () => []);
  if (!contains(wraps, wrap)) append(wraps, wrap);
}

function index(): void {
  const wraps = nativeLoader.importedModules();
  indexedCount = nativeLoader.importCount();
  fetching = wraps.includes(undefined);
  waiting = [];
  for (const wrap of wraps) {
    if (!wrap || seen.has(wrap) || !nativeLoader.isFacade(wrap)) continue;
    if (!nativeLoader.isEvaluated(wrap)) {
      waiting.push(wrap);
      continue;
    }
    seen.set(wrap, true);
    all.push(wrap);
    const exports = exportsBehind(wrap);
    if (isObject(exports)) addFacade(wrap, exports);
  }
}

/** The façades that have run, oldest first. The list only grows. */
export function facades(): readonly ModuleWrap[] {
  let stale = fetching || nativeLoader.importCount() !== indexedCount;
  for (let i = 0; i < waiting.length; i++) stale ||= nativeLoader.isEvaluated(waiting[i]);
  if (stale) unstubbed(index);
  return all;
}

/** The façades of the module that exports `exports`, as of the last call of `facades`. */
export function facadesOf(exports: object): readonly ModuleWrap[] | undefined {
  return byExports.get(exports);
}

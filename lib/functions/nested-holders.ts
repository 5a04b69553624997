/**
 * Where modules keep a function that has no source, below their exports and variables: a mixin copies a built-in's methods to
 * a prototype, and options hold defaults. Each module is searched once. Call all of this inside `unstubbed`.
 */
import { host, isNamespace } from '../modules/host';
import { isTool, packageOf } from '../modules/packages';
import { allModules, type LoadedModule } from '../modules/table';
import { type Callable, entryOf, getPrototypeOf, isObject, isProxy, ownKeys, ownValue, sourceTextOf } from '../registry/builtins';
import { looksRewritten } from '../rewrite/markers';
import { properties, type PropertySlot } from '../slots/property';
import { realOf } from '../slots/wrappers';

/** An export, its members, theirs, and the prototypes of each. */
const DEPTH = 2;
/** An object with more keys is data. */
const MAX_KEYS = 2000;

const index = new WeakMap<Callable, { holder: WeakRef<object>; key: string | symbol }[]>();
/** How deep each object has been searched. */
const searched = new WeakMap<object, number>();

/** What `holder[key]` holds beneath any change. */
export function realValue(holder: object, key: string | symbol): unknown {
  const slot = properties.peek(holder, key);
  return realOf(slot?.layers.length ? slot.real : ownValue(holder, key));
}

function search(holder: unknown, depth: number): void {
  if (!isObject(holder) || (searched.get(holder) ?? -1) >= depth) return;
  const first = !searched.has(holder);
  searched.set(holder, depth);
  if (isProxy(holder) || isNamespace(holder) || ArrayBuffer.isView(holder) || (Array.isArray(holder) && holder.length > MAX_KEYS)) return;
  const keys = ownKeys(holder);
  if (keys.length > MAX_KEYS) return void searched.set(holder, Infinity);
  for (const key of keys) {
    if (key === 'constructor' || (typeof holder === 'function' && (key === 'arguments' || key === 'caller'))) continue;
    const held = realValue(holder, key);
    if (first && typeof held === 'function' && !looksRewritten(sourceTextOf(held))) entryOf(index, held, () => []).push({ holder: new WeakRef(holder), key });
    search(held, key === 'prototype' ? 0 : depth - 1);
  }
  search(getPrototypeOf(holder), 0);
}

/** Of the project's own variables, these are the classes and the exports. A spec saves real functions in the others. */
function rootsOf(module: LoadedModule): unknown[] {
  const { variables, exports } = module.source.outline;
  const inPackage = packageOf(module.file) !== undefined;
  return variables.map((_, variable) => module.read(variable))
    .filter((value, variable) => inPackage || typeof value === 'function' || exports.some((each) => each[1] === variable));
}

function searchArrivals(): void {
  const isNew = (module: object): boolean => !searched.has(module) && !!searched.set(module, Infinity);
  const required = Object.entries(host().required()).flatMap(([file, module]) => (module?.loaded && isNew(module) ? [{ file, module }] : []));
  // A tool keeps the real functions on purpose.
  for (const { file, module } of required) if (isTool(file) && isObject(module.exports)) searched.set(module.exports, Infinity);
  for (const { module } of required) search(module.exports, DEPTH);
  for (const module of allModules()) if (module.commonjs?.loaded !== false && isNew(module)) for (const root of rootsOf(module)) search(root, DEPTH);
}

export function nestedHolders(fn: Callable): PropertySlot[] {
  searched.set(globalThis, Infinity).set(process, Infinity).set(process.env, Infinity);
  searchArrivals();
  return (index.get(fn) ?? []).flatMap(({ holder: ref, key }) => {
    const holder = ref.deref();
    return holder && realValue(holder, key) === fn ? [properties.at(holder, key)] : [];
  });
}

/**
 * The copies that modules took of each other's exports as they loaded. The rewrite lists them by name. A copy is tied
 * to the slot that it came from only when a stub asks for that name, so loading a module costs nothing here.
 */
import { importedBy } from '../modules/host';
import { loadedBuiltins } from '../modules/loaded-builtins';
import { type Handle, hasArrivals, type LoadedModule, takeArrivals, UNSET } from '../modules/table';
import { append, entryOf, is, isObject, isProxy, ownerOf, SafeMap, SafeWeakMap, select } from '../registry/builtins';
import { isBuiltInParent } from '../registry/classes';
import { unstubbed } from '../registry/unstubbed';
import type { Link, Place } from '../rewrite/contract';
import { originalOf } from '../slots/changed-copy';
import { actingFor } from '../slots/locked';
import { COMPUTED, PropertySlot } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';
import { realOf } from '../slots/wrappers';
import { isExports, moduleExports } from './all-exports';
import { locate, realMember } from './locate';

export interface Copy {
  readonly handle: Handle;
  readonly link: Link;
  /** Where it is tied to an inherited member: the slot that it was read through, and whose own stub comes first. */
  readonly nearer?: ValueSlot;
}

export const EVERY_KEY = '*';

const untied = new SafeMap<string, Copy[]>();
/** By the slot that they copy; those of every key, by the object. */
const tied = new SafeWeakMap<object, Copy[]>();
const NONE: readonly Copy[] = [];

/** Files the copies of the modules that are new. Says whether there were any. */
export function fileArrivals(): boolean {
  if (!hasArrivals()) return false;
  unstubbed(() => {
    for (const { handle, source } of takeArrivals()) {
      for (const link of source.outline.links) if (link.from.key !== undefined) add(untied, link.from.key, { handle, link });
    }
  });
  return true;
}

function add<Key>(table: { get(key: Key): Copy[] | undefined; set(key: Key, list: Copy[]): unknown }, key: Key, copy: Copy): void {
  const list = entryOf(table, key, () => []);
  append(list, copy);
  // A module that is loaded again and again must not make the list grow.
  if (list.length % 64 === 0) table.set(key, select(list, ({ handle }) => handle.get() !== undefined));
}

/** The object that a link starts from. */
function rootOf(module: LoadedModule, { variable, specifier, unsure, path, key }: Place): unknown {
  if (variable === undefined) return specifier ? importedBy(module, specifier, path?.[0] ?? key) : undefined;
  const held = variables.at(module, variable).real;
  return !unsure || held === UNSET || (held !== module.commonjs?.exports && isExports(held)) ? held : undefined;
}

/** The module has run this getter itself, as `require('fs').promises` does. */
function readMember(holder: object, key: string): unknown {
  const real = realMember(holder, key);
  const slot = real === COMPUTED && locate(holder, key);
  try {
    return slot instanceof PropertySlot ? slot.readReal(holder) : real;
  } catch {
    return undefined;
  }
}

/** Interop helpers and `import()` put CommonJS exports under a `default` that those do not have. */
function descend(root: unknown, { path = [] }: Place, read = realMember as typeof readMember): unknown {
  return path.reduce((holder, key) => (!isObject(holder) || (key === 'default' && !(key in holder)) ? holder : read(holder, key)), root);
}

function holderAt(module: LoadedModule, { variable }: Place): unknown {
  return variable === undefined ? module.commonjs?.exports : variables.at(module, variable).real;
}

function valueAt(module: LoadedModule, place: Place): unknown {
  const holder = holderAt(module, place);
  return place.key === undefined ? holder : isObject(holder) ? realMember(holder, place.key) : undefined;
}

/** Whether `value` is what a read of `slot` gave, before a stub or during one. */
export function isReadFrom(slot: ValueSlot, value: unknown): boolean {
  const acting = actingFor(slot);
  return is(realOf(acting.real), realOf(value)) || showsLayerOf(acting, value);
}

export function showsLayerOf({ layers }: ValueSlot, value: unknown): boolean {
  for (let i = 0; i < layers.length; i++) if (is(layers[i].value, value)) return true;
  return false;
}

/** The members of any module that `value` can be a copy of. A primitive is no evidence unless only one has it. */
function sourcesByValue(value: unknown, from: Place, own: unknown): ValueSlot[] {
  if (value === undefined || typeof value === 'symbol' || (from.unsure && !isObject(value))) return [];
  const first = from.path?.[0] ?? from.key!;
  // A built-in's function may have been taken from a global.
  const slots = [...moduleExports(), ...(from.unsure ? [] : loadedBuiltins())]
    .filter((exports) => exports !== own && !isProxy(exports) && (first === 'default' || first in exports))
    .map((exports) => descend(exports, from))
    .flatMap((holder) => (isObject(holder) && locate(holder, from.key!)) || []);
  const sources = [...new Set(slots)].filter((slot) => isReadFrom(slot, value));
  return isObject(value) || sources.length === 1 ? sources : [];
}

/** For an object that was filled from modules which the source does not name, each member is a copy of its own. */
function fileMembers(module: LoadedModule, { handle, link: { from, to } }: Copy): void {
  const holder = holderAt(module, to);
  for (const key of isObject(holder) && !isProxy(holder) ? Object.keys(holder) : []) {
    add(untied, key, { handle, link: { from: { ...from, key }, to: { ...to, key } } });
  }
}

/** The member that `holder` inherits as `key`. One of the language's own counts as a global, whose copies stay real. */
function inheritedSlot(holder: object, key: string): ValueSlot | undefined {
  const owner = isProxy(holder) ? undefined : ownerOf(holder, key);
  return owner && owner !== holder && !isBuiltInParent(owner) ? locate(owner, key) : undefined;
}

/** Says whether to try again later. */
function tie(copy: Copy): boolean {
  const module = copy.handle.get();
  if (!module) return false;
  const { from, to } = copy.link;
  const root = rootOf(module, from);
  const source = descend(root, from, readMember);
  const loading = module.commonjs ? !module.commonjs.loaded : root === UNSET || holderAt(module, to) === UNSET;
  if (from.key === EVERY_KEY) {
    if (isObject(source)) add(tied, originalOf(source), copy);
    else if (!loading && from.specifier !== undefined) fileMembers(module, copy);
    return !isObject(source) && loading;
  }
  const slot = isObject(source) ? locate(source, from.key!) : undefined;
  if (slot) add(tied, slot, copy);
  else if (loading) return true;
  const inherited = slot && inheritedSlot(source as object, from.key!);
  if (inherited) add(tied, inherited, { ...copy, nearer: slot });
  if (from.specifier === undefined && slot?.real !== COMPUTED) return false;
  // A getter may hide the source. A specifier may be computed, or mean another file to `import` or to another folder's `require`.
  const value = valueAt(module, to);
  if (root === undefined || (isObject(value) && !(slot && isReadFrom(slot, value)))) {
    for (const each of sourcesByValue(value, from, module.commonjs?.exports)) add(tied, each, copy);
  }
  return false;
}

/** Ties the copies that were taken under the name `key`. */
export function tieCopies(key: unknown): void {
  const copies = untied.get(key as string);
  if (!copies) return;
  const left = unstubbed(() => copies.filter(tie));
  if (left.length > 0) untied.set(key as string, left);
  else untied.delete(key as string);
}

/** The tied copies of a slot, or those of every key of an object. */
export function copiesOf(source: ValueSlot | object): readonly Copy[] {
  return tied.get(source) ?? NONE;
}

/**
 * The copies that modules took of each other's exports as they loaded. The rewrite lists them by name. A copy is tied
 * to the slot that it came from only when a stub asks for that name, so loading a module costs nothing here.
 */
import { loadedExports } from '../modules/host';
import { type Handle, hasArrivals, type LoadedModule, takeArrivals, UNSET } from '../modules/table';
import { append, entryOf, isObject, SafeMap, SafeWeakMap, select } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import type { Link } from '../rewrite/contract';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';
import { locate } from './locate';

export interface Copy {
  readonly handle: Handle;
  readonly link: Link;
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

function sourceOf(module: LoadedModule, { from }: Link): unknown {
  const root = from.variable === undefined ? loadedExports(from.specifier!, module.file) : variables.at(module, from.variable).real;
  return (from.path ?? []).reduce((holder, key) => (isObject(holder) ? locate(holder, key)?.real : holder), root);
}

/** Says whether to try again later. */
function tie(copy: Copy): boolean {
  const module = copy.handle.get();
  if (!module) return false;
  const key = copy.link.from.key!;
  const source = sourceOf(module, copy.link);
  if (!isObject(source)) return module.commonjs ? !module.commonjs.loaded : source === UNSET;
  const from = key === EVERY_KEY ? source : locate(source, key);
  if (from) add(tied, from, copy);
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

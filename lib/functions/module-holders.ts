/** Where loaded modules keep functions. */
import { host, isNamespace } from '../modules/host';
import { isTool } from '../modules/packages';
import { allModules } from '../modules/table';
import { type Callable, isObject, isProxy } from '../registry/builtins';
import { facadeExports, facades } from '../slots/facade';
import { properties } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';

/** Exports with more keys than this are data, such as a table of characters, and are not searched. */
const MAX_KEYS = 2000;
const tooLarge = new WeakSet<object>();

function keysToSearch(exports: unknown): string[] {
  if (!isObject(exports) || isProxy(exports) || isNamespace(exports) || tooLarge.has(exports)) return [];
  const keys = Object.keys(exports);
  if (keys.length > MAX_KEYS) tooLarge.add(exports);
  return keys.length > MAX_KEYS ? [] : keys;
}

/** The exports and top-level variables whose real value is a function that `wanted` accepts. Call it inside `unstubbed`. */
export function moduleHolders(wanted: (fn: Callable) => boolean): ValueSlot[] {
  const found = new Set<ValueSlot>();
  const consider = <Holder extends object, Key>(
    table: { at(holder: Holder, key: Key): ValueSlot; peek(holder: Holder, key: Key): ValueSlot | undefined },
    holder: Holder,
    key: Key,
    held: unknown,
  ): void => {
    const slot = table.peek(holder, key);
    const real = slot?.layers.length ? slot.real : held;
    if (typeof real === 'function' && wanted(real) && table.at(holder, key).writable) found.add(table.at(holder, key));
  };
  const modules = allModules();
  for (const module of modules) {
    module.source.outline.variables.forEach((_, variable) => consider(variables, module, variable, module.read(variable)));
  }
  const untouched = Object.entries(host().required()).flatMap(([file, module]) => (module && !isTool(file) ? [module] : []));
  for (const module of new Set([...untouched, ...modules.flatMap(({ commonjs }) => commonjs ?? [])])) {
    const exports = module.exports as object;
    consider(properties, module, 'exports', exports);
    for (const key of keysToSearch(exports)) consider(properties, exports, key, Object.getOwnPropertyDescriptor(exports, key)?.value);
  }
  for (const wrap of facades()) {
    for (const [name, held] of Object.entries(wrap.getNamespace())) {
      consider(facadeExports, wrap, name, held);
    }
  }
  return [...found];
}

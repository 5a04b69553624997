/** Where loaded modules keep a value. */
import { host, isNamespace } from '../modules/host';
import { isTool } from '../modules/packages';
import { allModules } from '../modules/table';
import { type Callable, isObject, isProxy, ownValue } from '../registry/builtins';
import { facadeExports, facades } from '../slots/facade';
import { properties } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { variables, type VariableSlot } from '../slots/variable';

/** Exports with more keys than this are data, such as a table of characters, and are not searched. */
const MAX_KEYS = 2000;
const tooLarge = new WeakSet<object>();

export function keysToSearch(exports: unknown): string[] {
  if (!isObject(exports) || isProxy(exports) || isNamespace(exports) || tooLarge.has(exports)) return [];
  const keys = Object.keys(exports);
  if (keys.length > MAX_KEYS) tooLarge.add(exports);
  return keys.length > MAX_KEYS ? [] : keys;
}

type Wanted = (real: unknown) => boolean;

interface Slots<Holder, Key, S> {
  at(holder: Holder, key: Key): S;
  peek(holder: Holder, key: Key): S | undefined;
}

/** The slot, if its real value is wanted. No slot is made for the many that are not. */
function slotIf<Holder, Key, S extends ValueSlot>(wanted: Wanted, table: Slots<Holder, Key, S>, holder: Holder, key: Key, held: unknown): S[] {
  const slot = table.peek(holder, key);
  return wanted(slot?.layers.length ? slot.real : held) ? [table.at(holder, key)] : [];
}

/** The top-level variables of rewritten modules whose real value `wanted` accepts. Call this and the next two inside `unstubbed`. */
export function topLevelCopies(wanted: Wanted): VariableSlot[] {
  return allModules().flatMap((module) =>
    module.source.outline.variables.flatMap((_, variable) => slotIf(wanted, variables, module, variable, module.read(variable))));
}

/** `module.exports` of each of `modules`, and its members, where `wanted` accepts the real value. */
export function exportedCopies(modules: NodeJS.Module[], wanted: Wanted): ValueSlot[] {
  return [...new Set(modules)].flatMap((module) => {
    const exports = module.exports as object;
    const members = keysToSearch(exports).flatMap((key) => slotIf(wanted, properties, exports, key, ownValue(exports, key)));
    return [...slotIf(wanted, properties, module, 'exports', exports), ...members];
  });
}

/** The exports and top-level variables that can be changed, and whose real value is a function that `accepts` accepts. */
export function moduleHolders(accepts: (fn: Callable) => boolean): ValueSlot[] {
  const wanted: Wanted = (real) => typeof real === 'function' && accepts(real);
  const untouched = Object.entries(host().required()).flatMap(([file, module]) => (module && !isTool(file) ? [module] : []));
  const exported = exportedCopies([...untouched, ...allModules().flatMap(({ commonjs }) => commonjs ?? [])], wanted);
  const imported = facades().flatMap((wrap) =>
    Object.entries(wrap.getNamespace()).flatMap(([name, held]) => slotIf(wanted, facadeExports, wrap, name, held)));
  return [...new Set([...topLevelCopies(wanted), ...exported, ...imported])].filter((slot) => slot.writable);
}

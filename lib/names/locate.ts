/** Finds the slot that a name reads: `target[key]` may only be a window on a variable, or on another object. */
import { holderBehind, isNamespace } from '../modules/host';
import { forwardedPlace } from '../modules/identity';
import { LoadedModule, moduleExporting } from '../modules/table';
import { type Callable, getOwnPropertyDescriptor, hasOwn, isModuleNamespaceObject, isObject, toText } from '../registry/builtins';
import { originalOf } from '../slots/changed-copy';
import { exportsBehind, FacadeSlot } from '../slots/facade';
import { actingFor } from '../slots/locked';
import { COMPUTED, properties, type PropertySlot } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';
import { realOf } from '../slots/wrappers';
import { bindingOf, readExport } from './bindings';
import { variablesBehind } from './internals';

/** More getters than this in a row read each other. */
const MAX_HOPS = 64;

/** What a compiler's export getter reads. An ordinary object's getter is left to be replaced, if it can be. */
function forwardedSlot(slot: PropertySlot, hops: number): ValueSlot | undefined {
  const descriptor = slot.realDescriptor;
  const getter: Callable | undefined = descriptor?.get;
  if (!getter || hops > MAX_HOPS || !hasOwn(slot.holder, slot.key)) return undefined;
  const place = descriptor!.configurable && !moduleExporting(slot.holder) ? undefined : forwardedPlace(getter);
  if (!place || !isObject(place[0])) return undefined;
  if (place[0] instanceof LoadedModule) return variables.at(place[0], place[1] as number);
  return locate(place[0], typeof place[1] === 'symbol' ? place[1] : toText(place[1]), hops + 1);
}

function exportedSlot(namespace: object, key: string | symbol, hops: number): ValueSlot | undefined {
  const slot = typeof key === 'string' && key in namespace ? bindingOf(namespace, key) : undefined;
  if (!(slot instanceof FacadeSlot) || slot.key === 'default') return slot;
  const exports = exportsBehind(slot.holder);
  return isObject(exports) && slot.key in exports ? locate(exports, slot.key, hops + 1) : slot;
}

/** Gives nothing for a variable or an ES export that is missing, or that is in a module which was not rewritten. */
export function locate(given: object, key: string | symbol, hops = 0): ValueSlot | undefined {
  const target = holderBehind(given, key);
  const shown = variablesBehind(target);
  if (shown) return shown.slot(key) ?? (shown.has(key) ? locate(shown.compiledExports!, key) : undefined);
  if (isNamespace(target)) {
    const exported = exportedSlot(target, key, hops);
    // A runner's namespace is an ordinary object, whose getter can be replaced where it leads to no variable.
    if (exported || isModuleNamespaceObject(target) || !getOwnPropertyDescriptor(target, key)?.configurable) return exported;
  }
  const slot = properties.at(originalOf(realOf(target)), key);
  return (slot.real === COMPUTED && forwardedSlot(slot, hops)) || slot;
}

/** What `target[key]` is beneath all changes. Runs no getter. */
export function realMember(target: object, key: string | symbol): unknown {
  const slot = locate(target, key);
  // No variable holds what `export * as` gives.
  return slot ? actingFor(slot).real : isNamespace(target) && typeof key === 'string' ? readExport(target, key) : undefined;
}

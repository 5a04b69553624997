/** The slot or function that the user means by a target and a key, or the reason why there is none. */
import { isNamespace } from '../modules/host';
import { fileExporting, needHook, refuseUntouched } from '../modules/refusals';
import { modulesOf, UNSET } from '../modules/table';
import { isArray } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { describeMember, describeValue, keysOf, nearestKeys } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { COMPUTED, properties } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { readExport } from './bindings';
import { exportsBehindCopy } from './followers';
import { variablesBehind } from './internals';
import { locate } from './locate';
import { catchUp } from './replace-name';

type Key = string | symbol;

function isVariableHolder(target: object): boolean {
  return variablesBehind(target) !== undefined || isNamespace(target);
}

function refuseMissing(target: object, key: Key): never {
  return refuse('MISSING_KEY', () => {
    const shown = variablesBehind(target);
    const name = shown ? `${String(key)} in ${shown.module.file}` : describeMember(target, key);
    const remedy = isVariableHolder(target) ? 'A module cannot be given a new variable.' : 'To add it, call stub() with { create: true }.';
    return `Cannot change ${name}: it does not exist. ${nearestKeys(key, shown?.names() ?? keysOf(target))} ${remedy}`;
  });
}

function refuseExport(namespace: object, key: string): never {
  const action = (): string => `stub the export ${key}`;
  if (isNamespace(namespace) && readExport(namespace, key) === UNSET) {
    refuse('NOT_LOADED', () => `Cannot ${action()}: its declaration has not run yet. Stub it after the module has loaded.`);
  }
  const file = unstubbed(() => fileExporting(namespace));
  const rewritten = file === undefined || unstubbed(() => modulesOf(file).length > 0);
  if (!rewritten) refuseUntouched(action, file);
  needHook(action);
  return refuse('UNREACHABLE', () => `Cannot ${action()}: it comes from a module that the load hook did not rewrite. `
    + 'Stub it on the module that declares it, and the error will say why.');
}

/** The slot that `target[key]` reads. */
export function slotNamed(target: object, key: Key, create = false): ValueSlot {
  catchUp();
  const variable = isVariableHolder(target);
  // A key that a live change removed can be changed again, so that the two stack.
  const exists = key in target || (properties.peek(target, key)?.layers.length ?? 0) > 0;
  if (!exists && (variable || !create)) refuseMissing(target, key);
  if (isArray(target) && (key === 'length' || (typeof key === 'string' && +key >= target.length))) {
    refuse('UNSUPPORTED', () => 'Cannot change the length of an array: that could not be undone in any order. '
      + 'Stub the property or variable that holds the array.');
  }
  const slot = locate(variable ? target : exportsBehindCopy(target, key), key);
  if (!slot) return typeof key === 'string' ? refuseExport(target, key) : refuseMissing(target, key);
  if (slot.real === COMPUTED && !slot.writable && '__esModule' in slot.holder) refuseExport(slot.holder, key as string);
  return slot;
}

/** What the running code finds at `target[key]`, which must be a function. */
export function functionNamed(usage: string, target: object, key: Key): (...args: unknown[]) => unknown {
  const slot = slotNamed(target, key);
  const held = slot.read() === COMPUTED ? (target as Record<Key, unknown>)[key] : slot.read();
  if (typeof held === 'function') return held as () => unknown;
  return refuse('NOT_A_FUNCTION', () => `${usage} needs a function, but ${slot.describe()} is ${describeValue(held)}. `
    + 'Use stub() to replace a value.');
}

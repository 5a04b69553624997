/** The slot or function that the user means by a target and a key, or the reason why there is none. */
import { holderBehind, isNamespace } from '../modules/host';
import { fileExporting, needHook, refuseUntouched } from '../modules/refusals';
import { moduleExporting, modulesOf, UNSET } from '../modules/table';
import { type Callable, descriptorOf, getProperty, hasOwn, isArray } from '../registry/builtins';
import { classOf } from '../registry/classes';
import { refuse } from '../registry/errors';
import { describeMember, describeValue, keysOf, nearestKeys } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { actingFor } from '../slots/locked';
import { COMPUTED, properties } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { readExport } from './bindings';
import { givesNoFunction } from './getter-text';
import { variablesBehind } from './internals';
import { exportsBehindCopy } from './interop-copies';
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

/** A proxy may serve a key that it does not admit to. One that a live change removed can be changed again, so that the two stack. */
function existsUnlisted(target: object, key: Key): boolean {
  const slot = properties.at(target, key);
  return slot.layers.length > 0 || slot.read() !== ABSENT;
}

/** The slot that `target[key]` reads. */
export function slotNamed(given: object, key: Key, create = false): ValueSlot {
  catchUp();
  const target = holderBehind(given, key);
  const variable = isVariableHolder(target);
  if (!(key in target) && (variable || !(create || existsUnlisted(target, key)))) refuseMissing(target, key);
  if (isArray(target) && (key === 'length' || (typeof key === 'string' && +key >= target.length))) {
    refuse('UNSUPPORTED', () => 'Cannot change the length of an array: that could not be undone in any order. '
      + 'Stub the property or variable that holds the array.');
  }
  const slot = locate(variable ? target : exportsBehindCopy(target, key), key);
  if (!slot) return typeof key === 'string' ? refuseExport(target, key) : refuseMissing(target, key);
  if ('__esModule' in slot.holder && slot.real === COMPUTED && !slot.writable) refuseExport(slot.holder, key as string);
  return slot;
}

export function refuseNonFunction(usage: string, slot: ValueSlot, held: unknown): never {
  return refuse('NOT_A_FUNCTION', () => {
    const getter = slot.real === COMPUTED && typeof slot.key === 'string' ? `, or name its getter as ${describeValue(`get ${slot.key}`)}` : '';
    const found = held === COMPUTED ? 'a computed value' : describeValue(held === ABSENT ? undefined : held);
    return `${usage} needs a function, but ${slot.describe()} is ${found}. Use stub() to replace a value${getter}.`;
  });
}

/** Gives `COMPUTED` where each receiver may get a method of its own, or where the getter cannot answer yet. */
function served(usage: string, slot: ValueSlot, target: object, key: Key): unknown {
  const { holder } = slot;
  if (classOf(holder)) {
    const getter: Callable | undefined = descriptorOf(holder, key)?.get;
    return getter && unstubbed(() => givesNoFunction(getter)) ? refuseNonFunction(usage, slot, COMPUTED) : COMPUTED;
  }
  try {
    const held: unknown = getProperty(target, key);
    // Any object may be a prototype, with nothing to show for it.
    const perReceiver = typeof held === 'function' && slot.writable && hasOwn(holder, slot.key as Key) && !moduleExporting(holder)
      && held !== getProperty(target, key);
    return perReceiver ? COMPUTED : held;
  } catch {
    return COMPUTED;
  }
}

/** What the running code finds at `target[key]`, which must be a function. Gives nothing where only a getter, given a receiver, can say. */
export function functionNamed(usage: string, target: object, key: Key): Callable | undefined {
  const slot = slotNamed(target, key);
  const shown = actingFor(slot).read();
  const held = shown === COMPUTED ? served(usage, slot, target, key) : shown;
  if (held === COMPUTED) return undefined;
  return typeof held === 'function' ? held : refuseNonFunction(usage, slot, held);
}

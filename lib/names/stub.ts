/** The recipes that replace a name. */
import { modulesOf, UNSET } from '../loader/modules';
import { fileExporting, needHook, refuseUntouched } from '../loader/refusals';
import { invalid, needKey, needObject } from '../registry/arguments';
import { isArray, isMap, isModuleNamespaceObject, ownerOf, toText } from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { describeMember, describeValue, keysOf, nearestKeys } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { hasEntry, keysOfMap, mapEntries } from '../slots/map-entry';
import { COMPUTED, isEnv, properties, PropertySlot } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { readExport } from './bindings';
import { exportsBehindCopy } from './followers';
import { variablesBehind } from './internals';
import { locate } from './locate';
import { catchUp, replaceName, syncWithoutFacades } from './replace-name';

type Key = string | symbol;

function isVariableHolder(target: object): boolean {
  return variablesBehind(target) !== undefined || isModuleNamespaceObject(target);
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
  if (isModuleNamespaceObject(namespace) && readExport(namespace, key) === UNSET) {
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

class StubRecipe implements Recipe {
  slot: ValueSlot | undefined;

  constructor(
    private readonly verb: string,
    readonly target: object,
    readonly key: Key,
    private readonly value: unknown,
    private readonly create: boolean,
  ) {}

  describe(): string {
    return `${this.verb} ${this.slot!.describe()}`;
  }

  apply(change: Change): void {
    const slot = (this.slot = slotNamed(this.target, this.key, this.create));
    if (this.value === ABSENT && !isEnv(this.target)) needRemovable(slot, this.target);
    replaceName(change, slot, this.value);
  }

  beforeUndo(): void {
    catchUp();
  }

  afterUndo(): void {
    syncWithoutFacades();
  }
}

function needRemovable(slot: ValueSlot, target: object): void {
  if (!(slot instanceof PropertySlot) || slot.holder !== target) {
    refuse('UNSUPPORTED', () => `Cannot remove ${slot.describe()}: a module's variables and bindings cannot be taken away. `
      + 'Stub it with undefined.');
  }
  if ((ownerOf(target, slot.key) ?? target) !== target) {
    refuse('UNSUPPORTED', () => `Cannot remove ${slot.describe()}: it is inherited. Remove it from the prototype, or stub it with undefined.`);
  }
}

function envValue(usage: string, value: unknown): unknown {
  if (value === undefined) return ABSENT;
  const plain = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  return plain ? toText(value) : invalid(usage, 'a string as its value, or undefined to unset the variable', value);
}

export function stubRecipe(usage: string, target: unknown, key: unknown, value: unknown, create = false): Recipe {
  needObject(usage, target);
  return new StubRecipe('stub', target, needKey(usage, key), isEnv(target) ? envValue(usage, value) : value, create);
}

export function stubFuncRecipe(target: unknown, key: unknown, result: unknown): Recipe {
  const usage = 'stubFunc(target, key, result)';
  needObject(usage, target);
  functionNamed(usage, target, needKey(usage, key));
  // Not an arrow, so that it can stand for a constructor.
  return stubRecipe(usage, target, key, function stubbed() {
    return result;
  });
}

export function stubEnvRecipe(name: unknown, value: unknown): Recipe {
  const usage = 'stubEnv(name, value)';
  let valid = typeof name === 'string' && name !== '';
  for (let i = 0; valid && i < (name as string).length; i++) valid = (name as string)[i] !== '=' && (name as string)[i] !== '\0';
  return valid ? stubRecipe(usage, process.env, name, value, true) : invalid(usage, "a variable's name, without '='", name);
}

export function stubEntryRecipe(map: unknown, key: unknown, value: unknown): Recipe {
  if (!isMap(map)) return invalid('stubEntry(map, key, value)', 'a Map', map);
  const target = map;
  return {
    target,
    key,
    describe: () => `${value === ABSENT ? 'remove' : 'stub'} Map entry ${describeValue(key)}`,
    apply: (change) => change.put(mapEntries.at(target, key), value),
  };
}

export function removeRecipe(target: unknown, key: unknown): Recipe {
  const usage = 'remove(target, key)';
  needObject(usage, target);
  if (!isMap(target)) return new StubRecipe('remove', target, needKey(usage, key), ABSENT, isEnv(target));
  const map = target;
  if (!hasEntry(map, key) && !mapEntries.peek(map, key)) {
    refuse('MISSING_KEY', () => `Cannot remove Map entry ${describeValue(key)}: it does not exist. ${nearestKeys(key, keysOfMap(map))}`);
  }
  return stubEntryRecipe(map, key, ABSENT);
}

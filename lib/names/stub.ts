/** The recipes that replace a name. */
import { invalid, needKey, needObject } from '../registry/arguments';
import { isMap, ownerOf, toText } from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { describeValue, nearestKeys } from '../registry/names';
import { originalOf } from '../slots/changed-copy';
import { hasEntry, keysOfMap, mapEntries } from '../slots/map-entry';
import { Accessor, isEnv, PropertySlot } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import type { Build } from './builds';
import { locate } from './locate';
import { functionNamed, slotNamed } from './named';
import { catchUp, replaceAlong, replaceName, syncWithoutFacades } from './replace-name';
import { doubleFor, eachTwin, withTwins } from './twins';

type Key = string | symbol;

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
    withTwins(change, () => this.applyToTwins(change, slot));
  }

  /** The other build has the same slot, or else the same object, which may inherit the key or lack it. */
  private applyToTwins(change: Change, slot: ValueSlot): void {
    const replace = (twin: ValueSlot | undefined, build: Build): void => {
      if (twin instanceof PropertySlot || (twin && !(this.value instanceof Accessor))) replaceAlong(change, slot, twin, doubleFor(build, this.value, twin.real));
    };
    eachTwin(slot, replace);
    if (!(slot instanceof PropertySlot)) return;
    eachTwin(slot.holder, (twin, build) => replace(this.create || slot.key in twin ? locate(twin, slot.key) : undefined, build));
  }

  beforeUndo(): void {
    catchUp();
  }

  afterUndo(): void {
    syncWithoutFacades();
  }
}

function needRemovable(slot: ValueSlot, target: object): void {
  if (!(slot instanceof PropertySlot) || slot.holder !== originalOf(target)) {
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

/** A fake's `value()`, `get()` and `set()`, which change the property that it stands in. They add layers to its change. */
import type { SinonStub } from 'sinon';
import { locate } from '../names/locate';
import { catchUp } from '../names/replace-name';
import { stubRecipe } from '../names/stub';
import { forEachTwin } from '../names/twins';
import { needFunction } from '../registry/arguments';
import { apply, type Callable, defineProperty, hasOwn } from '../registry/builtins';
import { type Change, liveChanges, type Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { Accessor, PropertySlot } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';

type Step = (change: Change) => void;

function accessorFor(verb: 'get' | 'set', fn: Callable): Accessor {
  if (verb === 'get') return new Accessor((receiver) => apply(fn, receiver, []));
  return new Accessor(undefined, (receiver, value) => {
    apply(fn, receiver, [value]);
    return true;
  });
}

function stepFor({ target, key, slot }: Recipe, verb: 'value' | 'get' | 'set', given: unknown): Step {
  const usage = `${verb}() of a fake`;
  if (!slot) {
    refuse('UNSUPPORTED', () => `${usage} changes a property, and this fake stands for a function, wherever that is held. `
      + 'Use returns() or callsFake(), or stub(target, key, value) on the object that has the property.');
  }
  if (verb === 'value') {
    return (change) => {
      // The modules that have loaded so far have copied the fake.
      catchUp();
      change.supersede(() => stubRecipe(usage, target, key, given).apply(change));
    };
  }
  needFunction(usage, given, 'argument');
  if (!(slot instanceof PropertySlot)) {
    refuse('UNSUPPORTED', () => `${usage} cannot work on ${(slot as ValueSlot).describe()}: using a variable runs no code. Use value().`);
  }
  const accessor = accessorFor(verb, given);
  return (change) => {
    change.put(slot, accessor);
    forEachTwin(change, slot.holder, (twin) => {
      const other = slot.key in twin ? locate(twin, slot.key) : undefined;
      if (other instanceof PropertySlot) change.put(other, accessor);
    });
  };
}

function extend(recipe: Recipe, step: Step): void {
  const changes = liveChanges((change) => change.recipe === recipe);
  for (let i = 0; i < changes.length; i++) step(changes[i]);
  const before: Callable = recipe.apply;
  recipe.apply = (change) => {
    apply(before, recipe, [change]);
    step(change);
  };
  // Reads are not counted.
  recipe.calls = () => NaN;
}

export function routePropertyVerbs(double: SinonStub, recipe: Recipe): void {
  const route = (verb: 'value' | 'get' | 'set'): void => void defineProperty(double, verb, {
    value(given: unknown): SinonStub {
      extend(recipe, stepFor(recipe, verb, given));
      return double;
    },
    writable: true,
    configurable: true,
  });
  if (!hasOwn(double, 'value')) return;
  route('value');
  route('get');
  route('set');
}

/** sinon's spies and stubs, put in place by `patch` or by `stub`. */
import { promisify } from 'node:util';
import type { SinonStub } from 'sinon';
import { forwarder, original } from '../functions/original';
import { patchRecipe } from '../functions/patch';
import { patchMethodRecipe } from '../functions/patch-method';
import { customPromisified, promisifyStandIn } from '../functions/promisified';
import { newTargetFor } from '../functions/redirect';
import { functionNamed } from '../names/named';
import { stubRecipe } from '../names/stub';
import { needFunction, needKey, needObject } from '../registry/arguments';
import { apply, type Callable, defineProperty, inherits, isObject, ownValue, setPrototypeOf, toText } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { nameOf } from '../registry/names';
import { noteStandIn, realOf } from '../slots/wrappers';
import { createDouble } from './sinon';

/** What a verb gives the user, and the recipe that puts it in place. */
export interface Prepared<T> {
  made: T;
  recipe: Recipe;
}

type Verb = 'spy' | 'fake';

function doubleOver(verb: Verb, inner: Callable, name: string): SinonStub {
  const double = createDouble(verb === 'spy' ? 'spy' : 'stub', inner, name);
  // sinon takes a call for `new` when `this` is an instance of the double.
  double.prototype = inner.prototype as unknown;
  return double;
}

/** `Base.call(this)` in an old-style subclass would pass for `new`, and sinon would then initialise another object. */
function throughDouble(double: SinonStub, fn: Callable): Callable {
  return function call(this: unknown, ...args: unknown[]): unknown {
    const prototype = double.prototype as object;
    if (!newTargetFor(fn) && isObject(prototype) && inherits(prototype, this)) double.prototype = {};
    try {
      return apply(double, this, args);
    } finally {
      double.prototype = prototype;
    }
  };
}

function ofFunction(verb: Verb, target: unknown): Prepared<SinonStub> {
  const usage = `${verb}(fn)`;
  needFunction(usage, target, 'target');
  const fn = realOf(target);
  const made = doubleOver(verb, original(fn), nameOf(fn));
  return { made, recipe: patchRecipe(usage, fn, throughDouble(made, fn)) };
}

/** A method that no object has as a property: a private one, or a field of all instances. */
function ofMember(verb: Verb, target: object, key: string | symbol): Prepared<SinonStub> {
  const recipe = patchMethodRecipe(target, key, function member(this: unknown, ...args: unknown[]): unknown {
    return apply(made, this, args);
  });
  const made = doubleOver(verb, recipe.callReal, toText(key));
  return { made, recipe };
}

function ofName(verb: Verb, target: unknown, name: unknown): Prepared<SinonStub> {
  const usage = `${verb}(target, key)`;
  needObject(usage, target);
  const key = needKey(usage, name);
  const isMember = !(key in target) && (typeof target === 'function' || toText(key)[0] === '#' || ownValue(target, 'constructor'));
  if (isMember) return ofMember(verb, target, key);
  const shown = functionNamed(usage, target, key);
  const made = doubleOver(verb, forwarder(shown), toText(key));
  // Code that finds the double under this name may use the function's own members too.
  if (!ownValue(shown, 'isSinonProxy')) setPrototypeOf(made, shown);
  if (customPromisified(shown)) defineProperty(made, promisify.custom, { value: promisifyStandIn(shown, made, () => true) });
  noteStandIn(made, realOf(shown));
  return { made, recipe: stubRecipe(usage, target, key, made) };
}

export function prepareDouble(verb: Verb, target: unknown, key: unknown): Prepared<SinonStub> {
  return key === undefined ? ofFunction(verb, target) : ofName(verb, target, key);
}

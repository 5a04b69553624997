/** sinon's spies and stubs, put in place by `patch` or by `stub`. */
import type { SinonStub } from 'sinon';
import { GetterMethod } from '../functions/getter-method';
import { type Member, memberNamed } from '../functions/member';
import { forwarder, original } from '../functions/original';
import { patchRecipe } from '../functions/patch';
import { MethodRecipe } from '../functions/patch-method';
import { keepingMembers } from '../functions/statics';
import { functionNamed, slotNamed } from '../names/named';
import { stubRecipe } from '../names/stub';
import { needFunction, needKey, needObject } from '../registry/arguments';
import { apply, type Callable, descriptorOf, ownValue, toText } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { classOf } from '../registry/classes';
import { nameOf } from '../registry/names';
import { properties, type PropertySlot } from '../slots/property';
import { ABSENT } from '../slots/value-slot';
import { noteStandIn, realOf } from '../slots/wrappers';
import { doubleOver, type Verb, yieldToStatics } from './invocation';
import { routePropertyVerbs } from './property-verbs';

/** What a verb gives the user, and the recipe that puts it in place. */
export interface Prepared<T> {
  made: T;
  recipe: Recipe;
}

type Key = string | symbol;

function ofFunction(verb: Verb, target: unknown): Prepared<SinonStub> {
  const usage = `${verb}(fn)`;
  needFunction(usage, target, 'target');
  const fn = realOf(target);
  const { made } = doubleOver(verb, original(fn), nameOf(fn), fn);
  const recipe = patchRecipe(usage, fn, made);
  routePropertyVerbs(made, recipe);
  return { made, recipe };
}

/** With the reach of `patchMethod`. */
function ofMember(verb: Verb, member: Member): Prepared<SinonStub> {
  const recipe = new MethodRecipe(member, function method(this: unknown, ...args: unknown[]): unknown {
    return apply(made, this, args);
  }, `${verb}(target, key)`);
  const { made } = doubleOver(verb, recipe.callReal, toText(member.key));
  routePropertyVerbs(made, recipe);
  return { made, recipe };
}

function ofGetterMethod(verb: Verb, usage: string, slot: PropertySlot): Prepared<SinonStub> {
  const method = new GetterMethod(usage, slot);
  const { made, calls } = doubleOver(verb, method.callReal, toText(slot.key));
  const accessor = method.serving(made, verb === 'spy');
  const { holder: target, key } = slot;
  const recipe: Recipe = { target, key, slot, calls, describe: () => `stub ${slot.describe()}`, apply: (change) => change.put(slot, accessor) };
  routePropertyVerbs(made, recipe);
  return { made, recipe };
}

/** With the reach of `stub`. */
function ofProperty(verb: Verb, usage: string, target: object, key: Key): Prepared<SinonStub> {
  const shown = functionNamed(usage, target, key);
  if (!shown) return ofGetterMethod(verb, usage, slotNamed(target, key) as PropertySlot);
  const { made, calls } = doubleOver(verb, forwarder(shown), toText(key));
  noteStandIn(made, realOf(shown));
  const recipe = stubRecipe(usage, target, key, made);
  recipe.calls = calls;
  routePropertyVerbs(made, recipe);
  // A double's members are its own record and behaviour.
  if (!ownValue(shown, 'isSinonProxy')) yieldToStatics(keepingMembers(made, shown), shown);
  return { made, recipe };
}

/** Whether `type[key]` is only what every function has, while its instances have a method of that name. */
function hidesMethod(type: Callable, key: Key, prototype: object): boolean {
  const own = descriptorOf(type, key);
  const common = key in Function.prototype && (typeof own?.value !== 'function' || own.value === descriptorOf(Function.prototype, key)!.value);
  return common && descriptorOf(prototype, key)?.value !== ownValue(Object.prototype, key);
}

function ofName(verb: Verb, target: unknown, name: unknown): Prepared<SinonStub> {
  const usage = `${verb}(target, key)`;
  needObject(usage, target);
  const given = needKey(usage, name);
  const member = memberNamed(target, given);
  const { holder, key } = member;
  if (member.accessor) return ofMember(verb, member);
  const exists = key in target || properties.at(target, key).read() !== ABSENT;
  const isMember = exists
    ? typeof target === 'function' && holder !== realOf(target) && hidesMethod(target, key, holder)
    : typeof target === 'function' || toText(key)[0] === '#' || classOf(target) !== undefined;
  return isMember ? ofMember(verb, member) : ofProperty(verb, usage, target, key);
}

export function prepareDouble(verb: Verb, target: unknown, key: unknown): Prepared<SinonStub> {
  return key === undefined ? ofFunction(verb, target) : ofName(verb, target, key);
}

/** A method of all that inherit from `prototype`, and never the static of that name. */
export function prepareMethodDouble(verb: Verb, prototype: object, key: Key): Prepared<SinonStub> {
  return ofMember(verb, { holder: prototype, key });
}

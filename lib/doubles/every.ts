/** The fakes of `fakeAll`: which functions an object, a module or a class has. */
import type { SinonStub } from 'sinon';
import { isNamespace } from '../modules/host';
import { originOf } from '../modules/identity';
import { readExport } from '../names/bindings';
import { slotNamed } from '../names/named';
import { needObject } from '../registry/arguments';
import {
  append, type Callable, defineProperty, descriptorOf, entryOf, getPrototypeOf, hasOwn, isProxy, ownKeys, ownValue, SafeMap, select,
} from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { classOf, isClass, prototypeOf } from '../registry/classes';
import { refuse } from '../registry/errors';
import { describeValue, nameOf } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { realOf } from '../slots/wrappers';
import { prepareDouble, prepareMethodDouble } from './double';

type Key = string | symbol;

/** `Object.prototype` or `Function.prototype`, of any realm. */
function isRoot(holder: object): boolean {
  const parent = getPrototypeOf(holder);
  return parent === null ? hasOwn(holder, 'isPrototypeOf') : typeof holder === 'function' && typeof parent !== 'function' && isRoot(parent);
}

function keysAlong(start: object, keysOf: (holder: object) => Key[]): Key[] {
  return unstubbed(() => {
    const keys: Key[] = [];
    for (let holder: object | null = start; holder && !isRoot(holder); holder = getPrototypeOf(holder)) keys.push(...keysOf(holder));
    return [...new Set(keys)].filter((key) => key !== 'constructor');
  });
}

/** A compiler's export getter counts as the variable that it reads. No getter runs. */
function holdsFunction(target: object, key: Key): boolean {
  if (isNamespace(target)) return typeof readExport(target, key as string) === 'function';
  const descriptor = descriptorOf(target, key);
  if (!descriptor?.get && !isProxy(target)) return typeof descriptor?.value === 'function';
  const slot = slotNamed(target, key);
  return typeof slot.real === 'function' || typeof slot.read() === 'function';
}

function functionsOf(target: object): Key[] {
  // `util.inherits` leaves the parent class in `super_`.
  return select(keysAlong(target, ownKeys), (key) => key !== 'prototype' && key !== 'super_' && holdsFunction(target, key));
}

/** The methods on the prototype, and the public fields whose value is written out as a function. */
function methodsOf(type: Callable): Key[] {
  const prototype = prototypeOf(type);
  if (!prototype) return [];
  const fieldsOf = (holder: object): string[] => {
    const owner = classOf(holder);
    if (!owner) return [];
    return Object.keys(originOf(owner)?.members ?? {}).filter((name) => name[0] !== '#' && typeof ownValue(owner, name) !== 'function');
  };
  return select(keysAlong(prototype, (holder) => [...ownKeys(holder), ...fieldsOf(holder)]), (key) => !(key in prototype) || holdsFunction(prototype, key));
}

/** A library that is one function with members, as lodash is, may have a prototype too. It is another class's, or only the name tells. */
function isLibrary(fn: Callable): boolean {
  const prototype = prototypeOf(fn);
  const borrows = prototype !== undefined && classOf(prototype) !== fn;
  return !isClass(fn) && (borrows || unstubbed(() => /^[a-z]\w\w/.test(nameOf(fn)))) && functionsOf(fn).length > 0;
}

/** The stubs by name, and the recipes that put them in place. A class with no instance method gives its statics. */
export function prepareEvery(target: unknown): { made: object; doubles: { made: SinonStub; recipe: Recipe }[] } {
  needObject('fakeAll(target)', target);
  const real = realOf(target);
  const methods = typeof real === 'function' && !isLibrary(real) ? methodsOf(real) : [];
  const keys = methods.length > 0 ? methods : functionsOf(target);
  if (keys.length === 0) {
    refuse('NOT_A_FUNCTION', () => `fakeAll(target) found no function in ${describeValue(target)}. `
      + 'Use fake(fn) for a function itself, and fake(target, key) for one behind a getter.');
  }
  const made = {};
  const doubles: { made: SinonStub; recipe: Recipe }[] = [];
  // Two exports may be one variable, on which a second fake would hide the first.
  const bySlot = new SafeMap<unknown, SinonStub>();
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    const value = entryOf(bySlot, methods.length > 0 ? key : slotNamed(target, key), () => {
      append(doubles, methods.length > 0 ? prepareMethodDouble('fake', prototypeOf(real as Callable)!, key) : prepareDouble('fake', target, key));
      return doubles[doubles.length - 1].made;
    });
    defineProperty(made, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return { made, doubles };
}

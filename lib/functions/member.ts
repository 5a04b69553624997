/** What a method's name means on a target: whose member it is, and of which kind. */
import { holderBehind } from '../modules/host';
import { originOf } from '../modules/identity';
import { type Callable, descriptorOf, getOwnPropertyDescriptor, getPrototypeOf, hasOwn, isAccessor, uncurry } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { classOf, prototypeOf } from '../registry/classes';
import { originalOf } from '../slots/changed-copy';
import { properties } from '../slots/property';
import { ABSENT } from '../slots/value-slot';
import { realOf } from '../slots/wrappers';

type Key = string | symbol;

export interface Member {
  /** For a method of a class's instances, this is its prototype. */
  holder: object;
  /** Without the words that chose the kind. */
  key: Key;
  accessor?: 'get' | 'set';
}

const slice = uncurry<string, [number, number?], string>(String.prototype.slice);

/** Calls `visit` with each class of which `holder` is an instance or the prototype, nearest first, until it returns true. */
export function someClass(holder: object, visit: (type: Callable) => boolean): boolean {
  for (let each: object | null = holder; each !== null; each = getPrototypeOf(each)) {
    const type = classOf(each);
    if (type && visit(type)) return true;
  }
  return false;
}

function instancesHave(prototype: object, key: Key): boolean {
  return key in prototype || someClass(prototype, (type) => originOf(type)?.members[key as string] !== undefined);
}

/** A class stands for its prototype, unless the method is static. */
function holderOf(target: object, key: Key): object {
  const prototype = typeof target === 'function' ? prototypeOf(target) : undefined;
  if (!prototype) return target;
  if (!instancesHave(prototype, key)) return properties.at(target, key).real === ABSENT ? prototype : target;
  const own = getOwnPropertyDescriptor(target, key);
  // Every class has a `name` and a `length`, which do not hide methods of those names.
  return (isAccessor(own) || typeof own?.value === 'function') && !hasOwn(prototype, key) ? target : prototype;
}

/** `name` without its first word, if that is `word`. */
function after(word: string, name: Key): string | undefined {
  return typeof name === 'string' && name[word.length] === ' ' && slice(name, 0, word.length) === word ? slice(name, word.length + 1) : undefined;
}

export function memberNamed(given: object, name: Key): Member {
  const target = originalOf(realOf(given));
  const ofClass = typeof target === 'function' ? after('static', name) : undefined;
  const rest = ofClass ?? name;
  const getter = after('get', rest);
  const key = getter ?? after('set', rest) ?? rest;
  // A real key of that spelling wins.
  if (key === name || descriptorOf(holderOf(target, name), name)) return { holder: holderOf(holderBehind(target, name), name), key: name };
  // A class's private names are all known through its prototype.
  const holder = ofClass !== undefined && ofClass[0] !== '#' ? target : holderOf(holderBehind(target, key), key);
  return { holder, key, accessor: key === rest ? undefined : getter === undefined ? 'set' : 'get' };
}

/** Which recipes change what `name` means on `target`. A bare name covers its getter and its setter too. */
export function changesMember(target: object, name: Key): (recipe: Recipe & Pick<Member, 'accessor'>) => boolean {
  const { holder, key, accessor } = memberNamed(target, name);
  return (recipe) => (recipe.key === name && recipe.target === target)
    || (recipe.key === key && recipe.target === holder && (accessor === undefined || recipe.accessor === accessor));
}

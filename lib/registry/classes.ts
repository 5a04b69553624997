/** Which class a prototype belongs to. Its `constructor` may be missing, or a mixin may have overwritten it. */
import { type Callable, getOwnPropertyDescriptor, isNative, isObject, ownKeys, ownValue, SafeWeakMap } from './builtins';

const classes = new SafeWeakMap<object, Callable>();

/** The prototype of `type`, if it has one. From now on `classOf` knows it. */
export function prototypeOf(type: Callable): object | undefined {
  const prototype = ownValue(type, 'prototype');
  if (!isObject(prototype)) return undefined;
  if (!classOf(prototype)) classes.set(prototype, type);
  return prototype;
}

/** The class whose prototype `holder` is. */
export function classOf(holder: object): Callable | undefined {
  const type = ownValue(holder, 'constructor');
  return typeof type === 'function' && ownValue(type, 'prototype') === holder ? type : classes.get(holder);
}

/** Whether `parent` is a class of the language's own, or the prototype of one. Call it inside `unstubbed`. */
export function isBuiltInParent(parent: object): boolean {
  const type = typeof parent === 'function' ? parent : ownValue(parent, 'constructor');
  return typeof type === 'function' && isNative(type);
}

/** Whether `fn` was written with `class`, or is a constructor of the language's own. */
export function isClass(fn: Callable): boolean {
  return getOwnPropertyDescriptor(fn, 'prototype')?.writable === false;
}

/** Whether `fn` is a class, or an old-style constructor whose instances inherit something. */
export function isConstructor(fn: Callable): boolean {
  const prototype = ownValue(fn, 'prototype');
  return isObject(prototype) && (isClass(fn) || ownKeys(prototype).length > (ownValue(prototype, 'constructor') ? 1 : 0));
}

/**
 * Built-ins saved at load, so that the library works while a test has stubbed them.
 *
 * Code that runs on every change or call uses only these, indexed loops and `list[list.length] = x`:
 * `for…of`, spread and array destructuring all call an iterator that can be stubbed too.
 * So does the implicit constructor of a subclass on Node 20, which is why those that only call `super` are written out.
 * Everything else runs inside `unstubbed`.
 */
import { types } from 'node:util';

/** Any function or class, called through `apply` and `construct`. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type
export type Callable = Function;

export const apply: (fn: Callable, receiver: unknown, args: ArrayLike<unknown>) => unknown = Reflect.apply;
export const { construct, ownKeys, deleteProperty, get: getProperty, getPrototypeOf, isExtensible, set: setProperty } = Reflect;
export const { create, defineProperty, getOwnPropertyDescriptor, hasOwn, is, setPrototypeOf } = Object;
export const { isArray } = Array;
export const { isMap, isModuleNamespaceObject, isPromise, isProxy } = types;
export const { captureStackTrace } = Error;
export const SafeError = Error;
export const SafePromise = Promise;
export const SafeProxy = Proxy;
export const toText = String;

const { bind, call } = Function.prototype;

/** Turns a method into a function that takes its receiver first. */
export const uncurry = bind.bind(call) as <This, Args extends unknown[], Result>(
  method: (this: This, ...args: Args) => Result,
) => (self: This, ...args: Args) => Result;

export const inherits: (prototype: object, value: unknown) => boolean = uncurry(
  Object.prototype.isPrototypeOf as (this: object, value: unknown) => boolean,
);
const pop = uncurry<unknown[], [], unknown>(Array.prototype.pop);
export const sourceTextOf = uncurry<Callable, [], string>(Function.prototype.toString);

/** Whether `fn` is built in, bound or a proxy. Call it inside `unstubbed`. */
export function isNative(fn: Callable): boolean {
  return sourceTextOf(fn).endsWith('{ [native code] }');
}

function withOwnMethods<T extends { prototype: object }>(safe: T, base: { prototype: object }): T {
  for (const key of ownKeys(base.prototype)) {
    if (key !== 'constructor') defineProperty(safe.prototype, key, getOwnPropertyDescriptor(base.prototype, key)!);
  }
  return safe;
}

export const SafeMap = withOwnMethods(class<K, V> extends Map<K, V> { constructor() { super(); } }, Map);
export const SafeWeakMap = withOwnMethods(
  class<K extends object, V> extends WeakMap<K, V> { constructor() { super(); } },
  WeakMap,
);

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

export function append<T>(list: T[], item: T): void {
  list[list.length] = item;
}

/** `append` for a list that mostly has one item. An empty array makes room for seventeen. */
export function appended<T>(list: T[] | undefined, item: T): T[] {
  if (!list || list.length === 0) return [item];
  append(list, item);
  return list;
}

export function contains<T>(list: ArrayLike<T>, item: T): boolean {
  for (let i = list.length - 1; i >= 0; i--) if (list[i] === item) return true;
  return false;
}

/** Takes the last occurrence of `item` out of `list`. */
export function discard<T>(list: T[], item: T): void {
  let i = list.length - 1;
  while (i >= 0 && list[i] !== item) i--;
  if (i < 0) return;
  for (; i < list.length - 1; i++) list[i] = list[i + 1];
  pop(list);
}

export function select<T>(list: ArrayLike<T>, wanted: (item: T) => boolean): T[] {
  const found: T[] = [];
  for (let i = 0; i < list.length; i++) if (wanted(list[i])) append(found, list[i]);
  return found;
}

export function copyOf<T>(list: ArrayLike<T>): T[] {
  const copy: T[] = [];
  for (let i = 0; i < list.length; i++) copy[i] = list[i];
  return copy;
}

/** The entry of `key`, which `make` creates on first use. */
export function entryOf<K, V>(
  table: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = table.get(key);
  if (value === undefined) table.set(key, (value = make()));
  return value;
}

/** The value of an own data property. Runs no getter. */
export function ownValue(holder: object, key: PropertyKey): unknown {
  return getOwnPropertyDescriptor(holder, key)?.value;
}

export function isAccessor(descriptor: PropertyDescriptor | undefined): descriptor is PropertyDescriptor & { value?: never } {
  return descriptor !== undefined && !hasOwn(descriptor, 'value');
}

/** The object on the prototype chain of `target` that has `key` as its own. */
export function ownerOf(target: object | null, key: PropertyKey): object | undefined {
  for (let holder = target; holder !== null; holder = getPrototypeOf(holder)) {
    if (hasOwn(holder, key)) return holder;
  }
  return undefined;
}

/** The descriptor of a property, own or inherited. */
export function descriptorOf(target: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  for (let holder = target; holder !== null; holder = getPrototypeOf(holder)) {
    const descriptor = getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

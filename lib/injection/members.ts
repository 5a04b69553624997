/** How a replacement gets the members of the real dependency that it leaves out. */
import {
  type Callable, descriptorOf, entryOf, getPrototypeOf, isObject, isProxy, ownValue, SafeMap, SafeWeakMap,
} from '../registry/builtins';
import { keysOf } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';

type Key = string | symbol;

/** What a replacement was lent, and as which module. Each member is a getter, so that it shows a later stub of the real one. */
const loans = new SafeWeakMap<object, { module: string; getters: Map<Key, Callable> }>();
const OF_ALL_FUNCTIONS = ['length', 'name', 'prototype', 'arguments', 'caller'];

function isLent(replacement: object, key: Key): boolean {
  const getter = loans.get(replacement)?.getters.get(key);
  return getter !== undefined && getter === Object.getOwnPropertyDescriptor(replacement, key)?.get;
}

/** Whether `replacement` offers `key` itself, beyond what all objects or functions have. */
export function offers(replacement: object, key: Key): boolean {
  const common = typeof replacement === 'function' ? Function.prototype : Object.prototype;
  return key in replacement && (Object.hasOwn(replacement, key) ? !isLent(replacement, key) : !(key in common));
}

/** The keys that `value` offers, as far as it lists them. */
export function membersOf(value: unknown): Key[] {
  if (!isObject(value)) return [];
  const skipped = typeof value === 'function' ? OF_ALL_FUNCTIONS : [];
  return unstubbed(() => [...new Set(keysOf(value) as Key[])].filter((key) => !skipped.includes(key as string) && offers(value, key)));
}

export function hasDefault(value: unknown): value is { default: unknown } {
  return isObject(value) && Object.hasOwn(value, 'default') && !isLent(value, 'default');
}

/** A window on `replacement`, with the members of `real` that it lacks. What is written goes to `replacement`. */
export function overlay(replacement: unknown, real: unknown): unknown {
  if (!isObject(replacement) || !isObject(real) || Array.isArray(replacement)) return replacement;
  const called = (typeof replacement === 'function' ? replacement : real) as Callable;
  const sourceOf = (key: Key): object => (offers(replacement, key) ? replacement : real);
  // The target has no locked property, so that the proxy is free to report what it likes.
  const merged: object = new Proxy(typeof called === 'function' ? function () {}.bind(undefined) : {}, {
    get(_target, key) {
      const value = Reflect.get(sourceOf(key), key) as unknown;
      // Private fields and a Map's entries cannot be reached through a proxy.
      const needsReceiver = typeof value === 'function' && typeof replacement === 'object' && offers(replacement, key)
        && !Object.hasOwn(replacement, key) && !isProxy(replacement);
      return needsReceiver ? value.bind(replacement) as unknown : value;
    },
    set: (_target, key, value) => Reflect.set(replacement, key, value),
    defineProperty: (_target, key, descriptor) => Reflect.defineProperty(replacement, key, descriptor),
    deleteProperty: (_target, key) => Reflect.deleteProperty(replacement, key),
    has: (_target, key) => key in sourceOf(key),
    ownKeys: () => [...new Set([...Reflect.ownKeys(real), ...Reflect.ownKeys(replacement)])],
    getOwnPropertyDescriptor(_target, key) {
      const descriptor = Object.getOwnPropertyDescriptor(sourceOf(key), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    getPrototypeOf: () => Reflect.getPrototypeOf(real),
    apply: (_target, receiver, args) => Reflect.apply(called, receiver, args) as unknown,
    construct: (_target, args, newTarget) => Reflect.construct(called, args, newTarget === merged ? called : newTarget) as object,
  });
  return merged;
}

function lentKeys(replacement: unknown): Key[] {
  return isObject(replacement) ? [...loans.get(replacement)?.getters.keys() ?? []].filter((key) => isLent(replacement, key)) : [];
}

/** A module may copy a dependency's members while it loads. After that, the test should find its object as it wrote it. */
export function hideLoans(replacement: unknown): void {
  for (const key of lentKeys(replacement)) Reflect.defineProperty(replacement as object, key, { enumerable: false });
}

export function takeLoansBack(replacement: unknown): void {
  for (const key of lentKeys(replacement)) Reflect.deleteProperty(replacement as object, key);
}

function lend(replacement: object, real: object, key: Key, module: string): void {
  const get = (): unknown => Reflect.get(real, key);
  const set = function (this: object, value: unknown): void {
    Object.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
  };
  const loan = entryOf(loans, replacement, () => ({ module, getters: new SafeMap<Key, Callable>() }));
  loan.module = module;
  loan.getters.set(key, get);
  Object.defineProperty(replacement, key, { get, set, enumerable: Object.prototype.propertyIsEnumerable.call(real, key), configurable: true });
}

/** Code lists or spreads such an object, a configuration for one, at any time. */
function isPlainData(real: object): boolean {
  const prototype = getPrototypeOf(real);
  return (prototype === Object.prototype || prototype === null) && Object.keys(real).length > 0
    && Object.keys(real).every((key) => Object.hasOwn(descriptorOf(real, key)!, 'value') && typeof ownValue(real, key) !== 'function');
}

/**
 * `replacement` itself, which is lent the members of `real` that it lacks. Where that cannot do, a window on it.
 * `module` names the dependency: one object can borrow from only one.
 */
export function complete(replacement: unknown, real: unknown, module: string): unknown {
  if (!isObject(replacement) || Array.isArray(replacement)) return replacement;
  if (loans.get(replacement)?.module === module) takeLoansBack(replacement);
  if (lentKeys(replacement).length > 0) return overlay(replacement, isObject(real) ? real : {});
  if (!isObject(real)) return replacement;
  if (typeof real === 'function' && typeof replacement !== 'function') return overlay(replacement, real);
  // With another tag, the test's object would no longer equal one that looks the same.
  const lacking = membersOf(real).filter((key) => key !== Symbol.toStringTag && !offers(replacement, key));
  if (lacking.length === 0) return replacement;
  const plain = getPrototypeOf(replacement) === Object.prototype;
  if (!Object.isExtensible(replacement) || isProxy(replacement) || (plain && isPlainData(real))) return overlay(replacement, real);
  for (const key of lacking) lend(replacement, real, key, module);
  return replacement;
}

/** The default export that `replacement` stands for, beside the real `exports` of an ES module, if those are given. */
export function defaultOf(replacement: unknown, exports?: object): unknown {
  if (hasDefault(replacement)) return replacement.default;
  if (typeof replacement !== 'object' || !exports || !('default' in exports)) return replacement;
  const offersAny = (value: unknown): boolean => membersOf(value).some((key) => typeof key === 'string' && offers(replacement!, key));
  // It has none of the named exports, so it can only mean the members of the default one.
  return !offersAny(exports) && offersAny(exports.default) ? overlay(replacement, exports.default) : exports.default;
}

/** What `require` gives for `replacement`. A compiled `import` looks for `default` only on exports that say `__esModule`. */
export function asRequired(replacement: unknown, real: unknown, module: string): unknown {
  const compiled = isObject(real) && ownValue(real, '__esModule') !== undefined;
  if (!compiled && typeof replacement === 'object' && hasDefault(replacement)) {
    const marked = Object.defineProperty({}, '__esModule', { value: true });
    return complete(replacement, isObject(real) ? overlay(marked, real) : marked, module);
  }
  const main = compiled && !hasDefault(replacement) ? defaultOf(replacement, real) : undefined;
  const changed = main !== undefined && main !== (real as { default?: unknown }).default && (typeof replacement === 'function' || main !== replacement);
  return complete(replacement, changed ? overlay({ default: main }, real) : real, module);
}

/** Copies of frozen and locked objects, which stand in for them while a key is stubbed. */
import { inspect } from 'node:util';
import { getPrototypeOf, isExtensible, isProxy, ownKeys, ownValue, SafeWeakMap, sourceTextOf } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { ABSENT } from './value-slot';

type Key = string | symbol;

/** The object behind each copy, and behind each proxy that only guards a locked object. */
const originals = new SafeWeakMap<object, object>();
/** The proxy by which code knows such an object. */
const guards = new SafeWeakMap<object, object>();

export function isLocked(descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor?.configurable === false && descriptor.writable !== true;
}

/** The language hides a proxy's target, but `inspect` hands it to a custom printer, which it can be made to inherit. */
function targetOf(proxy: object): object | undefined {
  const parent = getPrototypeOf(proxy);
  if (!parent || inspect.custom in parent) return undefined;
  const printed: object[] = [];
  function print(this: object): string {
    printed.push(this);
    return '';
  }
  if (!Reflect.defineProperty(parent, inspect.custom, { value: print, configurable: true })) return undefined;
  try {
    inspect(proxy, { showProxy: true, customInspect: true, depth: 1 });
  } finally {
    Reflect.deleteProperty(parent, inspect.custom);
  }
  // The handler is printed too.
  return printed.find((each) => !isExtensible(each));
}

/** A proxy cannot misreport what is locked, so one around a locked object is that object under another identity. */
function lookBehind(proxy: object): object | undefined {
  try {
    if (isExtensible(proxy)) return undefined;
    const target = unstubbed(() => (ownKeys(proxy).some((key) => isLocked(Object.getOwnPropertyDescriptor(proxy, key))) ? targetOf(proxy) : undefined));
    if (target) guards.set(target, proxy);
    originals.set(proxy, target ?? proxy);
    return target;
  } catch {
    // It is revoked, or its traps throw.
    return undefined;
  }
}

/** The object that `value` is a copy or a guard of, or else `value`. */
export function originalOf(value: object): object {
  return originals.get(value) ?? ((isProxy(value) && lookBehind(value)) || value);
}

/** What code would have in place of `value` if nothing had been swapped. */
export function unswapped(value: object): object {
  const original = isProxy(value) ? undefined : originals.get(value);
  return original ? guards.get(original) ?? original : value;
}

/** Why a copy of `object` would not work as it does, if it would not. Call this and the next two inside `unstubbed`. */
export function whyUncopyable(object: object): string | undefined {
  if (typeof object === 'function') return 'a function';
  if (isProxy(object)) return 'a proxy';
  if ((ownValue(object, 'constructor') as { prototype?: unknown } | undefined)?.prototype === object) return 'a prototype';
  for (let parent = getPrototypeOf(object); parent; parent = getPrototypeOf(parent)) {
    const type = ownValue(parent, 'constructor');
    if (typeof type !== 'function' || type.name === 'Object' || type.name === 'Array') continue;
    if (/\[native code\] \}$|\.#[\p{L}_$]/u.test(sourceTextOf(type))) return `an instance of ${type.name}, which has hidden state`;
  }
  return undefined;
}

/** An empty copy. All are made before any is filled, because they may hold each other. */
export function blankCopy(original: object): object {
  const copy = Object.setPrototypeOf(Array.isArray(original) ? [] : {}, getPrototypeOf(original)) as object;
  originals.set(copy, original);
  return copy;
}

/** Gives `copy` the keys and locks of its original, with `changed` in their place. `shown` gives what to hold for a value. */
export function fillCopy(copy: object, changed: Map<Key, unknown>, shown: (value: unknown) => unknown): void {
  const original = originals.get(copy)!;
  const keys = new Set([...ownKeys(original), ...changed.keys()]);
  // A locked length would keep the elements out.
  if (Array.isArray(copy) && keys.delete('length')) keys.add('length');
  for (const key of keys) {
    const own = Object.getOwnPropertyDescriptor(original, key);
    const { enumerable = !(key in original), configurable = isExtensible(original) } = own ?? {};
    let descriptor: PropertyDescriptor;
    if (changed.has(key)) {
      if (changed.get(key) === ABSENT) continue;
      descriptor = { value: shown(changed.get(key)), writable: own?.writable ?? !Object.isFrozen(original), enumerable, configurable };
    } else if (isLocked(own) || (key === 'length' && Array.isArray(copy))) {
      descriptor = 'value' in own! ? { ...own, value: shown(own.value) } : own!;
    } else {
      // What can still change is shared, so that no write is lost.
      const receiver = (self: unknown): unknown => (self === copy && 'value' in own! ? original : self);
      descriptor = {
        get(): unknown { return Reflect.get(original, key, receiver(this)); },
        set(value: unknown) { Reflect.set(original, key, value, receiver(this)); },
        enumerable,
        configurable,
      };
    }
    Object.defineProperty(copy, key, descriptor);
  }
  if (!isExtensible(original)) Object.preventExtensions(copy);
}

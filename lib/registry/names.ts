/** Words for targets in messages. Call these inside `unstubbed` or `refuse`. They run no getter. */
import { inspect } from 'node:util';
import { getPrototypeOf, isModuleNamespaceObject, isObject, ownKeys, ownValue } from './builtins';
import { classOf } from './classes';

export function nameOf(fn: object): string {
  const name = ownValue(fn, 'name');
  return typeof name === 'string' && name !== '' ? name : 'anonymous';
}

export function describeValue(value: unknown): string {
  if (typeof value === 'function') return `function ${nameOf(value)}`;
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40, breakLength: Infinity });
}

function describeHolder(target: object): string {
  if (target === globalThis) return 'globalThis';
  if (typeof target === 'function') return nameOf(target);
  if (isModuleNamespaceObject(target)) return 'module';
  const own = classOf(target);
  if (own) return `${nameOf(own)}.prototype`;
  const prototype = getPrototypeOf(target);
  const type = prototype && (classOf(prototype) ?? ownValue(prototype, 'constructor'));
  return isObject(type) && nameOf(type) !== 'Object' ? nameOf(type) : 'object';
}

export function describeMember(target: object, key: PropertyKey): string {
  return `${describeHolder(target)}${typeof key === 'string' ? `.${key}` : `[${String(key)}]`}`;
}

/** The keys of `target`, with those it inherits from anything but the root prototypes. */
export function keysOf(target: object): PropertyKey[] {
  const parent = getPrototypeOf(target);
  const isRoot = parent === null || parent === Object.prototype || parent === Function.prototype;
  return [...ownKeys(target), ...(isRoot ? [] : keysOf(parent))];
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

/** A sentence that lists the three keys most like `key`. */
export function nearestKeys(key: unknown, keys: readonly unknown[]): string {
  const wanted = (typeof key === 'string' ? key : describeValue(key)).toLowerCase();
  const nearest = [...new Set(keys)]
    .filter((other): other is string => typeof other === 'string' && other !== 'constructor')
    .map((name) => ({ name, distance: editDistance(wanted, name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, 3);
  return nearest.length ? `Nearest keys: ${nearest.map(({ name }) => `'${name}'`).join(', ')}.` : 'It has no named keys.';
}

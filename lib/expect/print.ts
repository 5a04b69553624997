/** Values in failure messages. Call these inside `unstubbed`. */
import { inspect, types } from 'node:util';
import { isSinonMatcher } from '../doubles/sinon-copies';
import { difference, enumerableKeys, isPlain, matches, mocks } from './equality';
import { Matcher, RestMatcher } from './matcher';

const MAX_CHARACTERS = 400;
const MAX_ITEMS = 200;
const MAX_DEPTH = 8;

/** A matcher as it stands in a printed value or a diff. */
class Described {
  constructor(private readonly text: string) {}

  [inspect.custom](): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

function wantOf(value: unknown): string | undefined {
  if (value instanceof RestMatcher) return `...${value.all.want()}`;
  if (value instanceof Matcher) return value.want();
  return !mocks.has(value as object) && isSinonMatcher(value) ? (value as unknown as { message: string }).message : undefined;
}

function isOrdinary(value: object): boolean {
  return Array.isArray(value) || isPlain(value) || (Object.prototype.toString.call(value) === '[object Object]' && !(inspect.custom in value));
}

/** What stands in the call where a part of the expectation stands. `partial` is set inside `is.like`. */
interface Twin {
  value: unknown;
  partial?: boolean;
}

/**
 * A copy of `value` as it is now, of bounded size. It runs no getter.
 * A matcher in it gives way to the part of `other` that it matches, so that a diff shows only what is wrong.
 */
export function snapshot(value: unknown, other?: Twin, path: unknown[] = [], budget = { left: 25 * MAX_ITEMS }): unknown {
  const want = wantOf(value);
  if (want !== undefined) {
    if (other && matches(value, other.value)) return snapshot(other.value);
    const pattern = value instanceof Matcher && other ? value.pattern : undefined;
    return pattern ? snapshot(pattern.value, { value: other!.value, partial: pattern.partial }, path, budget) : new Described(want);
  }
  if (other?.partial && !difference(value, other.value, true)) return snapshot(other.value);
  if (typeof value !== 'object' || value === null || mocks.has(value) || types.isProxy(value)) return value;
  if (path.includes(value)) return new Described('[Circular]');
  if (path.length > MAX_DEPTH || --budget.left < 0) return new Described(inspect(value, { depth: -1 }));
  const inner = (item: unknown, twin?: Twin): unknown => snapshot(item, twin && { ...twin, partial: other?.partial }, [...path, value], budget);
  const given = other?.value;
  const partner = (item: unknown): Twin | undefined => {
    const items = types.isMap(given) || types.isSet(given) ? [...given.keys()].slice(0, MAX_ITEMS) : [];
    const at = items.findIndex((each) => !difference(item, each, other?.partial));
    return at < 0 ? undefined : { value: items[at] };
  };
  if (types.isDate(value)) return new Date(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value.subarray(0, 16 * MAX_ITEMS));
  if (types.isSet(value)) return new Set([...value].slice(0, MAX_ITEMS).map((item) => inner(item, partner(item))));
  if (types.isMap(value)) {
    return new Map([...value].slice(0, MAX_ITEMS).map(([key, item]) => {
      const twin = partner(key);
      return [inner(key, twin), inner(item, twin && types.isMap(given) ? { value: given.get(twin.value) } : undefined)];
    }));
  }
  if (!isOrdinary(value)) return new Described(types.isNativeError(value) ? `[${value.name}: ${value.message}]` : brief(value));

  // The members that `is.like` leaves out are shown as they were given.
  const rest = other?.partial && isPlain(value) && typeof given === 'object' && given && isOrdinary(given) ? snapshot(given) : undefined;
  const fresh: unknown = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value) as object | null);
  const copy = (rest && rest !== given ? rest : fresh) as unknown[];
  const keys = Array.isArray(value) ? Array.from({ length: Math.min(value.length, MAX_ITEMS) }, (_, i) => i) : enumerableKeys(value).slice(0, MAX_ITEMS);
  for (const key of keys) {
    const descriptor = Object.getOwnPropertyDescriptor(value, key);
    const twin = typeof given === 'object' && given ? Object.getOwnPropertyDescriptor(given, key) : undefined;
    const item = descriptor?.get ? new Described('[Getter]') : inner(descriptor?.value, twin && { value: twin.value });
    Object.defineProperty(copy, key, { value: item, enumerable: true, writable: true, configurable: true });
  }
  if (Array.isArray(value) && value.length > MAX_ITEMS) copy.push(new Described(`... ${value.length - MAX_ITEMS} more items`));
  return copy;
}

function brief(value: unknown): string {
  let text: string;
  try {
    text = inspect(value, { depth: 4, maxArrayLength: 10, maxStringLength: 200, breakLength: Infinity, compact: true });
  } catch {
    text = '[a value whose inspection throws]';
  }
  text = text.replace(/\n\s*/g, ' ');
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}...` : text;
}

/** `util.inspect` on one short line. */
export function print(value: unknown): string {
  return wantOf(value) ?? brief(holdsSinonMatcher(value, 4) ? snapshot(value) : value);
}

function holdsSinonMatcher(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null || mocks.has(value)) return false;
  return isSinonMatcher(value) || (depth > 0 && (isPlain(value) || (Array.isArray(value) && value.length <= MAX_ITEMS))
    && enumerableKeys(value).slice(0, MAX_ITEMS).some((key) => holdsSinonMatcher(Object.getOwnPropertyDescriptor(value, key)!.value, depth - 1)));
}

export function printList(values: ArrayLike<unknown>): string {
  const shown = Array.from(values).slice(0, 10).map(print);
  return shown.join(', ') + (values.length > shown.length ? `, ... ${values.length - shown.length} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

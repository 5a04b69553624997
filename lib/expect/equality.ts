/** Deep equality, with matchers at any depth. */
import { inspect, isDeepStrictEqual, types } from 'node:util';
import { isSinonMatcher } from '../doubles/sinon-copies';
import {
  append, getOwnPropertyDescriptor, getPrototypeOf, hasOwn, is, isArray, isMap, ownKeys, SafeWeakMap, select,
} from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { Matcher } from './matcher';

type Bag = Record<string | symbol, unknown>;

/** Objects that equal only themselves. */
export const mocks = new SafeWeakMap<object, true>();

const { isSet, isNativeError, isPromise, isWeakMap, isWeakSet } = types;

/** An object literal of any realm, or one with no prototype, as a parsed query string is. */
export function isPlain(value: object): boolean {
  const prototype = getPrototypeOf(value);
  return prototype === null || (getPrototypeOf(prototype) === null && !hasOwn(prototype, Symbol.toStringTag));
}

export function enumerableKeys(value: object): (string | symbol)[] {
  return select(ownKeys(value), (key) => getOwnPropertyDescriptor(value, key)!.enumerable!);
}

/** Whether each of `wanted` can be paired with its own one of `got`. A first choice may have to give way. */
export function canPair(wanted: ArrayLike<unknown>, got: ArrayLike<unknown>, fits: (want: unknown, value: unknown) => boolean): boolean {
  const takenBy: (number | undefined)[] = [];
  const place = (want: number, tried: boolean[]): boolean => {
    for (let i = 0; i < got.length; i++) {
      if (tried[i] || !fits(wanted[want], got[i])) continue;
      tried[i] = true;
      if (takenBy[i] !== undefined && !place(takenBy[i]!, tried)) continue;
      takenBy[i] = want;
      return true;
    }
    return false;
  };
  if (wanted.length !== got.length) return false;
  for (let want = 0; want < wanted.length; want++) if (!place(want, [])) return false;
  return true;
}

function sameMembers(want: Bag, got: Bag, open: object[]): boolean {
  const keys = enumerableKeys(want);
  if (keys.length !== enumerableKeys(got).length) return false;
  for (let i = 0; i < keys.length; i++) if (!hasOwn(got, keys[i]) || !compare(want[keys[i]], got[keys[i]], open)) return false;
  return true;
}

/** Dates, buffers, URLs and the like keep their state where no key shows it. Node can compare or print most of it. */
function sameHiddenState(want: object, got: object): boolean {
  if (isPromise(want) || isWeakMap(want) || isWeakSet(want)) return false;
  const print = (value: object): string => inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null });
  return unstubbed(() => isDeepStrictEqual(want, got) && (!(inspect.custom in want) || print(want) === print(got)));
}

function sameContent(want: object, got: object, open: object[]): boolean {
  if (isArray(want) && isArray(got)) {
    for (let i = 0; i < want.length; i++) if (!compare(want[i], got[i], open)) return false;
    return want.length === got.length;
  }
  if (isPlain(want) && isPlain(got)) return sameMembers(want as Bag, got as Bag, open);
  if (getPrototypeOf(want) !== getPrototypeOf(got)) return false;
  if (isMap(want) || isSet(want)) {
    const items = (list: object): unknown[] => unstubbed(() => [...(list as Iterable<unknown>)]);
    return canPair(items(want), items(got), (a, b) => compare(a, b, open));
  }
  if (isNativeError(want)) {
    const other = got as Error;
    return want.message === other.message && compare(want.cause, other.cause, open) && sameMembers(want as unknown as Bag, got as Bag, open);
  }
  const opaque = ArrayBuffer.isView(want) || enumerableKeys(want).length === 0;
  return opaque ? sameHiddenState(want, got) : sameMembers(want as Bag, got as Bag, open);
}

/** `open` has the pairs that are being compared, in turn. One that comes up again is part of a cycle. */
function compare(want: unknown, got: unknown, open: object[] | undefined): boolean {
  if (want === got || is(want, got)) return true;
  if (typeof want !== 'object' || want === null) return false;
  if (want instanceof Matcher) return want.test(got as never);
  if (mocks.has(want)) return false;
  if (isSinonMatcher(want)) return want.test(got);
  if (typeof got !== 'object' || got === null || mocks.has(got)) return false;
  const pairs = open ?? [];
  for (let i = 0; i < pairs.length; i += 2) if (pairs[i] === want && pairs[i + 1] === got) return true;
  append(pairs, want);
  append(pairs, got);
  const same = sameContent(want, got, pairs);
  pairs.length -= 2;
  return same;
}

export function matches(want: unknown, got: unknown): boolean {
  return compare(want, got, undefined);
}

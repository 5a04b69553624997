import { types } from 'node:util';
import { invalid, needFunction, needObject } from '../registry/arguments';
import { type Callable, is as identical, isArray, isObject, select } from '../registry/builtins';
import { nameOf } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { canPair, difference, isPlain, matches } from './equality';
import { Matcher, RestMatcher } from './matcher';
import { print, printList } from './print';
import type { Argument, Like } from './types';

function lengthOf(value: unknown): unknown {
  const { length, size } = (isObject(value) && isPlain(value) ? {} : value ?? {}) as { length?: unknown; size?: unknown };
  return length ?? size ?? (isObject(value) ? unstubbed(() => Object.keys(value).length) : undefined);
}

function comparing<T>(value: unknown, partial: boolean, describe: () => string): Matcher<T> {
  return new Matcher((got) => !difference(value, got, partial), describe, undefined, { value, partial });
}

/* eslint-disable @typescript-eslint/no-explicit-any -- a matcher of `any` fits every parameter */

/** Matchers for the arguments of an expected call. They work at any depth, and take values or other matchers. */
export const is = {
  /** Anything. The argument must still be there; `rest` also accepts none. */
  any: (): Matcher<any> => new Matcher(() => true, () => 'is.any()'),

  /** A deeply equal value. A bare value means the same. */
  eq: <T>(want: T): Matcher<T> => comparing(want, false, () => print(want)),

  /** A value that has at least these members, at any depth. An array must still have the same length. */
  like<T = any>(partial: NoInfer<Like<T>>): Matcher<T> {
    needObject('is.like(partial)', partial, 'argument');
    return comparing(partial, true, () => `is.like(${print(partial)})`);
  },

  /** That very object. */
  same: <T>(want: T): Matcher<T> => new Matcher((got) => identical(want, got), () => `is.same(${print(want)})`),

  /** `null` or `undefined`. */
  nil: (): Matcher<any> => new Matcher((got) => got === null || got === undefined, () => 'is.nil()'),

  /** Whatever `want` does not match. */
  not: <T = any>(want: NoInfer<Argument<T>>): Matcher<T> => new Matcher((got) => !matches(want, got), () => `is.not(${print(want)})`),

  /** What all of them match. */
  all: <T = any>(...wanted: NoInfer<Argument<T>>[]): Matcher<T> => new Matcher((got) => {
    for (let i = 0; i < wanted.length; i++) if (!matches(wanted[i], got)) return false;
    return true;
  }, () => `is.all(${printList(wanted)})`),

  /** What at least one of them matches. */
  anyOf: <T = any>(...wanted: NoInfer<Argument<T>>[]): Matcher<T> => new Matcher((got) => {
    for (let i = 0; i < wanted.length; i++) if (matches(wanted[i], got)) return true;
    return false;
  }, () => `is.anyOf(${printList(wanted)})`),

  /** What `predicate` accepts. If it throws, the argument does not match, and the failure says what it threw. */
  cond<T = any>(predicate: (value: T) => unknown): Matcher<T> {
    needFunction('is.cond(predicate)', predicate, 'argument');
    return new Matcher((got) => Boolean(predicate(got)), () => `is.cond(${predicate.name || String(predicate).replace(/\s+/g, ' ').slice(0, 80)})`);
  },

  /** A string, array, buffer, `Map` or `Set` of that length, or an object with that many keys. */
  len(length: number): Matcher<any> {
    if (!(length >= 0) || length % 1 !== 0) invalid('is.len(length)', 'a whole number', length);
    return new Matcher((got) => lengthOf(got) === length, () => `is.len(${length})`);
  },

  /** A string or buffer in which `pattern` is found. */
  regex(pattern: RegExp | string): Matcher<string | Buffer> {
    if (typeof pattern !== 'string' && !types.isRegExp(pattern)) invalid('is.regex(pattern)', 'a RegExp', pattern);
    const regex = unstubbed(() => new RegExp(pattern));
    // `search` ignores `lastIndex`, so a global pattern matches every time.
    return new Matcher((got) => (typeof got === 'string' || Buffer.isBuffer(got)) && String(got).search(regex) >= 0, () => `is.regex(${String(regex)})`);
  },

  /** An array or `Set` with these items, in any order. */
  inAnyOrder<T = any>(items: readonly NoInfer<Argument<T>>[]): Matcher<Iterable<T>> {
    if (!isArray(items)) invalid('is.inAnyOrder(items)', 'an array', items);
    const test = (got: unknown): boolean => (isArray(got) || types.isSet(got)) && lengthOf(got) === items.length
      && canPair<unknown>(items, unstubbed((): unknown[] => Array.from(got)), matches);
    return new Matcher(test, () => `is.inAnyOrder(${print(items)})`);
  },

  /** An instance of that class. `String`, `Number` and their like accept primitives too. */
  instanceOf(type: Callable): Matcher<any> {
    needFunction('is.instanceOf(type)', type, 'argument');
    const test = (got: unknown): boolean => got instanceof type || (!isObject(got) && (got as object | undefined)?.constructor === type);
    return new Matcher(test, () => `is.instanceOf(${nameOf(type)})`);
  },

  /** All further arguments, of which there may be none. With `each`, every one must match that. It stands last. */
  rest(...each: [each?: unknown]): RestMatcher {
    const test = (got: unknown[]): boolean => each.length === 0 || select(got, (item) => !matches(each[0], item)).length === 0;
    return new RestMatcher(new Matcher(test, () => `is.rest(${printList(each)})`));
  },

  /** `matcher`, with words of your own for the `Want:` and `Got:` lines of a failure. */
  described<T = any>(matcher: NoInfer<Argument<T>>, words: { want?: string | (() => string); got?: (value: T) => string }): Matcher<T> {
    needObject('is.described(matcher, { want, got })', words, 'second argument');
    const { want, got } = words;
    return new Matcher((value) => matches(matcher, value), typeof want === 'function' ? want : () => want ?? print(matcher), got);
  },
};

/** The types that make an expectation follow an interface. */
import type { AnyFunction } from '../guard/types';
import type { Matcher, RestMatcher } from './matcher';

/** A matcher from any copy of sinon. */
interface SinonMatcher {
  test(value: never): boolean;
  and(other: never): unknown;
  or(other: never): unknown;
}

type Opaque = AnyFunction | Date | RegExp | ArrayBufferView | Promise<unknown>;

type WithMatchersInside<T> = T extends Opaque ? never
  : T extends ReadonlyMap<infer K, infer V> ? ReadonlyMap<Argument<K>, Argument<V>>
  : T extends ReadonlySet<infer V> ? ReadonlySet<Argument<V>>
  : T extends object ? { [K in keyof T]: Argument<T[K]> } : never;

/** What may stand for an argument of type `T`: a value, a matcher, or a value with matchers in it. */
export type Argument<T> = T | Matcher<T> | SinonMatcher | WithMatchersInside<T>;

type Each<Args extends unknown[]> = { [I in keyof Args]: Argument<Args[I]> };

type EndingInRest<Args extends unknown[]> = [RestMatcher] | (Args extends [] ? never
  : Args extends [infer First, ...infer Others] ? [Argument<First>, ...EndingInRest<Others>]
  : number extends Args['length'] ? [...Argument<Args[number]>[], RestMatcher]
  : Args extends [(infer First)?, ...infer Others] ? [Argument<First>, ...EndingInRest<Others>] : never);

/** What may stand for the parameter list `Args`. */
export type Arguments<Args> = Args extends unknown[] ? Each<Args> | EndingInRest<Args> : never;

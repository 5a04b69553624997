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

/** Some of the members of `T`, at any depth. */
export type Like<T> = 0 extends 1 & T ? object
  : T extends Opaque ? T
  : T extends ReadonlyMap<infer K, infer V> ? ReadonlyMap<Part<K>, Part<V>>
  : T extends ReadonlySet<infer V> ? ReadonlySet<Part<V>>
  : T extends readonly (infer Item)[] ? readonly Part<Item>[]
  : T extends object ? { [K in keyof T]?: Part<T[K]> }
  : unknown extends T ? object : never;

type Part<T> = Argument<T> | Like<T>;

type Each<Args extends unknown[]> = { [I in keyof Args]: Argument<Args[I]> };

type EndingInRest<Args extends unknown[]> = [RestMatcher] | (Args extends [] ? never
  : Args extends [infer First, ...infer Others] ? [Argument<First>, ...EndingInRest<Others>]
  : number extends Args['length'] ? [...Argument<Args[number]>[], RestMatcher]
  : Args extends [(infer First)?, ...infer Others] ? [Argument<First>, ...EndingInRest<Others>] : never);

/** What may stand for the parameter list `Args`. */
export type Arguments<Args> = Args extends unknown[] ? Each<Args> | EndingInRest<Args> : never;

/** The types that make a replacement follow its target. */
/* eslint-disable @typescript-eslint/no-explicit-any -- only `any` stands for every parameter list */
import type { Callable } from '../registry/builtins';
import type { Overloads, Signature } from './overloads';

export type AnyFunction = (...args: any[]) => any;
export type AnyClass = abstract new (...args: any[]) => any;

export type ArgumentsOf<F> = Overloads<F>[number] extends Signature<infer Args extends any[], any> ? Args : never;
export type ResultOf<F> = Overloads<F>[number] extends Signature<any, infer Result> ? Result : never;

/** A stand-in for a function that never returns, such as `process.exit`, may return. */
type Returned<F> = [ResultOf<F>] extends [never] ? void : ResultOf<F>;

/** The instances of `T`, if it is a class. Its constructor may be private or protected. */
export type InstanceOf<T> = T extends AnyClass ? InstanceType<T> : T extends Callable & { prototype: infer P } ? (0 extends 1 & P ? never : P) : never;

/** `F` with a signature, where it is a class that hides its constructor, or a bare `Function`. */
type Opened<F> = F extends AnyFunction | AnyClass ? F
  : F extends Callable ? ([InstanceOf<F>] extends [never] ? AnyFunction : new (...args: any[]) => InstanceOf<F>) : F;

export type CallArguments<F, G = Opened<F>> = G extends AnyFunction ? ArgumentsOf<G> : G extends AnyClass ? ConstructorParameters<G> : any[];
export type CallResult<F, G = Opened<F>> = G extends AnyFunction ? Returned<G> : G extends AnyClass ? Partial<InstanceType<G>> : any;

type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never;
type At<Args, I extends number> = Args extends unknown[] ? Args[I] : never;

/** With overloads, a parameter has the types that it has in any of them. A method's parameters may also be narrower. */
type Merged<Args, Result, This> = {
  replacement(this: This, a: At<Args, 0>, b: At<Args, 1>, c: At<Args, 2>, d: At<Args, 3>, ...rest: any[]): Result;
}['replacement'];

type FunctionFor<F, This> = true extends IsUnion<ArgumentsOf<F>>
  ? Merged<ArgumentsOf<F>, Returned<F>, This>
  : (this: This, ...args: ArgumentsOf<F>) => Returned<F>;

/** The members that a stand-in for an instance may have. Private ones cannot be named outside the class. */
type StandIn<T> = { [K in keyof T]?: T[K] };

type ClassFor<C extends AnyClass> =
  | (new (...args: ConstructorParameters<C>) => StandIn<InstanceType<C>>)
  | ((this: InstanceType<C>, ...args: ConstructorParameters<C>) => StandIn<InstanceType<C>> | void);

type ThisOf<F> = unknown extends ThisParameterType<F> ? any : ThisParameterType<F>;

/** What may replace the function or class `F`. */
export type Replacement<F, This = ThisOf<F>> = 0 extends 1 & F ? AnyFunction | AnyClass : Replacing<Opened<F>, This>;

type Replacing<F, This> = (F extends AnyFunction ? FunctionFor<F, This> : never) | (F extends AnyClass ? ClassFor<F> : never);

/** `export const RATE = 0.2` has the type `0.2`, and a stub of it needs to be another number. */
type Widened<T> = true extends IsUnion<T> ? T
  : T extends string ? string : T extends number ? number : T extends bigint ? bigint : T extends boolean ? boolean : T;

/** A constant object's type is as narrow as its values, at every depth. */
type Loosened<T> = T extends Callable | unknown[] | Date | RegExp | ReadonlyMap<any, any> | ReadonlySet<any> ? never
  : T extends readonly [unknown, ...unknown[]] ? readonly EachLoosened<T>[number & keyof T][]
  : T extends readonly unknown[] ? never
  : T extends object ? EachLoosened<T> : never;

type EachLoosened<T> = { [K in keyof T]: Widened<T[K]> | Loosened<T[K]> };

/** What may replace a value of type `T`. */
export type StubValue<T> = 0 extends 1 & T ? any
  : [NonNullable<T>] extends [Callable] ? Replacement<NonNullable<T>> | Exclude<T, AnyFunction | AnyClass>
  : Widened<T> | Loosened<T>;

export type StubValues<T> = { [K in keyof T]?: StubValue<T[K]> };

/** The keys of `T` that hold a function or a class. */
export type FunctionKey<T> = { [K in keyof T]-?: NonNullable<T[K]> extends Callable ? K : never }[keyof T];

/** What `patchMethod` can reach on `T`: for a class, the members of its instances as well as its own. */
export type Methods<T> = T extends AnyClass ? InstanceType<T> & Omit<T, keyof InstanceType<T>>
  : T extends Callable & { prototype: infer P } ? P & (0 extends 1 & P ? T : Omit<T, keyof P>) : T;

/** The method that `spy` and `fake` take. Of a static and an instance method with one name, it is the static. */
export type Doubled<T, K> = K extends FunctionKey<T> ? NonNullable<T[K]> : K extends keyof Methods<T> ? NonNullable<Methods<T>[K]> : unknown;

/** What `fakeAll` takes from `T`: of a class its instances, unless they have no method. */
export type Faked<T> = 0 extends 1 & T ? T : [InstanceOf<T>] extends [never] ? T : [FunctionKey<InstanceOf<T>>] extends [never] ? T : InstanceOf<T>;

/** The `this` of the method `K` of `T`. */
export type Receiver<T, K> = [InstanceOf<T>] extends [never] ? T : K extends keyof InstanceOf<T> | PrivateName ? InstanceOf<T> : T;

export type PrivateName = `#${string}`;

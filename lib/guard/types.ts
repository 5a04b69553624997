/** The types that make a replacement follow its target. */
/* eslint-disable @typescript-eslint/no-explicit-any -- only `any` stands for every parameter list */

export type AnyFunction = (...args: any[]) => any;
export type AnyClass = abstract new (...args: any[]) => any;

/** Each overload of `F`, as a union. For fewer than eight, the compiler repeats the first. */
export type Overloads<F> = F extends {
  (...args: infer A1): infer R1; (...args: infer A2): infer R2; (...args: infer A3): infer R3; (...args: infer A4): infer R4;
  (...args: infer A5): infer R5; (...args: infer A6): infer R6; (...args: infer A7): infer R7; (...args: infer A8): infer R8;
}
  ? Signature<A1, R1> | Signature<A2, R2> | Signature<A3, R3> | Signature<A4, R4>
    | Signature<A5, R5> | Signature<A6, R6> | Signature<A7, R7> | Signature<A8, R8>
  : never;

export interface Signature<Args, Result> {
  args: Args;
  result: Result;
}

export type ArgumentsOf<F> = Overloads<F> extends Signature<infer Args extends any[], any> ? Args : never;
export type ResultOf<F> = Overloads<F> extends Signature<any, infer Result> ? Result : never;

type IsUnion<T, Whole = T> = T extends unknown ? ([Whole] extends [T] ? false : true) : never;
type At<Args, I extends number> = Args extends unknown[] ? Args[I] : never;

/** With overloads, a parameter has the types that it has in any of them. A method's parameters may also be narrower. */
type Merged<Args, Result, This> = {
  replacement(this: This, a: At<Args, 0>, b: At<Args, 1>, c: At<Args, 2>, d: At<Args, 3>, ...rest: any[]): Result;
}['replacement'];

type FunctionFor<F, This> = true extends IsUnion<ArgumentsOf<F>>
  ? Merged<ArgumentsOf<F>, ResultOf<F>, This>
  : (this: This, ...args: ArgumentsOf<F>) => ResultOf<F>;

/** The members that a stand-in for an instance may have. Private ones cannot be named outside the class. */
type StandIn<T> = { [K in keyof T]?: T[K] };

type ClassFor<C extends AnyClass> =
  | (new (...args: ConstructorParameters<C>) => StandIn<InstanceType<C>>)
  | ((this: InstanceType<C>, ...args: ConstructorParameters<C>) => StandIn<InstanceType<C>> | void);

type ThisOf<F> = unknown extends ThisParameterType<F> ? any : ThisParameterType<F>;

/** What may replace the function or class `F`. */
export type Replacement<F, This = ThisOf<F>> = 0 extends 1 & F
  ? AnyFunction | AnyClass
  : (F extends AnyFunction ? FunctionFor<F, This> : never) | (F extends AnyClass ? ClassFor<F> : never);

/** `export const RATE = 0.2` has the type `0.2`, and a stub of it needs to be another number. */
type Widened<T> = true extends IsUnion<T> ? T
  : T extends string ? string : T extends number ? number : T extends bigint ? bigint : T extends boolean ? boolean : T;

/** A constant object's type is as narrow as its values, at every depth. */
type Loosened<T> = T extends AnyFunction | AnyClass | readonly unknown[] | Date | RegExp | ReadonlyMap<any, any> | ReadonlySet<any> ? never
  : T extends object ? { [K in keyof T]: Widened<T[K]> | Loosened<T[K]> } : never;

/** What may replace a value of type `T`. */
export type StubValue<T> = 0 extends 1 & T ? any
  : [NonNullable<T>] extends [AnyFunction | AnyClass] ? Replacement<NonNullable<T>> | Exclude<T, AnyFunction | AnyClass>
  : Widened<T> | Loosened<T>;

export type StubValues<T> = { [K in keyof T]?: StubValue<T[K]> };

/** The keys of `T` that hold a function or a class. */
export type FunctionKey<T> = { [K in keyof T]-?: NonNullable<T[K]> extends AnyFunction | AnyClass ? K : never }[keyof T];

/** What `patchMethod` can reach on `T`: for a class, the members of its instances as well as its own. */
export type Methods<T> = T extends AnyClass ? InstanceType<T> & Omit<T, keyof InstanceType<T>>
  : T extends AnyFunction & { prototype: infer P } ? P & T : T;

/** What `fakeAll` takes from `T`: of a class its instances, unless they have no method. */
export type Faked<T> = 0 extends 1 & T ? T
  : T extends AnyClass ? ([FunctionKey<InstanceType<T>>] extends [never] ? T : InstanceType<T>) : T;

/** The `this` of the method `K` of `T`. */
export type Receiver<T, K> = T extends AnyClass ? (K extends keyof InstanceType<T> ? InstanceType<T> : T) : T;

export type PrivateName = `#${string}`;

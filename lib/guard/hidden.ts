/** The types of names that `keyof` does not list: `private` and `protected` members, and those such as `'get x'` that choose a kind. */
/* eslint-disable @typescript-eslint/ban-ts-comment -- a doc comment is the one kind that reaches the declarations */
import type { Callable } from '../registry/builtins';
import type { AnyFunction, FunctionKey, InstanceOf, Methods, PrivateName } from './types';

/** @ts-ignore Once `T` and `K` are known, the compiler resolves this whatever the member's access, and gives `unknown` if there is none. */
export type Member<T, K extends string> = T[K];

type Has<T, K extends string> = string extends K ? false : 0 extends 1 & Member<T, K> ? true : unknown extends Member<T, K> ? false : true;

/** Those of the names `K` that are members of `T`. One that every object has does not count. */
export type HiddenKey<T, K extends string> = K extends keyof typeof Object.prototype ? never : Has<T, K> extends true ? K : never;

/** A package's declarations give its private members no type. */
export type FunctionAt<T, K extends string> = K extends PrivateName ? AnyFunction
  : [HiddenKey<T, K>] extends [never] ? never
  : 0 extends 1 & Member<T, K> ? AnyFunction : Extract<Member<T, K>, Callable>;

type Found<Holder, F> = [F] extends [never] ? never : { holder: Holder; fn: F };

type FoundOn<Holder, Name extends string> = [Holder] extends [never] ? never
  : Name extends `get ${infer K}` ? ([HiddenKey<Holder, K>] extends [never] ? never : Found<Holder, () => Member<Holder, K>>)
  : Name extends `set ${infer K}` ? ([HiddenKey<Holder, K>] extends [never] ? never : Found<Holder, (value: Member<Holder, K>) => void>)
  : Found<Holder, FunctionAt<Holder, Name>>;

/** The function that `Name` means on `T`, and its `this`; or `never`. */
export type Named<T, Name extends string> = Name extends `static ${infer K}` ? (T extends Callable ? FoundOn<T, K> : never)
  : [FoundOn<InstanceOf<T>, Name>] extends [never] ? FoundOn<T, Name> : FoundOn<InstanceOf<T>, Name>;

/** The same, but `never` for a name that the plain signatures take. */
export type Unlisted<T, Name extends string> = Name extends FunctionKey<Methods<T>> | PrivateName ? never : Named<T, Name>;

/** `K` if `Result` is anything. As the type of a parameter, it refuses a name that means nothing. */
export type Meaning<K, Result> = K & ([Result] extends [never] ? never : unknown);

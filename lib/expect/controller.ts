import { original } from '../functions/original';
import { patchRecipe } from '../functions/patch';
import { patchMethodRecipe } from '../functions/patch-method';
import type { HiddenKey, Meaning, Member } from '../guard/hidden';
import type { Overloads, Signature } from '../guard/overloads';
import type { AnyFunction, ArgumentsOf, ResultOf } from '../guard/types';
import { slotNamed } from '../names/named';
import { invalid, needFunction, needKey, needObject } from '../registry/arguments';
import {
  append, apply, type Callable, copyOf, discard, entryOf, SafeMap, SafeProxy, SafeWeakMap, select, toText,
} from '../registry/builtins';
import { callerOf, type CallSite } from '../registry/call-site';
import { Change, type Owner, type Recipe, undoAll } from '../registry/change';
import { refuse } from '../registry/errors';
import { describeMember, keysOf, nameOf, nearestKeys } from '../registry/names';
import { sees } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { Accessor, PropertySlot } from '../slots/property';
import { realOf } from '../slots/wrappers';
import { Callee } from './callee';
import { mocks } from './equality';
import type { Expectation } from './expectation';
import { Ledger } from './ledger';
import { addMethod, classHas, createMock } from './mock';
import type { Arguments } from './types';

type Key = string | symbol;

/** The options of `new Controller()`. */
export interface ControllerOptions {
  /** Makes a new expectation of a method replace the earlier ones, so that a test can override its suite's defaults. */
  overridable?: boolean;
}

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void ? All : never;
type Expecting<Each> = Each extends Signature<infer Args extends unknown[], infer Result>
  ? (...args: Arguments<Args>) => Expectation<Args, Result> : never;
/** The order of overloads decides which one a call takes, and a union would lose it. */
type InTurn<List, All = unknown> = List extends [infer First, ...infer Others] ? InTurn<Others, All & Expecting<First>> : All;

/* eslint-disable @typescript-eslint/no-explicit-any -- a mock with no type argument has every method */

/** The methods of `T`, each taking the expected arguments and returning the expectation. */
export type Recorder<T> = 0 extends 1 & T ? Record<PropertyKey, (...args: unknown[]) => Expectation>
  : { [K in keyof T as NonNullable<T[K]> extends AnyFunction ? K : never]-?: Intersection<InTurn<Overloads<NonNullable<T[K]>>>> };

/** Stands in place of a key for the function itself. */
const ITSELF = Symbol('itself');

/** What a controller knows of one mock or real object. */
interface Watched {
  /** Of a mock. */
  name?: string;
  type?: Callable;
  methods: Map<Key, Callee>;
  reads: Map<Key, Callee>;
}

/** Makes mocks, holds expectations, and verifies them at `finish()`. The mocha plugin calls that for you. */
export class Controller {
  readonly #overridable: boolean;
  readonly #abort = new AbortController();
  readonly #watched = new SafeWeakMap<object, Watched>();
  readonly #changes: Change[] = [];
  readonly #changesOf = new SafeWeakMap<Callee, Change[]>();
  readonly #owner: Owner = { undone: (change) => discard(this.#changes, change) };
  readonly #ledger = new Ledger((error) => this.#abort.abort(error), () => undoAll(this.#changes));

  constructor(options?: ControllerOptions) {
    this.#overridable = options?.overridable === true;
  }

  /** Aborts at the first failure, with its error as the reason. */
  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  /** A mock of an interface. `name` is for messages. */
  mock<T extends object = any>(name?: string): T;
  /** A mock of a class. It passes `instanceof`, runs no constructor, and has only the methods that the class has. */
  mock<T extends object>(type: { prototype: T } & Callable): T;
  mock(model: string | Callable = 'mock'): object {
    const type = typeof model === 'function' && model.prototype ? model : undefined;
    if (!type && typeof model !== 'string') invalid('mock(nameOrClass)', 'a name or a class', model);
    const name = type ? nameOf(type) : (model as string);
    const mock = createMock(name, type, {
      method: (key) => this.#callee(mock, key).fn,
      read: (key) => apply(this.#callee(mock, key, 'read').fn, undefined, []),
    });
    this.#watched.set(mock, { name, type, methods: new SafeMap(), reads: new SafeMap() });
    return mock;
  }

  /** A mock of a function, for `expectCall`. */
  mockFunction<F extends AnyFunction = AnyFunction>(name = 'mock'): F {
    const callee = new Callee(this.#ledger, name);
    this.#watched.set(callee.fn, { name, methods: new SafeMap<Key, Callee>().set(ITSELF, callee), reads: new SafeMap() });
    mocks.set(callee.fn, true);
    return callee.fn as F;
  }

  /** Expects a call of a method: `expect(repo).get(7)`. On a real object it patches that method until `finish()`, and no other. */
  expect<T extends object>(target: T): Recorder<T> {
    this.#needOwn('expect(mockOrObject)', target);
    return new SafeProxy({}, {
      get: (_recorder, key) => {
        const record = (...args: unknown[]): Expectation => this.#expectMethod(target, key, args, callerOf(record));
        return record;
      },
    }) as Recorder<T>;
  }

  /** Expects a call of a mock function, or of a real one, which is patched until `finish()`. */
  expectCall<F extends AnyFunction>(fn: F, ...args: Arguments<ArgumentsOf<F>>): Expectation<ArgumentsOf<F>, ResultOf<F>> {
    const usage = 'expectCall(fn, ...args)';
    needFunction(usage, fn, 'target');
    this.#needOwn(usage, fn);
    const site = callerOf(this.expectCall);
    const callee = this.#callee(realOf(fn), ITSELF);
    if (!mocks.has(fn)) {
      this.#install(callee, site, () => patchRecipe(usage, fn, callee.fn));
      callee.real = original(fn);
    }
    return callee.expect<ArgumentsOf<F>, ResultOf<F>>(args, site, this.#overridable);
  }

  /** Expects a read of a `private` or `protected` property. */
  expectGet<T extends object, K extends string>(target: T, name: Meaning<K, HiddenKey<T, K>>): Expectation<[], Member<T, K>>;
  /** Expects a read of a property, of a mock or of a real object. */
  expectGet<T extends object, K extends keyof T>(target: T, name: K): Expectation<[], T[K]>;
  expectGet(target: object, name: PropertyKey): unknown {
    const usage = 'expectGet(object, key)';
    this.#needOwn(usage, target);
    const site = callerOf(this.expectGet);
    const key = needKey(usage, name);
    const slot = slotNamed(target, key, mocks.has(target));
    if (!(slot instanceof PropertySlot)) {
      refuse('UNSUPPORTED', () => `Cannot expect a read of ${slot.describe()}: reading a variable runs no code. Use stub() to replace its value.`);
    }
    const callee = this.#callee(target, key, 'read');
    const getter = new Accessor((receiver) => apply(callee.fn, receiver, []));
    this.#install(callee, site, () => ({ target, key, describe: () => `expectGet ${slot.describe()}`, apply: (change) => change.put(slot, getter) }));
    if (!mocks.has(target)) callee.real = (): unknown => slot.readReal(target);
    return callee.expect([], site, this.#overridable);
  }

  /** The arguments of each call that a method got, oldest first, unexpected ones included. */
  calls<T extends object, K extends keyof T>(target: T, method: K): ArgumentsOf<NonNullable<T[K]>>[];
  /** The same for a function that `expectCall` was given. */
  calls<F extends AnyFunction>(fn: F): ArgumentsOf<F>[];
  calls(target: object, method?: PropertyKey): unknown[][] {
    const usage = 'calls(object, method)';
    this.#needOwn(usage, target);
    const key = method === undefined ? ITSELF : needKey(usage, method);
    const callee = this.#watched.get(realOf(target))?.methods.get(key);
    if (callee || (mocks.has(target) && key in target)) return copyOf(callee?.calls ?? []);
    return refuse('INVALID_ARGUMENT', () => `${usage} has no record of ${key === ITSELF ? 'this function' : describeMember(target, key)}: `
      + 'this controller does not watch it. Expect a call of it first; anyTimes().callsThrough() only records.');
  }

  /** Whether `finish()` would pass now. */
  satisfied(): boolean {
    return this.#ledger.satisfied();
  }

  /** Undoes the patches, and throws one error for all unexpected and missing calls. After that it is silent. */
  finish(): void {
    this.#ledger.finish();
  }

  /** `finish`, for a `using` declaration. */
  [Symbol.dispose](): void {
    this.finish();
  }

  #needOwn(usage: string, target: unknown): void {
    needObject(usage, target);
    if (mocks.has(target) && !this.#watched.has(target)) {
      refuse('INVALID_ARGUMENT', () => `${usage} got a mock of another controller. Call it on the controller that made the mock.`);
    }
  }

  #callee(target: object, key: Key, kind: 'call' | 'read' = 'call'): Callee {
    const watched = entryOf(this.#watched, target, (): Watched => ({ methods: new SafeMap(), reads: new SafeMap() }));
    return entryOf(kind === 'call' ? watched.methods : watched.reads, key, () => {
      if (watched.name !== undefined) return new Callee(this.#ledger, `${watched.name}.${toText(key)}`, kind);
      return new Callee(this.#ledger, key === ITSELF ? nameOf(target) : unstubbed(() => describeMember(target, key)), kind);
    });
  }

  #expectMethod(target: object, key: Key, args: unknown[], site: CallSite): Expectation {
    const { name, type } = this.#watched.get(target) ?? {};
    if (type && !classHas(type, key)) {
      refuse('MISSING_KEY', () => `Cannot expect ${name}.${String(key)}: the class has no such method. `
        + `${nearestKeys(key, keysOf(type.prototype as object))} For a property, use expectGet().`);
    }
    const callee = this.#callee(target, key);
    if (name !== undefined) {
      addMethod(target, key, callee.fn);
    } else {
      this.#install(callee, site, () => {
        const recipe = patchMethodRecipe(target, key, callee.fn);
        callee.real = recipe.callReal;
        return recipe;
      });
    }
    return callee.expect(args, site, this.#overridable);
  }

  /** Makes the change that sends calls to `callee`, unless the running code sees one already. */
  #install(callee: Callee, site: CallSite, recipe: () => Recipe): void {
    const changes = select(this.#changesOf.get(callee) ?? [], ({ live }) => live);
    if (select(changes, ({ scope }) => sees(scope)).length > 0) return;
    const change = new Change(recipe(), site, this.#owner);
    append(this.#changes, change);
    append(changes, change);
    this.#changesOf.set(callee, changes);
  }
}

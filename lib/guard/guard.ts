import type { SinonFakeTimers, SinonSpy, SinonStub } from 'sinon';
import { type ClockOptions, prepareClock } from '../doubles/clock';
import { prepareDouble, type Prepared } from '../doubles/double';
import { prepareEvery } from '../doubles/every';
import { type CapturedOutput, prepareCapture } from '../doubles/output';
import { anonymousDouble, chooseSinon } from '../doubles/sinon';
import { patchRecipe } from '../functions/patch';
import { patchMethodRecipe } from '../functions/patch-method';
import { stubModuleRecipe } from '../injection/stub-module';
import { removeRecipe, stubEntryRecipe, stubEnvRecipe, stubFuncRecipe, stubRecipe } from '../names/stub';
import { needFunction } from '../registry/arguments';
import { append, appended, apply, type Callable, defineProperty, discard, select } from '../registry/builtins';
import { callerOf, type CallSite } from '../registry/call-site';
import { Change, now, type Owner, type Recipe, undoAll } from '../registry/change';
import { refuse } from '../registry/errors';
import type { FunctionAt, HiddenKey, Meaning, Member, Named, Unlisted } from './hidden';
import { concerning } from './selection';
import { stubAllRecipes } from './stub-all';
import type {
  AnyFunction, CallArguments, CallResult, Doubled, Faked, FunctionKey, Methods, PrivateName, Receiver, Replacement, StubValue, StubValues,
} from './types';

/** A sinon spy with the types of `F`. */
export type Spy<F> = SinonSpy<CallArguments<F>, CallResult<F>>;
/** A sinon stub with the types of `F`. */
export type Fake<F> = SinonStub<CallArguments<F>, CallResult<F>>;
/** The stubs of `fakeAll`, by name. */
type Fakes<T> = 0 extends 1 & T ? Record<PropertyKey, SinonStub> : { [K in FunctionKey<T>]: Fake<NonNullable<T[K]>> };

/** The caller of the top-level function that is calling a guard's method. */
let opener: CallSite | undefined;

/** @internal Calls `method` on a new guard, on behalf of the user's call at `site`. */
export function inNewGuard(site: CallSite, method: Callable, args: unknown[]): unknown {
  opener = site;
  return apply(method, new Guard(), args);
}

/** Each verb calls this before anything that can throw. */
function takeOpener(): CallSite | undefined {
  const site = opener;
  opener = undefined;
  return site;
}

/** To sinon, `stub(target, key)` makes a double. Taken as `undefined`, it would fail far from its cause. */
function refuseNoValue(): never {
  return refuse('INVALID_ARGUMENT', () => 'stub(target, key, value) needs a value, which may be undefined. '
    + 'For a sinon stub, use fake(target, key); for a whole object, fakeAll(target); for an anonymous one, fake().');
}

/** Owns changes, and undoes them together. Each verb takes effect or throws. */
export class Guard {
  #changes: Change[] = [];
  /** What the last reset undid, newest first. */
  #undone: Change[] = [];
  #batch = 0;

  readonly #owner: Owner = {
    undone: (change, batch) => {
      discard(this.#changes, change);
      if (!change.recipe.describe) return;
      this.#undone = appended(batch === this.#batch ? this.#undone : undefined, change);
      this.#batch = batch;
    },
  };

  /**
   * Replaces a name: a property, an accessor, an export, or a variable of `internals(module)`.
   * Code that took the value out of an ordinary object earlier keeps the real one; `patch` reaches that.
   */
  stub<T extends object, K extends keyof T>(target: T, key: K, value: StubValue<T[K]>, options?: { create?: boolean }): this;
  /** Replaces a `private` or `protected` member. */
  stub<T extends object, K extends string>(target: T, key: Meaning<K, HiddenKey<T, K>>, value: NoInfer<StubValue<Member<T, K>>>): this;
  /** With `create`, a missing key is added, and reset takes it away again. */
  stub<T extends object, K extends PropertyKey>(
    target: T, key: K, value: K extends keyof T ? StubValue<T[K]> : unknown, options: { create: true }): this;
  stub(target: object, key: PropertyKey, value: unknown, options?: { create?: boolean }): this {
    const site = takeOpener() ?? callerOf(this.stub);
    if (arguments.length < 3) refuseNoValue();
    return this.#follow(site, stubRecipe('stub(target, key, value)', target, key, value, options?.create));
  }

  /** `stub` for several keys, all or none. On `process.env` it is `stubEnv` for each. */
  stubAll<T extends object>(target: T, values: NoInfer<StubValues<T>>, options?: { create?: boolean }): this;
  /** The same, where some are `private` or `protected`. */
  stubAll<T extends object, K extends string>(target: T, values: { [P in K]: [HiddenKey<T, P>] extends [never] ? never : StubValue<Member<T, P>> }): this;
  /** With `create`, missing keys are added, and reset takes them away again. */
  stubAll<T extends object>(
    target: T, values: NoInfer<StubValues<T>> & Record<PropertyKey, unknown>, options: { create: true }): this;
  stubAll(target: object, values: object, options?: { create?: boolean }): this {
    const site = takeOpener() ?? callerOf(this.stubAll);
    return this.#followAll(stubAllRecipes(target, values, options?.create), site);
  }

  /** Replaces a `private` or `protected` method with one that returns `result`. */
  stubFunc<T extends object, K extends string>(
    target: T, key: Meaning<K, K extends keyof T | PrivateName ? never : FunctionAt<T, K>>, result: NoInfer<CallResult<FunctionAt<T, K>>>): this;
  /** Replaces the function at `target[key]` with one that returns `result`. */
  stubFunc<T extends object, K extends FunctionKey<T>>(target: T, key: K, result: CallResult<NonNullable<T[K]>>): this;
  stubFunc(target: object, key: PropertyKey, result: unknown): this {
    return this.#follow(takeOpener() ?? callerOf(this.stubFunc), stubFuncRecipe(target, key, result));
  }

  /** Sets an environment variable. `undefined` unsets it. */
  stubEnv(name: string, value: string | undefined): this {
    return this.#follow(takeOpener() ?? callerOf(this.stubEnv), stubEnvRecipe(name, value));
  }

  /** Sets an entry of a `Map`. */
  stubEntry<K, V>(map: ReadonlyMap<K, V>, key: NoInfer<K>, value: NoInfer<V>): this {
    return this.#follow(takeOpener() ?? callerOf(this.stubEntry), stubEntryRecipe(map, key, value));
  }

  /**
   * Replaces a whole module for every importer at any depth, `require` and `import` alike. The real one is never loaded.
   * `specifier` is relative to the calling file; a package need not be installed. `stubModule<typeof import('x')>` checks the members.
   */
  stubModule<T = unknown>(specifier: string, exports: NoInfer<unknown extends T ? unknown : T | StubValues<T>>): this {
    const site = takeOpener() ?? callerOf(this.stubModule);
    return this.#follow(site, stubModuleRecipe(site, specifier, exports));
  }

  /** Makes a `private` or `protected` property absent. */
  remove<T extends object, K extends string>(target: T, key: Meaning<K, T extends ReadonlyMap<unknown, unknown> ? never : HiddenKey<T, K>>): this;
  /** Makes a `Map` entry or an own property absent. It returns to its place among the keys. */
  remove<T extends object>(target: T, key: T extends ReadonlyMap<infer K, unknown> ? K : keyof T): this;
  remove(target: object, key: unknown): this {
    return this.#follow(takeOpener() ?? callerOf(this.remove), removeRecipe(target, key));
  }

  /**
   * Redirects a function or class by identity, however its callers got hold of it.
   * To run the real one from `replacement`, call `original(fn)`: `fn` itself would come back to the replacement.
   */
  patch<F extends Callable>(fn: F, replacement: NoInfer<Replacement<F>>): this {
    return this.#follow(takeOpener() ?? callerOf(this.patch), patchRecipe('patch(fn, replacement)', fn, replacement));
  }

  /** Redirects a `private` or `protected` method, or the kind that `'get x'`, `'set x'` or `'static x'` chooses. */
  patchMethod<T extends object, K extends string>(
    classOrInstance: T,
    name: Meaning<K, Unlisted<T, K>>,
    replacement: NoInfer<Replacement<Named<T, K>['fn'], Named<T, K>['holder']>>,
  ): this;
  /**
   * Redirects a method: with a class, for every instance, present or future; with an instance, for that one alone.
   * It reaches bound copies, arrow fields and `'#private'` methods.
   */
  patchMethod<T extends object, K extends FunctionKey<Methods<T>> | PrivateName>(
    classOrInstance: T,
    name: K,
    replacement: K extends keyof Methods<T>
      ? Replacement<NonNullable<Methods<T>[K]>, Receiver<T, K>>
      // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a private method has no type outside its class
      : (this: Receiver<T, K>, ...args: any[]) => unknown,
  ): this;
  patchMethod(classOrInstance: object, name: PropertyKey, replacement: unknown): this {
    return this.#follow(takeOpener() ?? callerOf(this.patchMethod), patchMethodRecipe(classOrInstance, name, replacement));
  }

  /** An anonymous sinon spy, to pass as a callback. It changes nothing. */
  spy<F extends AnyFunction = AnyFunction>(): Spy<F>;
  /** A sinon spy over the real function, with the reach of `patch`. */
  spy<F extends Callable>(fn: F): Spy<F>;
  /** A sinon spy over a `private` or `protected` method, or the kind that `'get x'`, `'set x'` or `'static x'` chooses. */
  spy<T extends object, K extends string>(target: T, key: Meaning<K, Unlisted<T, K>>): Spy<Named<T, K>['fn']>;
  /** A sinon spy over the function at `target[key]`, with the reach of `stub`. Of a class, `key` may name a method of its instances. */
  spy<T extends object, K extends FunctionKey<Methods<T>> | PrivateName>(target: T, key: K): Spy<Doubled<T, K>>;
  spy(...thing: unknown[]): unknown {
    return this.#double(takeOpener() ?? callerOf(this.spy), 'spy', thing);
  }

  /** An anonymous sinon stub, to pass as a dependency. It changes nothing. */
  fake<F extends AnyFunction = AnyFunction>(): Fake<F>;
  /** A sinon stub, with the reach of `patch`. `callThrough()` reaches the real function. */
  fake<F extends Callable>(fn: F): Fake<F>;
  /** A sinon stub in place of a `private` or `protected` method, or the kind that `'get x'`, `'set x'` or `'static x'` chooses. */
  fake<T extends object, K extends string>(target: T, key: Meaning<K, Unlisted<T, K>>): Fake<Named<T, K>['fn']>;
  /** A sinon stub at `target[key]`, with the reach of `stub`. Of a class, `key` may name a method of its instances. */
  fake<T extends object, K extends FunctionKey<Methods<T>> | PrivateName>(target: T, key: K): Fake<Doubled<T, K>>;
  fake(...thing: unknown[]): unknown {
    return this.#double(takeOpener() ?? callerOf(this.fake), 'fake', thing);
  }

  /**
   * `fake` for every function of an object or module, all or none, and gives the stubs by name.
   * Of a class it takes every instance method, inherited ones too, for that class alone. No getter runs.
   */
  fakeAll<T extends object>(target: T): Fakes<Faked<T>>;
  fakeAll(target: object): object {
    const site = takeOpener() ?? callerOf(this.fakeAll);
    chooseSinon(site);
    const { made, doubles } = prepareEvery(target);
    const recipes: Recipe[] = [];
    for (let i = 0; i < doubles.length; i++) append(recipes, this.#restorable(doubles[i], ['restore']));
    this.#followAll(recipes, site);
    return made;
  }

  /** sinon's fake clock. `nextTick` and `queueMicrotask` stay real unless `toFake` names them. */
  fakeClock(options?: ClockOptions): SinonFakeTimers {
    return this.#install(takeOpener() ?? callerOf(this.fakeClock), prepareClock(options), ['restore', 'uninstall']);
  }

  /** Collects what is written to stdout and stderr, and keeps it from the terminal. The reporter's lines pass. */
  captureOutput(): CapturedOutput {
    return this.#install(takeOpener() ?? callerOf(this.captureOutput), prepareCapture(), []);
  }

  /** Runs `cleanup` at reset, in its turn among the changes. A runner's automatic reset and `isolate` await it. */
  defer(cleanup: () => unknown): this {
    needFunction('defer(cleanup)', cleanup, 'argument');
    return this.#follow(callerOf(this.defer), { apply() {}, afterUndo: () => cleanup() });
  }

  /** Undoes this guard's changes, newest first. It is harmless twice, and the guard can be used again. */
  reset(): void {
    undoAll(this.#changes);
  }

  /** `reset`, by monkey's name for it. */
  unpatchAll(): void {
    this.reset();
  }

  /** `reset`, for a `using` declaration. */
  [Symbol.dispose](): void {
    this.reset();
  }

  /** Applies again what the last reset undid, deferred cleanups apart. If one change is refused, none is made. */
  reapply(): this {
    const undone = this.#undone;
    this.#allOrNone(undone.length, (i) => this.#follow(undone[undone.length - 1 - i].site, undone[undone.length - 1 - i].recipe));
    this.#undone = [];
    return this;
  }

  /** Undoes this guard's changes to one function, and says whether there were any. */
  unpatch(fn: Callable): boolean;
  /** Undoes this guard's changes to one key, and says whether there were any. */
  unpatch(target: object, key: unknown): boolean;
  unpatch(...thing: unknown[]): boolean {
    const changes = select(this.#changes, concerning(thing));
    undoAll(changes);
    return changes.length > 0;
  }

  #follow(site: CallSite, recipe: Recipe): this {
    const change = new Change(recipe, site, this.#owner);
    this.#changes = appended(this.#changes, change);
    return this;
  }

  #followAll(recipes: Recipe[], site: CallSite): this {
    this.#allOrNone(recipes.length, (i) => this.#follow(site, recipes[i]));
    return this;
  }

  #allOrNone(count: number, step: (index: number) => void): void {
    const undone = this.#undone;
    const start = now();
    try {
      for (let i = 0; i < count; i++) step(i);
    } catch (refusal) {
      undoAll(select(this.#changes, ({ order }) => order > start));
      this.#undone = undone;
      throw refusal;
    }
  }

  /** `thing` is the arguments of the verb. `fake(undefined)` is a mistake, and not `fake()`. */
  #double(site: CallSite, verb: 'spy' | 'fake', thing: unknown[]): object {
    chooseSinon(site);
    if (thing.length === 0) return anonymousDouble(verb === 'spy' ? 'spy' : 'stub');
    return this.#install(site, prepareDouble(verb, thing[0], thing[1]), ['restore']);
  }

  #install<T extends object>(site: CallSite, prepared: Prepared<T>, restorers: string[]): T {
    this.#follow(site, prepared.recipe);
    this.#restorable(prepared, restorers);
    return prepared.made;
  }

  /** Makes a double's own ways to restore undo its recipe. */
  #restorable({ made, recipe }: Prepared<object>, restorers: string[]): Recipe {
    const value = (): void => undoAll(select(this.#changes, (change) => change.recipe === recipe));
    for (let i = 0; i < restorers.length; i++) defineProperty(made, restorers[i], { value, writable: true, configurable: true });
    return recipe;
  }
}

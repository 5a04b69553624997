import { invalid, needFunction } from '../registry/arguments';
import { append, appended, apply, type Callable, isArray, isMap, isObject, SafePromise, select } from '../registry/builtins';
import type { CallSite } from '../registry/call-site';
import { refuse } from '../registry/errors';
import { currentLifetime } from '../registry/lifetime';
import { describeValue } from '../registry/names';
import { currentScope, isWithin, sees } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { ExpectedCall } from './call';

type Action = (receiver: unknown, args: unknown[]) => unknown;

/** What is expected to be called. */
export interface Subject {
  /** Runs inside `unstubbed`. */
  describe(args: ArrayLike<unknown>): string;
  /** The real code, if there is any. */
  readonly real: Callable | undefined;
}

/** Fills `target` with `value`, as a function that writes to its argument would. */
function fill(target: unknown, value: unknown): boolean {
  if (!isObject(target)) return false;
  if (ArrayBuffer.isView(target)) (target as Uint8Array).set(typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array));
  else if (!isObject(value)) return false;
  else if (isArray(target)) target.splice(0, Infinity, ...(value as unknown[]));
  else if (isMap(target) || target instanceof Set) fillCollection(target as Map<unknown, unknown>, value);
  else Object.assign(target, value);
  return true;
}

function fillCollection(target: Map<unknown, unknown> | Set<unknown>, value: object): void {
  const items = Symbol.iterator in value ? [...(value as Iterable<unknown>)] : Object.entries(value);
  target.clear();
  for (const item of items) {
    if (target instanceof Set) target.add(item);
    else target.set(...(item as [unknown, unknown]));
  }
}

type Filling<T> = T extends ArrayBufferView ? ArrayLike<number> | string : T extends readonly unknown[] | ReadonlyMap<unknown, unknown> ? T : Partial<T>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- for a result that is `any` or `unknown`
type Resolved<Result> = unknown extends Result ? any : Result extends PromiseLike<infer Value> ? Value : never;

/** An expected call, and what it does. `does` and `setArg` run first, in order; of the other actions the last one counts. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- so that the bare name fits any expectation
export class Expectation<Args extends unknown[] = any, Result = any> extends ExpectedCall {
  readonly #subject: Subject;
  readonly #effects: Action[] = [];
  #outcome: Action | undefined;
  readonly #lifetime = currentLifetime();
  readonly #scope = currentScope();
  /** Those of other tests or scopes that override this one while they last. */
  #overrides: Expectation[] | undefined;

  /** @internal */
  constructor(subject: Subject, args: ArrayLike<unknown>, site: CallSite) {
    super(site);
    this.#subject = subject;
    this.want(args);
  }

  /** Makes the call return `value`. */
  returns(value: Result): this {
    return this.#end(() => value);
  }

  /** Makes the call return a promise of `value`. */
  resolves(value: Resolved<Result>): this {
    return this.#end(() => new SafePromise((resolve) => resolve(value)));
  }

  /** Makes the call throw `error`. */
  throws(error: unknown): this {
    return this.#end(() => {
      throw error;
    });
  }

  /** Makes the call return a promise that is rejected with `error`. */
  rejects(error: [Resolved<Result>] extends [never] ? never : unknown): this {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors
    return this.#end(() => new SafePromise((_resolve, reject) => reject(error)));
  }

  /** Calls `action` with the arguments, and ignores its result. */
  does(action: (...args: Args) => unknown): this {
    needFunction('does(action)', action, 'argument');
    append(this.#effects, (receiver, args) => apply(action, receiver, args));
    return this;
  }

  /** Calls `fake` with the arguments, and returns its result. */
  callsFake(fake: (...args: Args) => Result): this {
    needFunction('callsFake(fake)', fake, 'argument');
    return this.#end((receiver, args) => apply(fake, receiver, args));
  }

  /** Runs the real code. A mock of an interface has none. */
  callsThrough(): this {
    const real = this.#subject.real ?? refuse('UNSUPPORTED', () =>
      `Cannot call through ${this.describe()}: it is a mock, with no real code behind it. Use callsFake(), or expect() on a real object.`);
    return this.#end((receiver, args) => apply(real, receiver, args));
  }

  /** Writes `value` into an argument: an object gains its properties, a buffer its bytes; an array, `Map` or `Set` takes its items. */
  setArg<Index extends number>(index: Index, value: Filling<NonNullable<Args[Index]>>): this {
    if (!(index >= 0) || index % 1 !== 0) invalid('setArg(index, value)', 'the index of an argument, from 0', index);
    append(this.#effects, (_receiver, args) => unstubbed(() => fill(args[index], value)) || refuse('INVALID_ARGUMENT', () =>
      `setArg(${index}, ${describeValue(value)}) of ${this.describe()} cannot write to ${describeValue(args[index])}. `
      + 'It needs an object, array, Map, Set or buffer there, and a value of the same kind.'));
    return this;
  }

  /** @internal */
  describe(): string {
    return this.#subject.describe(this.wanted);
  }

  /** @internal Whether it is there for the running code. */
  get applies(): boolean {
    return this.#inReach && (!this.#overrides || select(this.#overrides, (other) => !other.dropped && other.#inReach).length === 0);
  }

  /** @internal A suite's default is back when the test that overrode it is over, and no longer has to be met. */
  giveWayTo(newer: Expectation): void {
    if (!this.#inReach) return;
    if (newer.#lifetime === this.#lifetime && newer.#scope === this.#scope) {
      this.dropped = true;
    } else {
      this.min = 0;
      this.#overrides = appended(select(this.#overrides ?? [], ({ dropped }) => !dropped), newer);
    }
  }

  /** @internal */
  perform(receiver: unknown, args: unknown[]): unknown {
    for (let i = 0; i < this.#effects.length; i++) this.#effects[i](receiver, args);
    return this.#outcome?.(receiver, args);
  }

  /** Concurrent tests do not take each other's expectations. A call that has lost its async context takes any. */
  get #inReach(): boolean {
    return !this.#scope?.open || sees(this.#scope) || isWithin(this.#scope, currentScope());
  }

  #end(outcome: Action): this {
    this.#outcome = outcome;
    return this;
  }
}

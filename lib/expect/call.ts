/** What every kind of expectation shares: its arguments, its counts and its place in an order. */
import { invalid } from '../registry/arguments';
import { append, contains, copyOf, SafeMap } from '../registry/builtins';
import { type CallSite, describeSite } from '../registry/call-site';
import { messageOf, refuse } from '../registry/errors';
import { type Place, placeOf } from './difference';
import { difference, matches } from './equality';
import { RestMatcher } from './matcher';
import { counted, print, printList } from './print';

/** Why a call did not match. */
export interface Mismatch {
  reason: string;
  got: string;
  want: string;
  /** Where the difference lies inside the argument. */
  place?: Place;
}

function fitsSafely(want: unknown, got: unknown): boolean {
  try {
    return want instanceof RestMatcher ? want.all.test(got as never) : matches(want, got);
  } catch {
    return false;
  }
}

function explainArgument(name: string, want: unknown, got: unknown): Mismatch {
  const whole = { reason: `${name} does not match`, got: print(got), want: print(want) };
  try {
    const found = want instanceof RestMatcher ? undefined : difference(want, got);
    const place = found && placeOf(found);
    if (!place) return whole;
    return place.path === '' ? { ...whole, got: place.got, want: place.want } : { ...whole, place };
  } catch (error) {
    return { ...whole, reason: `${whole.reason}, because its matcher threw: ${messageOf(error)}` };
  }
}

function from(args: ArrayLike<unknown>, start: number): unknown[] {
  const rest: unknown[] = [];
  for (let i = start; i < args.length; i++) append(rest, args[i]);
  return rest;
}

function needCount(usage: string, count: number): number {
  return typeof count === 'number' && count >= 0 && count % 1 === 0 ? count : invalid(usage, 'a whole number', count);
}

/** An expected call. It is expected once, unless a count says otherwise. */
export abstract class ExpectedCall {
  /** @internal */ count = 0;
  /** @internal */ min = 1;
  /** @internal */ max = 1;
  /** @internal Whether it was overridden, or its test is over. */
  dropped = false;
  /** @internal */ wanted: unknown[] = [];
  /** The later call whose match put an end to this one. */
  #successor: ExpectedCall | undefined;
  #precedesAny = false;
  #hasMin = false;
  #hasMax = false;
  readonly #prerequisites: ExpectedCall[] = [];
  #rest: RestMatcher | undefined;

  /** @internal */
  constructor(/** @internal */ readonly site: CallSite) {}

  /** @internal The call as the test wrote it. Runs inside `unstubbed`. */
  abstract describe(): string;

  /** Expects exactly `count` calls. */
  times(count: number): this {
    return this.#bound(needCount('times(count)', count), count, true, true);
  }

  /** Expects at least `count` calls. Alone, it sets no maximum. */
  minTimes(count: number): this {
    return this.#bound(needCount('minTimes(count)', count), this.#hasMax ? this.max : Infinity, true, this.#hasMax);
  }

  /** Allows at most `count` calls. Alone, it sets no minimum. */
  maxTimes(count: number): this {
    return this.#bound(this.#hasMin ? this.min : 0, needCount('maxTimes(count)', count), this.#hasMin, true);
  }

  /** Allows any number of calls, or none. */
  anyTimes(): this {
    return this.#bound(0, Infinity, false, false);
  }

  /** Matches only when each of `earlier` has reached its minimum. Once this has matched, those match no more. */
  after(...earlier: ExpectedCall[]): this {
    for (let i = 0; i < earlier.length; i++) {
      const other = earlier[i];
      if (!(other instanceof ExpectedCall)) invalid('after(call)', 'an expectation', other);
      if (other === this || (this.#precedesAny && contains(other.#ancestors(), this))) {
        refuse('INVALID_ARGUMENT', () => `Cannot put ${this.describe()} after ${other.describe()}: the order would be a cycle. Remove one step of it.`);
      }
    }
    for (let i = 0; i < earlier.length; i++) {
      earlier[i].#precedesAny = true;
      append(this.#prerequisites, earlier[i]);
    }
    return this;
  }

  /** @internal */
  want(args: ArrayLike<unknown>): void {
    for (let i = 0; i < args.length - 1; i++) if (args[i] instanceof RestMatcher) invalid('is.rest()', 'to stand last', args[i + 1]);
    this.wanted = copyOf(args);
    const last = args[args.length - 1];
    this.#rest = last instanceof RestMatcher ? last : undefined;
  }

  /** @internal Whether it will never match again. */
  get usedUp(): boolean {
    return this.dropped || this.count >= this.max;
  }

  /** @internal */
  get spent(): boolean {
    return this.usedUp || this.#retiredBy !== undefined;
  }

  /** A suite's expectation returns when the test that retired it is over. */
  get #retiredBy(): ExpectedCall | undefined {
    return this.#successor?.dropped ? undefined : this.#successor;
  }

  /** @internal */
  get met(): boolean {
    return this.dropped || this.count >= this.min;
  }

  /** @internal Counts the call, if it matches. */
  take(args: ArrayLike<unknown>): boolean {
    if (this.spent || !this.#countFits(args) || this.#wrongArgument(args) >= 0) return false;
    if (this.#prerequisites.length > 0 && this.count === 0) {
      if (this.#waitingFor()) return false;
      // What has retired has had its own prerequisites retired too.
      const ancestors = this.#ancestors(true);
      for (let i = 0; i < ancestors.length; i++) ancestors[i].#successor = this;
    }
    this.count++;
    return true;
  }

  /** @internal Why `take` refused. Runs inside `unstubbed`. */
  mismatch(args: ArrayLike<unknown>): Mismatch {
    const fixed = this.wanted.length - (this.#rest ? 1 : 0);
    const at = this.#wrongArgument(args);
    const skip = this.leadingArguments;
    if (!this.#countFits(args) && (at < 0 || at >= skip)) {
      const listed = (list: ArrayLike<unknown>): string => (list.length > skip ? `: ${printList(from(list, skip))}` : '');
      return {
        reason: 'wrong number of arguments',
        got: counted(args.length - skip, 'argument') + listed(args),
        want: (this.#rest ? 'at least ' : '') + counted(fixed - skip, 'argument') + listed(this.wanted),
      };
    }
    if (at >= 0) return explainArgument(this.nameArgument(at), this.wanted[at], at < fixed ? args[at] : from(args, at));
    if (this.count >= this.max) return { reason: 'too many calls', got: counted(this.count + 1, 'call'), want: this.describeCount() };
    const [other, side] = this.#retiredBy ? [this.#retiredBy, 'before'] : [this.#waitingFor(), 'after'];
    if (!other) return { reason: 'a matcher changed its answer', got: printList(args), want: printList(this.wanted) };
    return {
      reason: 'wrong order',
      got: `a call ${side === 'after' ? 'before' : 'after'} ${other.describe()}`,
      want: `a call ${side} ${other.describe()}, expected at ${describeSite(other.site)}`,
    };
  }

  /** @internal */
  describeCount(): string {
    const { min, max } = this;
    if (min === max) return counted(min, 'call');
    if (max === Infinity) return `at least ${counted(min, 'call')}`;
    return min === 0 ? `at most ${counted(max, 'call')}` : `${min} to ${counted(max, 'call')}`;
  }

  /** @internal */
  protected nameArgument(index: number): string {
    return `argument ${index + 1}`;
  }

  /** @internal How many of the arguments say what is called, and are not counted in a message. */
  protected get leadingArguments(): number {
    return 0;
  }

  #bound(min: number, max: number, hasMin: boolean, hasMax: boolean): this {
    if (min > max) refuse('INVALID_ARGUMENT', () => `Cannot expect at least ${min} and at most ${max} calls of ${this.describe()}. Lower the minimum.`);
    this.min = min;
    this.max = max;
    this.#hasMin = hasMin;
    this.#hasMax = hasMax;
    return this;
  }

  /** To a function, a last argument that is `undefined` is the same as none. */
  #countFits(args: ArrayLike<unknown>): boolean {
    const { wanted } = this;
    for (let i = wanted.length; i < args.length && !this.#rest; i++) if (args[i] !== undefined) return false;
    for (let i = args.length; i < wanted.length; i++) if (wanted[i] !== undefined && wanted[i] !== this.#rest) return false;
    return true;
  }

  #wrongArgument(args: ArrayLike<unknown>): number {
    const { wanted } = this;
    for (let i = 0; i < wanted.length; i++) {
      if (wanted[i] !== args[i] && !fitsSafely(wanted[i], this.#rest && i === wanted.length - 1 ? from(args, i) : args[i])) return i;
    }
    return -1;
  }

  #ancestors(openOnly = false): ExpectedCall[] {
    const found: ExpectedCall[] = [this];
    const seen = new SafeMap<ExpectedCall, true>();
    for (let next = 0; next < found.length; next++) {
      const direct = found[next].#prerequisites;
      for (let i = 0; i < direct.length; i++) {
        if ((openOnly && direct[i].#retiredBy) || seen.has(direct[i])) continue;
        seen.set(direct[i], true);
        append(found, direct[i]);
      }
    }
    return from(found, 1) as ExpectedCall[];
  }

  #waitingFor(): ExpectedCall | undefined {
    const ancestors = this.#ancestors(true);
    for (let i = ancestors.length - 1; i >= 0; i--) if (!ancestors[i].met) return ancestors[i];
    return undefined;
  }
}

/** Makes each call come after the one before it. They may belong to different mocks and controllers. */
export function inOrder(...calls: ExpectedCall[]): void {
  for (let i = 0; i < calls.length; i++) if (!(calls[i] instanceof ExpectedCall)) invalid('inOrder(...calls)', 'expectations', calls[i]);
  for (let i = 1; i < calls.length; i++) calls[i].after(calls[i - 1]);
}

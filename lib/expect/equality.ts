/** Deep equality, with matchers at any depth. Node's comparison has no place for those, and does not say where two values part. */
import { types } from 'node:util';
import { isSinonMatcher } from '../doubles/sinon-copies';
import {
  append, getPrototypeOf, hasOwn, is, isArray, isMap, isObject, ownKeys, SafeMap, SafeWeakMap, select, uncurry,
} from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { Matcher } from './matcher';
import { areTwins, isAtom, sameAtom, stateOf } from './state';

type Key = string | symbol;
type Bag = Record<Key, unknown>;

/** A key, or the entry of a `Map`, or a part that is spelt out. */
export type Step = Key | { entry: unknown } | { part: string };

/** The first place at which two values part. */
export interface Difference {
  /** From that place outwards. */
  path: Step[];
  want: unknown;
  got: unknown;
  /** Why they differ, where printing them may not show it. */
  cause?: 'opaque' | 'class';
}

/** Stands in a difference for a member that one side lacks. */
export const NOTHING = Symbol('nothing');

/** Objects that equal only themselves. */
export const mocks = new SafeWeakMap<object, true>();

const { isSet } = types;
const { getOwnPropertySymbols, keys: namedKeys } = Object;
const isEnumerable = uncurry<object, [Key], boolean>(Object.prototype.propertyIsEnumerable);
const tagOf = uncurry<object, [], string>(Object.prototype.toString);

/** An object literal of any realm, or one that inherits nothing, as a parsed query string does. */
export function isPlain(value: object): boolean {
  const prototype = getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype
    || (getPrototypeOf(prototype) === null && (hasOwn(prototype, 'isPrototypeOf') || ownKeys(prototype).length === 0));
}

export function enumerableKeys(value: object): Key[] {
  const keys: Key[] = namedKeys(value);
  const symbols = getOwnPropertySymbols(value);
  for (let i = 0; i < symbols.length; i++) if (isEnumerable(value, symbols[i])) append(keys, symbols[i]);
  return keys;
}

/** Whether each of `wanted` can be paired with its own one of `got`. A first choice may have to give way. */
export function canPair<T>(wanted: ArrayLike<T>, got: ArrayLike<T>, fits: (want: T, value: T) => boolean): boolean {
  const takenBy: (number | undefined)[] = [];
  const place = (want: number, tried: boolean[]): boolean => {
    for (let i = 0; i < got.length; i++) {
      if (tried[i] || !fits(wanted[want], got[i])) continue;
      tried[i] = true;
      if (takenBy[i] !== undefined && !place(takenBy[i]!, tried)) continue;
      takenBy[i] = want;
      return true;
    }
    return false;
  };
  for (let want = 0; want < wanted.length; want++) if (!place(want, [])) return false;
  return true;
}

function differ(want: unknown, got: unknown, cause?: Difference['cause']): Difference {
  return { path: [], want, got, cause };
}

/** The entries of a `Map`, or the items of a `Set` as both key and value, whatever a subclass makes of iteration. */
function entriesOf(list: object): [unknown, unknown][] {
  return unstubbed(() => [...(isMap(list) ? Map.prototype.entries.call(list) : Set.prototype.entries.call(list))] as [unknown, unknown][]);
}

/** One walk over two values. If it is `partial`, the value that was given may have more members than the one that is wanted. */
class Comparison {
  /** The pairs that are being compared, in turn. */
  private readonly open: object[] = [];

  constructor(private readonly partial: boolean) {}

  values(want: unknown, got: unknown): Difference | undefined {
    if (want === got || is(want, got)) return undefined;
    if (typeof want !== 'object' || want === null || mocks.has(want)) return differ(want, got);
    if (want instanceof Matcher && want.pattern) return difference(want.pattern.value, got, want.pattern.partial);
    if (want instanceof Matcher || isSinonMatcher(want)) return want.test(got as never) ? undefined : differ(want, got);
    if (!isObject(got)) return differ(want, got);
    const { open } = this;
    for (let i = 0; i < open.length; i += 2) {
      if (open[i] === want && open[i + 1] === got) return undefined;
      // One side has come round and the other has not.
      if (!this.partial && (open[i] === want || open[i + 1] === got)) return differ(want, got);
    }
    append(open, want);
    append(open, got);
    const found = this.objects(want, got);
    open.length -= 2;
    return found;
  }

  private at(step: Step, want: unknown, got: unknown): Difference | undefined {
    const found = want === NOTHING || got === NOTHING ? differ(want, got) : this.values(want, got);
    if (found) append(found.path, step);
    return found;
  }

  private objects(want: object, got: object): Difference | undefined {
    const plain = isPlain(want) && !isArray(want);
    if (plain && this.partial) return this.members(want, got);
    if (typeof got === 'function' || mocks.has(got)) return differ(want, got);
    const prototype = getPrototypeOf(want);
    const sameClass = prototype === getPrototypeOf(got) || (plain && isPlain(got)) || unstubbed(() => areTwins(want, got));
    if (!sameClass || isArray(want) !== isArray(got) || tagOf(want) !== tagOf(got)) return differ(want, got, 'class');
    if (isAtom(want) || isAtom(got)) return unstubbed(() => sameAtom(want, got)) ? this.state(want, got) : differ(want, got);
    if (plain) return this.members(want, got);
    if (isArray(want)) {
      const { length } = got as unknown[];
      return this.members(want, got) ?? (want.length === length ? undefined : differ(want, got))
        ?? (prototype === Array.prototype ? undefined : this.state(want, got));
    }
    // Before Node 24, each Request keeps a signal of its own under a symbol.
    return this.state(want, got) ?? this.entries(want, got) ?? this.members(want, got, tagOf(want) === '[object Request]' ? namedKeys : enumerableKeys);
  }

  private members(want: object, got: object, keysOf: (value: object) => Key[] = enumerableKeys): Difference | undefined {
    const keys = keysOf(want);
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      const has = this.partial ? key in got : isEnumerable(got, key);
      const found = this.at(key, (want as Bag)[key], has ? (got as Bag)[key] : NOTHING);
      if (found) return found;
    }
    if (this.partial || keysOf(got).length === keys.length) return undefined;
    const extra = select(keysOf(got), (key) => !isEnumerable(want, key))[0];
    return this.at(extra, NOTHING, (got as Bag)[extra]);
  }

  private state(want: object, got: object): Difference | undefined {
    const { ours, theirs } = unstubbed(() => ({ ours: stateOf(want), theirs: stateOf(got) }));
    if (!ours || !theirs) return differ(want, got, 'opaque');
    const found = this.members(ours, theirs);
    if (found) found.path[found.path.length - 1] = { part: found.path[found.path.length - 1] as string };
    return found;
  }

  /** A primitive key names its partner. The other entries are paired by trial. */
  private entries(want: object, got: object): Difference | undefined {
    if (!isMap(want) && !isSet(want)) return undefined;
    const wanted = entriesOf(want);
    const given = entriesOf(got);
    const left = new SafeMap<unknown, [unknown, unknown]>();
    for (let i = 0; i < given.length; i++) left.set(given[i][0], given[i]);
    for (let i = 0; i < wanted.length; i++) {
      const key = wanted[i][0];
      if (isObject(key)) continue;
      const found = this.at({ entry: key }, wanted[i][1], left.has(key) ? left.get(key)![1] : NOTHING);
      if (found) return isMap(want) ? found : differ(want, got);
      left.delete(key);
    }
    const fits = (a: [unknown, unknown], b: [unknown, unknown]): boolean => !this.values(a[0], b[0]) && (isSet(want) || !this.values(a[1], b[1]));
    const paired = (this.partial || wanted.length === given.length)
      && canPair(select(wanted, (entry) => isObject(entry[0])), select(given, (entry) => left.has(entry[0])), fits);
    return paired ? undefined : differ(want, got);
  }
}

export function difference(want: unknown, got: unknown, partial = false): Difference | undefined {
  return new Comparison(partial).values(want, got);
}

export function matches(want: unknown, got: unknown): boolean {
  return difference(want, got) === undefined;
}

/**
 * A member of a proxy. Its descriptor may lie, and any trap may be missing, so only a read says what it holds
 * and whether a write took.
 */
import { inspect } from 'node:util';
import {
  contains, defineProperty, deleteProperty, descriptorOf, getOwnPropertyDescriptor, getProperty, getPrototypeOf, hasOwn, is, isAccessor, isObject,
  ownKeys, setProperty,
} from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { ABSENT, COMPUTED } from './value-slot';

type Key = string | symbol;
type Way = 'define' | 'assign';

/** A value that nothing else has, and that no proxy can wrap. */
const MARK = Symbol('mark');

/** What a read gives. A strict proxy throws for a key that it does not have. */
export function readThrough(holder: object, key: Key): unknown {
  try {
    const value: unknown = getProperty(holder, key);
    return value !== undefined || key in holder ? value : ABSENT;
  } catch {
    return ABSENT;
  }
}

/** Whether defining `descriptor` would keep what a read gives, which may be a bound or wrapped form of its value. */
export function describesTruly(descriptor: PropertyDescriptor, holder: object, key: Key): boolean {
  if (isAccessor(descriptor)) return true;
  const shown = readThrough(holder, key);
  return is(descriptor.value, shown) || (isObject(descriptor.value) && typeof descriptor.value === typeof shown);
}

function succeeds(step: () => unknown): boolean {
  try {
    return step() !== false;
  } catch {
    return false;
  }
}

/** Printing a proxy is the one way to see its traps without setting one off. */
function trapsDefinitions(proxy: object): boolean {
  return unstubbed(() => inspect(proxy, { showProxy: true, customInspect: false, depth: 1 }).includes(' defineProperty: [Function'));
}

/** One member, from before its first change until it is restored. */
export class ServedMember {
  /** The own property, with the value that a read gives. */
  readonly descriptor: PropertyDescriptor | undefined;
  /** The way in which the proxy last took a value. */
  way: Way | undefined;
  private readonly reported: PropertyDescriptor | undefined;
  private readonly listed: boolean;
  private readonly inherited: boolean;
  /** The accessor is a view of the proxy's own state, which a definition would discard. Observables are like this. */
  private readonly managed: boolean;
  /** Each read gives another value, such as a newly bound method. */
  private readonly fresh: boolean;
  private readonly real: unknown;
  private touched = false;

  constructor(
    private readonly holder: object,
    private readonly key: Key,
    real: unknown,
  ) {
    const own = (this.reported = getOwnPropertyDescriptor(holder, key));
    this.listed = own !== undefined || succeeds(() => contains(ownKeys(holder), key));
    this.inherited = !own && descriptorOf(getPrototypeOf(holder), key) !== undefined;
    this.managed = own?.set !== undefined && trapsDefinitions(holder);
    this.real = this.managed ? this.read() : real;
    this.fresh = this.real !== COMPUTED && !is(this.read(), this.real);
    this.descriptor = !own || isAccessor(own) ? own : { ...own, value: real, writable: own.writable || !this.honest };
  }

  /** Makes reads give `value`, or says that the proxy will not have it. Only `descriptor` can show `COMPUTED`. */
  show(descriptor: PropertyDescriptor, value: unknown): boolean {
    if (this.managed) return this.takes('assign', descriptor, value);
    // Web storage would keep an item under the name of its method, and never give it up. It turns an accessor away.
    if (this.inherited && !this.touched && !this.define({ get: () => MARK, configurable: true })) return false;
    // Through a descriptor that the proxy has made up, assigning first would create a locked property.
    if (this.reported || this.inherited) return this.takes('define', descriptor, value) || this.takes('assign', descriptor, value);
    return this.takes('assign', descriptor, value) || this.takes('define', descriptor, value);
  }

  /** Says whether the member is gone. */
  remove(): boolean {
    const { holder, key } = this;
    // An observable would not get its accessor back.
    if (this.managed || !this.delete()) return false;
    const shown = this.read();
    if (shown === ABSENT) return true;
    return !hasOwn(holder, key) && (shown === undefined || (this.reported !== undefined && descriptorOf(holder, key) !== undefined));
  }

  /** Says whether the member reads as before. */
  restore(): boolean {
    const restored = !this.touched || this.findWayBack();
    this.touched = !restored;
    return restored;
  }

  /** Tries each way, the most exact first. */
  private findWayBack(): boolean {
    const { reported, real, way } = this;
    // What is left of the change could not be told from the real value.
    if (this.fresh && way) this.write(way, this.holding(MARK), MARK);
    const value = real === ABSENT ? undefined : real;
    const back = (used: Way | undefined, done: boolean): boolean => {
      this.way = used;
      return done && this.readsAsBefore();
    };
    if (this.managed) return back('assign', this.assign(value)) || this.readsAsBefore();
    return (this.honest && back('define', this.define(reported!)))
      || (way === 'assign' && this.listed && real !== COMPUTED && back('assign', this.assign(value)))
      || back(undefined, this.delete())
      || (real !== COMPUTED && (this.readsAsBefore()
        || (way !== 'assign' && back('define', this.define(this.holding(value))))
        || back('assign', this.assign(value))));
  }

  private get honest(): boolean {
    const { reported } = this;
    return reported !== undefined && (isAccessor(reported) || reported.value !== undefined || this.real === undefined);
  }

  private holding(value: unknown): PropertyDescriptor {
    const { enumerable = !this.inherited, configurable = true } = this.reported ?? {};
    return { value, writable: true, enumerable, configurable };
  }

  private takes(way: Way, descriptor: PropertyDescriptor, value: unknown): boolean {
    // An assignment would run the real setter.
    if (way === 'assign' && (value === COMPUTED || this.real === COMPUTED)) return false;
    if (value !== COMPUTED) {
      if (!this.write(way, descriptor, value)) return false;
      const shown = this.read();
      if (is(shown, value)) return this.took(way);
      if (!isObject(value) || typeof shown !== typeof value) return false;
    }
    // The proxy may be handing the value out bound or wrapped.
    return this.write(way, this.holding(MARK), MARK) && this.read() === MARK && this.write(way, descriptor, value) && this.took(way);
  }

  private took(way: Way): true {
    this.way = way;
    return true;
  }

  private readsAsBefore(): boolean {
    const { real } = this;
    if (real === COMPUTED) return true;
    const shown = this.read();
    if (this.fresh) return typeof shown === typeof real;
    return is(shown, real) || (real === ABSENT && shown === undefined);
  }

  private read(): unknown {
    return readThrough(this.holder, this.key);
  }

  private write(way: Way, descriptor: PropertyDescriptor, value: unknown): boolean {
    return way === 'define' ? this.define(descriptor) : this.assign(value);
  }

  private define(descriptor: PropertyDescriptor): boolean {
    return this.attempt(() => defineProperty(this.holder, this.key, descriptor));
  }

  private assign(value: unknown): boolean {
    return this.attempt(() => setProperty(this.holder, this.key, value));
  }

  private delete(): boolean {
    return this.attempt(() => deleteProperty(this.holder, this.key));
  }

  private attempt(step: () => unknown): boolean {
    const done = succeeds(step);
    this.touched ||= done;
    return done;
  }
}

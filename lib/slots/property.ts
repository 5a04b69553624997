import {
  apply, defineProperty, deleteProperty, descriptorOf, getOwnPropertyDescriptor, getPrototypeOf, getProperty,
  hasOwn, is, isExtensible, isProxy, ownKeys,
} from '../registry/builtins';
import { refuse } from '../registry/errors';
import { describeMember } from '../registry/names';
import type { Layer } from '../registry/slot';
import { KeyOrder } from './key-order';
import { ABSENT, SlotTable, ValueSlot } from './value-slot';
import { disarm, wrappedBySinon } from './wrappers';

/** What an accessor holds, as far as one can tell without running it. */
export const COMPUTED = Symbol('computed');

/** As the value of a layer, makes each read of the property call `get`. `assigning` hears of each assignment. */
export class Accessor {
  constructor(
    readonly get: (receiver: unknown) => unknown,
    readonly assigning?: (receiver: object, value: unknown) => void,
  ) {}
}

const startingEnv = process.env;
const keyOrder = new KeyOrder<string | symbol>();

export function isEnv(holder: object): boolean {
  return holder === startingEnv || holder === process.env;
}

function isAccessor(descriptor: PropertyDescriptor | undefined): boolean {
  return descriptor !== undefined && !hasOwn(descriptor, 'value');
}

/** One property of one object. An inherited one is shadowed, so the prototype stays as it is. */
export class PropertySlot extends ValueSlot<object, string | symbol> {
  /** The real own property. */
  private descriptor: PropertyDescriptor | undefined;
  private removed = false;
  private readonly proxied = isProxy(this.holder);

  constructor(holder: object, key: string | symbol) {
    super(holder, key);
  }

  read(): unknown {
    const descriptor = descriptorOf(this.holder, this.key);
    return isAccessor(descriptor) ? COMPUTED : descriptor ? descriptor.value : ABSENT;
  }

  write(value: unknown): void {
    defineProperty(this.holder, this.key, { value });
  }

  describe(): string {
    return isEnv(this.holder) ? `process.env.${String(this.key)}` : describeMember(this.holder, this.key);
  }

  override get writable(): boolean {
    const own = getOwnPropertyDescriptor(this.holder, this.key);
    return own ? own.configurable! || own.writable === true : isExtensible(this.holder);
  }

  override get isolatable(): boolean {
    return !isEnv(this.holder) && getOwnPropertyDescriptor(this.holder, this.key)?.configurable !== false;
  }

  /** The real own property, or else the inherited one. */
  get realDescriptor(): PropertyDescriptor | undefined {
    if (this.layers.length === 0) return descriptorOf(this.holder, this.key);
    return this.descriptor ?? descriptorOf(getPrototypeOf(this.holder), this.key);
  }

  /** What `receiver` would read with no layer on the property. This runs a getter. */
  readReal(receiver: unknown): unknown {
    const descriptor = this.realDescriptor;
    return descriptor?.get ? apply(descriptor.get, receiver, []) : descriptor?.value;
  }

  override remove(layer: Layer): void {
    const shown = this.read();
    if (typeof shown === 'function' && wrappedBySinon(shown) === layer.value) disarm(shown);
    super.remove(layer);
  }

  protected override save(): void {
    const own = getOwnPropertyDescriptor(this.holder, this.key);
    if (!own?.configurable && !this.writable) this.refuseFrozen();
    this.descriptor = own;
    super.save(own?.writable ? own.value : this.read());
  }

  protected override show(): void {
    const { value } = this.layers[this.layers.length - 1];
    if (this.scoped > 0 && (value === ABSENT || !this.isolatable)) this.refuseScope();
    if (this.scoped === 0 && value === ABSENT) return this.takeAway();
    const enumerable = this.descriptor?.enumerable ?? (this.real === ABSENT || typeof value !== 'function');
    const configurable = this.descriptor?.configurable ?? true;
    this.define(this.scoped > 0 || isAccessor(this.descriptor) || value instanceof Accessor
      ? this.accessor(enumerable)
      : { value, writable: this.descriptor?.writable ?? true, enumerable, configurable });
    // A proxy can drop a write, and the environment can cut one short.
    const doubtful = (this.proxied || isEnv(this.holder)) && this.scoped === 0 && !(value instanceof Accessor);
    if (doubtful && !is(getProperty(this.holder, this.key), value)) {
      refuse('UNREACHABLE', () => `Cannot change ${this.describe()}: its object does not keep the value that it is given. `
        + 'Stub the export or variable that holds the object.');
    }
  }

  protected override restore(): void {
    const { descriptor, holder, key } = this;
    const wrapped = wrappedBySinon(this.forget());
    this.descriptor = undefined;
    // What we saved was a sinon double, and its sandbox has restored the method since.
    if (wrapped !== undefined && wrapped === this.read()) return;
    if (descriptor) return this.define(descriptor);
    properties.release(holder, key);
    if (!deleteProperty(holder, key)) this.refuseFrozen();
    if (this.removed) this.reorder();
  }

  /** Shows the running code the layer that it sees. What the code assigns goes to that layer too. */
  private accessor(enumerable: boolean): PropertyDescriptor {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    const slot = this;
    const real = this.realDescriptor;
    function get(this: unknown): unknown {
      const layer = slot.visible();
      if (layer?.value instanceof Accessor) return layer.value.get(this);
      if (layer) return layer.value === ABSENT ? undefined : layer.value;
      return slot.readReal(this);
    }
    function set(this: object, value: unknown): void {
      const layer = slot.visible();
      if (layer?.value instanceof Accessor) layer.value.assigning?.(this, value);
      const plain = { value, writable: true, enumerable: true, configurable: true };
      if (!isAccessor(real) && this !== slot.holder) defineProperty(this, slot.key, plain);
      else if (layer && !(layer.value instanceof Accessor)) layer.value = value;
      else if (real?.set) apply(real.set, this, [value]);
      else slot.descriptor = { ...plain, ...slot.descriptor, value };
    }
    return { get, set: !real || real.set || real.writable ? set : undefined, enumerable, configurable: true };
  }

  private takeAway(): void {
    const { holder, key } = this;
    if (!hasOwn(holder, key)) return;
    const keys = ownKeys(holder);
    if (!isExtensible(holder) || !deleteProperty(holder, key)) this.refuseFrozen();
    if (!this.removed) keyOrder.leaving(holder, keys);
    this.removed = true;
  }

  private define(descriptor: PropertyDescriptor): void {
    try {
      // Assigning is several times faster than defining.
      if (this.differsOnlyInValue(descriptor)) (this.holder as Record<PropertyKey, unknown>)[this.key] = descriptor.value;
      else defineProperty(this.holder, this.key, descriptor);
    } catch (error) {
      this.refuseFrozen(error);
    }
    if (this.removed) this.reorder();
  }

  private differsOnlyInValue({ writable, enumerable, configurable }: PropertyDescriptor): boolean {
    const own = writable && !this.proxied ? getOwnPropertyDescriptor(this.holder, this.key) : undefined;
    return own?.writable === true && own.enumerable === enumerable && own.configurable === configurable;
  }

  private reorder(): void {
    const { holder } = this;
    const later = keyOrder.returned(holder, this.key, ownKeys(holder));
    this.removed = false;
    for (let i = 0; i < later.length && isExtensible(holder); i++) {
      const descriptor = getOwnPropertyDescriptor(holder, later[i])!;
      if (deleteProperty(holder, later[i])) defineProperty(holder, later[i], descriptor);
    }
  }

  private refuseFrozen(cause?: unknown): never {
    return refuse('FROZEN', () => `Cannot change ${this.describe()}: the object is frozen or sealed, or the property is locked. `
      + 'Stub the export or variable that holds the object, with a changed copy.', cause);
  }
}

export const properties = new SlotTable((holder: object, key: string | symbol) => new PropertySlot(holder, key));

import { type SavedDescriptor, savedBySinon } from '../modules/sandboxes';
import {
  apply, defineProperty, deleteProperty, descriptorOf, getOwnPropertyDescriptor, getPrototypeOf, getProperty,
  hasOwn, is, isAccessor, isExtensible, isProxy, ownKeys,
} from '../registry/builtins';
import { refuse } from '../registry/errors';
import { describeMember } from '../registry/names';
import { sees } from '../registry/scope';
import type { Layer } from '../registry/slot';
import { isEnv, spellingIn } from './env';
import { KeyOrder } from './key-order';
import { repairLocked } from './locked';
import { remedyFor, replacementOf } from './remedy';
import { correctSaved, wasRestored } from './sandbox-watch';
import { describesTruly, readThrough, ServedMember } from './served';
import { ABSENT, COMPUTED, SlotTable, ValueSlot } from './value-slot';
import { disarmOver, wrappedBySinon } from './wrappers';

export { COMPUTED, isEnv };

type Key = string | symbol;

/**
 * As the value of a layer, takes the reads of the property, its assignments, or both. What it leaves goes to the layers beneath.
 * `set` says whether it has taken the assignment.
 */
export class Accessor {
  constructor(
    readonly get: ((receiver: unknown) => unknown) | undefined,
    readonly set?: (receiver: object, value: unknown) => boolean | void,
  ) {}
}

const keyOrder = new KeyOrder<Key>();

/** One property of one object. An inherited one is shadowed, so the prototype stays as it is. */
export class PropertySlot extends ValueSlot<object, Key> {
  /** The real own property. */
  private descriptor: PropertyDescriptor | undefined;
  private served: ServedMember | undefined;
  private removed = false;
  /** The own property that last showed the layers. */
  private shown: PropertyDescriptor | undefined;
  /** What sandboxes had saved before the first layer. */
  private sandboxed: SavedDescriptor[] | undefined;
  private readonly proxied = isProxy(this.holder);

  constructor(holder: object, key: Key) {
    super(holder, key);
  }

  read(): unknown {
    const { holder, key } = this;
    for (let each: object | null = holder; each !== null; each = getPrototypeOf(each)) {
      if (each === holder ? this.proxied : isProxy(each)) return isAccessor(descriptorOf(each, key)) ? COMPUTED : readThrough(holder, key);
      const descriptor = getOwnPropertyDescriptor(each, key);
      if (descriptor) return isAccessor(descriptor) ? COMPUTED : descriptor.value;
    }
    return ABSENT;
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
    const { descriptor, holder, key } = this;
    if (this.layers.length === 0) return getProperty(holder, key, receiver);
    if (descriptor) return descriptor.get ? apply(descriptor.get, receiver, []) : descriptor.value;
    if (this.proxied && this.real !== COMPUTED) return this.real === ABSENT ? undefined : this.real;
    const prototype = getPrototypeOf(holder);
    return prototype === null ? undefined : getProperty(prototype, key, receiver);
  }

  /** What `receiver` reads beneath the layer of `accessor`, or else through all layers. This runs a getter. */
  readBeneath(accessor: Accessor | undefined, receiver: unknown): unknown {
    for (let i = this.below(accessor); i >= 0; i--) {
      const { value, scope } = this.layers[i];
      if (!sees(scope)) continue;
      if (!(value instanceof Accessor)) return value === ABSENT ? undefined : value;
      if (value.get) return value.get(receiver);
    }
    return this.readReal(receiver);
  }

  /** Assigns as `readBeneath` reads. The newest plain layer takes the value, so that it goes with that layer. */
  writeBeneath(accessor: Accessor | undefined, receiver: object, assigned: unknown): void {
    const real = this.realDescriptor;
    const plain = { value: assigned, writable: true, enumerable: true, configurable: true };
    const shadows = !isAccessor(real) && receiver !== this.holder;
    for (let i = this.below(accessor); i >= 0; i--) {
      const layer = this.layers[i];
      if (!sees(layer.scope)) continue;
      if (layer.value instanceof Accessor) {
        if (layer.value.set?.(receiver, assigned) === true) return;
      } else if (!shadows) {
        layer.value = assigned;
        return;
      }
    }
    if (shadows) defineProperty(receiver, this.key, plain);
    else if (real?.set) apply(real.set, receiver, [assigned]);
    else if (!isAccessor(real)) this.descriptor = { ...plain, ...this.descriptor, value: assigned };
  }

  override add(layer: Layer): void {
    if (this.layers.length > 0) this.noticeSandbox();
    super.add(layer);
  }

  override remove(layer: Layer): void {
    const { holder, key, layers, sandboxed, shown } = this;
    const own = getOwnPropertyDescriptor(holder, key);
    if (!own || own.value !== layer.value) {
      disarmOver(own?.value, layer.value);
      this.noticeSandbox();
    }
    super.remove(layer);
    const saved = shown && savedBySinon(holder, key);
    if (saved) correctSaved(saved, sandboxed, { ...shown, value: layer.value }, layers.length > 0 ? this.shown : getOwnPropertyDescriptor(holder, key));
  }

  protected override save(): void {
    const { holder, key } = this;
    const own = getOwnPropertyDescriptor(holder, key);
    if (!own?.configurable && !this.writable) this.refuseFrozen();
    const real: unknown = own?.writable && !this.proxied ? own.value : this.read();
    this.served = this.proxied ? new ServedMember(holder, key, real) : undefined;
    this.descriptor = this.served ? this.served.descriptor : own;
    this.sandboxed = savedBySinon(holder, key);
    super.save(real);
  }

  protected override show(): void {
    const { value } = this.layers[this.layers.length - 1];
    if (this.scoped > 0 && (value === ABSENT || !this.isolatable)) this.refuseScope();
    if (this.scoped === 0 && value === ABSENT) return this.takeAway();
    const own = this.descriptor;
    const computed = this.scoped > 0 || value instanceof Accessor;
    const enumerable = own?.enumerable ?? (this.real === ABSENT || (typeof value !== 'function' && !(value instanceof Accessor)));
    const descriptor = computed || isAccessor(own)
      ? this.accessor(enumerable)
      : { value, writable: own?.writable ?? true, enumerable, configurable: own?.configurable ?? true };
    if (!this.served && !this.define(descriptor, this.shown !== undefined)) return;
    // The environment can cut a value short, and a typed array or Node's own web storage can convert or hide it.
    const kept = this.served ? this.served.show(descriptor, computed ? COMPUTED : value) : computed || is(getProperty(this.holder, this.key), value);
    if (!kept) this.refuseUnkept();
    this.shown = descriptor;
    if (this.removed) this.reorder();
  }

  protected override restore(): void {
    const { descriptor, holder, key, served } = this;
    const mayRepair = this.shown !== undefined;
    this.forget();
    this.descriptor = this.served = this.shown = this.sandboxed = undefined;
    if (served) {
      if (!served.restore()) this.refuseUnkept();
    } else if (descriptor) this.define(descriptor, mayRepair);
    else if (!deleteProperty(holder, key) && !repairLocked(this, ABSENT)) this.refuseFrozen();
    if (this.removed) this.reorder(served);
  }

  /** Where what we saved was a sandbox's, and that has been restored since, the real state is the present one. */
  private noticeSandbox(): void {
    const { holder, key, sandboxed, shown } = this;
    const wrapped = wrappedBySinon(this.real);
    if ((wrapped !== undefined && wrapped === this.read()) || (sandboxed && wasRestored(holder, key, sandboxed, shown))) this.save();
  }

  private below(accessor: Accessor | undefined): number {
    let i = this.layers.length - 1;
    if (!accessor) return i;
    while (i >= 0 && this.layers[i].value !== accessor) i--;
    return i - 1;
  }

  /** Shows the running code the layers that it sees. */
  private accessor(enumerable: boolean): PropertyDescriptor {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    const slot = this;
    const real = this.realDescriptor;
    function get(this: unknown): unknown {
      if (slot.layers.length > 0) return slot.readBeneath(undefined, this);
      // Another tool has saved this accessor, and put it back since.
      return real?.get ? apply(real.get, this, []) : real?.value;
    }
    function set(this: object, value: unknown): void {
      slot.writeBeneath(undefined, this, value);
    }
    let settable = !real || real.set !== undefined || real.writable;
    for (let i = 0; i < this.layers.length; i++) settable ||= this.layers[i].value instanceof Accessor && (this.layers[i].value as Accessor).set !== undefined;
    return { get, set: settable ? set : undefined, enumerable, configurable: true };
  }

  private takeAway(): void {
    const { holder, key, served } = this;
    if (!served && !this.descriptor && this.real !== ABSENT) {
      refuse('UNSUPPORTED', () => `Cannot remove ${this.describe()}: it is inherited. Remove it from the prototype, or stub it with undefined.`);
    }
    if (served ? this.read() === ABSENT : !hasOwn(holder, key)) return;
    const keys = ownKeys(holder);
    if (!isExtensible(holder) || (!served && !deleteProperty(holder, key))) this.refuseFrozen();
    if (served && !served.remove()) {
      refuse('UNREACHABLE', () => `Cannot remove ${this.describe()}: its object does not let it go. Stub it with undefined.`);
    }
    if (!this.removed) keyOrder.leaving(holder, keys);
    this.removed = true;
  }

  /** With `mayRepair`, an object that was locked with a layer in it is swapped for a copy. Says whether the object itself took it. */
  private define(descriptor: PropertyDescriptor, mayRepair: boolean): boolean {
    try {
      // Assigning is several times faster than defining.
      if (this.differsOnlyInValue(descriptor)) (this.holder as Record<PropertyKey, unknown>)[this.key] = descriptor.value;
      else defineProperty(this.holder, this.key, descriptor);
      return true;
    } catch (error) {
      return mayRepair && !isAccessor(descriptor) && repairLocked(this, descriptor.value) ? false : this.refuseFrozen(error);
    }
  }

  private differsOnlyInValue({ writable, enumerable, configurable }: PropertyDescriptor): boolean {
    const own = writable ? getOwnPropertyDescriptor(this.holder, this.key) : undefined;
    return own?.writable === true && own.enumerable === enumerable && own.configurable === configurable;
  }

  private reorder(served = this.served): void {
    const { holder } = this;
    const later = keyOrder.returned(holder, this.key, ownKeys(holder));
    this.removed = false;
    if (served && served.way !== 'define') return;
    for (let i = 0; i < later.length && isExtensible(holder); i++) {
      const descriptor = getOwnPropertyDescriptor(holder, later[i]);
      // A member that a proxy does not describe truly could not be put back.
      if (!descriptor || (served && !describesTruly(descriptor, holder, later[i]))) continue;
      if (deleteProperty(holder, later[i])) defineProperty(holder, later[i], descriptor);
    }
  }

  private refuseFrozen(cause?: unknown): never {
    return refuse('FROZEN', () => `Cannot change ${this.describe()}: the object is frozen or sealed, or the property is locked. `
      + (remedyFor(this.holder, this.key) ?? 'Stub the export or variable that holds the object, with a changed copy.'), cause);
  }

  private refuseUnkept(): never {
    // The remedy depends on what the object holds without this change.
    if (this.layers.length === 1) this.served?.restore();
    const replace = (): string => `Replace the object where it is held, as in ${replacementOf(this.holder) ?? 'stub(holder, key, replacement)'}.`;
    return refuse('UNREACHABLE', () => `Cannot change ${this.describe()}: its object does not keep the value that it is given. `
      + (isEnv(this.holder) ? 'Leave out the character U+0000.' : remedyFor(this.holder, this.key) ?? replace()));
  }
}

class PropertyTable extends SlotTable<object, Key, PropertySlot> {
  constructor() {
    super((holder, key) => new PropertySlot(holder, key));
  }

  override at(holder: object, key: Key): PropertySlot {
    return super.at(holder, this.spelled(holder, key));
  }

  override peek(holder: object, key: Key): PropertySlot | undefined {
    return super.peek(holder, this.spelled(holder, key));
  }

  private spelled(holder: object, key: Key): Key {
    return isEnv(holder) && typeof key === 'string' ? spellingIn(holder, key, (name) => Boolean(super.peek(holder, name)?.layers.length)) : key;
  }
}

export const properties: SlotTable<object, Key, PropertySlot> = new PropertyTable();

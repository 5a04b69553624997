import { entryOf, is, SafeMap } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { sideTable } from '../registry/side-table';
import { Slot } from '../registry/slot';

/** The value of a property or entry that does not exist. */
export const ABSENT = Symbol('absent');
/** What an accessor holds, as far as one can tell without running it. */
export const COMPUTED = Symbol('computed');

/** A slot that holds one value: a property, a `Map` entry, a variable or an export. */
export abstract class ValueSlot<Holder extends object = object, Key = unknown> extends Slot {
  private saved: unknown;

  constructor(
    readonly holder: Holder,
    readonly key: Key,
  ) {
    super();
  }

  /** What it holds now. Runs no getter. */
  abstract read(): unknown;
  /** Stores a value, past the layers. */
  abstract write(value: unknown): void;
  /** Its name in a message. Call it inside `unstubbed`. */
  abstract describe(): string;

  /** Whether `write` can work. */
  get writable(): boolean {
    return true;
  }

  /** Whether each scope can be shown a value of its own. */
  get isolatable(): boolean {
    return false;
  }

  /** What it holds when no layer is on it. */
  get real(): unknown {
    return this.layers.length > 0 ? this.saved : this.read();
  }

  protected save(real: unknown = this.read()): void {
    this.saved = real;
  }

  protected show(): void {
    if (this.scoped > 0) this.refuseScope();
    this.write(this.layers[this.layers.length - 1].value);
  }

  protected restore(): void {
    this.write(this.forget());
  }

  /** Lets go of the saved value, and returns it. */
  protected forget(): unknown {
    const { saved } = this;
    this.saved = undefined;
    return saved;
  }

  protected refuseScope(): never {
    return refuse('NOT_ISOLATABLE', () => `Cannot change ${this.describe()} inside isolate(): all async contexts share it. `
      + 'Use patch() on a function that reads it, or make this change outside isolate().');
  }
}

/** The slots of one holder. Most only ever have one, and a `Map` is dear to make. */
interface Slots<Key, S> {
  key: Key | typeof ABSENT;
  first: S | undefined;
  others: Map<Key, S> | undefined;
}

/** Compares as a `Map` does. */
function isFirst<Key>(slots: Slots<Key, unknown>, key: Key): boolean {
  return slots.key === key || is(slots.key, key);
}

/** The one slot for each key of each holder. It does not keep a holder alive. */
export class SlotTable<Holder extends object, Key, S> {
  private readonly byHolder = sideTable<Holder, Slots<Key, S>>();

  constructor(private readonly make: (holder: Holder, key: Key) => S) {}

  at(holder: Holder, key: Key): S {
    const slots = this.byHolder.get(holder);
    if (slots) return isFirst(slots, key) ? slots.first! : entryOf((slots.others ??= new SafeMap()), key, () => this.make(holder, key));
    const first = this.make(holder, key);
    this.byHolder.set(holder, { key, first, others: undefined });
    return first;
  }

  /** The slot, if `at` has made one. */
  peek(holder: Holder, key: Key): S | undefined {
    const slots = this.byHolder.get(holder);
    return slots && (isFirst(slots, key) ? slots.first : slots.others?.get(key));
  }

  release(holder: Holder, key: Key): void {
    const slots = this.byHolder.get(holder);
    if (!slots || !isFirst(slots, key)) return void slots?.others?.delete(key);
    slots.key = ABSENT;
    slots.first = undefined;
  }
}

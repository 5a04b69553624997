import { append, uncurry } from '../registry/builtins';
import { describeValue } from '../registry/names';
import { KeyOrder } from './key-order';
import { ABSENT, SlotTable, ValueSlot } from './value-slot';

type AnyMap = Map<unknown, unknown>;

// A subclass or a test may have replaced these.
const has = uncurry<AnyMap, [unknown], boolean>(Map.prototype.has);
const get = uncurry<AnyMap, [unknown], unknown>(Map.prototype.get);
const set = uncurry<AnyMap, [unknown, unknown], unknown>(Map.prototype.set);
const erase = uncurry<AnyMap, [unknown], boolean>(Map.prototype.delete);
const forEach = uncurry<AnyMap, [(value: unknown, key: unknown) => void], void>(Map.prototype.forEach);

const keyOrder = new KeyOrder<unknown>();

export function keysOfMap(map: AnyMap): unknown[] {
  const keys: unknown[] = [];
  forEach(map, (_value, key) => append(keys, key));
  return keys;
}

export function hasEntry(map: AnyMap, key: unknown): boolean {
  return has(map, key);
}

export class MapEntrySlot extends ValueSlot<AnyMap> {
  private removed = false;

  constructor(map: AnyMap, key: unknown) {
    super(map, key);
  }

  read(): unknown {
    return has(this.holder, this.key) ? get(this.holder, this.key) : ABSENT;
  }

  write(value: unknown): void {
    const { holder, key } = this;
    if (value !== ABSENT) {
      set(holder, key, value);
      if (this.removed) this.reorder();
    } else if (has(holder, key)) {
      if (!this.removed && this.layers.length > 0) {
        keyOrder.leaving(holder, keysOfMap(holder));
        this.removed = true;
      }
      erase(holder, key);
    }
  }

  describe(): string {
    return `Map entry ${describeValue(this.key)}`;
  }

  protected override restore(): void {
    mapEntries.release(this.holder, this.key);
    super.restore();
    if (this.removed) this.reorder();
  }

  private reorder(): void {
    const { holder } = this;
    const later = keyOrder.returned(holder, this.key, keysOfMap(holder));
    this.removed = false;
    for (let i = 0; i < later.length; i++) {
      const value = get(holder, later[i]);
      erase(holder, later[i]);
      set(holder, later[i], value);
    }
  }
}

export const mapEntries = new SlotTable((map: AnyMap, key: unknown) => new MapEntrySlot(map, key));

/** Tells what a spec's own clean-up hooks wrote over our changes, so that the reset can leave it alone. */
import { append, deleteProperty, hasOwn, is, SafeMap, select } from '../registry/builtins';
import type { Change } from '../registry/change';
import type { Layer } from '../registry/slot';
import { MapEntrySlot } from '../slots/map-entry';
import { COMPUTED, PropertySlot } from '../slots/property';
import { ABSENT } from '../slots/value-slot';

/** A spec cannot assign to another module's variable. */
type Writable = PropertySlot | MapEntrySlot;

const { set: setProperty } = Reflect;

function shownBy(slot: Writable): unknown {
  if (slot instanceof PropertySlot && !hasOwn(slot.holder, slot.key)) return ABSENT;
  const value = slot.read();
  // An accessor of ours passes an assignment on to its layer.
  return value === COMPUTED ? slot.visible()?.value : value;
}

function write(slot: Writable, value: unknown): void {
  if (slot instanceof MapEntrySlot) slot.write(value);
  else if (value === ABSENT) deleteProperty(slot.holder, slot.key);
  else setProperty(slot.holder, slot.key, value);
}

/** What the slots of some changes showed before the hooks. */
export class WritesByHand {
  private readonly shown = new SafeMap<Writable, unknown>();
  /** The value that each layer had then. */
  private readonly stubs = new SafeMap<Layer, unknown>();

  constructor(changes: Change[]) {
    for (let i = 0; i < changes.length; i++) {
      const { layers = [] } = changes[i];
      for (let j = 0; j < layers.length; j++) {
        const { slot, value } = layers[j];
        this.stubs.set(layers[j], value);
        if (slot instanceof PropertySlot || slot instanceof MapEntrySlot) this.shown.set(slot, shownBy(slot));
      }
    }
  }

  /** Call it between the hooks and the undo. Its result repeats their writes, after the undo. */
  collect(): () => void {
    const writes: (() => void)[] = [];
    this.shown.forEach((before, slot) => {
      const value = shownBy(slot);
      // A hook that puts back a stub, as sinon's `restore` does over one of ours, does not mean it to stay.
      const isStub = (layer: Layer): boolean => is(value, this.stubs.has(layer) ? this.stubs.get(layer) : layer.value);
      if (slot.layers.length > 0 && !is(value, before) && select(slot.layers, isStub).length === 0) append(writes, () => write(slot, value));
    });
    return () => {
      for (let i = 0; i < writes.length; i++) writes[i]();
    };
  }
}

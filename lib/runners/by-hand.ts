/** Tells what a spec's own clean-up hooks wrote over our changes, so that the reset can leave it alone. */
import { deleteProperty, hasOwn, is, SafeMap, SafeWeakMap, select } from '../registry/builtins';
import { type Change, liveChanges } from '../registry/change';
import { sees } from '../registry/scope';
import type { Layer } from '../registry/slot';
import { MapEntrySlot } from '../slots/map-entry';
import { COMPUTED, PropertySlot } from '../slots/property';
import { ABSENT } from '../slots/value-slot';

/** A spec cannot assign to another module's variable. */
type Writable = PropertySlot | MapEntrySlot;

const { set: setProperty } = Reflect;
/** The last write to each slot, by its lowest layer: an `afterEach` may write over the stub of a suite. */
const written = new SafeWeakMap<Layer, unknown>();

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

/** Visits the layers of `changes` that a spec can write over. */
export function eachLayer(changes: Change[], visit: (layer: Layer, slot: Writable) => void): void {
  for (let i = 0; i < changes.length; i++) {
    const { layers = [] } = changes[i];
    for (let j = 0; j < layers.length; j++) {
      const { slot } = layers[j];
      if (slot instanceof PropertySlot || slot instanceof MapEntrySlot) visit(layers[j], slot);
    }
  }
}

/** Call it before clean-up hooks, and its result after them. */
export function watchWrites(): () => void {
  const shown = new SafeMap<Writable, unknown>();
  const stubs = new SafeMap<Layer, unknown>();
  eachLayer(liveChanges(({ scope }) => sees(scope)), (layer, slot) => {
    stubs.set(layer, layer.value);
    shown.set(slot, shownBy(slot));
  });
  return () => shown.forEach((before, slot) => {
    const value = shownBy(slot);
    if (slot.layers.length === 0 || is(value, before)) return;
    // A hook that puts back a stub, as sinon's `restore` does over one of ours, does not mean it to stay.
    const isStub = (layer: Layer): boolean => is(value, slot.read() === COMPUTED && stubs.has(layer) ? stubs.get(layer) : layer.value);
    if (select(slot.layers, isStub).length === 0) written.set(slot.layers[0], value);
  });
}

/** Call it before the undo of `changes`. Its result repeats, after the undo, those writes that still show. */
export function writesOver(changes: Change[]): () => void {
  const writes = new SafeMap<Writable, unknown>();
  eachLayer(changes, (_layer, slot) => {
    const lowest = slot.layers[0];
    if (written.has(lowest) && is(written.get(lowest), shownBy(slot))) writes.set(slot, written.get(lowest));
  });
  return () => writes.forEach((value, slot) => write(slot, value));
}

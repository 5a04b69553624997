/**
 * A locked property cannot be changed, so its object is swapped for a changed copy wherever it is held. Where a locked
 * object holds it, that is swapped in turn.
 */
import { loadedBuiltins } from '../modules/loaded-builtins';
import { entryOf, isObject, SafeMap } from '../registry/builtins';
import type { Change } from '../registry/change';
import { refuse, StubguardError } from '../registry/errors';
import type { Layer } from '../registry/slot';
import { unstubbed } from '../registry/unstubbed';
import { blankCopy, fillCopy, originalOf, unswapped, whyUncopyable } from './changed-copy';
import { Accessor, properties, type PropertySlot } from './property';
import { remedyFor, stubOfVariable } from './remedy';
import { type Route, routeTo } from './routes';
import { SlotTable, ValueSlot } from './value-slot';
import { VariableSlot } from './variable';

type Key = string | symbol;

/** A copy lies beneath all other layers: a stub of its holder hides it. */
const BOTTOM = 0;

/** One object that is swapped. */
class Swap {
  copy!: object;
  /** Its own keys that are changed, and the objects that were swapped for their sake. */
  readonly changed = new Set<LockedSlot>();
  route: Swap[] = [];
  /** How many routes it is on. */
  uses = 0;
  private placed: Layer[] = [];
  /** The layers of other changes, whose value was the object. */
  private borrowed: Layer[] = [];

  constructor(readonly original: object) {}

  place(holders: Set<ValueSlot>): void {
    const isIt = (value: unknown): value is object => isObject(value) && originalOf(value) === this.original;
    for (const slot of [...holders].filter(({ writable }) => writable)) {
      const { real } = slot;
      // Code that ran during the swap has taken a copy.
      if (slot.layers.length === 0 && isIt(real) && unswapped(real) !== real) slot.write(unswapped(real));
      if (this.uses === 0) continue;
      for (const layer of slot.layers.filter(({ value }) => isIt(value))) this.borrowed.push(revalue(layer, this.copy));
      if (isIt(real)) this.placed.push(underlay(slot, this.copy));
    }
  }

  lift(): void {
    for (const layer of this.placed.splice(0)) layer.slot.remove(layer);
    for (const layer of this.borrowed.splice(0)) if (layer.value === this.copy) revalue(layer, unswapped(this.copy));
  }
}

function underlay(slot: Layer['slot'], value: unknown): Layer {
  const layer = { slot, value, order: BOTTOM, scope: undefined };
  slot.add(layer);
  return layer;
}

function revalue(layer: Layer, value: unknown): Layer {
  const { slot } = layer;
  layer.value = value;
  // A slot shows its top layer anew when it gets another.
  if (slot.layers.includes(layer)) slot.remove(underlay(slot, value));
  return layer;
}

const swaps = new SafeMap<object, Swap>();

function trace(object: object): Route {
  const valuesOf = ({ changed }: Swap): unknown[] => [...changed].flatMap((slot) => [slot.real, ...slot.layers.map(({ value }) => value)]);
  return routeTo(object, new Map([...swaps].map(([original, swap]) => [original, valuesOf(swap)])));
}

function shownFor(value: unknown): unknown {
  return isObject(value) ? swaps.get(originalOf(value))?.copy ?? unswapped(value) : value;
}

/** Makes new copies of the object of `slot` and of all that lock it in, or takes away those that are not needed now. */
function refresh(slot: LockedSlot): void {
  const route = trace(slot.holder);
  const swapOf = (object: object): Swap => entryOf(swaps, object, () => new Swap(object));
  const own = swapOf(slot.holder);
  if (slot.inUse) own.changed.add(slot);
  else own.changed.delete(slot);
  const onRoute = [...route.keys()].filter((object) => !whyUncopyable(object)).map(swapOf);
  // What held the object through a stub that has gone since is no longer on its route.
  for (const { original } of own.route) if (!route.has(original)) trace(original).forEach((holders, object) => route.set(object, holders));
  const affected = [...route.keys()].flatMap((object) => swaps.get(object) ?? []);
  for (const swap of own.route) swap.uses--;
  own.route = own.changed.size > 0 ? onRoute : [];
  for (const swap of own.route) swap.uses++;
  for (const swap of affected) {
    swap.lift();
    if (swap.uses > 0) swap.copy = blankCopy(swap.original);
    else swaps.delete(swap.original);
  }
  for (const swap of affected) {
    if (swap.uses > 0) fillCopy(swap.copy, new Map([...swap.changed].map((each) => [each.key, each.read()])), shownFor);
    swap.place(route.get(swap.original)!);
  }
}

/** Takes the layers that a locked property cannot. */
class LockedSlot extends ValueSlot<object, Key> {
  /** The real value, where the object was locked with a stub in it. */
  private repaired: { value: unknown } | undefined;

  constructor(private readonly property: PropertySlot) {
    super(property.holder, property.key);
  }

  get inUse(): boolean {
    return this.layers.length > 0 || this.repaired !== undefined;
  }

  override get real(): unknown {
    return this.repaired ? this.repaired.value : this.property.real;
  }

  read(): unknown {
    return this.layers.length > 0 ? this.layers[this.layers.length - 1].value : this.real;
  }

  write(value: unknown): void {
    this.repaired = { value };
    this.restore();
  }

  describe(): string {
    return this.property.describe();
  }

  protected override save(): void {}

  protected override show(): void {
    if (this.scoped > 0) this.refuseScope();
    this.restore();
  }

  protected override restore(): void {
    unstubbed(() => refresh(this));
  }
}

const lockedSlots = new SlotTable((holder: object, key: Key) => new LockedSlot(properties.at(holder, key)));

/** Whether code is shown a copy of `object`. */
export function isSwapped(object: object): boolean {
  return swaps.has(object);
}

/** The slot that has the layers and the real value of `slot`. */
export function actingFor(slot: ValueSlot): ValueSlot {
  const locked = isSwapped(slot.holder) ? lockedSlots.peek(slot.holder, slot.key as Key) : undefined;
  return locked?.inUse ? locked : slot;
}

/** The first object on `route` that cannot be swapped, and why. */
function obstacleOn(route: Route): [object: object, reason: string] | undefined {
  const builtins = loadedBuiltins();
  for (const [object, holders] of route) {
    const isNodes = object === globalThis || builtins.includes(object)
      || [...holders].some(({ holder, key }) => holder === globalThis && !Object.keys(globalThis).includes(key as string));
    const reason = isNodes ? 'a part of Node' : whyUncopyable(object);
    if (reason) return [object, reason];
  }
  return undefined;
}

function isHeld(route: Route): boolean {
  return [...route.values()].some((holders) => [...holders].some(({ writable }) => writable));
}

export function canSwap(object: object): boolean {
  return isSwapped(object) || unstubbed(() => {
    const route = trace(object);
    return isHeld(route) && !obstacleOn(route);
  });
}

/** The slot that takes layers for a locked property. Use it only where `canSwap` says yes. */
export function lockedSlotOf({ holder, key }: PropertySlot): ValueSlot {
  return lockedSlots.at(holder, key);
}

/** Makes `value` the real one of a property that was locked with a stub in it, by a swap that stays. Says whether it could. */
export function repairLocked({ holder, key }: PropertySlot, value: unknown): boolean {
  if (!canSwap(holder)) return false;
  lockedSlots.at(holder, key).write(value);
  return true;
}

/** Where a variable holds what cannot be copied, the refusal names that variable. */
function refuseSwap(slot: PropertySlot, refusal: StubguardError): never {
  const [object, reason, variable] = unstubbed(() => {
    const route = trace(slot.holder);
    const obstacle = obstacleOn(route);
    return obstacle ? [...obstacle, [...route.get(obstacle[0])!].find((each): each is VariableSlot => each instanceof VariableSlot && each.writable && each.name !== '')] as const : [];
  });
  if (!variable || unstubbed(() => remedyFor(slot.holder, slot.key))) throw refusal;
  return refuse('FROZEN', () => `Cannot change ${slot.describe()}: the property is locked, and no copy can stand in for `
    + `${object === slot.holder ? 'its object' : 'the frozen object around it'}, which is ${reason}. Replace the variable that holds that, `
    + `as in ${stubOfVariable(variable)}.`);
}

/** Puts `value` on a property, or on a copy of its object if it is locked. */
export function putOnProperty(change: Change, slot: PropertySlot, value: unknown): void {
  if (value instanceof Accessor) return change.put(slot, value);
  if (isSwapped(slot.holder)) return change.put(lockedSlotOf(slot), value);
  try {
    change.put(slot, value);
  } catch (refusal) {
    if (!(refusal instanceof StubguardError) || refusal.code !== 'FROZEN') throw refusal;
    if (!canSwap(slot.holder)) refuseSwap(slot, refusal);
    change.put(lockedSlotOf(slot), value);
  }
}

/** Redirects a function that has no source to rewrite, by putting a stand-in wherever it is held. */
import { promisify } from 'node:util';
import { moduleExporting } from '../modules/table';
import { append, apply, type Callable, construct, entryOf, SafeProxy, SafeWeakMap, select } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { nameOf } from '../registry/names';
import type { Layer } from '../registry/slot';
import { unstubbed } from '../registry/unstubbed';
import { canSwap, lockedSlotOf } from '../slots/locked';
import { properties } from '../slots/property';
import type { ValueSlot } from '../slots/value-slot';
import { noteStandIn, realOf } from '../slots/wrappers';
import { builtinHolders } from './builtin-holders';
import { FunctionSlot } from './function-slot';
import { moduleHolders } from './module-holders';
import { nestedHolders } from './nested-holders';
import { customPromisified, isPromisified, promisifyStandIn } from './promisified';

/** Stand-ins lie beneath all other layers: a stub of the name hides the function, patched or not. */
const BOTTOM = 0;

class StandInSlot extends FunctionSlot {
  /** There is one for good, so a copy that code took during one patch obeys the next. */
  private readonly standIn: Callable;
  private readonly custom: Callable | undefined;
  private promiseForm: Callable | undefined;
  private placed: Layer[] = [];

  constructor(private readonly fn: Callable) {
    super();
    this.custom = customPromisified(fn);
    // A proxy may not misreport a locked property of its target, as `promisify.custom` is.
    const face = this.custom ? function () {} : fn;
    this.standIn = new SafeProxy(face, {
      apply: (_face, receiver, args: unknown[]) => {
        const redirect = this.layerFor(receiver)?.value;
        return redirect ? redirect.call(receiver, args) : apply(fn, receiver, args);
      },
      construct: (_face, args, given: Callable) => {
        const redirect = this.layerFor(undefined)?.value;
        const newTarget = realOf(given);
        return redirect && !redirect.isSuperCall(newTarget) ? redirect.construct(undefined, args, newTarget) : construct(fn, args, newTarget) as object;
      },
    });
    noteStandIn(this.standIn, fn);
    if (!this.custom) return;
    this.promiseForm = promisifyStandIn(fn, this.standIn, () => this.layerFor(undefined) !== undefined);
    noteStandIn(this.promiseForm, this.custom);
    Object.defineProperties(face, { ...Object.getOwnPropertyDescriptors(fn), [promisify.custom]: { value: this.promiseForm } });
  }

  /** What to put in place of `held`, if anything. */
  private substituteFor(held: Callable): Callable | undefined {
    if (realOf(held) === this.fn) return this.standIn;
    if (this.custom) return realOf(held) === this.custom ? this.promiseForm : undefined;
    return isPromisified(held, this.fn) ? (this.promiseForm ??= promisify(this.standIn)) : undefined;
  }

  private findHolders(): Layer[] {
    const members = [...builtinHolders(this.fn).map(([holder, key]) => properties.at(holder, key)), ...nestedHolders(this.fn)];
    const open = members.flatMap((slot) => (slot.writable ? [slot] : moduleExporting(slot.holder) && canSwap(slot.holder) ? [lockedSlotOf(slot)] : []));
    const slots = new Set<ValueSlot>([...open, ...moduleHolders((held) => this.substituteFor(held) !== undefined)]);
    return [...slots].map((slot) => ({ slot, value: this.substituteFor(slot.real as Callable), order: BOTTOM, scope: undefined }));
  }

  protected save(): void {
    const layers = unstubbed(() => this.findHolders());
    // Every function is its own prototype's `constructor`.
    if (select(layers, ({ slot }) => (slot as ValueSlot).holder !== this.fn.prototype).length === 0) {
      refuse('UNREACHABLE', () => `Cannot patch ${nameOf(this.fn)}: it is native, bound or generated, and so has no source to trap, `
        + 'and no export, global or module-level variable holds it. Use patchMethod() or stub() on the object that holds it.');
    }
    for (let i = 0; i < layers.length; i++) {
      layers[i].slot.add(layers[i]);
      append(this.placed, layers[i]);
    }
  }

  protected restore(): void {
    const { placed } = this;
    const failures: unknown[] = [];
    this.placed = [];
    for (let i = 0; i < placed.length; i++) {
      try {
        placed[i].slot.remove(placed[i]);
      } catch (error) {
        append(failures, error);
      }
    }
    // Modules that loaded during the patch have copied the stand-in.
    const late = unstubbed(() => moduleHolders((held) => held === this.standIn || (held === this.promiseForm && !!this.custom)));
    for (let i = 0; i < late.length; i++) if (late[i].layers.length === 0) late[i].write(realOf(late[i].read()));
    if (failures.length > 0) throw failures[0];
  }
}

const slots = new SafeWeakMap<Callable, StandInSlot>();

/** `vet` runs the first time, inside `unstubbed`, and may refuse. */
export function standInSlot(fn: Callable, vet: () => void): FunctionSlot {
  return entryOf(slots, fn, () => unstubbed(() => {
    vet();
    return new StandInSlot(fn);
  }));
}

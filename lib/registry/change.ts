import { append, appended, type Callable, copyOf, isObject } from './builtins';
import { type CallSite, describeSite } from './call-site';
import { messageOf, refuse } from './errors';
import { type Cleaning, currentLifetime } from './lifetime';
import { currentScope, type Scope } from './scope';
import type { Layer, Slot } from './slot';

/** How to make one change. It can be followed again after an undo. */
export interface Recipe {
  /** What `unpatch(target, key)` finds the change by. */
  readonly target?: object;
  readonly key?: unknown;
  /** The slot that the name stands for, by which `unpatch` knows the change under its other names. */
  readonly slot?: Slot;
  /** What `unpatch(fn)` finds the change by. */
  readonly fn?: Callable;
  /** The text for `active()`. A recipe that has none is a deferred cleanup. Runs inside `unstubbed`. */
  describe?(): string;
  /** Puts the layers on. If it throws, those that it put on are taken off again. */
  apply(change: Change): void;
  beforeUndo?(): void;
  /** A promise that it returns is awaited by the automatic reset. */
  afterUndo?(): unknown;
  /** How often the replacement of a patch or double has been called. */
  calls?(): number;
}

/** Whoever makes changes. It hears of each undo, so that it can apply the same again. */
export interface Owner {
  undone(change: Change, batch: number): void;
}

/** Hears of every change that comes into force, and goes out of it. */
export interface Observer {
  made(change: Change): void;
  undone(change: Change): void;
}

/** The live changes form a list, linked through themselves. */
let newest: Change | undefined;
let lastOrder = 0;
let lastBatch = 0;
let observer: Observer | undefined;

export function observeChanges(next: Observer): void {
  observer = next;
}

/** One call of a verb: the layers that it put on slots, which come off together. */
export class Change {
  order = 0;
  scope: Scope | undefined;
  readonly lifetime = currentLifetime();
  layers: Layer[] | undefined;
  /** Runs when modules have loaded during the change. */
  onLoad: (() => void) | undefined;
  /** Whether it is in force. */
  live = false;
  /** Out of force until `resume`. Its owner still has it, and may undo it. */
  suspended = false;
  older: Change | undefined;
  private newer: Change | undefined;
  /** How many of the layers a later step of this change has hidden. */
  private hidden = 0;

  constructor(
    readonly recipe: Recipe,
    readonly site: CallSite,
    readonly owner: Owner,
  ) {
    this.resume();
  }

  /** Brings it into force, on top of all others and in the current scope, or throws. */
  resume(): void {
    this.order = ++lastOrder;
    this.scope = currentScope();
    this.live = true;
    this.suspended = false;
    try {
      this.recipe.apply(this);
    } catch (refusal) {
      this.withdraw([]);
      throw refusal;
    }
    this.older = newest;
    if (newest) newest.newer = this;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it heads the list
    newest = this;
    observer?.made(this);
  }

  /** Takes it out of force for a while. A deferred cleanup waits for the undo. */
  suspend(failures: unknown[]): void {
    observer?.undone(this);
    if (this.recipe.describe) this.withdraw(failures);
    else this.unlink();
    this.suspended = true;
  }

  /** Adds a layer that only the scope of this change sees. */
  put<Value>(slot: Slot<Value>, value: Value): void {
    this.add(slot, value, this.scope);
  }

  /** Adds a layer that all code sees, for a value that tells scopes apart itself. */
  putForAll<Value>(slot: Slot<Value>, value: Value): void {
    this.add(slot, value, undefined);
  }

  covers(slot: Slot): boolean {
    const { layers = [] } = this;
    for (let i = this.hidden; i < layers.length; i++) if (layers[i].slot === slot) return true;
    return false;
  }

  /** Runs a step that puts another value on the same slots. Those that the change reaches from now on get that value alone. */
  supersede(step: () => void): void {
    const { hidden, onLoad } = this;
    this.hidden = this.layers?.length ?? 0;
    this.onLoad = undefined;
    try {
      step();
    } catch (refusal) {
      this.hidden = hidden;
      this.onLoad = onLoad;
      throw refusal;
    }
  }

  /** Undoes all that it can, and adds what went wrong to `failures`. Returns what a deferred cleanup returned. */
  undo(failures: unknown[]): unknown {
    const { suspended } = this;
    this.suspended = false;
    if (!suspended) observer?.undone(this);
    return suspended && this.recipe.describe ? undefined : this.withdraw(failures);
  }

  private withdraw(failures: unknown[]): unknown {
    this.live = false;
    try {
      this.recipe.beforeUndo?.();
    } catch (error) {
      append(failures, error);
    }
    this.unlink();
    this.takeOff(failures);
    try {
      return this.recipe.afterUndo?.();
    } catch (error) {
      return append(failures, error);
    }
  }

  private add<Value>(slot: Slot<Value>, value: Value, scope: Scope | undefined): void {
    const layer = { slot, value, order: this.order, scope };
    slot.add(layer);
    this.layers = appended<Layer>(this.layers, layer);
  }

  private unlink(): void {
    const { older, newer } = this;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else if (newest === this) newest = older;
    this.older = this.newer = undefined;
    this.live = false;
  }

  private takeOff(failures: unknown[]): void {
    const { layers = [] } = this;
    for (let i = layers.length - 1; i >= 0; i--) {
      try {
        layers[i].slot.remove(layers[i]);
      } catch (error) {
        append(failures, error);
      }
    }
    this.layers = this.onLoad = undefined;
    this.hidden = 0;
  }
}

/** The live changes that `wanted` accepts, oldest first. */
export function liveChanges(wanted: (change: Change) => boolean): Change[] {
  const found: Change[] = [];
  for (let change = newest; change; change = change.older) if (wanted(change)) append(found, change);
  const oldestFirst: Change[] = [];
  for (let i = found.length - 1; i >= 0; i--) append(oldestFirst, found[i]);
  return oldestFirst;
}

/** A number that is lower than the order of every change still to come. */
export function now(): number {
  return lastOrder;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as Partial<PromiseLike<unknown>>).then === 'function';
}

async function failuresOf(cleanup: PromiseLike<unknown>): Promise<unknown[]> {
  try {
    await cleanup;
    return [];
  } catch (error) {
    return [error];
  }
}

/** One reset. All of its changes are tried; then one error reports the failures. */
export class Reset {
  private readonly batch = ++lastBatch;
  private readonly failures: unknown[] = [];
  private readonly culprits: Change[] = [];

  /** Undoes `change`, unless that has been done. An async cleanup goes to `cleanings`, or else is left to itself. */
  undo(change: Change, cleanings?: Cleaning[]): void {
    if (!change.live && !change.suspended) return;
    change.owner.undone(change, this.batch);
    const result = change.undo(this.failures);
    this.blame(change);
    if (!isThenable(result)) return;
    const waiting = cleanings ?? currentLifetime()?.cleanings;
    if (waiting) append(waiting, { change, failures: failuresOf(result) });
  }

  suspend(change: Change): void {
    change.suspend(this.failures);
    this.blame(change);
  }

  /** Puts `more`, and the failures that have no culprit yet, down to `change`. */
  blame(change: Change, more?: unknown[]): void {
    const { failures, culprits } = this;
    for (let i = 0; more && i < more.length; i++) append(failures, more[i]);
    while (culprits.length < failures.length) append(culprits, change);
  }

  /** Throws if anything failed. */
  finish(): void {
    const { failures, culprits } = this;
    if (failures.length === 0) return;
    const explain = (): string => [
      `Could not undo ${failures.length === 1 ? 'one change' : `${failures.length} changes`}; all others were undone.`,
      ...culprits.map(({ recipe, site }, i) =>
        `  ${recipe.describe?.() ?? 'deferred cleanup'} (${describeSite(site)}): ${messageOf(failures[i])}`),
      'Do not freeze or redefine a target while it is stubbed, and let no cleanup throw.',
    ].join('\n');
    refuse('UNDO_FAILED', explain, failures[0]);
  }
}

/** Undoes `changes` in one reset, newest first. */
export function undoAll(changes: readonly Change[]): void {
  const reset = new Reset();
  const pending = changes.length === 1 ? [changes[0]] : copyOf(changes);
  for (let i = pending.length - 1; i >= 0; i--) reset.undo(pending[i]);
  reset.finish();
}

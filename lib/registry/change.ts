import { append, appended, type Callable, copyOf } from './builtins';
import { type CallSite, describeSite } from './call-site';
import { messageOf, refuse } from './errors';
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
  /** The text for `active()`, which leaves out a recipe that has none. Runs inside `unstubbed`. */
  describe?(): string;
  /** Puts the layers on. If it throws, those that it put on are taken off again. */
  apply(change: Change): void;
  beforeUndo?(): void;
  afterUndo?(): void;
}

/** Whoever makes changes. It hears of each undo, so that it can apply the same again. */
export interface Owner {
  undone(change: Change, batch: number): void;
}

/** The live changes form a list, linked through themselves. */
let newest: Change | undefined;
let lastOrder = 0;
let lastBatch = 0;

/** One call of a verb: the layers that it put on slots, which come off together. */
export class Change {
  readonly order = ++lastOrder;
  readonly scope = currentScope();
  private layers: Layer[] | undefined;
  /** Runs when modules have loaded during the change. */
  onLoad: (() => void) | undefined;
  live = true;
  older: Change | undefined;
  private newer: Change | undefined;

  constructor(
    readonly recipe: Recipe,
    readonly site: CallSite,
    readonly owner: Owner,
  ) {
    try {
      recipe.apply(this);
    } catch (refusal) {
      this.undo([]);
      throw refusal;
    }
    this.older = newest;
    if (newest) newest.newer = this;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it heads the list
    newest = this;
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
    for (let i = 0; i < layers.length; i++) if (layers[i].slot === slot) return true;
    return false;
  }

  /** Undoes all that it can, and adds what went wrong to `failures`. */
  undo(failures: unknown[]): void {
    this.live = false;
    try {
      this.recipe.beforeUndo?.();
    } catch (error) {
      append(failures, error);
    }
    this.unlink();
    this.takeOff(failures);
    try {
      this.recipe.afterUndo?.();
    } catch (error) {
      append(failures, error);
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

/** Undoes those of `changes` that are live, newest first. All are tried; then one error reports the failures. */
export function undoAll(changes: readonly Change[]): void {
  const batch = ++lastBatch;
  const failures: unknown[] = [];
  const culprits: Change[] = [];
  const pending = changes.length === 1 ? [changes[0]] : copyOf(changes);
  for (let i = pending.length - 1; i >= 0; i--) {
    const change = pending[i];
    if (!change.live) continue;
    change.owner.undone(change, batch);
    change.undo(failures);
    while (culprits.length < failures.length) append(culprits, change);
  }
  if (failures.length === 0) return;
  const explain = (): string => [
    `Could not undo ${failures.length === 1 ? 'one change' : `${failures.length} changes`}; all others were undone.`,
    ...culprits.map(({ recipe, site }, i) =>
      `  ${recipe.describe?.() ?? 'deferred cleanup'} (${describeSite(site)}): ${messageOf(failures[i])}`),
    'Do not freeze or redefine a target while it is stubbed, and let no cleanup throw.',
  ].join('\n');
  refuse('UNDO_FAILED', explain, failures[0]);
}

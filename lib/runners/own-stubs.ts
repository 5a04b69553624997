/**
 * Jest's and Vitest's own spies and stubs restore a property to what it held when they were made, whenever they are asked to.
 * On a property that we change too, that would bring back a stub of ours that is over, or our undo one of theirs.
 */
import {
  append, apply, type Callable, contains, copyOf, defineProperty, deleteProperty, getOwnPropertyDescriptor, is, isObject,
} from '../registry/builtins';
import type { Layer } from '../registry/slot';
import { properties } from '../slots/property';
import type { wrapping } from './wrap';

/** A property that the runner has replaced. */
interface Taken {
  holder: object;
  key: string | symbol;
  /** Our topmost layer then, and how the property showed it. */
  beneath: Layer | undefined;
  saved: PropertyDescriptor | undefined;
}

/** Makes one property ready for a restore, and returns what to do after that. */
function prepare({ holder, key, beneath, saved }: Taken): () => void {
  const slot = properties.peek(holder, key);
  if (beneath && contains(beneath.slot.layers, beneath)) return () => {};
  // The layers that came later stay on top of whatever the runner restores.
  const later = copyOf(slot?.layers ?? []);
  for (let i = later.length - 1; i >= 0; i--) slot!.remove(later[i]);
  const real = getOwnPropertyDescriptor(holder, key);
  return () => {
    const restored = getOwnPropertyDescriptor(holder, key);
    const cameBack = beneath && is(restored?.value, saved?.value) && restored?.get === saved?.get;
    if (cameBack && real) defineProperty(holder, key, real);
    else if (cameBack) deleteProperty(holder, key);
    for (let i = 0; i < later.length; i++) slot!.add(later[i]);
  };
}

function restoring<T>(taken: Taken[], restore: () => T): T {
  const steps: (() => void)[] = [];
  for (let i = 0; i < taken.length; i++) append(steps, prepare(taken[i]));
  try {
    return restore();
  } finally {
    for (let i = steps.length - 1; i >= 0; i--) steps[i]();
  }
}

/** One of the runner's verbs. */
export interface OwnStub {
  verb: string;
  /** The verb that restores all that it made. */
  undoAll: string;
  /** The method of its result that restores that alone. */
  undo?: string;
  /** Where its first argument is the key. Otherwise it takes a holder and a key. */
  holder?: () => object;
}

export const SPY_ON: OwnStub = { verb: 'spyOn', undoAll: 'restoreAllMocks', undo: 'mockRestore' };

/** Makes that verb of `api` and our changes undo in either order. */
export function shareWith(api: object, { verb, undoAll, undo, holder: holderOf }: OwnStub, wrap: ReturnType<typeof wrapping>): void {
  // `replaceProperty` came with Jest 29.4.
  if (!(verb in api)) return;
  let all: Taken[] = [];
  wrap(api, verb, (_api, replace: Callable, ...args: unknown[]) => {
    const holder = holderOf ? holderOf() : args[0];
    const key = args[holderOf ? 0 : 1] as string | symbol;
    if (!isObject(holder)) return apply(replace, undefined, args);
    const layers = properties.peek(holder, key)?.layers ?? [];
    const beneath = layers[layers.length - 1] as Layer | undefined;
    const taken = { holder, key, beneath, saved: beneath && getOwnPropertyDescriptor(holder, key) };
    const made = apply(replace, undefined, args) as Record<string, unknown>;
    append(all, taken);
    if (undo && typeof made[undo] === 'function') wrap(made, undo, (_made, restore: () => unknown) => restoring([taken], restore));
    return made;
  });
  wrap(api, undoAll, (_api, restore: () => unknown) => {
    const taken = all;
    all = [];
    return restoring(taken, restore);
  });
}

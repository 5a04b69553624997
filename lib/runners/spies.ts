/**
 * Jest's and Vitest's spies restore a property to what it held when they were made, and again at `restoreAllMocks()`.
 * On a property that we change too, that would bring back a stub that is over, or our undo a spy that is.
 */
import {
  append, apply, type Callable, contains, copyOf, defineProperty, deleteProperty, getOwnPropertyDescriptor, isObject, SafeWeakMap,
} from '../registry/builtins';
import type { Layer } from '../registry/slot';
import { properties } from '../slots/property';
import type { wrapping } from './wrap';

interface Spied {
  holder: object;
  key: string | symbol;
  /** Our topmost layer when the spy was made. */
  beneath: Layer | undefined;
}

/** Makes one property ready for a restore, and returns what to do after that. */
function prepare({ holder, key, beneath }: Spied): () => void {
  const slot = properties.peek(holder, key);
  if (beneath && slot && contains(slot.layers, beneath)) return () => {};
  // The layers that came after the spy stay on top of whatever it restores.
  const later = copyOf(slot?.layers ?? []);
  for (let i = later.length - 1; i >= 0; i--) slot!.remove(later[i]);
  const real = getOwnPropertyDescriptor(holder, key);
  return () => {
    if (beneath && real) defineProperty(holder, key, real);
    else if (beneath) deleteProperty(holder, key);
    for (let i = 0; i < later.length; i++) slot!.add(later[i]);
  };
}

function restoring<T>(spied: Spied[], restore: () => T): T {
  const steps: (() => void)[] = [];
  for (let i = 0; i < spied.length; i++) append(steps, prepare(spied[i]));
  try {
    return restore();
  } finally {
    for (let i = steps.length - 1; i >= 0; i--) steps[i]();
  }
}

/** `mocker` has the runner's `spyOn` and `restoreAllMocks`. */
export function shareWithSpies(mocker: object, wrap: ReturnType<typeof wrapping>): void {
  let all: Spied[] = [];
  const known = new SafeWeakMap<object, true>();
  wrap(mocker, 'spyOn', (_mocker, proceed: Callable, holder: unknown, key: string | symbol, access?: unknown) => {
    const layers = (isObject(holder) && properties.peek(holder, key)?.layers) || [];
    const spy = apply(proceed, undefined, [holder, key, access]) as object;
    // Asked twice, a runner gives the same spy.
    if (known.has(spy)) return spy;
    known.set(spy, true);
    const spied = { holder: holder as object, key, beneath: layers[layers.length - 1] };
    append(all, spied);
    wrap(spy, 'mockRestore', (_spy, restore: () => unknown) => restoring([spied], restore));
    return spy;
  });
  wrap(mocker, 'restoreAllMocks', (_mocker, restore: () => unknown) => {
    const spied = all;
    all = [];
    return restoring(spied, restore);
  });
}

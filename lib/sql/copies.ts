/** Finds every copy of a driver in the process. A package such as pg-promise can bring its own. */
import { EventEmitter } from 'node:events';
import { host } from '../modules/host';
import { apply, type Callable, entryOf, getPrototypeOf, isObject, ownValue } from '../registry/builtins';
import type { Change } from '../registry/change';
import { Slot } from '../registry/slot';
import { unstubbed } from '../registry/unstubbed';
import type { Driver } from './server';

const emitter = EventEmitter as unknown as { init: Callable };

/**
 * Tells each of its layers the prototype of every new emitter. Both drivers' connections are emitters, so this meets a
 * copy before it can open a socket, whatever has loaded it, and with no load hook.
 */
class NewEmitters extends Slot<(prototype: object) => void> {
  private unwrap = (): void => {};

  protected save(): void {
    const { layers } = this;
    const real = emitter.init;
    function init(this: object, ...args: unknown[]): unknown {
      const prototype = getPrototypeOf(this);
      for (let i = 0; prototype && i < layers.length; i++) layers[i].value(prototype);
      return apply(real, this, args);
    }
    emitter.init = init;
    // `node:domain` wraps it too, as it loads. Ours then stays beneath, with no layer to tell.
    this.unwrap = () => void (emitter.init === init && (emitter.init = real));
  }

  protected show(): void {}

  protected restore(): void {
    this.unwrap();
  }
}

const newEmitters = new NewEmitters();
/** A copy that has left the cache of modules may still have clients. */
const met = new Map<Driver, Set<WeakRef<object>>>();
const references = new WeakMap<object, WeakRef<object>>();

/** The exports of the loaded CommonJS files whose names match. Runs inside `unstubbed`. */
export function loadedAs(file: RegExp): unknown[] {
  const modules = host().required();
  return Object.keys(modules).filter((name) => file.test(name)).map((name): unknown => modules[name]?.exports);
}

function knownCopies(driver: Driver, earlier: Set<WeakRef<object>>): (object | undefined)[] {
  for (const reference of earlier) if (!reference.deref()) earlier.delete(reference);
  const prototypes = loadedAs(driver.file).filter(isObject).map((type) => ownValue(type, 'prototype')).filter(isObject);
  return [...prototypes.map((prototype) => driver.copyOf(prototype)), ...[...earlier].map((reference) => reference.deref())];
}

/** Calls `visit` once with each copy: with `given` and those that are loaded now, and with later ones while `change` lasts. */
export function forEachCopy(driver: Driver, given: object, change: Change, visit: (copy: object) => void): void {
  const visited = new WeakSet<object>();
  const earlier = entryOf(met, driver, () => new Set<WeakRef<object>>());
  function meet(copy: object | undefined): void {
    if (!copy || visited.has(copy)) return;
    visited.add(copy);
    earlier.add(entryOf(references, copy, () => new WeakRef(copy)));
    visit(copy);
  }
  for (const copy of [given, ...unstubbed(() => knownCopies(driver, earlier))]) meet(copy);
  change.putForAll(newEmitters, (prototype) => meet(driver.copyOf(prototype)));
}

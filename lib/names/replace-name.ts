/** Puts a value on a slot and on all its followers, those of modules that load later included. */
import { syncBuiltinESMExports } from 'node:module';
import { nativeLoader } from '../modules/native-loader';
import { allModules, moduleCount } from '../modules/table';
import { apply, type Callable, construct, isObject, SafeProxy, select } from '../registry/builtins';
import { type Change, liveChanges } from '../registry/change';
import { unstubbed } from '../registry/unstubbed';
import { facades, FacadeSlot } from '../slots/facade';
import { actingFor, canSwap, isSwapped, lockedSlotOf, putOnProperty, repairLocked } from '../slots/locked';
import { COMPUTED, PropertySlot } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { noteStandIn } from '../slots/wrappers';
import { showsThrough } from './bindings';
import { fileArrivals, showsLayerOf } from './copies';
import { followersOf } from './followers';
import { releaseLateHolders } from './late-holders';

interface Replaced {
  origin: ValueSlot;
  /** The slot that the user named. In a package's other build, it is not `origin`. */
  lead: ValueSlot;
  value: unknown;
}

let facadeCount = 0;

/** A variable holds one value for all scopes. If that is a function, it can pass each call on to the scope's own. */
function dispatcher(origin: ValueSlot, real: Callable): Callable {
  const current = (): Callable => (origin.visible()?.value ?? real) as Callable;
  const proxy: Callable = new SafeProxy(real, {
    apply: (_real, receiver, args) => apply(current(), receiver, args),
    construct: (_real, args, newTarget) => construct(current(), args, newTarget === proxy ? current() : newTarget) as object,
  });
  noteStandIn(proxy, real);
  return proxy;
}

/** Node gives a façade every export that it can detect, whether or not anyone imports it. */
function isImported(slot: FacadeSlot): boolean {
  const namespace = slot.holder.getNamespace();
  return unstubbed(() => showsThrough(slot, (mark) => allModules().some((module) => module.source.outline.variables.some(
    ({ fixed }, variable) => fixed === 'import' && [mark, namespace].includes(module.read(variable) as symbol)))));
}

function covers(change: Change, slot: ValueSlot): boolean {
  return change.covers(actingFor(slot));
}

function putOnFollower(change: Change, follower: ValueSlot, { origin, lead, value }: Replaced, late: boolean): void {
  const { real } = actingFor(origin);
  const shown = value === ABSENT ? undefined : value;
  if (follower instanceof PropertySlot && (!follower.writable || isSwapped(follower.holder))) {
    // A frozen re-export follows where it can be swapped.
    if (!change.scope && canSwap(follower.holder)) change.put(lockedSlotOf(follower), shown);
  } else if (!change.scope || follower.isolatable) {
    change.put(follower, shown);
  } else if (typeof real === 'function') {
    change.putForAll(follower, dispatcher(lead, real));
  } else if (!late && (!(follower instanceof FacadeSlot) || isImported(follower))) {
    // The slot refuses this, since the name's other readers would miss the stub.
    change.put(follower, value);
  }
}

/** A module that loaded during a stub copied the stub. It gets the real value, with the stub as a layer on top. */
function adoptLateFollowers(replaced: Replaced, change: Change): void {
  const origin = actingFor(replaced.origin);
  const followers = followersOf(replaced.origin, change.site);
  for (let i = 0; i < followers.length; i++) {
    const follower = followers[i];
    if (covers(change, follower)) continue;
    if (actingFor(follower).layers.length === 0 && origin.real !== COMPUTED && showsLayerOf(origin, follower.read())) {
      const real = origin.real === ABSENT ? undefined : origin.real;
      if (follower instanceof PropertySlot && !follower.writable) repairLocked(follower, real);
      else follower.write(real);
    }
    putOnFollower(change, follower, replaced, true);
  }
}

/** Makes the next `catchUp` look again: a module that was still running has taken more copies since. */
export function noteLoad(): void {
  facadeCount = -1;
}

/** Takes account of the modules that have loaded since the last change. */
export function catchUp(): void {
  const count = facades().length;
  if (!fileArrivals() && count === facadeCount) return;
  facadeCount = count;
  const changes = liveChanges(({ onLoad }) => onLoad !== undefined);
  for (let i = 0; i < changes.length; i++) changes[i].onLoad?.();
}

/** Adds to what runs when modules have loaded during `change`. */
export function onLoad(change: Change, work: () => void): void {
  const earlier = change.onLoad;
  change.onLoad = !earlier ? work : () => {
    earlier();
    work();
  };
}

function spread(change: Change, replaced: Replaced, followers: readonly ValueSlot[]): void {
  for (let i = 0; i < followers.length; i++) putOnFollower(change, followers[i], replaced, false);
  const since = moduleCount();
  onLoad(change, () => {
    const { value, origin } = replaced;
    // Node keeps some globals behind getters.
    const real = origin instanceof PropertySlot && origin.holder === globalThis ? origin.readReal(globalThis) : origin.real;
    adoptLateFollowers(replaced, change);
    if (isObject(value) && isObject(real)) releaseLateHolders(change, since, value, real);
  });
  syncWithoutFacades();
}

/** Call `catchUp` before this and the next, and again in the recipe's `beforeUndo`. */
export function replaceName(change: Change, origin: ValueSlot, value: unknown): void {
  const followers = followersOf(origin, change.site);
  if (origin instanceof PropertySlot) putOnProperty(change, origin, value);
  else change.put(origin, value);
  spread(change, { origin, lead: origin, value }, followers);
}

/** Makes `origin` and its copies go along with `lead`, which `change` has replaced. */
export function replaceAlong(change: Change, lead: ValueSlot, origin: ValueSlot, value: unknown): void {
  if (covers(change, origin)) return;
  const replaced = { origin, lead, value };
  const followers = select(followersOf(origin, change.site), (follower) => !covers(change, follower));
  if (origin instanceof PropertySlot && (!change.scope || origin.isolatable)) putOnProperty(change, origin, value);
  else putOnFollower(change, origin, replaced, false);
  spread(change, replaced, followers);
}

/** Where façades cannot be reached one by one, Node can still refresh those of its built-in modules. */
export function syncWithoutFacades(): void {
  if (!nativeLoader.hasInternals()) syncBuiltinESMExports();
}

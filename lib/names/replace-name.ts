/** Puts a value on a slot and on all its followers, those of modules that load later included. */
import { syncBuiltinESMExports } from 'node:module';
import { nativeLoader } from '../modules/native-loader';
import { allModules, moduleCount } from '../modules/table';
import { apply, type Callable, construct, SafeProxy } from '../registry/builtins';
import { type Change, liveChanges } from '../registry/change';
import { unstubbed } from '../registry/unstubbed';
import { facades, FacadeSlot } from '../slots/facade';
import { COMPUTED } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { noteStandIn } from '../slots/wrappers';
import { showsThrough } from './bindings';
import { fileArrivals } from './copies';
import { followersOf, showsLayerOf } from './followers';
import { releaseLateHolders } from './late-holders';

interface Replaced {
  origin: ValueSlot;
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

function putOnFollower(change: Change, follower: ValueSlot, { origin, value }: Replaced, late: boolean): void {
  const { real } = origin;
  if (!change.scope || follower.isolatable) change.put(follower, value === ABSENT ? undefined : value);
  else if (typeof real === 'function') change.putForAll(follower, dispatcher(origin, real));
  // The slot refuses this, since the name's other readers would miss the stub.
  else if (!late && (!(follower instanceof FacadeSlot) || isImported(follower))) change.put(follower, value);
}

/** A module that loaded during a stub copied the stub. It gets the real value, with the stub as a layer on top. */
function adoptLateFollowers(replaced: Replaced, change: Change): void {
  const { origin } = replaced;
  const followers = followersOf(origin);
  for (let i = 0; i < followers.length; i++) {
    const follower = followers[i];
    if (change.covers(follower)) continue;
    if (follower.layers.length === 0 && origin.real !== COMPUTED && showsLayerOf(origin, follower.read())) {
      follower.write(origin.real === ABSENT ? undefined : origin.real);
    }
    putOnFollower(change, follower, replaced, true);
  }
}

/** Takes account of the modules that have loaded since the last change. */
export function catchUp(): void {
  const count = facades().length;
  if (!fileArrivals() && count === facadeCount) return;
  facadeCount = count;
  const changes = liveChanges(({ onLoad }) => onLoad !== undefined);
  for (let i = 0; i < changes.length; i++) changes[i].onLoad?.();
}

/** Call `catchUp` first, and again in the recipe's `beforeUndo`. */
export function replaceName(change: Change, origin: ValueSlot, value: unknown): void {
  const replaced = { origin, value };
  const followers = followersOf(origin);
  change.put(origin, value);
  for (let i = 0; i < followers.length; i++) putOnFollower(change, followers[i], replaced, false);
  const earlier = change.onLoad;
  const since = moduleCount();
  change.onLoad = () => {
    earlier?.();
    adoptLateFollowers(replaced, change);
    if (typeof value === 'function' && typeof origin.real === 'function') releaseLateHolders(change, since, value, origin.real);
  };
  syncWithoutFacades();
}

/** Where façades cannot be reached one by one, Node can still refresh those of its built-in modules. */
export function syncWithoutFacades(): void {
  if (!nativeLoader.hasInternals()) syncBuiltinESMExports();
}

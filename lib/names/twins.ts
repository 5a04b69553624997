/**
 * A package with one build for `import` and one for `require` has everything twice. Two objects, or two exports, at the
 * same path from the same entry point are twins, and a change to one is made to the other.
 */
import { host } from '../modules/host';
import { nativeLoader } from '../modules/native-loader';
import { whenModuleRan } from '../modules/table';
import {
  apply, type Callable, construct, entryOf, getOwnPropertyDescriptor, getProperty, getPrototypeOf, isObject, isProxy, ownKeys, ownValue,
  SafeMap, SafeProxy, SafeWeakMap,
} from '../registry/builtins';
import { describeSite } from '../registry/call-site';
import type { Change } from '../registry/change';
import { isBuiltInParent } from '../registry/classes';
import { messageOf, StubguardError } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { originalOf } from '../slots/changed-copy';
import { noteStandIn, realOf } from '../slots/wrappers';
import { type Build, type Entry, pairsWith } from './builds';
import { locate, realMember } from './locate';
import { catchUp, noteLoad, onLoad } from './replace-name';

/** An export path is at most this long: `pkg.default.Client.prototype.get` has four steps. */
const MAX_DEPTH = 6;
/** An object with more keys is data. */
const MAX_KEYS = 2000;
const OF_EVERY_FUNCTION: unknown[] = ['length', 'name', 'arguments', 'caller'];

const twins = new SafeWeakMap<object, { twin: object; build: Build }[]>();
/** The build that each twin is in. */
const builds = new SafeWeakMap<object, Build>();
/** Grows with each pair of entry points. */
let pairings = 0;

function exportsAt({ build, file }: Entry): unknown {
  const url = build.get(file);
  // Node counts an ES module as evaluated only after its last statement.
  return host().exportsOf(file) ?? (url && nativeLoader.importedModules().find((wrap) => wrap?.url === url)?.getNamespace());
}

/** Walks the exports of both builds in step, shortest paths first. */
function pair(imported: Entry, required: Entry): void {
  const [namespace, exports] = [exportsAt(imported), exportsAt(required)];
  const queue: [a: object, b: object, depth: number][] = [];
  const note = (a: object, b: object): boolean => {
    if (a === b || twins.get(a)?.some(({ twin }) => twin === b)) return false;
    entryOf(twins, a, () => []).push({ twin: b, build: required.build });
    entryOf(twins, b, () => []).push({ twin: a, build: imported.build });
    builds.set(a, imported.build).set(b, required.build);
    return true;
  };
  const meet = (a: unknown, b: unknown, depth: number): void => {
    if (!isObject(a) || !isObject(b)) return;
    const [x, y] = [originalOf(realOf(a)), originalOf(realOf(b))];
    if (note(x, y) && depth < MAX_DEPTH) queue.push([x, y, depth]);
  };
  if (!isObject(namespace) || !isObject(exports)) return;
  meet(namespace, exports, 0);
  if (!('default' in exports)) meet(realMember(namespace, 'default'), exports, 1);
  for (const [a, b, depth] of queue) {
    if (isProxy(a) || isProxy(b)) continue;
    const keys = ownKeys(a).filter((key) => key in b && !(typeof a === 'function' && OF_EVERY_FUNCTION.includes(key)));
    for (const key of keys.length > MAX_KEYS ? [] : keys) {
      const [x, y] = [locate(a, key), locate(b, key)];
      if (x && y && (x.holder !== a || y.holder !== b)) note(x, y);
      meet(realMember(a, key), realMember(b, key), depth + 1);
    }
    // What a build inherits from is its own too, unless it is the language's.
    const parents = [getPrototypeOf(a), getPrototypeOf(b)];
    if (parents.every((parent) => parent && !isBuiltInParent(parent))) meet(parents[0], parents[1], depth);
  }
  pairings++;
}

/** The files that have run and were not looked at, each with its URL. Nothing is until the first change. */
const ran = new SafeMap<string, string | undefined>();
let anyImported = false;
let started = false;

function pairArrivals(): void {
  if (!anyImported) return;
  unstubbed(() => {
    for (const [file, url] of ran) {
      ran.delete(file);
      for (const [imported, required] of pairsWith(file, url)) {
        try {
          pair(imported, required);
        } catch {
          // A proxy among the exports has refused to be read. What was paired before it stays so.
        }
      }
    }
  });
}

whenModuleRan(({ file, url }) => {
  noteLoad();
  ran.set(file, url);
  anyImported ||= url !== undefined;
  const before = pairings;
  if (started) pairArrivals();
  // The importer is about to take its copies.
  if (pairings !== before) catchUp();
});

let applying = false;

function applyOnce(work: () => void): void {
  applying = true;
  try {
    work();
  } catch (error) {
    // The other build may lack the member.
    if (!(error instanceof StubguardError && error.code === 'MISSING_KEY')) throw error;
  } finally {
    applying = false;
  }
}

/** The module that is loading has done nothing wrong, and must not get the error. */
function warnOfRefusal({ recipe, site }: Change, refusal: unknown): void {
  unstubbed(() => process.emitWarning(
    `${recipe.describe?.()} (${describeSite(site)}) does not hold in the package's other build, which has just loaded. ${messageOf(refusal)}`,
    { type: 'StubguardWarning', code: 'STUBGUARD_OTHER_BUILD' },
  ));
}

/** Runs `work` if any package is loaded twice, and again when one is during `change`. What it changes is not passed back. */
export function withTwins(change: Change, work: () => void): void {
  if (applying) return;
  if (!started) pairArrivals();
  started = true;
  let seen = pairings;
  let warned = false;
  if (seen > 0) applyOnce(work);
  onLoad(change, () => {
    if (seen === pairings || applying) return;
    seen = pairings;
    try {
      applyOnce(work);
    } catch (refusal) {
      if (!warned) warnOfRefusal(change, refusal);
      warned = true;
    }
  });
}

export function eachTwin<T extends object>(target: T, visit: (twin: T, build: Build) => void): void {
  const list = twins.get(target);
  for (let i = 0; list && i < list.length; i++) visit(list[i].twin as T, list[i].build);
}

/** The build through which the running replacement was called. */
let calling: Build | undefined;

function calledThrough(build: Build, fn: Callable, prototype: unknown = ownValue(fn, 'prototype')): Callable {
  const enter = <T>(call: () => T): T => {
    const outer = calling;
    calling = build;
    try {
      return call();
    } finally {
      calling = outer;
    }
  };
  const proxy: Callable = new SafeProxy(fn, {
    apply: (_fn, receiver, args) => enter(() => apply(fn, receiver, args)),
    construct: (_fn, args, newTarget) => enter(() => construct(fn, args, newTarget === proxy ? fn : newTarget) as object),
    get: (_fn, key) => (key === 'prototype' && getOwnPropertyDescriptor(fn, key)?.writable ? prototype : getProperty(fn, key) as unknown),
  });
  return proxy;
}

/** `value`, to stand where `build` has `real`. A spy or fake there must call through to `real`. */
export function doubleFor(build: Build, value: unknown, real: unknown): unknown {
  if (typeof value !== 'function' || typeof real !== 'function' || realOf(value) === value || realOf(value) === realOf(real)) return value;
  const double = calledThrough(build, value, ownValue(real, 'prototype'));
  noteStandIn(double, realOf(real));
  return double;
}

/** Calls `visit` for each twin of `target`, now or when it loads. `via` marks a replacement as called from that twin's build. */
export function forEachTwin<T extends object>(change: Change, target: T, visit: (twin: T, via: (fn: Callable) => Callable) => void): void {
  let done = 0;
  withTwins(change, () => {
    for (const list = twins.get(target); list && done < list.length;) {
      const { twin, build } = list[done++];
      visit(twin as T, (fn) => calledThrough(build, fn));
    }
  });
}

/** The twin to run in place of `fn`, because the call or its receiver is from the other build. */
export function twinInUse(fn: Callable, receiver: unknown): Callable | undefined {
  const list = twins.get(fn);
  if (!list) return undefined;
  let build = calling;
  // After an `await`, only the receiver can tell.
  for (let each = receiver; !build && isObject(each); each = getPrototypeOf(each)) build = builds.get(each);
  for (let i = 0; i < list.length; i++) if (list[i].build === build && typeof list[i].twin === 'function') return list[i].twin as Callable;
  return undefined;
}

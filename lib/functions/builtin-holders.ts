/** Where Node and the language keep their own functions. Call all of this inside `unstubbed`. */
import { builtinLoads, loadedBuiltins } from '../modules/loaded-builtins';
import { type Callable, getPrototypeOf, isObject, isProxy, ownKeys } from '../registry/builtins';
import { realValue } from './nested-holders';

export type Property = [holder: object, key: string | symbol];

/** Getters that only load or hand out a part of Node. No other getter is run. */
const SAFE_GETTERS = new Set<unknown>(['process', 'Buffer', 'performance', 'crypto', 'promises', 'subtle', 'webcrypto', 'ReadStream', 'WriteStream']);
/** A module, its members, theirs, and the prototypes of each. */
const DEPTH = 2;

let index = new WeakMap<object, Property[]>();
let inModules = new WeakSet<object>();
let indexedLoads = 0;

function scan(holder: unknown, depth: number, seen: Map<object, number>, found?: WeakSet<object>): void {
  if (!isObject(holder) || isProxy(holder) || holder === process.env || (seen.get(holder) ?? -1) >= depth) return;
  const first = !seen.has(holder);
  seen.set(holder, depth);
  for (const key of ownKeys(holder)) {
    if (typeof holder === 'function' && (key === 'arguments' || key === 'caller')) continue;
    const held = realValue(holder, key);
    if (typeof held === 'function' && first) {
      index.set(held, [...(index.get(held) ?? []), [holder, key]]);
      found?.add(held);
    }
    const member = held ?? (depth > 0 && SAFE_GETTERS.has(key) ? readQuietly(holder, key) : undefined);
    if (key === 'prototype') scan(member, 0, seen, found);
    else if (depth > 0 && member !== globalThis && key !== 'mainModule') scan(member, depth - 1, seen, found);
  }
  scan(getPrototypeOf(holder), 0, seen, found);
}

function readQuietly(holder: object, key: string | symbol): unknown {
  try {
    return Reflect.get(holder, key) as unknown;
  } catch {
    return undefined;
  }
}

function build(): void {
  index = new WeakMap();
  inModules = new WeakSet();
  const seen = new Map<object, number>();
  for (const exports of loadedBuiltins()) scan(exports, DEPTH, seen, inModules);
  scan(globalThis, DEPTH, seen);
  indexedLoads = builtinLoads();
}

/** The properties of globals, built-in modules and their prototypes that hold `fn`. */
export function builtinHolders(fn: Callable): Property[] {
  const holding = (): Property[] => (index.get(fn) ?? []).filter(([holder, key]) => realValue(holder, key) === fn);
  if (indexedLoads !== builtinLoads() || holding().length === 0) build();
  const globals = ownKeys(globalThis).filter((key) => realValue(globalThis, key) === fn);
  return [...holding().filter(([holder]) => holder !== globalThis), ...globals.map((key): Property => [globalThis, key])];
}

/** Whether a built-in module held `fn` at the last `builtinHolders`. */
export function isInBuiltinModule(fn: Callable): boolean {
  return inModules.has(fn);
}

// A default import would copy each module, and so load all that Node keeps lazy in it.
import fs = require('node:fs');
import path = require('node:path');
import url = require('node:url');
import util = require('node:util');
import { append, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } from './builtins';

interface Saved {
  holder: object;
  key: PropertyKey;
  descriptor: PropertyDescriptor | undefined;
}

const CONSTRUCTORS = [
  Array, Buffer, Date, Error, Function, Map, Number, Object, Promise, RegExp, Set, String, URL, WeakMap, WeakSet,
];
const NAMESPACES = [JSON, Math, Reflect, path, url];
/** Those that we and Node's loader call. Even looking at some of the others makes Node load them. */
const FS_FUNCTIONS = /^(?:close|exists|[fl]?stat|mkdir|open|read|readFile|readdir|readlink|realpath|rename|rm|write|writeFile)Sync$/;
const ITERATORS = [[], new Map(), new Set()].map((list) => getPrototypeOf(list[Symbol.iterator]())!);
const GLOBALS = [
  ...CONSTRUCTORS.map(({ name }) => name), 'JSON', 'Math', 'Reflect', 'Proxy', 'WeakRef',
  // sinon saves these as it loads.
  'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate',
];

const saved: Saved[] = [];

function save(holder: object, key: PropertyKey): void {
  const descriptor = getOwnPropertyDescriptor(holder, key);
  if (descriptor?.configurable && (typeof descriptor.value === 'function' || descriptor.value && holder === globalThis)) {
    append(saved, { holder, key, descriptor });
  }
}

for (const holder of [...CONSTRUCTORS, ...CONSTRUCTORS.map(({ prototype }) => prototype as object), ...NAMESPACES, ...ITERATORS]) {
  // The stack trace formatter belongs to whoever set it last, and the load hook owns `toString`.
  const skipped = holder === Error ? 'prepareStackTrace' : holder === Function.prototype ? 'toString' : '';
  for (const key of ownKeys(holder)) if (key !== skipped) save(holder, key);
}
for (const name of GLOBALS) save(globalThis, name);
for (const name of Object.keys(fs)) if (FS_FUNCTIONS.test(name)) save(fs, name);
for (const name of ['inspect', 'isDeepStrictEqual', 'promisify']) save(util, name);
save(process, 'cwd');

/** A plain read is many times faster than a descriptor. It may meet a getter that a test has put there. */
function stillHolds(holder: object, key: PropertyKey, value: unknown): boolean {
  try {
    return (holder as Record<PropertyKey, unknown>)[key] === value;
  } catch {
    return false;
  }
}

let inside = false;

/**
 * Runs `work` with the real built-ins in place, whoever stubbed them, and puts the stubs back after it.
 * It costs some microseconds. `work` must not call the user's code, nor change a built-in.
 */
export function unstubbed<T>(work: () => T): T {
  if (inside) return work();
  const lifted: Saved[] = [];
  for (let i = 0; i < saved.length; i++) {
    const { holder, key, descriptor } = saved[i];
    if (stillHolds(holder, key, descriptor!.value)) continue;
    const current = getOwnPropertyDescriptor(holder, key);
    if (current?.configurable === false) continue;
    append(lifted, { holder, key, descriptor: current });
    defineProperty(holder, key, descriptor!);
  }
  inside = true;
  try {
    return work();
  } finally {
    inside = false;
    for (let i = 0; i < lifted.length; i++) {
      const { holder, key, descriptor } = lifted[i];
      if (descriptor) defineProperty(holder, key, descriptor);
      else deleteProperty(holder, key);
    }
  }
}

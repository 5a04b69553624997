import fs from 'node:fs';
import path from 'node:path';
import url from 'node:url';
import util from 'node:util';
import { append, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } from './builtins';

interface Saved {
  holder: object;
  key: PropertyKey;
  descriptor: PropertyDescriptor | undefined;
}

const CONSTRUCTORS = [
  Array, Buffer, Date, Error, Function, Map, Number, Object, Promise, RegExp, Set, String, URL, WeakMap, WeakSet,
];
const NAMESPACES = [JSON, Math, Reflect, fs, path, url, util];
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

for (const holder of [...CONSTRUCTORS, ...CONSTRUCTORS.map(({ prototype }) => prototype), ...NAMESPACES, ...ITERATORS]) {
  // The stack trace formatter belongs to whoever set it last, and the load hook owns `toString`.
  const skipped = holder === Error ? 'prepareStackTrace' : holder === Function.prototype ? 'toString' : '';
  for (const key of ownKeys(holder as object)) if (key !== skipped) save(holder as object, key);
}
for (const name of GLOBALS) save(globalThis, name);
save(process, 'cwd');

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
    const current = getOwnPropertyDescriptor(holder, key);
    if (current?.value === descriptor!.value || current?.configurable === false) continue;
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

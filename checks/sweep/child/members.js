/** Lists the functions and methods that a package exports. */
const { builtinModules } = require('node:module');

/** The exports, the objects and classes in them, and those in these. */
const DEPTH = 2;
/** A method that many classes inherit, or code that makes many closures, is tried in this many places. */
const REPEATS = 3;
const NOT_MEMBERS = new Set(['arguments', 'caller', 'constructor', 'prototype', 'super_', '__proto__']);

const isObject = (value) => Object(value) === value;
const isRoot = (holder) => holder === null || holder === Object.prototype || holder === Function.prototype;

function chainOf(holder) {
  return isRoot(holder) ? [] : [holder, ...chainOf(Object.getPrototypeOf(holder))];
}

/** Packages re-export these. The sweep itself runs on them. */
function platform() {
  const modules = builtinModules.filter((name) => process.moduleLoadList.includes(`NativeModule ${name}`) && name !== 'punycode' && name[0] !== '_');
  const holders = [globalThis, ...modules.map((name) => require(name))];
  const members = holders.flatMap((holder) => Object.values(Object.getOwnPropertyDescriptors(holder)).map(({ value }) => value));
  return new Set([...holders, ...members, process, Buffer].flatMap((value) => [value, value?.prototype]));
}

function keysOf(holder) {
  const inherited = chainOf(holder).filter((each) => each === holder || !isLanguage(each));
  return [...new Set(inherited.flatMap((each) => Reflect.ownKeys(each)))].filter((key) => !NOT_MEMBERS.has(key));
}

function isLanguage(holder) {
  const type = typeof holder === 'function' ? holder : Object.getOwnPropertyDescriptor(holder, 'constructor')?.value;
  return typeof type === 'function' && (globalThis[type.name] === type || /\[native code]/.test(Function.prototype.toString.call(type)));
}

function descriptorOf(holder, key) {
  return chainOf(holder).map((each) => Object.getOwnPropertyDescriptor(each, key)).find(Boolean);
}

function read(holder, key) {
  try {
    return holder[key];
  } catch {
    return undefined;
  }
}

/**
 * Each has a `holder`, a `key`, and the `keys` that lead from the exports to the holder. One on a prototype has its class as `type`.
 * `kind` is 'function', or 'getter' for an accessor on a prototype, which is never run.
 */
function membersOf(exports) {
  const seen = platform();
  const members = [];
  const tried = new Map();
  const isWanted = (key, fn) => {
    const id = `${String(key)} ${Function.prototype.toString.call(fn)}`;
    return tried.set(id, (tried.get(id) ?? 0) + 1).get(id) <= REPEATS;
  };
  const queue = [{ holder: exports, keys: [], depth: 0 }];
  for (const { holder, keys, depth, type } of queue) {
    if (!isObject(holder) || seen.has(holder) || Array.isArray(holder) || ArrayBuffer.isView(holder)) continue;
    seen.add(holder);
    if (typeof holder === 'function') queue.push({ holder: holder.prototype, keys: [...keys, 'prototype'], depth: DEPTH, type: holder });
    for (const key of keysOf(holder)) {
      const member = { holder, keys, key, type };
      const getter = type && descriptorOf(holder, key).get;
      if (getter) {
        if (typeof key === 'string' && isWanted(key, getter)) members.push({ ...member, kind: 'getter' });
        continue;
      }
      const value = read(holder, key);
      if (typeof value === 'function' && isWanted(key, value)) members.push({ ...member, kind: 'function' });
      if (depth < DEPTH) queue.push({ holder: value, keys: [...keys, key], depth: depth + 1 });
    }
  }
  return members;
}

module.exports = { chainOf, membersOf, read };

/** Lists the functions and methods that a package exports. */
const { builtinModules } = require('node:module');

/** The exports, the objects and classes in them, and those in these. */
const DEPTH = 2;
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
 * Each has a `path`, a `holder` and a `key`. One on a prototype has its class as `type`.
 * `kind` is 'function', or 'getter' for an accessor on a prototype, which is never run.
 */
function membersOf(exports, name) {
  const seen = platform();
  const members = [];
  const queue = [{ holder: exports, path: name, depth: 0 }];
  for (const { holder, path, depth, type } of queue) {
    if (!isObject(holder) || seen.has(holder) || Array.isArray(holder) || ArrayBuffer.isView(holder)) continue;
    seen.add(holder);
    if (typeof holder === 'function') queue.push({ holder: holder.prototype, path: `${path}.prototype`, depth: DEPTH, type: holder });
    for (const key of keysOf(holder)) {
      const member = { holder, key, type, path: `${path}.${String(key)}` };
      if (type && descriptorOf(holder, key).get) {
        if (typeof key === 'string') members.push({ ...member, kind: 'getter' });
        continue;
      }
      const value = read(holder, key);
      if (typeof value === 'function') members.push({ ...member, kind: 'function' });
      if (depth < DEPTH) queue.push({ holder: value, path: member.path, depth: depth + 1 });
    }
  }
  return members;
}

module.exports = { chainOf, membersOf, read };

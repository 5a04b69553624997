/** Objects that are awkward to change. Each has the methods `a`, `b` and `c`, which return 'real'. */
const KEYS = ['a', 'b', 'c'];
const OPEN = { writable: true, enumerable: true, configurable: true };

const methods = () => Object.fromEntries(KEYS.map((key) => [key, function () { return 'real'; }]));

function described(describe) {
  const members = methods();
  return Object.defineProperties({}, Object.fromEntries(KEYS.map((key) => [key, describe(members[key])])));
}

function withSetter(initial) {
  let value = initial;
  return { get: () => value, set(next) { value = next; }, enumerable: true, configurable: true };
}

const DESCRIPTORS = {
  true: (value) => ({ ...OPEN, value }),
  empty: () => OPEN,
  bare: () => ({ enumerable: true, configurable: true }),
  wrong: () => ({ ...OPEN, value: 'wrong' }),
};

/** Serves the members from a store, with `get` and only the other traps that are named. */
function overStore(traps, descriptors, binds) {
  const store = methods();
  const all = {
    has: (_target, key) => key in store,
    set: (_target, key, value) => Reflect.set(store, key, value),
    defineProperty: (_target, key, descriptor) => Reflect.defineProperty(store, key, descriptor),
    deleteProperty: (_target, key) => delete store[key],
    ownKeys: () => Reflect.ownKeys(store),
    getOwnPropertyDescriptor: (_target, key) => (Object.hasOwn(store, key) ? DESCRIPTORS[descriptors](store[key]) : undefined),
  };
  const get = (_target, key) => (binds && typeof store[key] === 'function' ? store[key].bind(store) : store[key]);
  return new Proxy({}, { get, ...Object.fromEntries(traps.map((trap) => [trap, all[trap]])) });
}

/** Like a generated client: what is written hides the generated member, even after it is deleted. */
function generated(descriptors = 'empty') {
  const [members, written] = [methods(), new Set()];
  return new Proxy({}, {
    get: (target, key) => (written.has(key) ? target[key] : members[key]),
    has: (_target, key) => written.has(key) || key in members,
    set: (target, key, value) => written.add(key) && Reflect.set(target, key, value),
    defineProperty: (target, key, descriptor) => written.add(key) && Reflect.defineProperty(target, key, descriptor),
    ownKeys: () => KEYS,
    getOwnPropertyDescriptor: (_target, key) => (KEYS.includes(key) ? DESCRIPTORS[descriptors](members[key]) : undefined),
  });
}

/** Like web storage: a write makes an item, and one under a method's name can be neither read nor deleted. */
function storage(prototype = methods()) {
  const items = new Map();
  const isItem = (target, key) => items.has(key) && !(key in target);
  return new Proxy(Object.create(Object.defineProperty(prototype, 'length', { get: () => items.size })), {
    get: (target, key, receiver) => (isItem(target, key) ? items.get(key) : Reflect.get(target, key, receiver)),
    has: (target, key) => items.has(key) || key in target,
    set: (_target, key, value) => Boolean(items.set(key, String(value))),
    defineProperty: (_target, key, descriptor) => 'value' in descriptor && Boolean(items.set(key, String(descriptor.value))),
    deleteProperty: (target, key) => !isItem(target, key) || items.delete(key),
    ownKeys: (target) => [...items.keys()].filter((key) => isItem(target, key)),
    getOwnPropertyDescriptor: (target, key) => (isItem(target, key) ? { ...OPEN, value: items.get(key) } : undefined),
  });
}

/** Like an observable: its accessors show its state, which a definition discards. */
function observable() {
  const state = new Map(Object.entries(methods()));
  const view = (key) => ({ get: () => state.get(key), set: (value) => state.set(key, value), enumerable: true, configurable: true });
  return new Proxy(Object.defineProperties({}, Object.fromEntries(KEYS.map((key) => [key, view(key)]))), {
    defineProperty(target, key, descriptor) {
      state.delete(key);
      return Reflect.defineProperty(target, key, descriptor);
    },
  });
}

/** Those that must take a stub. */
const OPEN_HOLDERS = {
  plain: methods,
  sealed: () => Object.seal(methods()),
  'read-only': () => described((value) => ({ value, configurable: true })),
  inheriting: () => Object.create(methods()),
  'inheriting from a frozen object': () => Object.create(Object.freeze(methods())),
  'inheriting from a proxy': () => Object.create(overStore([])),
  getters: () => described((value) => ({ get: () => value, configurable: true })),
  'binding getters': () => described((value) => ({ get() { return value.bind(this); }, configurable: true })),
  'getters and setters': () => described(withSetter),
  'transparent proxy': () => new Proxy(methods(), {}),
  'proxy of accessors': () => new Proxy(described(withSetter), {}),
  'proxy of an inheriting object': () => new Proxy(Object.create(methods()), {}),
  'binding proxy': () => new Proxy(methods(), { get: (target, key) => target[key]?.bind?.(target) ?? target[key] }),
  'proxy that forbids assignment': () => new Proxy(methods(), { set: () => false }),
  'proxy with get and set alone': () => overStore(['set']),
  'generated client': generated,
  'client with wrong descriptors': () => generated('wrong'),
  observable,
};

/** Those that cannot. */
const SHUT_HOLDERS = {
  frozen: () => Object.freeze(methods()),
  locked: () => described((value) => ({ value })),
  'locked getters': () => described((value) => ({ get() { return value; } })),
  'inextensible and inheriting': () => Object.preventExtensions(Object.create(methods())),
  'proxy with get alone': () => overStore([]),
  'read-only client': () => overStore(['has', 'ownKeys', 'getOwnPropertyDescriptor'], 'empty'),
  storage,
};

module.exports = { DESCRIPTORS, KEYS, OPEN_HOLDERS, overStore, SHUT_HOLDERS, storage };

/** Makes each kind of change to each member, calls the member, undoes the change, and judges what it saw. */
const { isProxy } = require('node:util').types;
const { chainOf, membersOf, read } = require('./members');

const { apply, construct, getOwnPropertyDescriptor, ownKeys } = Reflect;
const { is } = Object;
const FIELDS = ['value', 'get', 'set', 'writable', 'enumerable', 'configurable'];
/** Any pattern in a parameter list can take these apart. */
const ARGUMENTS = [[], [], [], [], [], []];

const needsNew = (fn) => /^class\b(?!\s*\()/.test(Function.prototype.toString.call(fn));
const nameOn = ({ holder, key, type }) => (!type && typeof holder === 'function' && typeof key === 'string' ? `static ${key}` : key);

/** By verb: makes the change, and gives what undoes it. */
function changesFor(api, member, real, replacement) {
  const { holder, key, type, kind } = member;
  const undoing = (guard) => () => guard.reset();
  const faking = (...target) => {
    const double = api.fake(...target);
    double.callsFake(replacement);
    return () => double.restore();
  };
  if (kind === 'getter') {
    return {
      stub: () => undoing(api.stub(holder, key, replacement)),
      fake: () => faking(type, `get ${key}`),
      patchMethod: () => undoing(api.patchMethod(type, `get ${key}`, replacement)),
    };
  }
  // On a function, a bare name may mean the other of its two methods.
  const ambiguous = type ? key in type : typeof holder === 'function' && typeof key === 'symbol' && key in Object(holder.prototype);
  return {
    stub: () => undoing(api.stub(holder, key, replacement)),
    fake: () => faking(holder, key),
    ...(type && !ambiguous && { 'fake of the class': () => faking(type, key) }),
    // A function that is made anew at each read has no identity to patch.
    ...(read(holder, key) === real && { patch: () => undoing(api.patch(real, replacement)) }),
    ...((type || !ambiguous) && { patchMethod: () => undoing(api.patchMethod(ambiguous ? holder : type ?? holder, nameOn(member), replacement)) }),
  };
}

/** The call that a refusal advises, where that can be made on the member alone. */
function advisedBy({ message }, api, { holder, key }, real, replacement) {
  if (message.includes('Use patch(target[')) return () => api.patch(real, replacement);
  if (message.includes("Use patchMethod(target, 'get ")) return () => api.patchMethod(holder, `get ${key}`, () => replacement);
  if (message.includes('stub(Object.getPrototypeOf(target)')) return () => api.stub(Object.getPrototypeOf(holder), key, replacement);
  if (message.includes('Use patchMethod() or stub()')) return () => api.stub(holder, key, replacement);
  return undefined;
}

/** Uses the member as its package's users would. */
function use(holder, { key, type, kind }, real) {
  const receiver = type ? Object.create(holder) : holder;
  try {
    const found = receiver[key];
    if (kind === 'getter' && typeof found !== 'function') return;
    const result = kind === 'function' && needsNew(real) ? construct(found, ARGUMENTS) : apply(found, receiver, ARGUMENTS);
    if (/Generator]$/.test(Object.prototype.toString.call(result))) result.next();
  } catch {
    // The real function ran, or nothing did. Either way the replacement has not been called.
  }
}

function stateOf({ holder, key }) {
  return chainOf(holder).flatMap((each) => {
    const descriptor = getOwnPropertyDescriptor(each, key);
    // A proxy that remembers each write, as Prisma's does, lists a key first once it has been written.
    const keys = isProxy(each) ? ownKeys(each).map(String).sort() : ownKeys(each);
    return [each, ...keys, ...FIELDS.map((field) => descriptor?.[field])];
  });
}

/** `exports` reads a top-level variable, which leads to a copy while a frozen object is changed. */
function sweep(api, exports) {
  const report = { changes: 0, effective: 0, advised: 0, refused: {}, faults: [] };
  for (const member of membersOf(exports())) {
    const { holder, keys, key, kind } = member;
    const path = ['exports', ...keys, key].map(String).join('.');
    // No method of an array may be called while a change is live, since a package may have borrowed it.
    const reach = (at = exports(), i = 0) => (i < keys.length ? reach(read(at, keys[i]), i + 1) : at);
    const steady = reach() === holder;
    const locked = !Object.isExtensible(holder) || getOwnPropertyDescriptor(holder, key)?.configurable === false;
    const real = kind === 'function' ? read(holder, key) : undefined;
    // A lazy member may have cleared it since it was listed.
    if (kind === 'function' && typeof real !== 'function') continue;
    const lasting = kind === 'function' && read(holder, key) === real;
    let called;
    const replacement = function replacement() {
      called = true;
    };
    const takesEffect = (undo) => {
      called = false;
      use(steady && locked ? reach() : holder, member, real);
      const effect = called;
      undo();
      return effect;
    };
    for (const [verb, change] of Object.entries(changesFor(api, member, real, replacement))) {
      const fault = (what) => report.faults.push(`${verb} ${path}: ${what}`);
      const before = stateOf(member);
      report.changes++;
      try {
        let undo;
        try {
          undo = change();
        } catch (error) {
          if (!(error instanceof api.StubguardError)) throw error;
          (report.refused[error.code] ??= []).push(`${verb} ${path}: ${error.message}`);
          const guard = advisedBy(error, api, member, real, replacement)?.();
          if (guard && takesEffect(() => guard.reset())) report.advised++;
          else if (guard) fault('the advised call missed');
        }
        if (undo && takesEffect(undo)) report.effective++;
        else if (undo) fault('missed');
      } catch (error) {
        fault(`threw ${error}`);
      }
      const after = stateOf(member);
      const same = after.length === before.length && after.every((item, i) => is(item, before[i]));
      if (!same || (steady && reach() !== holder) || (lasting && read(holder, key) !== real) || api.active().length > 0) fault('not restored');
      api.unpatchAll();
    }
  }
  return report;
}

module.exports = { sweep };

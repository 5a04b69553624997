const { expect } = require('chai');
const fc = require('fast-check');
const { active, fake, patch, patchMethod, remove, stub, StubguardError, unpatchAll } = require('stubguard');
const { DESCRIPTORS, KEYS, OPEN_HOLDERS, overStore, SHUT_HOLDERS } = require('../support/holders');
const { thrownBy } = require('../support/refusal');

const undoing = (guard) => () => guard.reset();

/** Each makes `holder[key]()` give `result`, and returns its undo. */
const VERBS = {
  stub: (holder, key, result) => undoing(stub(holder, key, () => result)),
  fake: (holder, key, result) => fake(holder, key).returns(result).restore,
  patchMethod: (holder, key, result) => undoing(patchMethod(holder, key, () => result)),
  remove: (holder, key) => undoing(remove(holder, key)),
};

const resultsOf = (holder) => KEYS.map((key) => holder[key]?.());

function shapeOf(holder) {
  const descriptors = (each) => Reflect.ownKeys(each).map((key) => [key, Object.getOwnPropertyDescriptor(each, key)]);
  return [descriptors(holder), descriptors(Object.getPrototypeOf(holder)), holder.length];
}

const steps = fc.array(fc.record({
  verb: fc.constantFrom(...Object.keys(VERBS), 'undo', 'undo'),
  key: fc.constantFrom(...KEYS),
  which: fc.nat(),
}), { maxLength: 20, size: 'max' });

/** The model is a list of the accepted changes: the newest on each key shows. A refused one must not be seen at all. */
function follow(holder, script, look) {
  const first = look(holder);
  const live = [];
  const check = () => {
    expect(resultsOf(holder)).to.deep.equal(KEYS.map((key) => (live.findLast((change) => change.key === key) ?? { result: 'real' }).result));
    expect(active()).to.have.length(live.length);
    if (live.length === 0) expect(look(holder)).to.deep.equal(first);
  };
  const undo = (which) => {
    live.splice(which % live.length, 1)[0]?.undo();
    check();
  };
  try {
    script.forEach(({ verb, key, which }, i) => {
      if (verb === 'undo') return undo(which);
      const result = verb === 'remove' ? undefined : `fake ${i}`;
      try {
        live.push({ key, result, undo: VERBS[verb](holder, key, result) });
      } catch (error) {
        if (!(error instanceof StubguardError)) throw error;
      }
      check();
    });
    for (const { which } of script) undo(which);
  } finally {
    unpatchAll();
  }
}

describe('random changes to awkward holders, undone in random order', () => {
  for (const [name, make] of Object.entries({ ...OPEN_HOLDERS, ...SHUT_HOLDERS })) {
    it(`agree with a model: ${name}`, () => {
      fc.assert(fc.property(steps, (script) => follow(make(), script, shapeOf)), { seed: 10, numRuns: 25 });
    });
  }

  it('agree with a model: proxies with any set of traps, and any descriptors', () => {
    const traps = fc.subarray(['has', 'set', 'defineProperty', 'deleteProperty', 'ownKeys', 'getOwnPropertyDescriptor'])
      // Nothing could put back what such a proxy lets go.
      .filter((names) => !names.includes('deleteProperty') || names.includes('set') || names.includes('defineProperty'));
    fc.assert(fc.property(traps, fc.constantFrom(...Object.keys(DESCRIPTORS)), fc.boolean(), steps, (names, descriptors, binds, script) => {
      follow(overStore(names, descriptors, binds), script, resultsOf);
    }), {
      seed: 10,
      numRuns: 400,
      examples: [[['set', 'deleteProperty', 'getOwnPropertyDescriptor'], 'true', false, [{ verb: 'remove', key: 'a', which: 1 }, { verb: 'stub', key: 'a', which: 0 }]]],
    });
  });
});

describe('an awkward holder', () => {
  for (const [name, make] of Object.entries(OPEN_HOLDERS)) {
    it(`takes each verb: ${name}`, () => {
      const holder = make();
      KEYS.forEach((key, i) => Object.values(VERBS)[i](holder, key, 'fake'));
      expect(resultsOf(holder)).to.deep.equal(['fake', 'fake', 'fake']);
    });
  }

  const ADVICE = {
    "patch(target['a'], …)": (holder) => patch(holder.a, () => 'fake'),
    "patchMethod(target, 'get a', …)": (holder) => patchMethod(holder, 'get a', () => () => 'fake'),
    "stub(Object.getPrototypeOf(target), 'a', …)": (holder) => stub(Object.getPrototypeOf(holder), 'a', () => 'fake'),
  };
  for (const [name, make] of Object.entries(SHUT_HOLDERS)) {
    it(`refuses a stub, and names a call that works: ${name}`, () => {
      const holder = make();
      const { message } = thrownBy(() => stub(holder, 'a', () => 'fake'));
      const advised = Object.keys(ADVICE).filter((call) => message.includes(call));
      expect(advised, message).to.have.length(1);
      ADVICE[advised[0]](holder);
      expect(holder.a()).to.equal('fake');
    });
  }
});

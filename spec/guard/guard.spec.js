const { expect } = require('chai');
const { active, Guard, internals, patch, patchMethod, remove, stub, stubEntry, stubEnv, unpatch, unpatchAll } = require('stubguard');
const { cjs } = require('../support/project');
const { expectError, refuses, thrownBy } = require('../support/refusal');

describe('Guard', () => {
  it('chains verbs, and undoes them newest first', () => {
    const target = { a: 1, b: 1 };
    const seen = [];
    const note = () => seen.push({ ...target });
    const guard = new Guard();
    expect(guard.defer(note).stub(target, 'a', 2).defer(note).stub(target, 'b', 2).defer(note)).to.equal(guard);
    guard.reset();
    expect(seen).to.deep.equal([{ a: 2, b: 2 }, { a: 2, b: 1 }, { a: 1, b: 1 }]);
  });

  for (const method of ['reset', 'unpatchAll', Symbol.dispose]) {
    it(`${String(method)} is harmless twice, and leaves the guard usable`, () => {
      const target = { a: 1 };
      const guard = stub(target, 'a', 2);
      guard[method]();
      target.a = 5;
      guard[method]();
      expect(target.a).to.equal(5);
      guard.stub(target, 'a', 3);
      expect(target.a).to.equal(3);
      guard[method]();
      expect(target.a).to.equal(5);
    });
  }

  it('reapplies what the last reset undid, once, without its cleanups', () => {
    const { f } = cjs('exports.f = () => 1');
    const target = { a: 1, b: 1 };
    let cleanups = 0;
    const guard = stub(target, 'b', 2);
    guard.reset();
    guard.stub(target, 'a', 2).patch(f, () => 2).defer(() => cleanups++).reset();
    guard.reset();
    guard.reapply().reapply();
    expect([target, f(), active().length]).to.deep.equal([{ a: 2, b: 1 }, 2, 2]);
    guard.reset();
    expect([target, f(), cleanups]).to.deep.equal([{ a: 1, b: 1 }, 1, 1]);
  });

  it('reapplies all or nothing', () => {
    const [open, closing] = [{ a: 1 }, { a: 1 }];
    const guard = stub(open, 'a', 2).stub(closing, 'a', 2);
    guard.reset();
    Object.freeze(closing);
    refuses(() => guard.reapply(), 'FROZEN');
    expect(open.a).to.equal(1);
  });

  it('unpatches one thing of one guard, and says whether there was any', () => {
    const { f } = cjs('exports.f = () => 1');
    const target = { a: 1, b: 1 };
    stub(target, 'a', 2);
    const guard = stub(target, 'a', 3).stub(target, 'a', 4).stub(target, 'b', 2).patch(f, () => 2);
    expect([guard.unpatch(target, 'a'), guard.unpatch(target, 'a'), target, f()]).to.deep.equal([true, false, { a: 2, b: 2 }, 2]);
    expect([guard.unpatch(f), guard.unpatch(f), f()]).to.deep.equal([true, false, 1]);
  });

  it('runs every undo when some fail, and reports that once', () => {
    const [open, closing] = [{ a: 1 }, { a: 1 }];
    const cause = new Error('cleanup broke');
    const guard = stub(open, 'a', 2).stub(closing, 'a', 2).defer(() => {
      throw cause;
    });
    Object.freeze(closing);
    const error = thrownBy(() => guard.reset());
    expectError(error, 'UNDO_FAILED', '2 changes', 'cleanup broke', 'stub object.a', __filename);
    expect([error.cause, open.a, active()]).to.deep.equal([cause, 1, []]);
    guard.reset();
  });

  it('refuses a cleanup that is no function', () => refuses(() => new Guard().defer(1), 'INVALID_ARGUMENT', 'defer(cleanup) needs a function'));
});

describe('across guards', () => {
  it('unpatch finds a change by function, key, method, entry, variable or environment name', () => {
    const module = cjs('const N = 1; exports.n = () => N; exports.f = () => 1; exports.C = class { m() { return 1; } };');
    const map = new Map([[NaN, 1]]);
    const observe = () => [module.f(), new module.C().m(), map.get(NaN), module.n(), process.env.UNPATCHED];
    const real = observe();
    patch(module.f, () => 2);
    patch(module.f, () => 3);
    patchMethod(module.C, 'm', () => 2);
    stubEntry(map, NaN, 2);
    stub(internals(module), 'N', 2);
    stubEnv('UNPATCHED', '2');
    const things = [[module.f], [module.C, 'm'], [map, NaN], [internals(module), 'N'], [process.env, 'UNPATCHED']];
    expect(things.map((thing) => [unpatch(...thing), unpatch(...thing)])).to.deep.equal(things.map(() => [true, false]));
    expect(observe()).to.deep.equal(real);
  });

  it('unpatch refuses what is neither', () => refuses(() => unpatch({}), 'INVALID_ARGUMENT', 'a function, or a target and a key'));

  it('unpatchAll undoes all, and a guard can reapply its share', () => {
    const target = { a: 1, b: 1 };
    const guard = stub(target, 'a', 2);
    remove(target, 'b');
    unpatchAll();
    expect(target).to.deep.equal({ a: 1, b: 1 });
    guard.reapply();
    expect(target).to.deep.equal({ a: 2, b: 1 });
  });

  it('active lists each change with its file and line', () => {
    const module = cjs(`const { stub, stubEntry } = require('stubguard');
      class Store { get() {} }
      function load() {}
      exports.change = () => {
        stub(Math, 'random', () => 0)
          .patch(load, () => 0)
          .patchMethod(Store, 'get', () => 0)
          .stubEnv('LISTED', '')
          .defer(() => {});
        stubEntry(new Map(), 'key', 1);
      };
      exports.file = __filename;`);
    module.change();
    const whats = { 5: 'stub object.random', 6: 'patch load', 7: 'patchMethod Store.prototype.get', 8: 'stub process.env.LISTED', 10: "stub Map entry 'key'" };
    expect(active()).to.deep.equal(Object.entries(whats).map(([line, what]) => ({ what, file: module.file, line: Number(line) })));
  });
});

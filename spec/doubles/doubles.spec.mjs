import fs from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { expect, use } from 'chai';
import importedSinon from 'sinon';
import sinonChai from 'sinon-chai';
import { active, fake, Guard, internals, patch, spy, stub } from 'stubguard';
import { cjs, project } from '../support/project.js';
import { refuses } from '../support/refusal.js';

use(sinonChai);
const copies = { imported: importedSinon, required: createRequire(import.meta.url)('sinon') };

const app = project({
  'dep.js': `function hidden(n) { return n; } function named(n) { return n; }
    class Store {
      field = (n) => n;
      constructor() { this.bound = this.bound.bind(this); }
      method(n) { return n; } bound(n) { return n; } #secret(n) { return n; } secret(n) { return this.#secret(n); }
    }
    module.exports = { named, Store, viaHidden: (n) => hidden(n) };`,
  'user.js': `const { named } = require('./dep'), { basename } = require('path'), ms = require('ms'), table = [named], { abs } = Math;
    module.exports = { viaCopy: (n) => named(n), viaTable: (n) => table[0](n), viaPackage: (n) => parseInt(ms(n)), viaBuiltin: (n) => abs(n) };`,
  'dep.mjs': 'export const inner = (n) => n, outer = (n) => inner(n); export default (n) => n;',
});
const [dep, user, module] = [app.require('dep.js'), app.require('user.js'), await app.import('dep.mjs')];
const store = new dep.Store();

/** The arguments of `spy` and `fake`, and a call that gives its argument back. */
const TARGETS = {
  'a CommonJS export': [[dep, 'named'], user.viaCopy],
  'a held function': [[dep.named], user.viaTable],
  'a private function': [[internals(dep), 'hidden'], dep.viaHidden],
  'an ES export': [[module, 'inner'], module.outer],
  'a default export': [[module, 'default'], (n) => module.default(n)],
  'a package': [[app.require('ms')], user.viaPackage],
  'a native function': [[Math.abs], user.viaBuiltin],
  'a prototype method': [[dep.Store.prototype, 'method'], (n) => store.method(n)],
  'a method, given its class': [[dep.Store, 'method'], (n) => store.method(n)],
  "one instance's method": [[store, 'method'], (n) => store.method(n)],
  'a bound method': [[dep.Store, 'bound'], store.bound],
  'an arrow field': [[dep.Store, 'field'], store.field],
  'a private method': [[dep.Store, '#secret'], (n) => store.secret(n)],
};

describe('spy and fake', () => {
  for (const [name, [target, call]] of Object.entries(TARGETS)) {
    it(`spy records calls of ${name}, until its own restore()`, () => {
      const double = spy(...target);
      expect(call(1)).to.equal(1);
      double.restore();
      call(2);
      expect([double.args, active()]).to.deep.equal([[[1]], []]);
    });

    it(`fake answers calls of ${name}, or calls through`, () => {
      const guard = new Guard();
      const double = guard.fake(...target).callThrough();
      double.withArgs(2).returns(20);
      double.onCall(2).returns(30);
      expect([1, 2, 3].map((n) => call(n))).to.deep.equal([1, 20, 30]);
      guard.reset();
      expect(call(2)).to.equal(2);
    });
  }

  it('see a constructor called with new', () => {
    for (const target of [[dep.Store], [dep, 'Store']]) {
      const [Real, double] = [dep.Store, spy(...target)];
      expect(new dep.Store(1).method(5)).to.equal(5);
      expect(new dep.Store()).to.be.instanceOf(Real);
      expect(double).to.have.been.calledTwice.and.calledWithNew.and.calledWith(1);
      double.restore();
    }
    const instance = {};
    fake(dep.Store).returns(instance);
    expect(new dep.Store()).to.equal(instance);
  });

  it('leave an old-style subclass its own this', () => {
    const { Base, Sub } = cjs('function Base() { this.a = 1; } function Sub() { Base.call(this); } require("util").inherits(Sub, Base); module.exports = { Base, Sub };');
    const double = spy(Base);
    expect([new Sub().a, double.callCount]).to.deep.equal([1, 1]);
  });

  it("keep a function's own members, and its promise form", async () => {
    const { native } = fs.realpath;
    fake(fs, 'realpath');
    fake(fs, 'exists').yields(true);
    expect([fs.realpath.native, await promisify(fs.exists)('none')]).to.deep.equal([native, true]);
  });

  for (const [how, sinon] of Object.entries(copies)) {
    it(`work with matchers and assertions of sinon, ${how}`, () => {
      const [double, theirs] = [fake(dep.named), sinon.spy()];
      double.withArgs(sinon.match.string).returns('string');
      double.withArgs({ deep: sinon.match.number }).returns('deep');
      expect([user.viaTable('a'), theirs(), user.viaTable({ deep: 1 }), user.viaTable(1)]).to.deep.equal(['string', undefined, 'deep', undefined]);
      sinon.assert.calledWith(double, sinon.match.string);
      sinon.assert.calledWithMatch(double, { deep: sinon.match.number });
      sinon.assert.callOrder(double, theirs, double);
      expect(double).to.have.been.calledWith(sinon.match.number).and.calledBefore(theirs).and.calledAfter(theirs);
      expect(() => sinon.assert.calledWith(double, sinon.match.bool)).to.throw('expected named to be called with');
    });
  }

  it('keep nothing alive once they are reset', () => {
    const main = `const { fake, spy, unpatchAll } = require('stubguard'), target = { f() {}, g() {} }, refs = [];
      function use() {
        const argument = {};
        refs.push(new WeakRef(argument), new WeakRef(spy(target, 'f')), new WeakRef(fake(target.g)));
        target.f(argument), target.g(argument), unpatchAll();
      }
      use();
      setImmediate(() => { gc(); console.log(JSON.stringify(refs.map((ref) => !ref.deref()))); });`;
    expect(project({ 'main.js': main }).json(['--expose-gc', 'main.js'])).to.deep.equal([true, true, true]);
  });

  it('refuse what is no function', () => {
    refuses(() => spy({ port: 1 }, 'port'), 'NOT_A_FUNCTION', 'spy(target, key)');
    refuses(() => fake(dep, 'nmaed'), 'MISSING_KEY', "'named'");
    refuses(() => fake({}), 'INVALID_ARGUMENT', 'fake(fn) needs a function');
  });
});

describe("beside a user's own sandbox", () => {
  const ours = { stub: (target) => stub(target, 'm', () => 'ours'), patch: (target) => patch(target.real, () => 'ours') };
  for (const [verb, change] of Object.entries(ours)) {
    for (const [first, undoneFirst] of [['ours', 'theirs'], ['theirs', 'ours'], ['ours', 'ours'], ['theirs', 'theirs']]) {
      it(`${verb}: the original comes back with ${first} made first and ${undoneFirst} undone first`, () => {
        const target = cjs("exports.m = exports.real = () => 'real';");
        const sandbox = copies.imported.createSandbox();
        const undo = {};
        const make = {
          ours: () => ((guard) => () => guard.reset())(change(target)),
          theirs: () => sandbox.stub(target, 'm').returns('theirs') && (() => sandbox.restore()),
        };
        const other = (side) => (side === 'ours' ? 'theirs' : 'ours');
        for (const side of [first, other(first)]) undo[side] = make[side]();
        expect(target.m()).to.equal(verb === 'patch' ? 'theirs' : other(first));
        undo[undoneFirst]();
        expect(target.m()).to.equal(verb === 'stub' && first === undoneFirst ? 'real' : other(undoneFirst));
        undo[other(undoneFirst)]();
        expect([target.m, target.m()]).to.deep.equal([target.real, 'real']);
      });
    }
  }
});

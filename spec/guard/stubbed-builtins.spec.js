const fs = require('node:fs');
const { expect } = require('chai');
const { active, Controller, Guard, internals, is, original, unpatchAll } = require('stubguard');
const { project } = require('../support/project');

const HOLDERS = {
  Array, 'Array.prototype': Array.prototype, 'the array iterator': Object.getPrototypeOf([].values()), 'Map.prototype': Map.prototype,
  'Set.prototype': Set.prototype, 'WeakMap.prototype': WeakMap.prototype, Object, 'Object.prototype': Object.prototype, Reflect, Date, JSON, fs,
  'String.prototype': String.prototype, 'Function.prototype': Function.prototype,
};

function broken() {
  throw new Error('A stubbed built-in was called.');
}

describe('while built-ins are stubbed', () => {
  for (const [name, holder] of Object.entries(HOLDERS)) {
    it(`every verb works with all functions of ${name} broken`, async () => {
      const app = project({
        'a.js': 'const N = 1; exports.n = () => N; exports.f = () => 1; exports.g = () => 1; exports.C = class { m() { return 1; } };',
        'b.js': "const { g } = require('./a'); exports.viaCopy = () => g();",
        'c.mjs': 'export const value = 1;',
      });
      const [a, b, c] = [app.require('a.js'), app.require('b.js'), await app.import('c.mjs')];
      const before = Object.getOwnPropertyDescriptors(holder);
      const keys = Reflect.ownKeys(holder).filter((key) => typeof before[key].value === 'function' && before[key].configurable && key !== 'constructor');
      const [target, map, get] = [{ x: 1, y: 1 }, new Map(), Map.prototype.get];
      const guard = new Guard();
      let seen;
      try {
        for (let i = 0; i < keys.length; i++) guard.stub(holder, keys[i], broken);
        guard.stub(target, 'x', 2).remove(target, 'y').stubEnv('BROKEN', '2').stubEntry(map, 'k', 2).stub(c, 'value', 2);
        guard.stub(internals(a), 'N', 2).stubFunc(a, 'g', 2).patch(a.f, () => original(a.f)() + 1).patchMethod(a.C, 'm', () => 2);
        guard.patch(Math.cbrt, () => 2);
        const ctrl = new Controller();
        const mock = ctrl.mock();
        ctrl.expect(mock).get({ id: is.any() }).returns(2);
        seen = [target.x, +process.env.BROKEN, c.value, a.n(), b.viaCopy(), a.f(), new a.C().m(), Math.cbrt(1), mock.get({ id: 1 })];
        ctrl.finish();
        try {
          guard.stub(target, 'z', 2);
        } catch (error) {
          seen.refusal = error.code;
        }
        seen.changes = active().length - keys.length;
      } finally {
        unpatchAll();
      }
      expect({ ...seen }).to.deep.equal({ ...Array(9).fill(2), refusal: 'MISSING_KEY', changes: 10 });
      expect([target, get.call(map, 'k'), c.value, a.n(), b.viaCopy(), a.f()]).to.deep.equal([{ x: 1, y: 1 }, undefined, 1, 1, 1, 1]);
      expect(Object.entries(Object.getOwnPropertyDescriptors(holder))).to.deep.equal(Object.entries(before));
    });
  }
});

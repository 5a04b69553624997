import { createRequire } from 'node:module';
import { expect } from 'chai';
import importedSinon from 'sinon';
import { fake, Guard, stub } from 'stubguard';
import { cjs, esm, project } from '../support/project.js';
import { refuses } from '../support/refusal.js';

const copies = { imported: importedSinon, required: createRequire(import.meta.url)('sinon') };
const real = () => 'real';

describe('a property that a sandbox changes too', () => {
  const theirs = {
    'replace() with a fake': (sandbox, target) => sandbox.replace(target, 'm', sandbox.fake.returns('theirs')),
    'replace() with a function': (sandbox, target) => sandbox.replace(target, 'm', () => 'theirs'),
    'value()': (sandbox, target) => sandbox.stub(target, 'm').value(() => 'theirs'),
    'get()': (sandbox, target) => sandbox.stub(target, 'm').get(() => () => 'theirs'),
  };
  const holders = { own: () => ({ m: real }), inherited: () => Object.create({ m: real }) };

  for (const [how, sinon] of Object.entries(copies)) {
    for (const [name, change] of Object.entries(theirs)) {
      it(`is as before in every order, with ${name} of sinon, ${how}`, () => {
        for (const [kind, make] of Object.entries(holders)) {
          for (const order of ['ab ab', 'ab ba', 'ba ab', 'ba ba']) {
            const [target, guard, sandbox] = [make(), new Guard(), sinon.createSandbox()];
            const before = Object.getOwnPropertyDescriptors(target);
            const [made, undone] = order.split(' ');
            for (const side of made) void (side === 'a' ? guard.stub(target, 'm', () => 'ours') : change(sandbox, target));
            expect(target.m()).to.equal(made === 'ab' ? 'theirs' : 'ours');
            for (const side of undone) void (side === 'a' ? guard.reset() : sandbox.restore());
            expect(Object.getOwnPropertyDescriptors(target), `${kind}, ${order}`).to.deep.equal(before);
          }
        }
      });
    }
  }

  it('is as before when the sandbox is restored between two resets', () => {
    const [limits, sandbox] = [{ size: 'real' }, importedSinon.createSandbox()];
    sandbox.replace(limits, 'size', 'theirs');
    const guards = [stub(limits, 'size', 'first'), stub(limits, 'size', 'second')];
    sandbox.restore();
    guards[1].reset();
    guards[0].reset();
    expect(limits.size).to.equal('real');
  });

  it('gets its getter back', () => {
    const [limits, sandbox] = [{ get size() { return 'real'; } }, importedSinon.createSandbox()];
    const before = Object.getOwnPropertyDescriptors(limits);
    const guard = stub(limits, 'size', 'ours');
    sandbox.replaceGetter(limits, 'size', () => 'theirs');
    guard.reset();
    sandbox.restore();
    expect(Object.getOwnPropertyDescriptors(limits)).to.deep.equal(before);
  });

  it('still reads as before when another tool puts our accessor back', () => {
    const limits = { get size() { return 'real'; } };
    const guard = stub(limits, 'size', 'ours');
    const saved = Object.getOwnPropertyDescriptor(limits, 'size');
    guard.reset();
    expect(Object.defineProperty(limits, 'size', saved).size).to.equal('real');
  });
});

describe("a fake's value(), get() and set()", () => {
  it('change the property and its copies until the fake is restored, and again at reapply()', () => {
    const [module, guard] = [cjs("function m() {} module.exports = { m, inner: () => m };"), new Guard()];
    const { m } = module;
    guard.fake(module, 'm').value('off');
    expect([module.m, module.inner()]).to.deep.equal(['off', 'off']);
    guard.reset();
    expect([module.m, module.inner()]).to.deep.equal([m, m]);
    guard.reapply();
    expect(module.m).to.equal('off');
  });

  it('give the value to a module that loads afterwards, until the fake is restored', () => {
    const app = project({ 'dep.js': "exports.m = () => 'real';", 'user.js': "const { m } = require('./dep'); exports.held = () => m;" });
    const double = fake(app.require('dep.js'), 'm').value('off');
    const { held } = app.require('user.js');
    // Any change takes account of the modules that have loaded.
    fake({ m: real }, 'm');
    expect(held()).to.equal('off');
    double.restore();
    expect(held()()).to.equal('real');
  });

  it('take reads and assignments', () => {
    const [target, written] = [{ m: real }, []];
    const double = fake(target, 'm').get(() => 'read').set((value) => written.push(value));
    target.m = 1;
    expect([target.m, written]).to.deep.equal(['read', [1]]);
    double.restore();
    expect(Object.getOwnPropertyDescriptors(target)).to.deep.equal(Object.getOwnPropertyDescriptors({ m: real }));
  });

  it('replace the getter of a prototype', () => {
    class Cart { get total() { return this.sum; } }
    fake(Cart.prototype, 'total').get(() => 99);
    expect(new Cart().total).to.equal(99);
  });

  it('refuse where there is no property to change', async () => {
    const module = await esm('export function m() {}');
    const [byIdentity, byName] = [fake(module.m), fake(module, 'm')];
    refuses(() => byIdentity.value(1), 'UNSUPPORTED', 'stub(target, key, value)');
    refuses(() => byName.get(real), 'UNSUPPORTED', 'Use value()');
  });
});

const childProcess = require('node:child_process');
const fs = require('node:fs');
const { promisify } = require('node:util');
const { expect } = require('chai');
const { original, patch, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs, esm } = require('../support/project');
const { refuses, rejectionOf } = require('../support/refusal');

describe('patch on a function with no source', () => {
  it('reaches globals, exports and variables, and restores their identity', async () => {
    const [commonjs, module] = [cjs('const { cbrt } = Math; exports.held = cbrt; exports.use = () => cbrt(8);'), await esm('export const held = Math.cbrt;')];
    const real = Math.cbrt;
    const observe = () => [Math.cbrt(8), commonjs.use(), commonjs.held(8), module.held(8)];
    realFakeReal(observe, [2, 2, 2, 2], [3, 3, 3, 3], () => patch(Math.cbrt, (n) => original(Math.cbrt)(n) + 1));
    expect([Math.cbrt, commonjs.held, module.held]).to.deep.equal([real, real, real]);
  });

  it('reaches a built-in prototype', () => {
    realFakeReal(() => new Date(5).getUTCDay(), 4, 5, () => patch(Date.prototype.getUTCDay, function () { return this.getTime(); }));
  });

  it('reaches a built-in constructor, which keeps its members', () => {
    const Real = Date;
    realFakeReal(() => new Date().getTime() === 7, false, true, () => patch(Date, () => new (original(Date))(7)));
    patch(Date, () => new Real(7));
    expect([new Date() instanceof Date, Date.UTC(1970)]).to.deep.equal([true, 0]);
  });

  it('reaches fetch, process.cwd and fs/promises', async () => {
    const module = cjs("const { readFile } = require('fs/promises'); exports.all = () => Promise.all([fetch('data:,real'), process.cwd(), readFile('none')]);");
    patch(fetch, async () => 'a').patch(process.cwd, () => 'b').patch(fs.promises.readFile, async () => 'c');
    expect(await module.all()).to.deep.equal(['a', 'b', 'c']);
  });

  it('reaches a bound function', () => {
    const module = cjs("const bound = (() => 'real').bind(null); exports.bound = bound; exports.use = () => bound();");
    realFakeReal(module.use, 'real', 'fake', () => patch(module.bound, () => 'fake'));
  });

  it('gives the real one back to a module that loaded meanwhile', () => {
    const real = Math.cbrt;
    const guard = patch(real, () => 0);
    const module = cjs('const { cbrt } = Math; exports.held = () => cbrt;');
    expect(module.held()(8)).to.equal(0);
    guard.reset();
    expect(module.held()).to.equal(real);
  });

  it('lies beneath a stub of the name, in any order of undoing', () => {
    const real = Math.cbrt;
    const stubbed = stub(Math, 'cbrt', () => 'stub');
    const patched = patch(real, () => 'patch');
    expect(Math.cbrt(8)).to.equal('stub');
    stubbed.reset();
    expect(Math.cbrt(8)).to.equal('patch');
    patched.reset();
    expect(Math.cbrt).to.equal(real);
  });

  it('is not passed by util.promisify, called before or after', async () => {
    const module = cjs(`const { promisify } = require('util'), fs = require('fs');
      const stat = promisify(fs.stat), exec = promisify(require('child_process').exec), sleep = promisify(setTimeout);
      exports.all = () => Promise.all([stat('none'), exec('exit 1'), sleep(1e9, 'woke')]);`);
    const guard = patch(fs.stat, (path, done) => done(null, path))
      .patch(childProcess.exec, (command, done) => done(command === 'fail' ? new Error('failed') : null, 'out', 'err'))
      .patch(setTimeout, (wake) => wake())
      .patch(fs.exists, (path, done) => done(true));
    const late = [promisify(fs.stat)('late'), promisify(fs.exists)('none'), rejectionOf(promisify(childProcess.exec)('fail'))];
    const early = module.all();
    guard.reset();
    expect(await early).to.deep.equal(['none', { stdout: 'out', stderr: 'err' }, 'woke']);
    expect([await late[0], await late[1], (await late[2]).stderr]).to.deep.equal(['late', true, 'err']);
  });

  it('refuses where nothing holds it', () => {
    for (const fn of [(() => {}).bind(null), new Function('return 1 + 41')]) {
      refuses(() => patch(fn, () => 0), 'UNREACHABLE', 'no source to trap', 'Use patchMethod() or stub()');
    }
  });
});

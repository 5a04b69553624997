const { expect } = require('chai');
const { internals, patch, remove, stub, unpatch } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { esm, project } = require('../support/project');
const { refuses } = require('../support/refusal');

const DEP = "function f() { return 'real'; } module.exports = { f, inner: () => f() };";
const fake = () => 'fake';

describe('stub on a CommonJS export', () => {
  const importers = {
    'destructured under another name': "const { f: g } = require('./dep'); exports.use = () => g();",
    'read as a member': "var f = require('./dep').f; exports.use = () => f();",
    'taken from a variable': "const dep = require('./dep'); const { f } = dep; exports.use = () => f();",
    'assigned later': "let f; ({ f } = require('./dep')); exports.use = () => f();",
    'inside an IIFE': "(function () { const { f } = require('./dep'); exports.use = () => f(); })();",
    'through a whole re-export': "const { f } = require('./whole'); exports.use = () => f();",
    'through a spread': "const { f } = require('./spread'); exports.use = () => f();",
    'through Object.assign': "const { f } = require('./assigned'); exports.use = () => f();",
    'through a renamed copy': "const { g } = require('./renamed'); exports.use = () => g();",
    'through a getter': "const { g } = require('./getter'); exports.use = () => g();",
  };
  const barrels = {
    'whole.js': "module.exports = require('./dep');",
    'spread.js': "module.exports = { ...require('./dep') };",
    'assigned.js': "Object.assign(exports, require('./dep'));",
    'renamed.js': "exports.g = require('./dep').f;",
    'getter.js': "const dep = require('./dep'); Object.defineProperty(exports, 'g', { enumerable: true, get() { return dep.f; } });",
  };
  for (const [name, source] of Object.entries(importers)) {
    it(`reaches a copy ${name}`, () => {
      const app = project({ 'dep.js': DEP, 'user.js': source, ...barrels });
      realFakeReal(app.require('user.js').use, 'real', 'fake', () => stub(app.require('dep.js'), 'f', fake));
    });

    it(`gives the real value back to a copy ${name}, of a module that loaded meanwhile`, () => {
      const app = project({ 'dep.js': DEP, 'user.js': source, ...barrels });
      const guard = stub(app.require('dep.js'), 'f', fake);
      const { use } = app.require('user.js');
      expect(use()).to.equal('fake');
      guard.reset();
      expect(use()).to.equal('real');
    });
  }

  it('reaches what was taken from inside an export, before or meanwhile', async () => {
    const user = `const { db: { pool: { size: a } } } = require('./config'), b = require('./config').db.pool.size;
      const { db } = require('./config'), { pool } = db, c = pool.size, other = db.retries;
      exports.all = () => [a, b, c, other];`;
    const app = project({
      'config.js': 'exports.db = { pool: { size: 1 }, retries: 1 };',
      'early.js': user,
      'late.js': user,
      'early.mjs': "import { db } from './config.js'; const { size } = db.pool; export const all = () => [size];",
    });
    const users = [app.require('early.js'), await app.import('early.mjs')];
    const guard = stub(app.require('config.js').db.pool, 'size', 2);
    users.push(app.require('late.js'));
    expect(users.flatMap(({ all }) => all())).to.deep.equal([2, 2, 2, 1, 2, 2, 2, 2, 1]);
    guard.reset();
    expect(users.flatMap(({ all }) => all())).to.deep.equal(Array(9).fill(1));
  });

  it('takes a stub back from a module that saved it from a global, but not from one that imported the fake', () => {
    const app = project({
      'fakes.js': 'exports.random = () => 4;',
      'late.js': "const saved = Math.random, { random } = require('./fakes'); exports.held = () => [saved, random];",
    });
    const [real, { random }] = [Math.random, app.require('fakes.js')];
    const guard = stub(Math, 'random', random);
    const { held } = app.require('late.js');
    expect(held()).to.deep.equal([random, random]);
    guard.reset();
    expect(held()).to.deep.equal([real, random]);
  });

  it('leaves alone a variable that only has an equal value', () => {
    const app = project({
      'config.js': 'const retries = 3, pages = 3; module.exports = { retries, pages };',
      'user.js': "const { retries, pages } = require('./config'); const own = 3; exports.all = () => [retries, pages, own];",
    });
    realFakeReal(app.require('user.js').all, [3, 3, 3], [0, 3, 3], () => stub(app.require('config.js'), 'retries', 0));
  });

  it('leaves alone a copy that the module has replaced', () => {
    const app = project({ 'dep.js': DEP, 'user.js': "let { f } = require('./dep'); f = () => 'own'; exports.use = () => f();" });
    const { use } = app.require('user.js');
    stub(app.require('dep.js'), 'f', fake);
    expect(use()).to.equal('own');
  });

  it('reaches a named import of an ES module, loaded before or meanwhile', async () => {
    const importer = "import { f } from './dep.js'; export const use = () => f();";
    const app = project({ 'dep.js': "exports.f = () => 'real';", 'early.mjs': importer, 'late.mjs': importer, 'other.js': "exports.f = () => 'real';" });
    const early = await app.import('early.mjs');
    const guard = stub(app.require('dep.js'), 'f', fake).stub(app.require('other.js'), 'f', fake);
    const [late, other] = [await app.import('late.mjs'), await app.import('other.js')];
    expect([early.use(), late.use(), other.f()]).to.deep.equal(['fake', 'fake', 'fake']);
    guard.reset();
    expect([early.use(), late.use(), other.f()]).to.deep.equal(['real', 'real', 'real']);
  });

  it('can be given as the namespace that import makes of it', async () => {
    const app = project({ 'dep.js': DEP, 'user.js': importers['read as a member'] });
    const [namespace, { use }] = [await app.import('dep.js'), app.require('user.js')];
    realFakeReal(() => [namespace.f(), use(), namespace.default.inner()], Array(3).fill('real'), Array(3).fill('fake'), () => stub(namespace, 'f', fake));
  });

  it('reaches a destructured JSON file', () => {
    const app = project({ 'config.json': { port: 1 }, 'user.js': "const { port } = require('./config.json'); exports.port = () => port;" });
    realFakeReal(app.require('user.js').port, 1, 2, () => stub(app.require('config.json'), 'port', 2));
  });

  it('is removed for importers too', () => {
    const app = project({ 'dep.js': DEP, 'user.js': "const { f } = require('./dep'); exports.kind = () => typeof f;" });
    realFakeReal(app.require('user.js').kind, 'function', 'undefined', () => remove(app.require('dep.js'), 'f'));
  });

  it('hides a patch, which shows again when the stub goes', () => {
    const dep = project({ 'dep.js': DEP }).require('dep.js');
    patch(dep.f, () => 'patched');
    realFakeReal(dep.inner, 'patched', 'fake', () => stub(dep, 'f', fake));
  });
});

describe('stub on an ES export', () => {
  const defaults = ['() => 1', 'function () {}', 'class {}', '{ a: 1 }', 'async function* named() {}', '1 + 1;'];
  for (const value of defaults) {
    it(`replaces export default ${value}`, async () => {
      const module = await esm(`export default ${value}`);
      realFakeReal(() => module.default, module.default, 'fake', () => stub(module, 'default', 'fake'));
    });
  }

  it('tells exports with equal values apart', async () => {
    const module = await esm('export const a = 1, b = 1; let c = 1; export { c as "not a name" };');
    realFakeReal(() => Object.values(module), [1, 1, 1], [1, 2, 3], () => stub(module, 'b', 2).stub(module, 'not a name', 3));
  });

  it('works on an ES module that was required, and reaches what was destructured from it', () => {
    const app = project({
      'inner.mjs': "export const f = () => 'real';",
      'dep.mjs': "export { f } from './inner.mjs'; export default 1;",
      'user.js': "const { f } = require('./dep.mjs'); exports.use = () => f();",
    });
    realFakeReal(app.require('user.js').use, 'real', 'fake', () => stub(app.require('dep.mjs'), 'f', fake));
  });

  it('works in an import cycle that calls a hoisted function early', async () => {
    const app = project({
      'a.mjs': "import { early } from './b.mjs'; export function f() { return 'real'; } export { early };",
      'b.mjs': "import { f } from './a.mjs'; export const early = f(); export const use = () => f();",
    });
    const [a, b] = [await app.import('a.mjs'), await app.import('b.mjs')];
    expect(a.early).to.equal('real');
    realFakeReal(b.use, 'real', 'fake', () => stub(a, 'f', fake));
  });

  it('is one thing with its variable', async () => {
    const module = await esm('export const a = 1;');
    stub(module, 'a', 2);
    expect([unpatch(internals(module), 'a'), module.a]).to.deep.equal([true, 1]);
  });

  it('refuses to add or remove an export', async () => {
    const module = await esm('export const rate = 1;');
    refuses(() => stub(module, 'rat', 2, { create: true }), 'MISSING_KEY', "'rate'", 'cannot be given a new variable');
    refuses(() => remove(module, 'rate'), 'UNSUPPORTED', 'Stub it with undefined');
  });
});

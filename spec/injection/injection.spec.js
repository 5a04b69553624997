const fs = require('node:fs');
const { expect } = require('chai');
const { importWith, internals, requireWith, stub } = require('stubguard');
const { project, succeeded } = require('../support/project');
const { expectError, refuses, rejectionOf } = require('../support/refusal');

describe('requireWith', () => {
  const app = project({
    'dep.js': "exports.a = 'real a'; exports.b = 'real b';",
    'shared.js': "exports.a = () => require('./dep').a;",
    'user.js': `const { a, b } = require('./dep'), shared = require('./shared'), N = 1;
      module.exports = { a, b, shared, n: () => N, lazy: () => require('./dep.js').a, fs: [require('fs'), require('node:fs')], ms: require('ms') };`,
    'optional.js': "try { exports.found = require('not-installed').found; } catch (error) { exports.found = error.code; }",
    'explodes.js': "throw new Error('loaded');",
    'uses-explodes.js': "exports.dep = require('./explodes');",
    'a.js': "exports.dep = require('./dep'); exports.b = require('./b');",
    'b.js': "exports.a = require('./a');",
    'passes-on.js': "exports.dep = require('./dep');",
    'module.mjs': 'export const a = 1;',
  });
  const load = (deps, options) => requireWith(app.path('user.js'), deps, options);

  it('replaces some members, lazily too, and leaves every other module alone', () => {
    const replacement = { a: 'fake' };
    const copy = load({ './dep': replacement });
    expect([copy.a, copy.b, copy.lazy(), copy.shared.a(), replacement]).to.deep.equal(['fake', 'real b', 'fake', 'real a', { a: 'fake' }]);
    expect(copy.shared).to.equal(app.require('shared.js'));
    expect(app.require('user.js').a).to.equal('real a');
  });

  it('lets the copy list and change a partial replacement, and leaves the real one alone', () => {
    const replacement = { a: 'fake' };
    const { dep } = requireWith(app.path('passes-on.js'), { './dep': replacement });
    Object.defineProperty(dep, 'c', { value: 3, enumerable: true, configurable: true });
    Object.assign(dep, { b: 2, d: 4 });
    delete dep.d;
    expect([{ ...dep }, 'a' in dep, 'd' in dep]).to.deep.equal([{ a: 'fake', b: 2, c: 3 }, true, false]);
    expect([replacement, app.require('dep.js')]).to.deep.equal([{ a: 'fake', b: 2, c: 3 }, { a: 'real a', b: 'real b' }]);
  });

  it('resolves the specifier from the calling file', () => {
    expect(requireWith('../reach/cjs/shop', { './rates': { rate: () => 7 } }).byCopy()).to.equal(7);
  });

  it('takes a built-in in either spelling, and a function', () => {
    for (const key of ['fs', 'node:fs']) {
      const copy = load({ [key]: { existsSync: () => 'fake' }, ms: () => 5 });
      expect(copy.fs.map(({ existsSync, statSync }) => [existsSync(), statSync])).to.deep.equal(Array(2).fill(['fake', fs.statSync]));
      expect(copy.ms('1s')).to.equal(5);
    }
  });

  it('never loads the real one with partial: false', () => {
    expect(requireWith(app.path('uses-explodes.js'), { './explodes': { a: 1 } }, { partial: false }).dep).to.deep.equal({ a: 1 });
    expect(requireWith(app.path('optional.js'), { 'not-installed': { found: true } }, { partial: false }).found).to.equal(true);
    expect(requireWith(app.path('optional.js'), { 'not-installed': null }).found).to.equal('MODULE_NOT_FOUND');
  });

  it('gives a copy that internals works on', () => {
    const [copy, real] = [load({}), app.require('user.js')];
    stub(internals(copy), 'N', 2);
    expect([copy.n(), real.n()]).to.deep.equal([2, 1]);
  });

  it('leaves the cache as it was, also after a throw or a cycle', () => {
    app.require('user.js');
    const [before, extensions] = [{ ...require.cache }, { ...require.extensions }];
    load({ './dep': {} });
    expect(() => requireWith(app.path('uses-explodes.js'), { fs: {} })).to.throw('loaded');
    requireWith(app.path('a.js'), { './dep': { a: 'fake' } });
    expect(Object.keys(require.cache).filter((file) => require.cache[file] !== before[file])).to.deep.equal([]);
    expect([Object.keys(require.cache).length, { ...require.extensions }]).to.deep.equal([Object.keys(before).length, extensions]);
    expect(app.require('b.js').a.dep.a).to.equal('real a');
  });

  it('frees its copies', () => {
    const main = `const { requireWith } = require('stubguard');
      const heapAfter = (count) => { while (count--) requireWith('./big', { fs: {} }); gc(); return process.memoryUsage().heapUsed; };
      const before = heapAfter(100);
      console.log(heapAfter(1000) - before);`;
    const big = "const { statSync } = require('fs'), ballast = new Array(10000).fill(0); exports.f = () => ballast;";
    // A thousand copies hold 80 MB.
    expect(project({ 'main.js': main, 'big.js': big }).json(['--expose-gc', 'main.js'])).to.be.below(2e6);
  }).timeout(300_000);

  it('refuses what would miss', () => {
    refuses(() => load({ './dpe': {} }), 'UNKNOWN_DEPENDENCY', "'./dpe'", 'user.js', '{ partial: false }');
    refuses(() => load({ fs: {}, 'node:fs': {} }), 'INVALID_ARGUMENT', 'twice');
    refuses(() => load({ fs: undefined }), 'INVALID_ARGUMENT', "a replacement for 'fs'");
    refuses(() => requireWith('./nowhere', {}), 'NOT_LOADED', __filename);
    refuses(() => requireWith(app.path('module.mjs'), {}), 'UNSUPPORTED', 'importWith');
  });
});

describe('importWith', () => {
  const app = project({
    'dep.mjs': "export const a = 'real a', b = 'real b'; export default 'real default';",
    'shared.mjs': "export { a } from './dep.mjs'; export const token = {};",
    'data.json': { x: 1, y: 1 },
    'user.mjs': `import fs, { statSync } from 'fs'; import { existsSync } from 'node:fs'; import ms from 'ms';
      import main, { a, b } from './dep.mjs'; import * as shared from './shared.mjs'; import data from './data.json' with { type: 'json' };
      const N = 1;
      export const n = () => N, lazy = async () => (await import('./dep.mjs')).a;
      export { a, b, data, existsSync, fs, main, ms, shared, statSync };`,
    'optional.mjs': "export { found } from 'not-installed'; export { default } from './explodes.mjs';",
    'explodes.mjs': "throw new Error('loaded');",
    'user.cjs': "exports.ms = require('ms');",
  });
  const load = (deps, options) => importWith(app.path('user.mjs'), deps, options);

  it('replaces some members, lazily too, and leaves every other module alone', async () => {
    const copy = await load({ './dep.mjs': { a: 'fake' } });
    expect([copy.a, copy.b, copy.main, await copy.lazy(), copy.shared.a]).to.deep.equal(['fake', 'real b', 'real default', 'fake', 'real a']);
    expect(copy.shared.token).to.equal((await app.import('shared.mjs')).token);
    expect((await app.import('user.mjs')).a).to.equal('real a');
  });

  it('replaces a default export, a function package and JSON', async () => {
    const copy = await load({ './dep.mjs': { default: 'fake' }, ms: () => 5, './data.json': { x: 2 } });
    expect([copy.main, copy.a, copy.ms('1s'), { ...copy.data }]).to.deep.equal(['fake', 'real a', 5, { x: 2, y: 1 }]);
  });

  it('takes a built-in in either spelling', async () => {
    for (const key of ['fs', 'node:fs']) {
      const copy = await load({ [key]: { existsSync: () => 'fake' } });
      expect([copy.existsSync(), copy.fs.existsSync(), copy.statSync, copy.fs.statSync]).to.deep.equal(['fake', 'fake', fs.statSync, fs.statSync]);
    }
  });

  it('never loads the real one with partial: false', async () => {
    const copy = await importWith(app.path('optional.mjs'), { 'not-installed': { found: 1 }, './explodes.mjs': { default: 2 } }, { partial: false });
    expect({ ...copy }).to.deep.equal({ found: 1, default: 2 });
  });

  it('keeps concurrent copies apart, and internals works on each', async () => {
    const copies = await Promise.all([1, 2].map((a) => load({ './dep.mjs': { a } })));
    stub(internals(copies[1]), 'N', 2);
    expect(copies.map(({ a, n }) => [a, n()])).to.deep.equal([[1, 1], [2, 2]]);
  });

  it('resolves the specifier from the calling file, and takes CommonJS too', async () => {
    expect((await importWith('../reach/esm/invoice.mjs', { './tax.mjs': { RATE: 7 } })).rate()).to.equal(7);
    expect((await importWith(app.path('user.cjs'), { ms: () => 5 })).ms()).to.equal(5);
  });

  it('rejects what would miss, and passes on what the module throws', async () => {
    expectError(await rejectionOf(load({ './dpe.mjs': {} })), 'UNKNOWN_DEPENDENCY', "'./dpe.mjs'");
    expectError(await rejectionOf(load({ fs: {}, 'node:fs': {} })), 'INVALID_ARGUMENT', 'twice');
    expectError(await rejectionOf(importWith('./nowhere.mjs', {})), 'NOT_LOADED');
    expect((await rejectionOf(importWith(app.path('explodes.mjs'), {}))).message).to.equal('loaded');
  });
});

describe('injection into TypeScript', () => {
  for (const [type, verb] of [['commonjs', 'requireWith'], ['commonjs', 'importWith'], ['module', 'importWith']]) {
    it(`${verb} under tsx, as ${type}`, () => {
      const app = project({
        'package.json': { type },
        'dep.ts': "export const a: string = 'a', b: string = 'b'; export default (): string => 'default';",
        'user.ts': "import main, { a, b } from './dep.js'; import fs from 'node:fs'; const N: number = 1; export const all = () => [a, b, main(), fs.existsSync(''), N];",
        'main.ts': `import { ${verb}, internals, stub } from 'stubguard';
          Promise.resolve(${verb}('./user.js', { './dep.js': { a: 'fake', default: () => 'fake' }, fs: { existsSync: () => 'fake' } })).then((copy) => {
            stub(internals(copy), 'N', 2);
            console.log(copy.all().join());
          });`,
      });
      expect(succeeded(app.node(['--import', 'tsx', '--import', 'stubguard/register', 'main.ts']))).to.equal('fake,b,fake,fake,2\n');
    });
  }
});

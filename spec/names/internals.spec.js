const { inspect } = require('node:util');
const { expect } = require('chai');
const ms = require('ms');
const { internals, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs, esm, project } = require('../support/project');
const { expectError, refuses } = require('../support/refusal');

describe('internals', () => {
  it('shows the current value of each kind of top-level variable', () => {
    const module = cjs(`const a = 1, { b, c: [c] } = { b: 2, c: [3] }; let d = 4; if (a) { var e = 5; const hidden = 0; }
      function f() {} class G {} exports.bump = () => d++;`);
    const view = internals(module);
    module.bump();
    expect(Object.keys(view)).to.have.members(['a', 'b', 'c', 'd', 'e', 'f', 'G']);
    expect([view.a, view.b, view.c, view.d, view.e, view.f.name, view.G.name, view.hidden]).to.deep.equal([1, 2, 3, 5, 5, 'f', 'G', undefined]);
    expect(inspect(view)).to.include('d: 5');
  });

  const wrappers = {
    'an IIFE': '(function () { BODY; module.exports = api; })();',
    'an IIFE called on this': '!function () { BODY; module.exports = api; }.call(this);',
    'an arrow whose result is exported': 'module.exports = (() => { BODY; return api; })();',
    'a UMD factory': '(function (root, factory) { module.exports = factory(); })(this, function () { BODY; return api; });',
  };
  for (const [name, wrapper] of Object.entries(wrappers)) {
    it(`reaches into ${name}`, () => {
      const module = cjs(wrapper.replace('BODY', 'const N = 1, api = { n: () => N }'));
      realFakeReal(module.n, 1, 2, () => stub(internals(module), 'N', 2));
    });
  }

  it('takes a function or default export, a facade, a package name or a URL', async () => {
    const app = project({ 'f.js': 'const N = 1; module.exports = () => N;', 'd.mjs': 'const N = 2; export default () => N;', 'bare.mjs': 'const N = 3;' });
    const modules = [app.require('f.js'), await app.import('f.js'), (await app.import('d.mjs')).default, await app.import('bare.mjs'), `file://${app.path('d.mjs')}`];
    expect(modules.map((module) => internals(module).N)).to.deep.equal([1, 1, 2, 3, 2]);
    expect(internals('ms').s).to.equal(ms('1s'));
  });

  it('keeps the copies of a reloaded file apart', () => {
    const app = project({ 'm.js': 'const N = 1; exports.n = () => N;' });
    const first = app.require('m.js');
    delete require.cache[app.path('m.js')];
    const second = app.require('m.js');
    realFakeReal(() => [first.n(), second.n()], [1, 1], [2, 3], () => stub(internals(first), 'N', 2).stub(internals(app.path('m.js')), 'N', 3));
  });

  it('reaches the export of a stubbed variable', () => {
    const module = cjs('const N = 1; module.exports = { N };');
    realFakeReal(() => module.N, 1, 2, () => stub(internals(module), 'N', 2));
  });

  it('is read-only', () => {
    const view = internals(cjs('let n = 1;'));
    refuses(() => (view.n = 2), 'READ_ONLY', 'Use stub(internals(module), name, value)');
    refuses(() => delete view.n, 'READ_ONLY');
    expect(view.n).to.equal(1);
  });

  it('refuses a variable that it cannot set', async () => {
    refuses(() => stub(internals(cjs('const RATE = 1;')), 'RAET', 2), 'MISSING_KEY', 'module.cjs', "'RATE'");
    refuses(() => stub(internals(cjs('const N = 1; exports.f = (code) => eval(code);')), 'N', 2), 'READ_ONLY', 'eval()');
    refuses(() => stub(internals(cjs('(function () { var n; })(); (function () { var n; })();')), 'n', 2), 'AMBIGUOUS', '2 wrapper functions');
    const importer = await esm("import { sep } from 'node:path';");
    refuses(() => stub(internals(importer), 'sep', ''), 'READ_ONLY', 'it is an import. Stub the export');
  });

  it('refuses a variable whose declaration has not run', async () => {
    const source = (target) => `import * as self from './module.mjs'; import { internals, stub } from 'stubguard';
      export let error; try { stub(${target}, 'N', 2); } catch (thrown) { error = thrown; } export const N = 1;`;
    for (const target of ['self', "internals('./module.mjs')"]) expectError((await esm(source(target))).error, 'NOT_LOADED', 'has not run yet');
  });

  it('refuses what is no loaded module', () => {
    refuses(() => internals(1), 'INVALID_ARGUMENT', "a module's exports or path");
    refuses(() => internals({}), 'NOT_LOADED', 'no loaded module has it as its exports');
    refuses(() => internals('./nowhere'), 'NOT_LOADED', 'resolves to no file', __filename);
    refuses(() => internals(project({ 'm.js': '' }).path('m.js')), 'NOT_LOADED', 'Import or require it first');
    refuses(() => internals('fs'), 'UNREACHABLE', 'built into Node');
  });
});

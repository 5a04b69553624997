const fs = require('node:fs');
const { expect } = require('chai');
const { internals, patch, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs, project, ROOT, succeeded, WINDOWS } = require('../support/project');

describe('ways to load code', () => {
  const patching = {
    'dep.js': 'const N = 1; exports.n = () => N;',
    'dep.mjs': 'const N = 1; export const n = () => N;',
    'patching.mjs': `import { internals, stub } from 'stubguard';
      import a from './dep.js';
      import * as b from './dep.mjs';
      stub(internals(a), 'N', 2).stub(internals(b), 'N', 3);
      console.log(a.n(), b.n());`,
  };

  for (const flag of ['--require', '--import']) {
    it(`node ${flag} stubguard/register, with no warning`, () => {
      expect(project(patching).node([flag, 'stubguard/register', 'patching.mjs'])).to.deep.equal({ status: 0, stdout: '2 3\n', stderr: '' });
    });

    it(`a worker and a forked child inherit ${flag}`, () => {
      const app = project({
        ...patching,
        'main.js': "new (require('worker_threads').Worker)('./patching.mjs').on('exit', () => require('child_process').fork('patching.mjs'));",
      });
      expect(succeeded(app.node([flag, 'stubguard/register', 'main.js']))).to.equal('2 3\n2 3\n');
    });
  }

  it('a worker with no hook runs the text of a rewritten function', () => {
    const app = project({ 'main.js': "new (require('worker_threads').Worker)(`(${({ n }) => console.log(n)})({ n: 1 })`, { eval: true, execArgv: [] });" });
    expect(app.json(['main.js'])).to.equal(1);
  });

  it('beside an asynchronous loader of another tool', () => {
    const app = project({
      ...patching,
      'hooks.mjs': 'export const load = (url, context, next) => next(url, context);',
      'other.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
    });
    for (const order of [['./other.mjs', 'stubguard/register'], ['stubguard/register', './other.mjs']]) {
      expect(succeeded(app.node([...order.flatMap((name) => ['--import', name]), 'patching.mjs']))).to.equal('2 3\n');
    }
  });

  it('an ES module with no declared type', () => {
    const app = project({ ...patching, 'dep.mjs': "export * from './loose.js';", 'loose.js': patching['dep.mjs'] });
    app.write({ 'patching.mjs': patching['patching.mjs'].replace('./dep.mjs', './loose.js') });
    expect(succeeded(app.node(['--require', 'stubguard/register', 'patching.mjs']))).to.equal('2 3\n');
    const required = app.require('loose.js');
    realFakeReal(required.n, 1, 2, () => stub(internals(required), 'N', 2));
  });

  it('a cycle of CommonJS modules', () => {
    const app = project({
      'a.js': "exports.f = () => 1; exports.b = require('./b');",
      'b.js': "const { f } = require('./a'); exports.use = () => f();",
    });
    const a = app.require('a.js');
    realFakeReal(a.b.use, 1, 2, () => stub(a, 'f', () => 2));
  });

  it('JSON, by require and by import', async () => {
    const app = project({ 'data.json': { a: 1 }, 'user.mjs': "import data from './data.json' with { type: 'json' }; export const a = () => data.a;" });
    realFakeReal((await app.import('user.mjs')).a, 1, 2, () => stub(app.require('data.json'), 'a', 2));
  });

  it('a native addon', () => {
    const folder = `${ROOT}/node_modules/@swc`;
    const addon = fs.readdirSync(folder, { recursive: true }).find((name) => name.endsWith('.node') && !name.includes('musl'));
    const module = project({ 'user.js': `const { getTargetTriple } = require(${JSON.stringify(`${folder}/${addon}`)}); module.exports = { getTargetTriple, use: () => getTargetTriple() };` }).require('user.js');
    realFakeReal(() => typeof module.use(), 'string', 'number', () => patch(module.getTargetTriple, () => 0));
  });

  for (const [layout, folder] of [['pnpm', 'node_modules/.pnpm/dep@1.0.0/node_modules/dep'], ['a workspace', 'packages/dep']]) {
    it(`a package that is linked as in ${layout}`, function () {
      if (WINDOWS) this.skip();
      const app = project({
        [`${folder}/index.js`]: patching['dep.js'],
        'main.js': "const { internals, stub } = require('stubguard'), dep = require('dep'); stub(internals('dep'), 'N', 2); console.log(dep.n());",
      });
      fs.symlinkSync(app.path(folder), app.path('node_modules/dep'));
      expect(app.json(['main.js'])).to.equal(2);
    });
  }

  it('--frozen-intrinsics', () => {
    const app = project({ 'main.js': "const real = () => 1; require('stubguard').patch(real, () => 2); console.log(real());" });
    for (const flag of ['--require', '--import']) {
      expect(app.node(['--frozen-intrinsics', flag, 'stubguard/register', 'main.js'], { bare: true }).stdout).to.equal('2\n');
    }
  });

  it('the variables that CommonJS is given', () => {
    const module = cjs("exports.use = () => [__dirname, __filename, require('node:path').sep];");
    const real = module.use();
    const change = () => stub(internals(module), '__dirname', 'a').stub(internals(module), '__filename', 'b').stub(internals(module), 'require', () => ({ sep: 'c' }));
    realFakeReal(() => module.use().join(), real.join(), 'a,b,c', change);
    expect(internals(cjs('(function (require) {})(1);')).require).to.equal(1);
  });

  it('a suite that empties require.cache keeps one registry', () => {
    const app = project({
      'main.js': `require('stubguard').stubEnv('KEPT', '1');
        for (const file of Object.keys(require.cache)) delete require.cache[file];
        console.log(require('stubguard').active().length);`,
    });
    expect(app.json(['main.js'])).to.equal(1);
  });
});

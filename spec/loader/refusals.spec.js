const { expect } = require('chai');
const { project, succeeded } = require('../support/project');

const ATTEMPT = "const attempt = (work) => { try { work(); return 'done'; } catch (error) { return error.code + ' ' + error.message; } };";
const files = {
  'dep.js': 'exports.f = function real() { return 1; }; exports.C = class { m() { return 1; } };',
  'dep.mjs': 'export const value = 1;',
  'main.mjs': `import { active, internals, patch, stub } from 'stubguard';
    import dep from './dep.js';
    import * as namespace from './dep.mjs';
    ${ATTEMPT}
    const outcomes = [() => patch(dep.f, () => 2), () => internals(dep), () => internals('./dep.mjs'), () => stub(namespace, 'value', 2)].map(attempt);
    console.log(JSON.stringify({ outcomes, left: [dep.f(), namespace.value, active().length] }));`,
};

function expectRefusals({ outcomes, left }, code, ...phrases) {
  expect(outcomes).to.have.length(4);
  for (const outcome of outcomes) for (const phrase of [`${code} Cannot`, ...phrases]) expect(outcome).to.include(phrase);
  expect(left).to.deep.equal([1, 1, 0]);
}

describe('code that the hook did not rewrite', () => {
  it('with no hook, the refusal gives the line to add', () => {
    expectRefusals(JSON.parse(succeeded(project(files).node(['main.mjs']))), 'NO_HOOK', '"require": ["stubguard/mocha"]', '--import stubguard/register');
  });

  it('with no hook, all that needs only properties works, and importing changes nothing', () => {
    const app = project({
      ...files,
      'main.js': `const Module = require('module');
        const state = () => [Function.prototype.toString, Module.prototype._compile, Module._load, Reflect.ownKeys(globalThis).length];
        const before = state();
        const { Controller, fake, patchMethod, stub } = require('stubguard');
        require('assert').deepStrictEqual(state(), before);
        const loaded = Object.keys(require.cache).filter((file) => /node_modules.(sinon|proxyquire|meriyah|pg|mysql2)/.test(file));
        const { C } = require('./dep'), config = { a: 1, f() {} }, ctrl = new Controller(), mock = ctrl.mock();
        stub(config, 'a', 2).stubEnv('NO_HOOK', '2');
        patchMethod(C, 'm', () => 2);
        fake(config, 'f').returns(2);
        ctrl.expect(mock).get().returns(2);
        console.log(JSON.stringify([loaded, config.a, +process.env.NO_HOOK, new C().m(), config.f(), mock.get()]));`,
    });
    expect(JSON.parse(succeeded(app.node(['main.js'], { bare: true })))).to.deep.equal([[], 2, 2, 2, 2, 2]);
  });

  it('a module loaded before the hook: the refusal gives the order that works', () => {
    const run = project(files).node(['--require', './dep.js', '--import', './dep.mjs', '--import', 'stubguard/register', 'main.mjs']);
    expectRefusals(JSON.parse(succeeded(run)), 'LOADED_BEFORE_HOOK', 'dep.', 'Put stubguard/mocha or stubguard/register first');
  });

  it('an excluded file: the refusal names the glob', () => {
    expectRefusals(project({ ...files, 'package.json': { stubguard: { exclude: ['dep.*'] } } }).json(['main.mjs']), 'EXCLUDED', '"dep.*"', 'Remove that glob');
  });

  it('the more specific glob decides', () => {
    const app = project({ ...files, 'package.json': { stubguard: { exclude: ['**'], include: ['./dep.js', 'dep.mjs'] } } });
    expect(app.json(['main.mjs']).outcomes).to.deep.equal(Array(4).fill('done'));
  });

  it('a test tool is skipped until it is included', () => {
    const main = `${ATTEMPT} console.log(JSON.stringify(attempt(() => require('stubguard').patch(require('tinyspy').spy, () => 0))));`;
    expect(project({ 'main.js': main }).json(['main.js'])).to.match(/^EXCLUDED .*Add "node_modules\/tinyspy" to "stubguard.include"/);
    expect(project({ 'main.js': main, 'package.json': { stubguard: { include: ['node_modules/tinyspy'] } } }).json(['main.js'])).to.equal('done');
  });

  for (const [problem, stubguard] of [['not an object', []], ['unknown key "exlude"', { exlude: [] }], ['"include" is not a list', { include: 'a' }]]) {
    it(`settings are refused: ${problem}`, () => {
      const { status, stderr } = project({ 'package.json': { stubguard } }).node(['--require', 'stubguard/register', '-e', '']);
      expect(status).to.equal(1);
      expect(stderr).to.include('INVALID_CONFIG').and.include(problem).and.include('The settings have the form');
    });
  }

  for (const [name, source] of [['bad.cjs', 'let a;\nlet b = ;'], ['bad.mjs', 'let a;\nlet b = ;'], ['bad.cjs', 'const a = 1;\nconst a = 2;'], ['bad.mjs', 'export { none };']]) {
    it(`a syntax error in ${name} is Node's own: ${JSON.stringify(source)}`, () => {
      const app = project({ [name]: source });
      const [plain, hooked] = [[], ['--require', 'stubguard/register']].map((args) => app.node([...args, name], { bare: true }).stderr.split('\n    at ')[0]);
      expect(hooked).to.equal(plain).and.include('SyntaxError');
    });
  }

  it('a file that V8 rejects is run once at most, and reported as written', () => {
    const app = project({ 'bad.cjs': 'const a = 1; const a = 2;', 'throws.cjs': 'process.runs = (process.runs ?? 0) + 1; throw new RangeError();' });
    expect(() => app.require('bad.cjs')).to.throw(SyntaxError, "'a' has already been declared");
    expect(() => app.require('throws.cjs')).to.throw(RangeError);
    expect(process.runs).to.equal(1);
    delete process.runs;
  });
});

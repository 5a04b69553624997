const { expect } = require('chai');
const { succeeded } = require('../support/project');
const { nodeTest } = require('../support/runners');
const { HELPERS, MAIL, suite } = require('./support');

/** Runs `spec` in one process. `prefix` has further options for Node. */
function run(spec, prefix = []) {
  const app = suite(`const { after, afterEach, before, beforeEach, describe, it, test } = require('node:test'); ${HELPERS}${spec}`);
  return nodeTest(app.write({ 'mail.js': MAIL }), [...prefix, 'test/0.js']);
}

describe('stubguard/node-test', () => {
  it('ends the lifetimes of suites, tests and subtests', () => {
    const { passed, failed } = run(`before(async () => { await sleep(20); set('file')(); });
      test('first', sees('file'));
      describe('async body', async () => { await sleep(1); set('body')(); it('has it', sees('file,body')); });
      describe('outer', () => {
        before(set('suite'));
        after(sees('file,suite'));
        describe('inner', () => {
          beforeEach(set('each'));
          afterEach(sees('file,suite,each,test'));
          it('passes', set('test'));
          it('calls back', (t, done) => setImmediate(() => done(set('test')())));
          it('fails', () => { set('test')(); throw new Error('own'); });
          it('times out', { timeout: 10 }, () => { set('test')(); return sleep(100); });
        });
        it('keeps the suite', sees('file,suite'));
      });
      describe('broken body', () => { set('body')(); throw new Error('body'); });
      test('parent', async (t) => {
        t.after(sees('file,suite,each'));
        set('suite')();
        const first = t.test('child', async () => { set('test')(); await sleep(10); });
        set('each')();
        await first;
        await t.test('sibling', sees('file,suite,each'));
      });
      test('abandons', { timeout: 10 }, (t) => t.test('abandoned', () => { set('test')(); return sleep(100); }));
      test('cleans up late', () => void new sg.Guard().stub(state, 'test', true).defer(() => sleep(20)));
      test('last', sees('file'));`, ['--test']);
    expect(failed).to.have.all.keys('fails', 'times out', 'broken body', 'abandons', 'abandoned');
    expect(passed).to.have.members(['first', 'has it', 'passes', 'calls back', 'keeps the suite', 'child', 'sibling', 'parent', 'cleans up late', 'last']);
  });

  it('manages the first test too where the root is older than the entry point, as without isolation', () => {
    const app = suite(`const test = require('node:test');
      test.after(() => {});
      require('stubguard/node-test');
      test('stubs', set('test'));
      test('sees', sees(''));`);
    expect(succeeded(app.node(['--require', 'stubguard/register', '--test-reporter', 'tap', 'test/0.js']))).to.include('# pass 2');
  });

  it('gives concurrent suites and tests their own scopes, hooks included', () => {
    const { passed, failed } = run(`describe('all', { concurrency: true }, () => {
        for (const key of ['body', 'suite']) describe(key, { concurrency: 2 }, () => {
          set(key)();
          beforeEach((t) => t.name.endsWith('1') && set('each')());
          it(key + 1, async () => { await sleep(20); sees(key + ',each')(); });
          it(key + 2, async () => { set('test')(); await sleep(5); sees(key + ',test')(); });
          it(key + 3, async (t) => { await t.test(key + 4, { concurrency: 1 }, sees(key)); });
        });
      });
      test('last', sees(''));`);
    expect([passed.length, failed]).to.deep.equal([9, {}]);
  });

  it('verifies, and explains misses', () => {
    const { passed, failed, status } = run(`const mail = require('../mail'), miss = () => { sg.stub(mail, 'send', () => 'fake'); return mail.welcome(); };
      expectGet();
      test('unmet', () => void expectGet());
      test('met by its own after', (t) => { const repo = expectGet(); t.after(() => repo.get(1)); });
      test('skips', (t) => { expectGet(); t.skip(); });
      test('swallowed', (t) => { t.after(() => t.diagnostic('stubguard saw ' + t.passed)); assert.throws(() => expectGet().get(2)); });
      test('missed', () => assert.strictEqual(miss(), 'fake'));
      test('missed and hung', { timeout: 10 }, () => { miss(); return sleep(100); });
      describe('suite', () => { before(() => void expectGet()); it('runs', () => {}); });`);
    expect([passed, status]).to.deep.equal([['met by its own after', 'runs'], 1]);
    for (const title of ['unmet', 'suite', 'output']) expect(failed[title]).to.include('Missing call: repo.get(1)');
    for (const title of ['missed', 'missed and hung']) expect(failed[title]).to.include('missed a call').and.not.include('extras.js');
    expect(failed.swallowed).to.include('Unexpected call: repo.get(2)');
    expect(failed.output).to.include('stubguard saw false');
  });

  it("works beside the test's own mocks and timers, in either order", () => {
    const { passed, failed } = run(`const real = () => 'real', box = { run: real }, timers = [setTimeout, Date];
      beforeEach(() => assert.deepStrictEqual([box.run, setTimeout, Date], [real, ...timers]));
      test('ours first', (t) => { sg.stub(box, 'run', () => 1); t.mock.method(box, 'run'); sg.fakeClock(); t.mock.timers.enable(); });
      test('theirs first', (t) => { t.mock.method(box, 'run'); sg.stub(box, 'run', () => 1); t.mock.timers.enable({ apis: ['setTimeout'] }); sg.stub(globalThis, 'setTimeout', real); });
      test('with a cleanup', (t) => { t.mock.timers.enable(); new sg.Guard().defer(() => new Promise((resolve) => setTimeout(resolve, 1))); });
      test('last', () => {});`, ['--no-warnings']);
    expect([passed.length, failed]).to.deep.equal([4, {}]);
  });

  it('prints nothing and loads no runner in a process without tests', () => {
    const app = suite("set('test')(); console.log([...process.moduleLoadList, ...Object.keys(require.cache)].filter((name) => /test_runner|mocha|jasmine|jest/.test(name)));");
    expect(succeeded(app.node(['--import', 'stubguard/node-test', 'test/0.js']))).to.equal('[]\n');
  });

  it('fails a run whose tests it never saw', () => {
    const app = suite("require('node:test')('stubs', set('test'));").write({
      'deaf.js': `const hooks = require('async_hooks'), { createHook } = hooks;
        hooks.createHook = () => createHook({});
        require('stubguard/node-test');
        hooks.createHook = createHook;`,
    });
    const { status, stderr } = app.node(['--require', './deaf.js', 'test/0.js']);
    expect(status).not.to.equal(0);
    expect(stderr).to.include('Cannot reset changes under this version of node:test');
  });
});

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const path = require('node:path');
const { expect } = require('chai');
const { MOCHA, project, succeeded } = require('../support/project');
const { HEAD, suite } = require('./support');

describe('the mocha plugin', () => {
  const LIFETIMES = `set('file')();
    describe('outer', () => {
      before(set('suite'));
      after(sees('file,suite'));
      describe('inner', () => {
        beforeEach(sees('file,suite'));
        beforeEach(set('each'));
        afterEach(sees('file,suite,each,test'));
        it('passes', set('test'));
        it('fails', () => { set('test')(); throw new Error('own'); });
        it('times out', (done) => set('test')()).timeout(10);
        it('throws later', (done) => { set('test')(); setImmediate(() => { throw new Error('late'); }); });
        it('skips', function () { set('test')(); this.skip(); });
        it('is retried', function () { this.retries(1); set('test')(); assert(this.test.currentRetry() > 0); });
      });
      describe('next', () => it('keeps the suite', sees('file,suite')));
    });
    describe('broken before', () => { before(() => { set('suite')(); throw new Error('hook'); }); it('never runs', () => {}); });
    describe('broken beforeEach', () => { beforeEach(() => { set('each')(); throw new Error('hook'); }); it('never runs', () => {}); });
    describe('broken afterEach', () => { afterEach(() => { throw new Error('hook'); }); it('runs', set('test')); });
    describe('last', () => it('keeps the file', sees('file')));`;

  for (const args of [[], ['--parallel', '--jobs', '2']]) {
    it(`ends each lifetime, however it ends ${args.join(' ')}`, () => {
      const { passed, failed } = suite(LIFETIMES).mocha(args);
      expect(passed).to.deep.equal(['passes', 'is retried', 'keeps the suite', 'runs', 'keeps the file']);
      expect(Object.values(failed).map(({ message }) => message.slice(0, 7))).to.deep.equal(['own', 'Timeout', 'late', 'hook', 'hook', 'hook']);
    });
  }

  it('keeps the top level of a file from the next one in a parallel worker', () => {
    const { passed, failed } = suite(...[0, 1, 2, 3].map((i) => `sees('')(); set('file')(); it('${i}', sees('file'));`)).mocha(['--parallel', '--jobs', '2']);
    expect([passed.sort(), failed]).to.deep.equal([['0', '1', '2', '3'], {}]);
  });

  it('starts each run afresh under --watch', async () => {
    const spec = (title) => `${HEAD} assert(!process.env.WATCHED); sg.stubEnv('WATCHED', '1'); it('${title}', () => assert(sg.active().length === 1));`;
    const app = suite('').write({ 'test/0.js': spec('first') });
    const child = spawn(process.execPath, [MOCHA, '--watch'], { cwd: app.dir, timeout: 50_000 });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk;
        if (/second[^]*passing|Error/.test(output)) child.kill();
      });
    }
    const editor = setInterval(() => output.includes('passing') && app.write({ 'test/0.js': spec('second') }), 500);
    await once(child, 'close');
    clearInterval(editor);
    expect(output).to.match(/first[^]*1 passing[^]*second[^]*1 passing/).and.not.include('Error');
  });

  it('lets a stub create a global under --check-leaks, and still finds a real leak', () => {
    const { passed, failed } = suite(`it('stubs', () => void sg.stub(globalThis, 'window', {}, { create: true }));
      it('leaks', () => { globalThis.leaked = 1; });`).mocha(['--check-leaks']);
    expect(passed).to.include('stubs');
    expect(Object.values(failed).map(({ message }) => message)).to.deep.equal(["global leak(s) detected: 'leaked'"]);
  });

  it('reports an undo that fails, and goes on', () => {
    const { passed, failed } = suite(`it('freezes', () => { const o = { a: 1 }; sg.stub(o, 'a', 2); set('test')(); Object.freeze(o); });
      it('later', sees(''));`).mocha();
    expect(passed).to.include('later');
    expect(Object.entries(failed).map(([title, { code }]) => [title, code])).to.deep.equal([['"after each" hook: stubguard for "freezes"', 'UNDO_FAILED']]);
  });

  it('leaves no frame in the stack of a failure', () => {
    expect(suite("it('fails', () => { throw new Error('own'); });").mochaText([], { bare: true }).stdout).to.include(path.join('test', '0.js')).and.not.include('dist');
  });

  it("gives the user working copies of mocha's own dependencies, however they are loaded", () => {
    const app = project({
      'test/0.mjs': `import assert from 'assert'; import debug from 'debug'; import ms from 'ms'; import { patch } from 'stubguard';
        it('patches', () => { assert(debug.humanize === ms); patch(ms, () => 5); assert(debug.humanize('1h') === 5); });`,
    });
    expect(app.mocha()).to.deep.include({ passed: ['patches'], failed: {} });
  });

  it('works under node --require, and through the programmatic API', () => {
    const app = suite("it('one', set('test')); it('two', sees(''));").write({
      '.mocharc.json': { timeout: 30_000 },
      'main.js': "require('stubguard/mocha'); const loaded = require('mocha'); new (loaded.default ?? loaded)().addFile('test/0.js').run();",
    });
    expect(succeeded(app.node(['--require', 'stubguard/mocha', MOCHA]))).to.include('2 passing');
    expect(succeeded(app.node(['main.js']))).to.include('2 passing');
  });

  describe('verification', () => {
    const CONTROLLERS = `const expectGet = (ctrl = new sg.Controller()) => { const repo = ctrl.mock('repo'); ctrl.expect(repo).get(1); return repo; };
      it('met', () => expectGet().get(1));
      it('unmet', () => { set('test')(); expectGet(); });
      it('swallowed', () => { const repo = expectGet(); repo.get(1); try { repo.get(2); } catch {} });
      it('own error', () => { expectGet(); throw new Error('own'); });
      it('sql', () => void require('stubguard/sql').sqlMock(require('pg')).expectBegin());
      it('retried', function () { this.retries(1); const repo = expectGet(); if (this.test.currentRetry()) repo.get(1); });
      it('finished by hand', () => { const ctrl = new sg.Controller(); expectGet(ctrl); assert.throws(() => ctrl.finish()); });
      describe('hooks', () => {
        let repo, runs = 0;
        beforeEach(() => { repo = expectGet(); });
        afterEach(() => { runs++; repo.get(1); });
        it('met in afterEach', () => {});
        it('ran afterEach once', () => assert.strictEqual(runs, 1));
      });
      describe('shared', () => {
        let ctrl;
        before(() => { ctrl = new sg.Controller(); expectGet(ctrl); });
        it('unmet on a shared controller', () => void expectGet(ctrl));
        it('later', sees(''));
      });`;

    for (const args of [[], ['--parallel', '--jobs', '2']]) {
      it(`fails the test that made the expectation, and later tests run ${args.join(' ')}`, () => {
        const { passed, failed, status } = suite(CONTROLLERS).mocha(args);
        expect(passed).to.deep.equal(['met', 'retried', 'finished by hand', 'met in afterEach', 'ran afterEach once', 'later']);
        expect(Object.entries(failed).map(([title, error]) => [title, error.code ?? error.message])).to.deep.equal([
          ['unmet', 'MISSING_CALL'], ['swallowed', 'UNEXPECTED_CALL'], ['own error', 'own'], ['sql', 'MISSING_CALL'],
          ['unmet on a shared controller', 'MISSING_CALL'], ['"after all" hook: stubguard', 'MISSING_CALL'],
        ]);
        expect(status).to.equal(6);
      });
    }

    it('reads well in the report, with a diff', () => {
      const app = suite(`it('saves', () => {
        const ctrl = new sg.Controller(), repo = ctrl.mock('repo');
        ctrl.expect(repo).save({ id: sg.is.any(), name: 'Ada' });
        repo.save({ id: 1, name: 'Bob' });
      });`);
      const report = app.mochaText().stdout.replaceAll(app.dir + path.sep, '').replaceAll(path.sep, '/').replace(/^ +/gm, '');
      expect(report).to.include([
        "Unexpected call: repo.save({ id: 1, name: 'Bob' })",
        "repo.save({ id: is.any(), name: 'Ada' }), expected at test/0.js:6: argument 1 does not match",
        "Got: { id: 1, name: 'Bob' }",
        "Want: { id: is.any(), name: 'Ada' }",
      ].join('\n'));
      expect(report.match(/^[-+] .*/gm)).to.deep.equal(['+ expected - actual', '-    "name": "Bob"', '+    "name": "Ada"']);
      expect(report).to.include('1 failing');
    });
  });

  it('keeps timeouts and the reporter working under a fake clock and captured output', () => {
    const { stdout } = suite(`describe('quiet', () => {
        let output;
        before(() => { sg.fakeClock(); output = sg.captureOutput(); });
        it('prints', () => console.log('hidden'));
        it('hangs', (done) => setTimeout(done, 1)).timeout(20);
        it('collects', () => assert.strictEqual(output.stdout, 'hidden\\n'));
      });
      describe('after', () => it('is real', (done) => { console.log('shown'); setTimeout(done, 1); }));`).mochaText();
    expect(stdout).to.match(/prints[^]*hangs[^]*collects[^]*shown[^]*3 passing[^]*1 failing[^]*Timeout of 20ms/).and.not.include('hidden');
  });
});

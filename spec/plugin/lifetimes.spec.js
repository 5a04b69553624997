const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { MOCHA, succeeded } = require('../support/project');
const { HELPERS, MAIL, suite } = require('./support');

const messages = (failed) => Object.fromEntries(Object.entries(failed).map(([title, { message }]) => [title, message]));

describe('lifetimes under mocha', () => {
  it('keeps the changes of a describe body for that body and its suite', () => {
    const app = suite(`${HELPERS} const log = [], box = { a: 'real', send() {} }, shared = new sg.Controller();
      let dropped;
      describe('earlier', () => {
        before(() => dropped.reset());
        afterEach(() => sg.unpatch(state, 'body'));
        it('sees none', () => { sees('file')(); assert.deepStrictEqual(log, []); });
      });
      describe('outer', () => {
        set('body')();
        dropped = sg.stub(state, 'test', true);
        new sg.Guard().defer(() => log.push('outer'));
        const fake = sg.fake(box, 'send'), repo = expectGet();
        before(() => void sg.stub(box, 'a', 'hook'));
        context('inner', () => {
          sees('body,test')();
          sg.stub(box, 'a', 'inner');
          it('has the inner body on top', () => assert.strictEqual(box.a, 'inner'));
        });
        it('has its doubles and expectations', () => { sees('file,body')(); repo.get(1); box.send(); assert(fake.calledOnce); });
        it('can restore one', () => { fake.restore(); assert(!box.send.restore); });
      });
      sees('')();
      describe.skip('skipped', () => { set('body')(); expectGet(); new sg.Guard().defer(() => console.log('cleaned up')); it('is skipped', () => {}); });
      describe('with helpers', () => {
        require('../shared');
        require('../helper').setAll(['each']);
        it('has both', sees('file,each'));
      });
      for (const name of ['one', 'two']) describe(name, () => { shared.expect(box).send().returns(name); it(name, () => assert.strictEqual(box.send(), name)); });
      describe('later', () => it("keeps a module's top level", () => { sees('file')(); assert.deepStrictEqual([log, box.a], [['outer'], 'real']); }));`).write({
      'shared.js': "require('./helper').setAll(['file']);",
      'helper.js': "exports.setAll = (keys) => keys.forEach((key) => require('stubguard').stub(require('./state'), key, true));",
    });
    const { passed, failed, stdout } = app.mocha();
    expect([passed.length, messages(failed), stdout]).to.deep.equal([8, {}, 'cleaned up\n']);
  });

  it('reports what a suite could not have again', () => {
    const { failed } = suite(`const box = { a: 1 };
      describe('gone since', () => { sg.stub(box, 'a', 2); it('runs', () => {}); });
      delete box.a;`).mocha();
    expect(failed['"after all" hook: stubguard'].code).to.equal('MISSING_KEY');
  });

  it('leaves alone what clean-up hooks write by hand, and nothing else', () => {
    const { passed, failed } = suite(`const sinon = require('sinon'), map = new Map([['k', 'real']]);
      const real = () => {}, box = { a: 'real', gone: 'real', run: real, kept: 'real', wide: 'real', get size() { return box.held; }, set size(value) { box.held = value; } };
      describe('outer', () => {
        before(() => void sg.stubAll(box, { kept: 'suite', wide: 'suite' }));
        describe('inner', () => {
          afterEach(() => { box.a = 'hook'; delete box.gone; map.set('k', 'hook'); box.size = 'hook'; box.kept = 'suite'; box.wide = 'hook'; sinon.restore(); });
          it('stubs', () => {
            sg.stubAll(box, { a: 'stub', gone: 'stub', size: 'stub', kept: 'test', run() {} }).stubEntry(map, 'k', 'stub');
            sinon.stub(box, 'run');
            set('test')();
            state.test = 'written by the test';
            setImmediate(() => { state.test = 'written by its timer'; });
          });
        });
      });
      describe('later', () => it('sees', () => {
        assert.deepStrictEqual([box.a, 'gone' in box, map.get('k'), box.held, box.kept, box.wide, box.run], ['hook', false, 'hook', 'hook', 'real', 'hook', real]);
        sees('')();
      }));`).mocha();
    expect([passed, messages(failed)]).to.deep.equal([['stubs', 'sees'], {}]);
  });

  it('waits for async cleanups in turn, and reports those that fail', () => {
    const { passed, failed } = suite(`${HELPERS} const log = [];
      const closing = (name, ms) => async () => { await sleep(ms); log.push(name + state.test); };
      it('defers', () => { new sg.Guard().defer(closing('a', 1)).stub(state, 'test', true).defer(closing('b', 20)); });
      it('resets by hand', () => new sg.Guard().defer(closing('c', 20)).reset());
      it('rejects', () => void new sg.Guard().defer(() => Promise.reject(new Error('would not close'))));
      it('hangs', () => { set('test')(); new sg.Guard().defer(() => new Promise(() => {})); }).timeout(300);
      it('finds them done', () => { sees('')(); assert.deepStrictEqual(log, ['btrue', 'afalse', 'cfalse']); });`).mocha();
    expect(passed).to.include('finds them done');
    expect(Object.entries(messages(failed)).map(([title, message]) => `${title} ${/\): (.*)/.exec(message)[1]}`)).to.deep.equal([
      '"after each" hook: stubguard for "rejects" would not close', '"after each" hook: stubguard for "hangs" It had not finished after 300 ms.',
    ]);
  });

  it("keeps the top level of a shared module for a worker's later files, and not what a file asked it for", () => {
    const specs = [0, 1, 2].map((i) => `const shared = require('../shared'); sees('file')(); shared.setBody(); it('${i}', sees('file,body'));`);
    const { passed, failed } = suite(...specs).write({
      'shared.js': "const set = (key) => require('stubguard').stub(require('./state'), key, true); set('file'); exports.setBody = () => set('body');",
    }).mocha(['--parallel', '--jobs', '2']);
    expect([passed.sort(), failed]).to.deep.equal([['0', '1', '2'], {}]);
  });

  it('tells hooks and reporters what has failed', () => {
    const app = suite(`${HELPERS} const mail = require('../mail');
      describe('tests', () => {
        afterEach(function () { console.log(this.currentTest.title, this.currentTest.state); });
        it('met', () => expectGet().get(1));
        it('swallowed', () => assert.throws(() => expectGet().get(2)));
        it('missed', () => { sg.stub(mail, 'send', () => 'fake'); mail.welcome(); });
      });
      describe('skips itself', () => { before(function () { expectGet(); this.skip(); }); it('is skipped', () => {}); });
      describe('fails itself', () => { before(() => { expectGet(); throw new Error('own'); }); it('never runs', () => {}); });
      describe('unmet', () => { before(() => void expectGet()); it('runs', () => {}); });
      after(function () { console.log(this.test.parent.suites.map((each) => each._afterAll.map(({ state }) => state)).join('|')); });`);
    const { failed, stdout } = app.write({ 'mail.js': MAIL, 'package.json': { stubguard: { strict: true } } }).mocha();
    expect(stdout).to.equal('met passed\nswallowed failed\nmissed failed\n|||failed\n');
    expect(Object.values(failed).map(({ code, message }) => code ?? message)).to.deep.equal(['UNEXPECTED_CALL', 'MISSED', 'own', 'MISSING_CALL']);
    expect(failed.swallowed.message).to.include('Missing call');
  });

  it('undoes the changes of a file that fails to load, in a process that goes on', () => {
    const app = suite("set('file')(); describe('broken', () => { set('body')(); throw new Error('own'); });").write({
      'main.js': `require('stubguard/mocha');
        const loaded = require('mocha'), mocha = () => new (loaded.default ?? loaded)().addFile('test/0.js');
        const report = (error) => console.log(error.message, require('stubguard').active().length);
        try { mocha().loadFiles(); } catch (error) { report(error); }
        mocha().loadFilesAsync().catch(report);`,
    });
    expect(succeeded(app.node(['main.js']))).to.equal('own 0\nown 0\n');
  });

  it('finds a mocha that is installed under an alias, and refuses one that it does not know', () => {
    const app = suite("it('one', set('test')); it('two', sees(''));").write({ '.mocharc.json': {} });
    fs.cpSync(path.join(MOCHA, '..', '..'), app.path('node_modules', 'renamed'), { recursive: true });
    const args = ['--require', 'stubguard/mocha', app.path('node_modules', 'renamed', 'bin', 'mocha.js')];
    expect(succeeded(app.node(args))).to.include('2 passing');
    app.write({ 'node_modules/renamed/index.js': 'export default class { loadFiles() {} loadFilesAsync() {} }' });
    expect(app.node(args).stderr).to.include('Cannot reset changes under this version of mocha: it has no method runSuite.');
  });

  it('loads after a set-up file that has both imported and required a JSON file', () => {
    const app = suite("it('one', set('test')); it('two', sees(''));").write({
      '.mocharc.json': { require: ['./set-up.mjs', 'stubguard/mocha'] },
      'set-up.mjs': "import './shop.json' with { type: 'json' }; await import('./name.cjs');",
      'name.cjs': "require('./shop.json');",
      'shop.json': {},
    });
    expect(app.mocha().passed).to.deep.equal(['one', 'two']);
  });
});

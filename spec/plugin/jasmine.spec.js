const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { ROOT } = require('../support/project');
const { jasmine } = require('../support/runners');
const { HELPERS, MAIL, suite } = require('./support');

/** Jasmine looks for a plugin from its own real folder, so each project has a copy. */
function run(app, args) {
  fs.cpSync(path.join(ROOT, 'node_modules', 'jasmine'), app.path('node_modules', 'jasmine'), { recursive: true });
  return jasmine(app, app.path('node_modules'), [...args, 'test/*.js']);
}

describe('stubguard/jasmine', () => {
  it('ends each lifetime, however it ends', () => {
    const { passed, failed } = run(suite(`${HELPERS} set('file')();
      const box = { a: 'real' };
      const outer = describe('outer', () => {
        set('body')();
        beforeAll(set('suite'));
        afterAll(sees('file,body,suite'));
        describe('inner', () => {
          beforeEach(set('each'));
          afterEach(sees('file,body,suite,each,test'));
          it('passes', set('test'));
          it('fails', () => { set('test')(); fail('own'); });
          it('times out', (done) => set('test')(), 10);
          it('is pending', () => { set('test')(); expectGet(); pending(); });
        });
      });
      describe('broken', () => { beforeAll(() => { set('suite')(); expectGet(); throw new Error('hook'); }); it('never runs', () => {}); });
      xdescribe('excluded', () => { set('body')(); it('is excluded', () => {}); });
      require('jasmine-core').describe('imported', () => { beforeAll(set('suite')); it('has its suite', sees('file,suite')); });
      describe('by hand', () => { afterEach(() => { box.a = 'hook'; }); it('stubs', () => void sg.stub(box, 'a', 'stub').defer(() => sleep(10))); });
      it('keeps the file', () => { sees('file')(); assert.deepStrictEqual([box.a, outer.filename], ['hook', __filename]); });`), ['--random=false']);
    expect(failed).to.have.all.keys('fails', 'times out', 'broken', 'never runs');
    expect(failed.broken).to.equal('Error: hook');
    expect(passed).to.deep.equal(['passes', 'has its suite', 'stubs', 'keeps the file']);
  });

  it('verifies, and explains misses, in workers too', () => {
    const spec = (i) => `${HELPERS} const mail = require('../mail'); require('../shared'); sees('file,suite')(); set('body')(); expectGet();
      it('unmet ${i}', () => void expectGet());
      it('missed ${i}', () => { expectGet(); sg.stub(mail, 'send', () => 'fake'); expect(mail.welcome()).toBe('fake'); });
      it('passes ${i}', sees('file,body,suite'));`;
    const app = suite(spec(0), spec(1), spec(2)).write({
      'mail.js': MAIL,
      'shared.js': "require('stubguard').stub(require('./state'), 'file', true);",
      'helper.js': "require('stubguard').stub(require('./state'), 'suite', true);",
    });
    const { passed, failed } = run(app, ['--parallel=2', '--helper=helper.js']);
    expect(failed['the run'].match(/Missing call/g)).to.have.length(3);
    expect(passed).to.have.members(['passes 0', 'passes 1', 'passes 2']);
    for (const i of [0, 1, 2]) {
      expect(failed[`unmet ${i}`]).to.include('Missing call: repo.get(1)');
      expect(failed[`missed ${i}`]).to.match(/^Expected 'real' to be 'fake'[^]*missed a call/).and.not.include('Missing call');
    }
  });

  it("works beside Jasmine's spies, in either order", () => {
    const { passed, failed } = run(suite(`const box = Object.create({ inherited() {} }, Object.getOwnPropertyDescriptors({ run() {}, get size() { return 1; } }));
      const real = Object.getOwnPropertyDescriptors(box);
      const ours = () => void sg.stubAll(box, { run() {}, inherited() {}, size: 2 });
      const theirs = () => { spyOn(box, 'run'); spyOn(box, 'inherited'); spyOnProperty(box, 'size'); };
      const isReal = () => assert.deepStrictEqual(Object.getOwnPropertyDescriptors(box), real);
      describe('specs', () => {
        beforeEach(isReal);
        it('ours first', () => { ours(); theirs(); });
        it('theirs first', () => { theirs(); ours(); });
      });
      describe('suite', () => { beforeAll(isReal); beforeAll(ours); beforeAll(theirs); it('runs', () => {}); });
      it('last', isReal);`), ['--random=false']);
    expect([passed.length, failed]).to.deep.equal([4, {}]);
  });

  it('fails each spec under a Jasmine whose specs it does not know', () => {
    const app = suite("it('stubs', set('test'));");
    const core = path.join('node_modules', 'jasmine-core');
    fs.cpSync(path.join(ROOT, core), app.path(core), { recursive: true });
    const file = path.join(core, 'lib', 'jasmine-core', 'jasmine.js');
    app.write({ [file]: app.read(file).replaceAll('beforeAndAfterFns', 'renamed') });
    expect(run(app, []).failed.stubs).to.include('Cannot reset changes under this version of Jasmine');
  });

  it('refuses where Jasmine is not running', () => {
    expect(suite('').node(['--require', 'stubguard/jasmine', 'test/0.js']).stderr).to.include('Run jasmine --require=stubguard/jasmine');
  });
});

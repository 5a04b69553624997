/** Doubles beside the project's own sinon: the oldest that serves, one between, the newest, and one that is too old. */
const { expect } = require('chai');
const { vitestConfig } = require('../../spec/hosts/projects');
const { jest, vitest } = require('../../spec/hosts/runs');
const { installed } = require('../support/install');

const TESTS = `
  const newMailer = () => ({ connect: () => 'real', send: () => 'real' });

  describe('doubles', () => {
    it('order their calls with those of a sandbox that came first', () => {
      const mailer = newMailer();
      const connect = sinon.createSandbox().stub(mailer, 'connect');
      for (let i = 0; i < 9; i++) mailer.connect();
      connect.resetHistory();
      const [send, done] = [fake(mailer, 'send'), sinon.spy()];
      mailer.connect(), mailer.send(), done();
      assert.ok(connect.calledImmediatelyBefore(send) && send.calledImmediatelyBefore(done) && !send.calledBefore(connect));
    });

    it("take the project's matchers", () => {
      const mailer = newMailer();
      const { send } = fakeAll(mailer);
      send.withArgs({ to: sinon.match.string }).returns('matched');
      assert.equal(mailer.send({ to: 'sales' }), 'matched');
      assert.ok(send.calledOnceWithMatch({ to: sinon.match('sal') }));
      assert.throws(() => sinon.assert.neverCalledWith(send, sinon.match.object), { name: 'AssertError' });
    });

    it('come from the sinon that serves', () => {
      sinon.addBehavior('marked', () => {});
      assert.equal('marked' in fake(), SERVES);
    });

    it("outlive sinon.restore(), and call through", () => {
      const mailer = newMailer();
      const [connect, send] = [spy(mailer, 'connect'), fake(mailer, 'send').callThrough()];
      sinon.restore();
      assert.equal(mailer.connect(1) + mailer.send(), 'realreal');
      assert.ok(connect.firstCall.firstArg === 1 && send.calledOnce);
    });

    it('stand for a class and for a value', () => {
      class Real {}
      const module = { Real, size() {} };
      const made = fake(module, 'Real');
      assert.ok(new module.Real() instanceof Real && made.calledWithNew());
      const size = fake(module, 'size').value(1);
      assert.equal(module.size, 1);
      size.restore();
      assert.equal(typeof module.size, 'function');
    });

    it('capture the console and the descriptors', () => {
      const output = captureOutput();
      console.log('a'), console.error('b'), writeSync(1, 'c');
      assert.equal(JSON.stringify(output), JSON.stringify({ stdout: 'a\\nc', stderr: 'b\\n' }));
    });
  });`;
const COUNT = TESTS.match(/\bit\(/g).length;

const files = (serves) => ({
  'required.spec.js': `const assert = require('node:assert'), { writeSync } = require('node:fs'), sinon = require('sinon');
    const { captureOutput, fake, fakeAll, spy } = require('stubguard'), SERVES = ${serves};${TESTS}`,
  'imported.spec.mjs': `import assert from 'node:assert'; import { writeSync } from 'node:fs'; import sinon from 'sinon';
    import { captureOutput, fake, fakeAll, spy } from 'stubguard'; const SERVES = ${serves};${TESTS}`,
});

function expectPassed({ passed, failed }, count) {
  expect(failed).to.deep.equal({});
  expect(passed).to.have.length(count);
}

describe("the project's own sinon", () => {
  for (const [version, serves] of [['9.0.3', false], ['9.1.0', true], ['17.0.1', true], ['22.1.0', true]]) {
    it(`${version} under mocha, required, imported and both`, () => {
      const project = installed({ mocha: '12.0.3', sinon: version }, files(serves));
      expectPassed(project.mocha(['required.spec.js']), COUNT);
      expectPassed(project.mocha(['imported.spec.mjs']), COUNT);
      expectPassed(project.mocha(['required.spec.js', 'imported.spec.mjs']), 2 * COUNT);
    });
  }

  const RUNNERS = { jest: '30.5.2', sinon: '17.0.1', vitest: '4.1.12' };

  it('17.0.1 under Jest, required and imported', () => {
    const settings = { runtime: 'stubguard/jest', transform: {}, testMatch: ['**/*.spec.js', '**/*.spec.mjs'] };
    const project = installed(RUNNERS, { ...files(true), 'package.json': { jest: settings } });
    expectPassed(jest(project, ['--runInBand'], { node: ['--experimental-vm-modules'] }), 2 * COUNT);
  });

  it("captured output leaves out a reporter that runs in Jest's own process", () => {
    const project = installed(RUNNERS, {
      'package.json': { jest: { runtime: 'stubguard/jest', transform: {}, reporters: ['./reporter.js'] } },
      'reporter.js': "module.exports = class { onTestCaseResult(_file, { title }) { console.log('reported', title); } };",
      'quiet.spec.js': "beforeAll(() => void require('stubguard').captureOutput()); it('quiet', () => console.log('noise')); it('last', () => {});",
    });
    expect(jest(project, ['--runInBand']).stdout).to.include('reported quiet').and.not.include('noise');
  });

  it('17.0.1 under Vitest', () => {
    const project = installed(RUNNERS, { ...files(true), 'vitest.config.mjs': vitestConfig() });
    expectPassed(vitest(project, ['--globals', 'imported.spec.mjs']), COUNT);
  });
});

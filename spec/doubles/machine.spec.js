const fs = require('node:fs');
const path = require('node:path');
const timers = require('node:timers/promises');
const { promisify } = require('node:util');
const { expect } = require('chai');
const { active, captureOutput, fake, fakeClock, Guard, stub } = require('stubguard');
const { cjs, project, ROOT } = require('../support/project');

const realTimers = () => [Date, setTimeout, setInterval, setImmediate, process.hrtime, performance, performance.now, timers.setTimeout];

describe('fakeClock', () => {
  it('drives timers and dates, also of a module that destructured them', async () => {
    const module = cjs("const { setTimeout: sleep } = require('timers/promises'); exports.wake = () => sleep(500).then(() => Date.now());");
    const clock = fakeClock({ now: 1000 });
    const woken = module.wake();
    await clock.tickAsync(500);
    expect(await woken).to.equal(1500);
  });

  for (const undo of ['reset', 'restore', 'uninstall']) {
    it(`is undone by ${undo}()`, () => {
      const [before, guard] = [realTimers(), new Guard()];
      const clock = guard.fakeClock(new Date(5));
      expect(Date.now()).to.equal(5);
      (undo === 'reset' ? guard : clock)[undo]();
      expect([realTimers(), active()]).to.deep.equal([before, []]);
    });
  }

  it('is not kept by a module that loaded under it and saved the timers', () => {
    const clock = fakeClock(5);
    const { saved } = cjs('const later = setTimeout, { now } = Date, D = globalThis.Date; exports.saved = () => [later, now, D];');
    expect(saved()[1]()).to.equal(5);
    clock.restore();
    expect(saved()).to.deep.equal([setTimeout, Date.now, Date]);
  });

  it('stacks with another clock and a stub, in any order of undoing', () => {
    const before = realTimers();
    const [stubbed, older, newer] = [stub(globalThis, 'setInterval', () => 0), fakeClock(1), fakeClock(2)];
    stubbed.reset();
    older.restore();
    expect(Date.now()).to.equal(2);
    newer.restore();
    expect(realTimers()).to.deep.equal(before);
  });

  it('fakes only what toFake names, leaves nextTick real, and can be reapplied', () => {
    const [real, { nextTick }, guard] = [setTimeout, process, new Guard()];
    const clock = guard.fakeClock({ toFake: ['Date'] });
    expect([setTimeout, Date.now()]).to.deep.equal([real, 0]);
    guard.reset();
    guard.reapply();
    clock.tick(3);
    expect(Date.now()).to.equal(3);
    fakeClock();
    expect(process.nextTick).to.equal(nextTick);
  });
});

describe('captureOutput', () => {
  it('collects each stream, whatever the form of the write', async () => {
    const [before, guard] = [Object.getOwnPropertyDescriptor(process.stdout, 'write'), new Guard()];
    const output = guard.captureOutput();
    console.log('a %d', 1);
    console.error('b');
    process.stdout.write(Buffer.from('é').subarray(0, 1));
    process.stdout.write(Buffer.from('é').subarray(1));
    await new Promise((resolve) => process.stdout.write('21', 'hex', resolve));
    guard.reset();
    expect(output).to.deep.equal({ stdout: 'a 1\né!', stderr: 'b\n' });
    expect(Object.getOwnPropertyDescriptor(process.stdout, 'write')).to.equal(before);
  });

  it('collects what is written straight to the descriptors, also through a copy that was taken earlier', async () => {
    const { log } = cjs("const { writeSync } = require('fs'); exports.log = (text) => writeSync(1, text);");
    const [before, guard] = [{ ...fs }, new Guard()];
    const output = guard.captureOutput();
    const counts = [log('é'), fs.writeSync(1, Buffer.from('abcd'), 1, 2), fs.writeSync(1, Buffer.from('def'), { offset: 2 }), fs.writeSync(2, '21', null, 'hex')];
    counts.push(fs.writevSync(1, [Buffer.from('g'), Buffer.from('h')]), (await promisify(fs.write)(1, 'i')).bytesWritten);
    fs.appendFileSync(2, '3f', 'hex');
    await promisify(fs.writeFile)(1, 'j');
    await new Promise((resolve) => fs.createWriteStream(null, { fd: 1, autoClose: false }).end('k', resolve));
    guard.reset();
    expect([output, counts]).to.deep.equal([{ stdout: 'ébcfghijk', stderr: '!?' }, [2, 2, 1, 1, 2, 1]]);
    expect({ ...fs }).to.deep.equal(before);
  });

  it('leaves writes to files to the real function, or to an earlier stub while that lasts', () => {
    const app = project();
    const earlier = fake(fs, 'writeFileSync');
    captureOutput();
    fs.writeFileSync(app.path('note'), 'stubbed');
    earlier.restore();
    fs.writeFileSync(app.path('note'), 'real');
    expect([earlier.callCount, app.read('note')]).to.deep.equal([1, 'real']);
  });

  it("collects the lines of a runner's own console, but for a method that the test has replaced", () => {
    const main = `const { Console } = require('console'), { captureOutput, fake, unpatchAll } = require('stubguard'), kept = [];
      const sink = new (require('stream').Writable)({ write: (chunk, _, done) => done(void kept.push(String(chunk))) });
      globalThis.console = new Console(sink);
      fake(console, 'warn');
      const output = captureOutput();
      console.log('a'), console.error('b'), console.warn('c'), unpatchAll(), console.log('d');
      process.stdout.write(JSON.stringify([output, kept]));`;
    expect(project({ 'main.js': main }).json(['main.js'])).to.deep.equal([{ stdout: 'a\n', stderr: 'b\n' }, ['d\n']]);
  });

  it("lets the reporter of mocha's Runner subclass through, and not the listeners of a user's runner", () => {
    const app = project({
      'lib/runner.js': "module.exports = class Runner extends require('events') { start() { this.emit('start'); } };",
      'quiet.js': `before(() => { globalThis.output = require('stubguard').captureOutput(); });
        it('is quiet', () => void new (require('./lib/runner'))().on('start', () => console.log('noise')).start());`,
      'main.js': `const loaded = require('mocha'), Mocha = loaded.default ?? loaded, mocha = new Mocha().addFile('quiet.js');
        mocha.loadFiles();
        new (class Timed extends Mocha.Runner {})(mocha.suite, {}).on('pass', ({ title }) => console.log(title, JSON.stringify(output.stdout))).run();`,
    });
    expect(app.node(['main.js']).stdout).to.equal('is quiet "noise\\n"\n');
  });

  it("lets Jasmine's reporters through", () => {
    const app = project({
      'quiet.spec.js': `jasmine.getEnv().addReporter({ specDone: ({ description }) => console.log('reported', description) });
        describe('suite', () => {
          beforeAll(() => void require('stubguard').captureOutput());
          it('quiet', () => console.log('noise'));
        });`,
    });
    const program = path.join(ROOT, 'node_modules', 'jasmine', 'bin', 'jasmine.js');
    const { stdout } = app.node([program, `--require=${require.resolve('stubguard/jasmine')}`, 'quiet.spec.js']);
    expect(stdout).to.match(/^\.reported quiet$|^reported quiet\n\./m).and.not.include('noise');
  });

  it('gives the text to the newest capture alone', () => {
    const [outer, guard] = [captureOutput(), new Guard()];
    const inner = guard.captureOutput();
    console.log('inner');
    guard.reset();
    console.log('outer');
    expect([outer.stdout, inner.stdout]).to.deep.equal(['outer\n', 'inner\n']);
  });
});

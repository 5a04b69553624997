const timers = require('node:timers/promises');
const { expect } = require('chai');
const { active, captureOutput, fakeClock, Guard, stub } = require('stubguard');
const { cjs } = require('../support/project');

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

  it('gives the text to the newest capture alone', () => {
    const [outer, guard] = [captureOutput(), new Guard()];
    const inner = guard.captureOutput();
    console.log('inner');
    guard.reset();
    console.log('outer');
    expect([outer.stdout, inner.stdout]).to.deep.equal(['outer\n', 'inner\n']);
  });
});

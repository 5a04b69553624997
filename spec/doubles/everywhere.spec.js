const { expect } = require('chai');
const { active, fakeClock } = require('stubguard');
const { cjs, esm } = require('../support/project');
const { refuses } = require('../support/refusal');

const SAVES = `const { promisify } = require('util'); const { now } = Date, later = setTimeout, Saved = Date, timing = performance, { bigint } = process.hrtime;
  const sleep = promisify(setTimeout), turn = promisify(setImmediate);
  module.exports = { now, saved: () => ({ now, later, Saved, timing, bigint, sleep, turn }) };`;

describe('fakeClock({ everywhere: true })', () => {
  it('reaches top-level copies and exports, and gives each back', async () => {
    const [module, imported] = [cjs(SAVES), await esm('export const { now } = Date;')];
    const before = module.saved();
    const clock = fakeClock({ now: 5, everywhere: true });
    const { now, later, Saved, timing, bigint, sleep, turn } = module.saved();
    const woken = Promise.all([sleep(60_000, 'a', { ref: false }), turn('b'), new Promise((resolve) => later(resolve, 60_000, 'c'))]);
    await clock.tickAsync(60_000);
    expect(await woken).to.deep.equal(['a', 'b', 'c']);
    expect([now(), module.now(), imported.now(), +new Saved(), timing.now(), bigint()]).to.deep.equal([60_005, 60_005, 60_005, 60_005, 60_000, 60_000_000_000n]);
    clock.restore();
    expect([module.saved(), module.now, imported.now, active()]).to.deep.equal([before, Date.now, Date.now, []]);
  });

  it('is not kept by a module that loads under it', () => {
    const real = cjs(SAVES).saved();
    const clock = fakeClock({ everywhere: true });
    const late = cjs(SAVES);
    clock.restore();
    for (const [name, held] of Object.entries(late.saved())) expect(held, name).to.equal(real[name]);
  });

  it('reaches bound copies, and no other function of such a name', () => {
    const read = cjs(`const date = Date.now.bind(Date), time = performance.now.bind(performance), own = { now: () => 7 }.now.bind(null);
      module.exports = () => [date(), time(), own()];`);
    const clock = fakeClock({ now: 5, everywhere: true });
    expect(read()).to.deep.equal([5, 0, 7]);
    clock.restore();
    expect(read()[0]).to.be.above(5);
  });

  it('is not the default', () => {
    const module = cjs(SAVES);
    const [before, { timeout }] = [module.saved(), AbortSignal];
    fakeClock();
    expect([module.saved(), AbortSignal.timeout]).to.deep.equal([before, timeout]);
  });

  it('leaves real what is not faked, and what the calling file saved under another name', () => {
    const { start, saved } = cjs(`const realTimeout = setTimeout, { now } = Date, { setInterval } = globalThis; exports.saved = () => [realTimeout, now(), setInterval];
      exports.start = () => require('stubguard').fakeClock({ now: 5, everywhere: true, toNotFake: ['setInterval'] });`);
    const real = setTimeout;
    start();
    expect(saved()).to.deep.equal([real, 5, setInterval]);
  });

  it('drives AbortSignal.timeout', () => {
    const clock = fakeClock({ everywhere: true });
    const signal = AbortSignal.timeout(1000);
    clock.tick(999);
    expect(signal.aborted).to.equal(false);
    clock.tick(1);
    expect(signal.reason).to.be.instanceOf(DOMException).with.property('name', 'TimeoutError');
    expect(() => AbortSignal.timeout(-1)).to.throw(RangeError);
  });
});

describe('the options of fakeClock', () => {
  it('leave nextTick and queueMicrotask real beside what toNotFake names', () => {
    const read = () => ({ Date, setTimeout, performance, nextTick: process.nextTick, queueMicrotask });
    const real = read();
    fakeClock({ toNotFake: ['Date', 'performance'] });
    expect(Object.keys(real).filter((name) => read()[name] !== real[name])).to.deep.equal(['setTimeout']);
    expect(performance.now()).to.be.above(0);
  });

  it('are checked', () => {
    refuses(() => fakeClock({ everywhere: 'yes' }), 'INVALID_ARGUMENT', 'true or false');
    refuses(() => fakeClock({ toNotFake: 'Date' }), 'INVALID_ARGUMENT', 'a list of names');
  });
});

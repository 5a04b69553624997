const assert = require('node:assert');
const timers = require('node:timers/promises');
const stubguard = require('stubguard');
const runner = require('../support/runner.cjs');
const state = require('../support/state.cjs');

const { fakeClock, Guard, stub, stubEnv } = stubguard;
const { after, before } = runner;
const { sees, set } = state;

set('file');

// The tests pass in any order. What must be over is checked by a hook of the suite around it.
describe('lifetimes', () => {
  before(() => sees('file'));
  after(() => sees('file'));

  describe('a suite', () => {
    set('body');
    sees('file,body');
    before(() => set('suite'));
    after(() => sees('file,body,suite'));

    describe('with hooks', () => {
      set('inner');
      sees('file,body,inner');
      beforeEach(() => {
        sees('file,body,inner,suite');
        set('each');
      });
      afterEach(() => sees('file,body,inner,suite,each,test'));

      it('passes', () => set('test'));

      it('passes later', async () => {
        await timers.setTimeout(1);
        set('test');
      });

      it('throws', () => {
        set('test');
        throw new Error('its own error');
      });
    });

    it('keeps its own changes and no others', () => sees('file,body,suite'));
  });

  describe('another suite', () => {
    sees('file');
    it('keeps those of the file', () => sees('file'));
  });

  describe('a module that loads in a body', () => {
    const region = () => require('../support/set-up.cjs').settings.region;
    describe('here', () => {
      region();
      it('has its change', () => assert.strictEqual(region(), 'test'));
    });

    it('keeps it beside that suite', () => assert.strictEqual(region(), 'test'));
  });

  describe('a clock', () => {
    describe('of a body', () => {
      const clock = fakeClock({ now: 1000, toFake: ['Date'] });
      it('runs for its suite', () => {
        clock.tick(1);
        assert.strictEqual(Date.now(), 1001);
      });
    });

    it('is real beside it', () => assert(Date.now() > 1001));
  });

  describe('what a hook writes by hand', () => {
    const settings = { level: 'real' };
    after(() => assert.deepStrictEqual([settings.level, process.env.SHOP_MODE], ['real', undefined]));

    describe('after a test', () => {
      beforeEach(() => void (settings.level = 'by hand'));
      afterEach(() => void (settings.level = 'real'));
      it('stays', () => void stub(settings, 'level', 'stubbed'));
    });

    describe('after a suite', () => {
      before(() => {
        process.env.SHOP_MODE = 'by hand';
        stubEnv('SHOP_MODE', 'stubbed');
      });
      after(() => void delete process.env.SHOP_MODE);
      it('stays too', () => assert.strictEqual(process.env.SHOP_MODE, 'stubbed'));
    });
  });

  describe('an async cleanup', () => {
    const closed = [];
    const closing = (name, ms) => async () => closed.push(await timers.setTimeout(ms, name));
    after(() => assert.deepStrictEqual(closed, ['newer', 'older']));

    it('is awaited in its turn', () => void new Guard().defer(closing('older', 1)).defer(closing('newer', 30)));
  });
});

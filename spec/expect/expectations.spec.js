const { expect } = require('chai');
const { Controller, inOrder, is, isolate } = require('stubguard');
const { expectError, refuses, rejectionOf, thrownBy } = require('../support/refusal');

describe('expectations', () => {
  let ctrl, repo;
  beforeEach(() => {
    ctrl = new Controller();
    repo = ctrl.mock('repo');
  });

  function expectUnexpected(call, ...phrases) {
    expectError(thrownBy(call), 'UNEXPECTED_CALL', ...phrases);
    expectError(thrownBy(() => ctrl.finish()), 'UNEXPECTED_CALL', ...phrases);
  }

  describe('actions', () => {
    it('fail twice, then succeed', async () => {
      const down = new Error('down');
      ctrl.expect(repo).create('name').rejects(down).times(2);
      ctrl.expect(repo).create('name').resolves(7);
      expect([await rejectionOf(repo.create('name')), await rejectionOf(repo.create('name')), await repo.create('name')]).to.deep.equal([down, down, 7]);
    });

    it('return, throw, or give undefined', () => {
      const error = new Error('down');
      ctrl.expect(repo).get().returns(1);
      ctrl.expect(repo).get().throws(error);
      ctrl.expect(repo).get();
      expect([repo.get(), thrownBy(repo.get), repo.get()]).to.deep.equal([1, error, undefined]);
    });

    it('does runs in order, and its result is ignored', () => {
      const log = [];
      ctrl.expect(repo).get(1).returns('kept').does((id) => log.push(id)).does(() => log.push(2));
      expect([repo.get(1), log]).to.deep.equal(['kept', [1, 2]]);
    });

    it('callsFake invokes a transaction callback', async () => {
      const tx = ctrl.mock('tx');
      ctrl.expect(repo).transaction(is.any()).callsFake((work) => work(tx));
      ctrl.expect(tx).insert('row').resolves(7);
      expect(await repo.transaction((given) => given.insert('row'))).to.equal(7);
    });

    it('setArg fills objects, arrays, maps, sets and buffers', () => {
      const args = [{ kept: 1 }, [0, 0, 0], new Map([['old', 0]]), new Set([0]), Buffer.from('----'), new Uint8Array(2)];
      ctrl.expect(repo).read(is.rest()).setArg(0, { added: 2 }).setArg(1, [1]).setArg(2, new Map([['a', 1]])).setArg(3, [1]).setArg(4, 'ab').setArg(5, [7]);
      repo.read(...args);
      expect(args).to.deep.equal([{ kept: 1, added: 2 }, [1], new Map([['a', 1]]), new Set([1]), Buffer.from('ab--'), new Uint8Array([7, 0])]);
    });

    it('refuse what cannot work', () => {
      const expectation = ctrl.expect(repo).read(1).setArg(0, {});
      refuses(() => repo.read(1), 'INVALID_ARGUMENT', 'cannot write to 1');
      refuses(() => expectation.setArg(-1, {}), 'INVALID_ARGUMENT');
      refuses(() => expectation.callsThrough(), 'UNSUPPORTED', 'no real code behind it');
      refuses(() => expectation.times(1.5), 'INVALID_ARGUMENT', 'a whole number');
      refuses(() => expectation.maxTimes(1).minTimes(2), 'INVALID_ARGUMENT', 'at least 2 and at most 1');
      refuses(() => ctrl.expect(repo).read(is.rest(), 1), 'INVALID_ARGUMENT', 'to stand last');
    });
  });

  describe('counts', () => {
    const cases = [
      ['the default', (call) => call, [1]],
      ['times(0)', (call) => call.times(0), [0]],
      ['times(2)', (call) => call.times(2), [2]],
      ['minTimes(1)', (call) => call.minTimes(1), [1, 2, 3, 4]],
      ['maxTimes(1)', (call) => call.maxTimes(1), [0, 1]],
      ['minTimes(1).maxTimes(3)', (call) => call.minTimes(1).maxTimes(3), [1, 2, 3]],
      ['maxTimes(3).minTimes(2)', (call) => call.maxTimes(3).minTimes(2), [2, 3]],
      ['anyTimes()', (call) => call.anyTimes(), [0, 1, 2, 3, 4]],
    ];
    for (const [name, count, allowed] of cases) {
      it(`${name} allows ${allowed.join(', ')}`, () => {
        const passes = (calls) => {
          const own = new Controller();
          const fn = own.mockFunction();
          count(own.expectCall(fn));
          for (let i = 0; i < calls && !own.signal.aborted; i++) i < allowed.at(-1) ? fn() : thrownBy(fn);
          const satisfied = own.satisfied();
          satisfied ? own.finish() : thrownBy(() => own.finish());
          return satisfied;
        };
        expect([0, 1, 2, 3, 4].filter(passes)).to.deep.equal(allowed);
      });
    }

    it('the oldest match that is not used up wins', () => {
      ctrl.expect(repo).get(is.any()).returns('any');
      ctrl.expect(repo).get(1).returns('one').anyTimes();
      expect([repo.get(1), repo.get(1)]).to.deep.equal(['any', 'one']);
    });

    it('an overridable controller replaces the earlier ones', () => {
      const own = new Controller({ overridable: true });
      const mock = own.mock();
      own.expect(mock).get(1).returns('default');
      own.expect(mock).get(1).returns('override');
      expect([mock.get(1), own.satisfied()]).to.deep.equal(['override', true]);
    });
  });

  describe('order', () => {
    it('holds across mocks and controllers', () => {
      const other = new Controller();
      const mailer = other.mock('mailer');
      inOrder(ctrl.expect(repo).open(), other.expect(mailer).send(), ctrl.expect(repo).close());
      repo.open();
      expectError(thrownBy(repo.close), 'UNEXPECTED_CALL', 'wrong order', 'a call after mailer.send()');
      mailer.send();
      repo.close();
      expectError(thrownBy(() => ctrl.finish()), 'UNEXPECTED_CALL');
    });

    it('is transitive through a step that may be skipped', () => {
      inOrder(ctrl.expect(repo).a().times(2), ctrl.expect(repo).b().anyTimes(), ctrl.expect(repo).c());
      repo.a();
      expectUnexpected(repo.c, 'a call after repo.a()');
    });

    it('retires a prerequisite once its successor matches', () => {
      ctrl.expect(repo).close().after(ctrl.expect(repo).read().minTimes(1));
      repo.read();
      repo.close();
      expectUnexpected(repo.read, 'Want: a call before repo.close()');
    });

    it('refuses a cycle', () => {
      const [a, b, c] = ['a', 'b', 'c'].map((name) => ctrl.expect(repo)[name]().anyTimes());
      inOrder(a, b, c);
      refuses(() => a.after(c), 'INVALID_ARGUMENT', 'cycle');
      refuses(() => a.after(a), 'INVALID_ARGUMENT', 'cycle');
      refuses(() => inOrder(a, {}), 'INVALID_ARGUMENT', 'expectations');
    });
  });

  it('compares bare values at call time', () => {
    const wanted = { n: 1 };
    ctrl.expect(repo).save(wanted).returns('saved');
    wanted.n = 2;
    expect(repo.save({ n: 2 })).to.equal('saved');
  });

  it('takes variadic calls', () => {
    ctrl.expect(repo).log('level', is.rest(is.instanceOf(Number))).times(2);
    repo.log('level');
    repo.log('level', 1, 2);
    expectUnexpected(() => repo.log('level', 1, 'x'), "Got: [ 1, 'x' ]");
  });

  it('records calls and their arguments', () => {
    const fn = ctrl.mockFunction('notify');
    ctrl.expectCall(fn, 'a');
    ctrl.expect(repo).get(is.any()).times(2);
    [fn('a'), repo.get(1), repo.get(2)].forEach((result) => expect(result).to.equal(undefined));
    expect([ctrl.calls(fn), ctrl.calls(repo, 'get'), ctrl.calls(repo, 'put')]).to.deep.equal([[['a']], [[1], [2]], []]);
    refuses(() => ctrl.calls({ get() {} }, 'get'), 'INVALID_ARGUMENT', 'does not watch it');
  });

  it('aborts its signal at the first failure, reports once, and is then silent', () => {
    ctrl.expect(repo).get();
    expect(ctrl.signal.aborted).to.equal(false);
    expect(thrownBy(repo.put)).to.equal(ctrl.signal.reason);
    expectError(thrownBy(() => ctrl[Symbol.dispose]()), 'UNEXPECTED_CALL', 'Unexpected call: repo.put()', 'Missing call: repo.get()');
    ctrl.finish();
  });
});

describe('a controller that a suite shares', () => {
  let ctrl, prices;
  before(() => {
    ctrl = new Controller({ overridable: true });
    prices = ctrl.mock('prices');
    ctrl.expect(prices).of('tea').returns(3).minTimes(5);
  });

  it("lets a test override the suite's default", () => {
    ctrl.expect(prices).of('tea').returns(8);
    ctrl.expect(prices).of('tea').returns(9);
    expect(prices.of('tea')).to.equal(9);
  });

  it('has the default back in the next test, and does not miss its calls', () => expect(prices.of('tea')).to.equal(3));

  it('keeps the expectations of concurrent scopes apart', async () => {
    const ask = (price, turns) => isolate(async () => {
      if (price) ctrl.expect(prices).of('tea').returns(price);
      for (let i = 0; i < turns; i++) await undefined;
      return prices.of('tea');
    });
    expect(await Promise.all([ask(1, 3), ask(2, 2), ask(undefined, 1)])).to.deep.equal([1, 2, 3]);
  });
});

const { expect } = require('chai');
const { Controller, inOrder, is } = require('stubguard');
const { thrownBy } = require('../support/refusal');

/** The error of `finish()` after `scenario`, whose own errors are swallowed. */
function failureOf(scenario) {
  const ctrl = new Controller();
  const repo = ctrl.mock('repo');
  try {
    scenario(ctrl.expect(repo), repo);
  } catch {
    // The controller remembers it.
  }
  return thrownBy(() => ctrl.finish());
}

const linesOf = (error) => error.message.replaceAll(__filename, 'spec').replace(/spec:\d+/g, 'spec:N').split('\n');

describe('failure messages', () => {
  it('a wrong argument, for each candidate', () => {
    const error = failureOf((expected, repo) => [expected.get(1, 'a').anyTimes(), expected.get(2, is.any()).anyTimes(), repo.get(1, 'b')]);
    expect(linesOf(error)).to.deep.equal([
      "Unexpected call: repo.get(1, 'b')",
      "  repo.get(1, 'a'), expected at spec:N: argument 2 does not match",
      "    Got: 'b'",
      "    Want: 'a'",
      '  repo.get(2, is.any()), expected at spec:N: argument 1 does not match',
      '    Got: 1',
      '    Want: 2',
    ]);
    expect([error.actual, error.expected]).to.deep.equal([[1, 'b'], [1, 'a']]);
  });

  it('the first place that differs, beside short arguments and in place of long ones', () => {
    const differing = (want, got) => linesOf(failureOf((expected, repo) => [expected.save(want).anyTimes(), repo.save(got)])).slice(2).map((line) => line.trim());
    const cart = (count) => ({ cart: { items: Array.from({ length: 30 }, (_, i) => ({ count: i === 29 ? count : 1 })) } });
    const failed = (code) => Object.defineProperty(new Error('failed'), 'code', { value: code });
    expect(differing({ a: 1 }, { a: 1, 'b c': 2 })).to.deep.equal(["Got: { a: 1, 'b c': 2 }", 'Want: { a: 1 }', "At ['b c']:", 'Got: 2', 'Want: nothing']);
    expect(differing(is.like(cart(1)), cart(2))).to.deep.equal(['At cart.items[29].count:', 'Got: 2', 'Want: 1']);
    expect(differing(new Map([['id', failed('A')]]), new Map([['id', failed('B')]]))).to.deep.equal(["At get('id').code:", "Got: 'B'", "Want: 'A'"]);
    expect(differing(`${'x'.repeat(999)}a`, `${'x'.repeat(999)}b`)).to.deep.equal(['At slice(979):', `Got: '${'x'.repeat(20)}b'`, `Want: '${'x'.repeat(20)}a'`]);
    expect(differing(Buffer.alloc(99), Buffer.alloc(99).fill(1, 98))).to.deep.equal(['At slice(98):', 'Got: <Buffer 01>', 'Want: <Buffer 00>']);
    expect(differing(new Blob(['a']), new Blob(['b']))[1]).to.include('equals only itself');
    expect(differing(new (class Same {})(), new (class Same {})())[1]).to.include('of another class');
    expect(differing(() => {}, () => {})[1]).to.include('that very function');
  });

  it("mocha's diff, without the matchers that matched", () => {
    const sides = (want, got) => (({ expected }) => expected[0])(failureOf((expected, repo) => [expected.save(want), repo.save(got)]));
    const given = { id: 7, tags: new Map([['a', 1]]), seen: new Set([2]), name: 'Bob' };
    const inside = { id: is.any(), tags: new Map([['a', is.any()]]), seen: new Set([is.any()]), name: 'Ada' };
    for (const want of [inside, is.eq(inside), is.like({ name: 'Ada' })]) expect(sides(want, given)).to.deep.equal({ ...given, name: 'Ada' });
  });

  it('a wrong count of arguments', () => {
    expect(linesOf(failureOf((expected, repo) => [expected.get(1).anyTimes(), repo.get(1, 2)])).slice(1)).to.deep.equal([
      '  repo.get(1), expected at spec:N: wrong number of arguments', '    Got: 2 arguments: 1, 2', '    Want: 1 argument: 1',
    ]);
  });

  it('one call too many', () => {
    expect(linesOf(failureOf((expected, repo) => [expected.get(), repo.get(), repo.get()])).slice(1)).to.deep.equal([
      '  repo.get(), expected at spec:N: too many calls', '    Got: 2 calls', '    Want: 1 call',
    ]);
  });

  it('the wrong order', () => {
    expect(linesOf(failureOf((expected, repo) => [inOrder(expected.open(), expected.close()), repo.close()])).slice(1, 4)).to.deep.equal([
      '  repo.close(), expected at spec:N: wrong order', '    Got: a call before repo.open()', '    Want: a call after repo.open(), expected at spec:N',
    ]);
  });

  it('a missing call', () => {
    expect(linesOf(failureOf((expected, repo) => [expected.get(1).minTimes(2), repo.get(1)]))).to.deep.equal([
      'Missing call: repo.get(1), expected at spec:N', '    Got: 1 call', '    Want: at least 2 calls',
    ]);
  });

  it('a method with no expectation', () => {
    expect(linesOf(failureOf((_, repo) => repo.get()))).to.deep.equal([
      'Unexpected call: repo.get()', '  No such call is expected. Expect it first; anyTimes() allows it freely.',
    ]);
  });

  it('an argument as it was at the call', () => {
    const user = { tags: ['before'] };
    const error = failureOf((expected, repo) => [expected.save({ tags: [] }), repo.save(user)]);
    user.tags[0] = 'after';
    expect(error.message).to.include("Got: { tags: [ 'before' ] }");
    expect(error.actual).to.deep.equal([{ tags: ['before'] }]);
  });

  it('circular, huge and hostile arguments, briefly and without running a getter', () => {
    const circular = { get trap() { throw new Error('The getter ran.'); }, [Symbol('key')]: 1 };
    circular.self = circular;
    const wide = Object.fromEntries(Array.from({ length: 1e4 }, (_, i) => [`k${i}`, { i }]));
    const unprintable = { [Symbol.for('nodejs.util.inspect.custom')]() { throw new Error('It was printed.'); } };
    for (const argument of [circular, wide, Array(1e6).fill(0), 'x'.repeat(1e6), Buffer.alloc(1e6), unprintable, new Set(Object.keys(wide))]) {
      const error = failureOf((expected, repo) => [expected.save(1).anyTimes(), repo.save(argument)]);
      expect(error.message).to.include('argument 1 does not match').and.have.length.below(1500);
      if (typeof argument === 'object') expect(JSON.stringify(error.actual)).to.have.length.below(20_000);
    }
  });

  it('many failures, cut short', () => {
    const error = failureOf((expected, repo) => Array.from({ length: 30 }, (_, i) => [expected.get(i), thrownBy(repo.put)]));
    expect(error.message).to.include('... and 20 more unexpected calls').and.include('... and 20 more missing calls');
  });
});

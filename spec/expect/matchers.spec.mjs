import { expect } from 'chai';
import sinon from 'sinon';
import { Controller, is } from 'stubguard';
import { refuses, thrownBy } from '../support/refusal.js';

/** Gives the failure, if `want` does not match `got`. */
function mismatch(want, got) {
  const ctrl = new Controller();
  const fn = ctrl.mockFunction();
  ctrl.expectCall(fn, want);
  try {
    return fn(got);
  } catch {
    return thrownBy(() => ctrl.finish()).message;
  }
}

class Point {
  constructor(x) {
    this.x = x;
  }
}

const circular = (n) => ((node) => Object.assign(node, { node }))({ n });
const [token, symbol] = [{}, Symbol('key')];

/** The matcher or value, how a failure shows it, what it matches, and what it does not. */
const CASES = [
  [is.any(), '', [0, undefined], []],
  [is.eq({ a: 1 }), '{ a: 1 }', [{ a: 1 }], [{ a: 2 }]],
  [is.like({ a: { b: is.nil() } }), 'is.like({ a: { b: is.nil() } })', [{ a: { b: null, c: 1 }, d: 1 }], [{ a: {} }, { a: { b: 1 } }, { a: 1 }, null]],
  [is.like({ message: 'a' }), 'is.like({ message', [new Error('a'), Object.create({ message: 'a' })], [new Error('b')]],
  [is.like([{ x: 1 }]), 'is.like([ { x: 1 } ])', [[new Point(1)]], [[new Point(2)], [new Point(1), 2]]],
  [is.like({ a: is.eq({}), at: new Date(0) }), 'is.like({ a: {}', [{ a: {}, at: new Date(0) }], [{ a: { b: 1 }, at: new Date(0) }, { a: {}, at: new Date(1) }]],
  [is.like(new Map([[1, {}]])), 'is.like(Map', [new Map([[2, 2], [1, { a: 1 }]])], [new Map([[2, {}]])]],
  [is.like({ node: { node: { n: 1 } } }), 'is.like({ node', [circular(1)], [circular(2)]],
  [is.len(2), 'is.len(2)', [{ size: 40, colour: 'red' }, new (class { length = 2; })()], [{ length: 2 }]],
  [is.same(token), 'is.same({})', [token], [{}]],
  [is.nil(), 'is.nil()', [null, undefined], [0, '']],
  [is.not(1), 'is.not(1)', [2], [1]],
  [is.all(is.len(2), is.regex('a')), 'is.all(is.len(2), is.regex(/a/))', ['ab'], ['a', 'bb']],
  [is.anyOf(1, is.nil()), 'is.anyOf(1, is.nil())', [1, null], [2]],
  [is.cond((n) => n.x > 1), 'is.cond((n) => n.x > 1)', [{ x: 2 }], [{ x: 1 }, null]],
  [is.len(1), 'is.len(1)', ['a', [0], new Set([0]), { a: 1 }], ['', null, 1]],
  [is.regex(/^a/g), 'is.regex(/^a/g)', ['a', 'ab', Buffer.from('a')], ['b', ['a']]],
  [is.inAnyOrder([is.any(), 1]), 'is.inAnyOrder([ is.any(), 1 ])', [[1, 2], new Set([2, 1])], [[2, 2], [1], 'ab']],
  [is.instanceOf(Point), 'is.instanceOf(Point)', [new Point()], [{}, null]],
  [is.described(1, { want: 'one', got: (n) => `#${n}` }), 'Got: #2\n    Want: one', [1], [2]],
  [{ a: [new Map([[1, is.nil()]])] }, '{ a: [ Map(1) { 1 => is.nil() } ] }', [{ a: [new Map([[1, null]])] }], [{ a: [new Map([[1, 1]])] }]],
  [sinon.match.string, 'typeOf("string")', ['a'], [1]],
  [{ a: sinon.match.number }, '{ a: typeOf("number") }', [{ a: 1 }], [{ a: 'a' }]],
  [NaN, 'NaN', [NaN], [0]],
  [[1], '[ 1 ]', [[1]], [[1, undefined], { 0: 1 }, ['1']]],
  [{ a: undefined }, '{ a: undefined }', [{ __proto__: null, a: undefined }], [{}, { b: undefined }]],
  [{ [symbol]: 1 }, 'Symbol(key)', [{ [symbol]: 1 }], [{ [symbol]: 2 }, {}]],
  [new Point(1), 'Point { x: 1 }', [new Point(1)], [{ x: 1 }, new Point(2)]],
  [new Date(0), '1970', [new Date(0)], [new Date(1)]],
  [new URL('https://a.test/'), 'a.test', [new URL('https://a.test')], [new URL('https://b.test')]],
  [Buffer.from('a'), '<Buffer 61>', [Buffer.from('a')], [Buffer.from('b')]],
  [new Error('a'), 'Error: a', [new Error('a')], [new Error('b'), new TypeError('a')]],
  [circular(1), '[Circular', [circular(1)], [circular(2)]],
  [Promise.resolve(1), 'Promise', [], [Promise.resolve(1)]],
];

describe('matching an argument', () => {
  for (const [want, shown, fitting, others] of CASES) {
    it(shown.replace(/\s+/g, ' ') || 'is.any()', () => {
      for (const got of fitting) expect(mismatch(want, got)).to.equal(undefined);
      for (const got of others) expect(mismatch(want, got)).to.include(shown);
    });
  }

  it('says what a matcher threw', () => expect(mismatch(is.cond((value) => value.x), null)).to.include('its matcher threw: Cannot read'));

  it('refuses a matcher that cannot work', () => {
    for (const make of [is.cond, is.like, is.len, is.regex, is.inAnyOrder, is.instanceOf, is.described]) refuses(() => make(-1), 'INVALID_ARGUMENT', 'is.');
  });
});

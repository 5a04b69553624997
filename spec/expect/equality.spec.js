const crypto = require('node:crypto');
const { inspect, isDeepStrictEqual } = require('node:util');
const { runInNewContext } = require('node:vm');
const { expect } = require('chai');
const fc = require('fast-check');
const { Controller, fakeClock, is, stub } = require('stubguard');
const { cjs } = require('../support/project');
const { thrownBy } = require('../support/refusal');

function matches(want, got) {
  const ctrl = new Controller();
  const send = ctrl.mockFunction();
  ctrl.expectCall(send, want, 'last').returns(true).anyTimes();
  ctrl.expectCall(send, is.rest()).returns(false).anyTimes();
  return send(got, 'last');
}

class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }

  toString() {
    return `${this.#cents}`;
  }
}
class Point {}
class List extends Array {}
class Table extends Map {}
class Endpoint extends URL {
  retries = 3;
}

const KEY = Symbol('key');
const hide = (target, key, value) => Object.defineProperty(target, key, { value });
const bytes = (text) => Uint8Array.from(Buffer.from(text));

describe('deep equality', () => {
  describe("beside Node's", () => {
    const FIXED = [undefined, null, 0, 1, NaN, 1n, '', '1', true, KEY, Math.abs];
    /** Each makes a value of two others. */
    const MAKERS = [
      ...FIXED.map((value) => () => value),
      () => new Date(0), () => new Date(1), (a) => Object.assign(new Date(0), { a }), () => /a/, () => /a/g, () => Object.assign(/a/g, { lastIndex: 1 }),
      () => Object(1), () => Object('1'), () => Object(1n), () => Buffer.from('a'), () => bytes('a'), () => bytes('b'), () => new Int8Array([97]),
      () => new Float64Array([0]), () => new Float64Array([-0]), () => bytes('a').buffer, () => bytes('b').buffer, () => new DataView(bytes('a').buffer),
      () => new URL('https://a.test/'), () => new URL('https://b.test/'), (a) => Object.assign(new URL('https://a.test/'), { [KEY]: a }),
      () => [], (a) => [a], (a, b) => [a, b], (a, b) => [b, a], (a) => [a, undefined], (a) => Object.assign([a], { length: 2 }),
      (a, b) => Object.assign([a], { b }), (a) => List.of(a), (a) => ({ 0: a }), (a) => (function () { return arguments; })(a),
      () => ({}), (a) => ({ a }), (a, b) => ({ a, b }), (a, b) => ({ b, a }), (a) => ({ a, b: undefined }), (a) => ({ [KEY]: a }),
      (a, b) => hide({ b }, 'a', a), (a) => Object.create(Point.prototype, { a: { value: a, enumerable: true } }), (a) => ({ get a() { return a; } }),
      (a) => hide({ a }, Symbol.toStringTag, 'Tagged'), (a) => new Money(a),
      (a, b) => new Map([[a, b]]), (a, b) => new Map([[b, a]]), (a, b) => new Map([[a, 1], [b, 2]]), (a, b) => new Table([[a, b]]),
      (a, b) => Object.assign(new Map([[a, b]]), { a }), (a) => new Set([a]), (a, b) => new Set([a, b]), (a, b) => new Set([b, a]),
      () => new Error('a'), () => new Error('b'), () => new TypeError('a'), (cause) => new Error('a', { cause }), (a) => new AggregateError([a], 'a'),
      (code) => Object.assign(new Error('a'), { code }), (code) => hide(new Error('a'), 'code', code), () => hide(new Error('a'), 'name', 'Named'),
      (a) => ((node) => Object.assign(node, { next: node }))({ a }), (a) => ((node) => Object.assign(node, { next: { a, next: node } }))({ a }),
    ];
    const DEPTH = 2;
    const SIZE = 2 ** (DEPTH + 1) - 1;
    const build = (plan, at = 0) => (at < SIZE ? MAKERS[plan[at]](build(plan, 2 * at + 1), build(plan, 2 * at + 2)) : at % 2);
    const maker = fc.noBias(fc.nat(MAKERS.length - 1));
    const plans = fc.array(maker, { minLength: SIZE, maxLength: SIZE });
    const check = (property) => fc.assert(property, { seed: 20261221, numRuns: 1000 });

    it('never calls equal what Node tells apart', () => {
      check(fc.property(plans, fc.nat(SIZE - 1), fc.integer({ min: -4, max: 4 }), (plan, at, step) => {
        // Neighbours in the list are near misses.
        const [want, got] = [build(plan), build(plan.with(at, (plan[at] + step + MAKERS.length) % MAKERS.length))];
        if (matches(want, got) && !isDeepStrictEqual(want, got)) expect.fail(inspect([want, got], { depth: null }));
      }));
    });

    it('nor any two of the kinds, each with the same content', () => {
      const made = () => MAKERS.map((make) => make(1, 2));
      const others = made();
      const wrong = made().flatMap((want) => others.filter((got) => !isDeepStrictEqual(want, got) && typeof want === 'object' && matches(want, got)));
      expect(wrong).to.deep.equal([]);
    });

    it('calls equal two values that were made alike', () => check(fc.property(plans, (plan) => matches(build(plan), build(plan)))));

    it('differs from it as the manual says', () => {
      const source = `({ list: [1], at: new Date(0), bytes: new Uint8Array(1), map: new Map([[1, /a/]]), set: new Set([{}]), error: new TypeError('a') })`;
      const pairs = [[0, -0], [{}, Object.create(null)], [runInNewContext(source), (0, eval)(source)]];
      expect(pairs.map(([want, got]) => [matches(want, got), isDeepStrictEqual(want, got)])).to.deep.equal(Array(3).fill([true, false]));
      for (const [from, to] of [['Date(0)', 'Date(1)'], ['Uint8', 'Int8'], ['Array(1)', 'Array(2)'], ['/a/', '/a/g'], ['TypeError', 'Error']]) {
        expect(matches(runInNewContext(source.replace(from, to)), (0, eval)(source)), to).to.equal(false);
      }
    });
  });

  const COMPARABLE = {
    'an AggregateError': (text) => new AggregateError([new Error(text)], 'failed'),
    'an error with a code that is not enumerable': (text) => hide(new Error('failed'), 'code', text),
    'an error whose cause is a function': (text) => new Error('failed', { cause: text === 'yes' ? Point : List }),
    "an error of Node's": (text) => thrownBy(() => Buffer.from('a', text)),
    'a DOMException': (text) => new DOMException('stopped', text),
    'a subclass of URL': (text) => new Endpoint(`https://example.test/${text}`),
    URLSearchParams: (text) => new URLSearchParams({ text }),
    Headers: (text) => new Headers({ text }),
    FormData: (text) => ((form) => form.set('text', text) ?? form)(new FormData()),
    'a Request with no body': (text) => new Request('https://example.test/', { headers: { text } }),
    'a Response with no body': (text) => new Response(null, { statusText: text }),
    'a key': (text) => crypto.createSecretKey(bytes(text)),
    'an instance with private fields': (text) => new Money({ text }),
    'an instance whose keys are not enumerable': (text) => hide(new Point(), 'text', text),
    'an instance with a tag and no constructor': ((prototype) => (text) => Object.assign(Object.create(prototype), { text }))({ [Symbol.toStringTag]: 'Decimal' }),
  };
  for (const [name, make] of Object.entries(COMPARABLE)) {
    it(`compares the state of ${name}`, () => expect([matches(make('yes'), make('yes')), matches(make('yes'), make('nay'))]).to.deep.equal([true, false]));
  }

  it('sees no trace of a stub that was undone', () => {
    const money = new Money(1);
    stub(money, 'toString', () => 'fake').reset();
    expect(matches(money, new Money(1))).to.equal(true);
  });

  const OPAQUE = {
    'a Blob': () => new Blob(['yes']),
    'a Request with a body': () => new Request('https://example.test/', { method: 'POST', body: 'yes' }),
    'a Response with a body': () => new Response('yes'),
    'an iterator': () => new Set([1]).values(),
    'a generator': function* () {},
    'a WeakRef': () => new WeakRef(Point),
    'a signal': () => new AbortController().signal,
    'a formatter': () => new Intl.NumberFormat('en'),
    'a hash': () => crypto.createHash('sha1'),
  };
  for (const [name, make] of Object.entries(OPAQUE)) {
    it(`lets ${name} equal only itself`, () => {
      const value = make();
      expect([matches({ value }, { value }), matches(value, make())]).to.deep.equal([true, false]);
    });
  }

  it("takes a fake clock's date for a real one", () => {
    const [same, other] = [new Date(5), new Date(6)];
    fakeClock(5);
    expect([matches(same, new Date()), matches(other, new Date())]).to.deep.equal([true, false]);
  });

  it('lets an instance whose state is in a WeakMap equal only itself', () => {
    const written = 'const state = new WeakMap(); module.exports = class { constructor(n) { state.set(this, n); } };';
    const source = 'module.exports = class { #n; shown = 1; constructor(n) { this.#n = n; } get n() { return this.#n; } };';
    for (const Type of [cjs(written), cjs(require('esbuild').transformSync(source, { target: 'es2020' }).code)]) {
      expect(matches(new Type(1), new Type(2))).to.equal(false);
    }
  });
});

const { expect } = require('chai');
const { original, patch } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs } = require('../support/project');
const { expectError, refuses, rejectionOf } = require('../support/refusal');

const valueOf = (expression) => cjs(`module.exports = ${expression}`);

function report(...args) {
  return { receiver: this, args };
}

describe('patch', () => {
  const shapes = [
    'function (a) {}', "function (a) { 'use strict'; }", 'function (a = 1, ...b) {}', 'function ({ a }, [b]) {}', 'function (arguments) {}',
    '{ m(a) {} }.m', 'async function (a) {}', 'class { static m({ a }) {} }.m', 'async function ({ a }) {}',
  ];
  for (const shape of shapes) {
    it(`gives this and the raw arguments for ${shape}`, async () => {
      const [fn, receiver] = [valueOf(shape), {}];
      patch(fn, report);
      const seen = await fn.call(receiver, undefined, null, 3);
      expect(seen.args).to.deep.equal([undefined, null, 3]);
      expect(seen.receiver).to.equal(receiver);
    });
  }

  const arrows = ['() => 0', 'a => 0', '(a, b,) => {}', '(a = 1, { b }) => ({ b })', '(...all) => 0', 'async ([a], ...b) => 0', 'async a => a', '(a) => () => a'];
  for (const arrow of arrows) {
    it(`gives the raw arguments for ${arrow}`, async () => {
      const fn = valueOf(arrow);
      patch(fn, report);
      expect((await fn(undefined, null, 3)).args).to.deep.equal([undefined, null, 3]);
    });
  }

  it('patches accessors', () => {
    const object = valueOf("{ get x() { return 'real'; }, set x({ a }) {} }");
    const { get, set } = Object.getOwnPropertyDescriptor(object, 'x');
    const assigned = [];
    patch(get, () => 'fake').patch(set, (value) => assigned.push(value));
    object.x = { b: 1 };
    expect([object.x, assigned]).to.deep.equal(['fake', [{ b: 1 }]]);
  });

  it('patches generators, with any iterable', async () => {
    const [sync, async] = valueOf('[function* (n) { yield n; }, async function* (n) { yield n; }]');
    patch(sync, function* (n) {
      yield* original(sync)(n);
      return yield n + 1;
    }).patch(async, (n) => [n, n]);
    const iterator = sync(1);
    expect([iterator.next().value, iterator.next().value, iterator.next('sent').value]).to.deep.equal([1, 2, 'sent']);
    const items = [];
    for await (const item of async(2)) items.push(item);
    expect(items).to.deep.equal([2, 2]);
    patch(sync, () => undefined);
    expect([...sync(1)]).to.deep.equal([]);
  });

  it('makes a throw in place of an async function a rejection', async () => {
    const [fn, error] = [valueOf('async () => {}'), new Error('down')];
    patch(fn, () => {
      throw error;
    });
    expect(await rejectionOf(fn())).to.equal(error);
  });

  it('runs none of the body, and no default value, to find the function', () => {
    const module = cjs('exports.runs = 0; exports.f = function (a = exports.runs++) { exports.runs++; }; exports.C = class { x = exports.runs++; };');
    patch(module.f, report).patch(module.C, report);
    expect(module.runs).to.equal(0);
  });

  describe('a closure', () => {
    const factories = {
      'of a factory': '(n) => () => n',
      'of a loop': '(() => { const all = []; for (let n = 0; n < 3; n++) all.push(() => n); return (n) => all[n]; })()',
      'of a method': '(n) => ({ m() { return n; } }).m',
      'in a field': '(() => { class C { f = () => this.n; } return (n) => Object.assign(new C(), { n }).f; })()',
      'of a class in a factory': '(n) => class { static m() { return n; } }.m',
    };
    for (const [name, source] of Object.entries(factories)) {
      it(`${name} leaves its siblings alone, present and future`, () => {
        const make = valueOf(source);
        const [chosen, sibling] = [make(0), make(1)];
        realFakeReal(() => [chosen(), sibling(), make(2)()], [0, 1, 2], ['fake', 1, 2], () => patch(chosen, () => 'fake'));
      });
    }

    it('is refused where it cannot be told from its siblings', () => {
      const make = valueOf('function (f = () => 1) { var f; return f; }');
      refuses(() => patch(make(), report), 'AMBIGUOUS', 'cannot be told from other closures', 'Use stub()');
    });
  });

  it('refuses a function whose parameters leave no room for a check', () => {
    refuses(() => patch(valueOf('({ a }) => { var a; }'), report), 'UNREACHABLE', 'what its parameters mean');
  });

  describe('a constructor', () => {
    const load = () => cjs(`class Base { constructor(n) { this.n = n; } kind() { return 'real'; } }
      class Sub extends Base { sub = true; }
      function Old(n) { this.n = n; }
      module.exports = { Base, Sub, Old };`);

    it('is replaced by a class', () => {
      const { Base } = load();
      class Fake {}
      patch(Base, Fake);
      expect(new Base(1)).to.be.instanceOf(Fake);
    });

    it('is replaced by a function that initialises this, under subclasses too', () => {
      const { Base, Sub, Old } = load();
      function initialise(n) {
        this.n = -n;
      }
      patch(Base, initialise).patch(Old, initialise);
      expect([new Base(1), new Sub(2), new Old(3)].map((made) => [made.constructor, { ...made }]))
        .to.deep.equal([[Base, { n: -1 }], [Sub, { n: -2, sub: true }], [Old, { n: -3 }]]);
    });

    it('is replaced by an arrow that returns the instance, also where it is implicit', () => {
      const [{ Base, Sub }, instance] = [load(), {}];
      patch(Sub, () => instance);
      expect(new Sub(1)).to.equal(instance);
      expect(new Base(1).n).to.equal(1);
    });

    it('is replaced by its own subclass', () => {
      const { Base, Sub } = load();
      patch(Base, class extends Base { kind() { return 'fake'; } });
      expect([new Base(1).n, new Base(1).kind(), new Sub(2).n]).to.deep.equal([1, 'fake', 2]);
    });

    it('can be run by original', () => {
      const { Base, Sub } = load();
      patch(Base, (n) => new (original(Base))(n + 1));
      expect([new Base(1), new Sub(1)].map((made) => [made.constructor, made.n])).to.deep.equal([[Base, 2], [Sub, 2]]);
    });
  });

  it('refuses what is no function', () => {
    refuses(() => patch(undefined, report), 'INVALID_ARGUMENT', 'a function as its target, but got undefined');
    refuses(() => patch(report, 5), 'INVALID_ARGUMENT', 'a function as its replacement, but got 5');
  });
});

describe('original', () => {
  it('runs the real function after an await, while other calls stay patched', async () => {
    const fn = valueOf('async (n) => n');
    patch(fn, async (n) => (await null, await original(fn)(n)) * 10);
    expect(await Promise.all([fn(1), fn(2), original(fn)(3)])).to.deep.equal([10, 20, 3]);
  });

  it("lets the real function's own recursion meet the patch", () => {
    const count = valueOf('function count(n) { return n && 1 + count(n - 1); }');
    const seen = [];
    patch(count, (n) => (seen.push(n), original(count)(n)));
    expect([count(2), seen]).to.deep.equal([2, [2, 1, 0]]);
  });

  it('passes every layer, and works when there is none', () => {
    const fn = valueOf('function () { return this.n; }');
    const real = original(fn);
    expect(real.call({ n: 1 })).to.equal(1);
    patch(fn, () => 2).patch(fn, () => 3);
    expect(real.call({ n: 1 })).to.equal(1);
  });
});

describe('a replacement that calls its own target', () => {
  it('may do so a bounded number of times', () => {
    const fn = valueOf('(n) => 0');
    patch(fn, (n) => n && 1 + fn(n - 1));
    expect(fn(200)).to.equal(200);
  });

  it('is refused when that has no end', () => {
    const fn = valueOf('function load() {}');
    refuses(() => patch(fn, fn), 'RECURSION', 'with itself');
    patch(fn, () => fn());
    refuses(fn, 'RECURSION', 'replacement of load', 'original(fn)');
  });

  it('is refused when it does so after an await', async () => {
    const fn = valueOf('async function load() {}');
    patch(fn, async () => (await null, fn()));
    expectError(await rejectionOf(fn()), 'RECURSION', 'original(fn)');
  });

  it('is not suspected for many calls in a row', async () => {
    const fn = valueOf('async () => 0');
    patch(fn, async () => 1);
    let sum = 0;
    for (let i = 0; i < 12_000; i++) sum += await fn();
    expect(sum).to.equal(12_000);
  });
});

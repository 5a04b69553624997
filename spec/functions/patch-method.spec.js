const { EventEmitter } = require('node:events');
const { expect } = require('chai');
const { original, patchMethod, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs } = require('../support/project');
const { refuses } = require('../support/refusal');

const fake = () => 'fake';
const load = () => cjs(`
  class Base {
    field = () => 'real';
    constructor() { this.bound = this.bound.bind(this); this.assigned = function () { return 'real'; }; }
    method() { return 'real'; }
    bound() { return 'real'; }
    #hidden() { return 'real'; }
    hidden() { return this.#hidden(); }
    static create() { return 'real'; }
    static #registry() { return 'real'; }
    static registry() { return Base.#registry(); }
  }
  class Sub extends Base {}
  class Override extends Base { method() { return 'over ' + super.method(); } }
  function Old() { var self = this; self.own = function () { return 'real'; }; }
  Old.prototype.on = Old.prototype.addListener = function () { return 'real'; };
  module.exports = { Base, Sub, Override, Old };`);

describe('patchMethod', () => {
  for (const name of ['method', 'bound', 'field', 'assigned', '#hidden']) {
    const callers = (...instances) => () => instances.map((instance) => instance[name.replace('#', '')]());

    it(`on a class reaches "${name}" of every instance, present or future`, () => {
      const { Base, Sub } = load();
      const present = callers(new Base(), new Sub());
      realFakeReal(() => [...present(), ...callers(new Base())()], Array(3).fill('real'), Array(3).fill('fake'), () => patchMethod(Base, name, fake));
    });

    it(`on a subclass changes the inherited "${name}" for that subclass alone`, () => {
      const { Base, Sub } = load();
      realFakeReal(callers(new Base(), new Sub()), ['real', 'real'], ['real', 'fake'], () => patchMethod(Sub, name, fake));
      expect(Reflect.ownKeys(Sub.prototype)).to.deep.equal(['constructor']);
    });

    it(`on an instance changes "${name}" for that instance alone`, () => {
      const { Base } = load();
      const [chosen, other] = [new Base(), new Base()];
      const before = Object.getOwnPropertyDescriptors(chosen);
      realFakeReal(callers(chosen, other), ['real', 'real'], ['fake', 'real'], () => patchMethod(chosen, name, fake));
      expect(Object.getOwnPropertyDescriptors(chosen)).to.deep.equal(before);
    });

    it(`leaves nothing on an instance made while "${name}" was patched`, () => {
      const { Base } = load();
      const guard = patchMethod(Base, name, fake);
      const call = callers(new Base());
      guard.reset();
      expect(call()).to.deep.equal(['real']);
    });
  }

  it('on an instance reaches copies that were handed out', () => {
    const instance = new (load().Base)();
    const { bound, field } = instance;
    realFakeReal(() => [bound(), field()], ['real', 'real'], ['fake', 'fake'], () => patchMethod(instance, 'bound', fake).patchMethod(instance, 'field', fake));
  });

  it('passes the instance and the arguments, and original runs the real method', () => {
    const { Base } = load();
    const instance = new Base();
    patchMethod(Base, 'method', function (...args) {
      return [this === instance, args, original(Base.prototype.method).call(this)];
    });
    expect(instance.method(1, 2)).to.deep.equal([true, [1, 2], 'real']);
  });

  it('is seen through super, and hidden by an override', () => {
    const { Base, Override } = load();
    realFakeReal(() => new Override().method(), 'over real', 'over fake', () => patchMethod(Base, 'method', fake));
  });

  it('reaches static methods, private ones too', () => {
    const { Base, Sub } = load();
    realFakeReal(() => [Base.create(), Sub.create()], ['real', 'real'], ['real', 'fake'], () => patchMethod(Sub, 'create', fake));
    realFakeReal(Base.registry, 'real', 'fake', () => patchMethod(Base, '#registry', fake));
  });

  it('works on a constructor function, and leaves an alias alone', () => {
    const { Old } = load();
    const old = new Old();
    const observe = () => [old.own(), old.on(), old.addListener()];
    realFakeReal(observe, Array(3).fill('real'), ['fake', 'fake', 'real'], () => patchMethod(Old, 'own', fake).patchMethod(Old, 'on', fake));
  });

  it('works on a built-in class, and on a plain object', () => {
    class Bus extends EventEmitter {}
    const plain = { get: () => 'real' };
    realFakeReal(() => [new Bus().emit('x'), new EventEmitter().emit('x')], [false, false], ['fake', false], () => patchMethod(Bus, 'emit', fake));
    realFakeReal(() => plain.get(), 'real', 'fake', () => patchMethod(plain, 'get', fake));
  });

  it('stacks with a stub of the same method', () => {
    const { Base } = load();
    stub(Base.prototype, 'method', () => 'stub');
    realFakeReal(() => new Base().method(), 'stub', 'fake', () => patchMethod(Base, 'method', fake));
  });

  it('refuses what is no method', () => {
    const { Base } = load();
    refuses(() => patchMethod(Base, 'metod', fake), 'MISSING_KEY', 'Base.prototype.metod', "Nearest keys: 'method'");
    refuses(() => patchMethod(Base, '#hiden', fake), 'MISSING_KEY', "'#hidden'");
    refuses(() => patchMethod({ port: 1 }, 'port', fake), 'NOT_A_FUNCTION', 'Use stub()');
    refuses(() => patchMethod(Base, 'method'), 'INVALID_ARGUMENT', 'a function as its replacement');
  });
});

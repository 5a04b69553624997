const { EventEmitter } = require('node:events');
const { Writable } = require('node:stream');
const { expect } = require('chai');
const { fake, Guard, isolate, original, patch, patchMethod, remove, spy, stub, stubEnv, stubFunc, unpatch } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { OPEN_HOLDERS, storage } = require('../support/holders');
const { cjs, project } = require('../support/project');
const { refuses } = require('../support/refusal');

const fakeResult = () => 'fake';

describe('a prototype with no constructor of its own', () => {
  const load = () => cjs(`
    function Literal() { this.own = function () { return 'real'; }; }
    Literal.prototype = { greet() { return 'real'; } };
    function Mixin() {}
    class Mixed { greet() { return 'real'; } }
    Mixed.prototype.constructor = Mixin;
    module.exports = { Literal, Mixed };`);

  for (const name of ['Literal', 'Mixed']) {
    it(`is patched through its class, or directly: ${name}`, () => {
      for (const pick of [(type) => type, (type) => type.prototype]) {
        const type = load()[name];
        realFakeReal(() => new type().greet(), 'real', 'fake', () => patchMethod(pick(type), 'greet', fakeResult));
      }
    });
  }

  it('leads to the fields of its class', () => {
    const { Literal } = load();
    fake(Literal, 'own').returns('fake');
    expect(new Literal().own()).to.equal('fake');
  });
});

describe("'get x', 'set x' and 'static x'", () => {
  const SOURCE = `class Dial {
    seen = [];
    get level() { return 'real'; }
    set level(value) { this.seen.push(value); }
    static get level() { return 'static'; }
    find() { return 'real'; }
    static find() { return 'static'; }
    static #count() { return 'real'; }
    static count() { return Dial.#count(); }
  }`;
  // Code from `new Function` has no entry checks.
  const loaders = { rewritten: () => cjs(`module.exports = ${SOURCE}`), generated: () => new Function(`return ${SOURCE}`)() };

  for (const [how, load] of Object.entries(loaders)) {
    it(`patch a getter, of a class or of one instance: ${how}`, () => {
      const Dial = load();
      const [one, other] = [new Dial(), new Dial()];
      const observe = () => [one.level, other.level, Dial.level, Object.keys(one).length];
      const real = ['real', 'real', 'static', 1];
      realFakeReal(observe, real, ['fake', 'fake', 'static', 1], () => patchMethod(Dial, 'get level', fakeResult));
      realFakeReal(observe, real, ['fake', 'real', 'static', 1], () => patchMethod(one, 'get level', fakeResult));
      realFakeReal(observe, real, ['real', 'real', 'fake', 1], () => patchMethod(Dial, 'static get level', fakeResult));
    });

    it(`spy on a getter and a setter, and undo each alone: ${how}`, () => {
      const Dial = load();
      const dial = new Dial();
      const [reads, writes] = [spy(Dial, 'get level'), spy(Dial, 'set level')];
      dial.level = dial.level + '!';
      expect(unpatch(Dial, 'get level')).to.equal(true);
      dial.level = dial.level + '?';
      expect([reads.returnValues, writes.args, dial.seen]).to.deep.equal([['real'], [['real!'], ['real?']], ['real!', 'real?']]);
      expect([unpatch(Dial, 'get level'), unpatch(Dial, 'level')]).to.deep.equal([false, true]);
    });

    it(`fake a setter, and leave the getter: ${how}`, () => {
      const dial = new (load())();
      fake(dial, 'set level');
      dial.level = 1;
      expect([dial.level, dial.seen]).to.deep.equal(['real', []]);
    });

    it(`choose the static, where a bare name means the instances' method: ${how}`, () => {
      const Dial = load();
      const observe = () => [new Dial().find(), Dial.find()];
      realFakeReal(observe, ['real', 'static'], ['fake', 'static'], () => patchMethod(Dial, 'find', fakeResult));
      realFakeReal(observe, ['real', 'static'], ['real', 'fake'], () => patchMethod(Dial, 'static find', fakeResult));
      fake(Dial, 'static find').returns('fake');
      expect([observe(), unpatch(Dial, 'static find'), observe()]).to.deep.equal([['real', 'fake'], true, ['real', 'static']]);
    });

    it(`stack with a stub of the property: ${how}`, () => {
      const dial = new (load())();
      stub(dial, 'level', 'stub');
      const reads = spy(dial, 'get level');
      expect([dial.level, reads.callCount]).to.deep.equal(['stub', 1]);
    });

    it(`keep to their scope: ${how}`, async () => {
      const Dial = load();
      const read = async () => (await null, new Dial().level);
      expect(await Promise.all([isolate(() => patchMethod(Dial, 'get level', fakeResult) && read()), read()])).to.deep.equal(['fake', 'real']);
    });
  }

  it('reach a private static', () => {
    const Dial = loaders.rewritten();
    realFakeReal(Dial.count, 'real', 'fake', () => patchMethod(Dial, 'static #count', fakeResult));
  });

  it('reach a getter that an instance has locked a copy of', () => {
    const Dial = loaders.rewritten();
    const { get } = Object.getOwnPropertyDescriptor(Dial.prototype, 'level');
    const dial = Object.defineProperty(new Dial(), 'level', { get() { return get.call(this); } });
    realFakeReal(() => dial.level, 'real', 'fake', () => patchMethod(Dial, 'get level', fakeResult));
  });

  it('tell apart a getter and a setter that are one function', () => {
    const both = function () { return 'real'; };
    const target = Object.defineProperty({}, 'x', { get: both, set: both, configurable: true });
    fake(target, 'set x');
    expect(target.x).to.equal('real');
  });

  it('give way to a real key of that spelling', () => {
    const routes = { 'get users': () => 'real', get users() { return 'getter'; } };
    fake(routes, 'get users').returns('fake');
    expect([routes['get users'](), routes.users]).to.deep.equal(['fake', 'getter']);
  });

  it('refuse a kind that the member does not have', () => {
    refuses(() => fake({ port: 1 }, 'get port'), 'NOT_A_FUNCTION', 'has no getter', "stub(target, 'port', …)");
    refuses(() => spy(loaders.rewritten(), 'set levle'), 'MISSING_KEY', "'level'");
    refuses(() => patchMethod(loaders.rewritten(), 'static fnid', fakeResult), 'MISSING_KEY', "'find'");
    refuses(() => fake({ get port() { return 1; } }, 'port'), 'NOT_A_FUNCTION', "'get port'");
  });

  it('refuse the locked getter of a prototype that has no source, and point to an instance', () => {
    const Dial = loaders.generated();
    Object.freeze(Dial.prototype);
    refuses(() => patchMethod(Dial, 'get level', fakeResult), 'FROZEN', "stub(instance, 'level', …)");
    const dial = new Dial();
    realFakeReal(() => dial.level, 'real', 'fake', () => stub(dial, 'level', 'fake'));
  });
});

describe('a method that a getter serves', () => {
  function load() {
    const receivers = [];
    class Button {
      constructor(label) { this.label = label; }
      get click() { receivers.push(this); return (mark = '') => this.label + mark; }
      get kept() { return Object.defineProperty(this, 'kept', { value: () => this.label, configurable: true }).kept; }
      get width() { return this.label; }
    }
    return { Button, receivers };
  }

  it('is replaced without running the getter', () => {
    const { Button, receivers } = load();
    const changes = [
      (guard) => guard.fake(Button.prototype, 'click').returns('fake'),
      (guard) => guard.fake(Button, 'click').returns('fake'),
      (guard) => guard.patchMethod(Button, 'click', fakeResult),
      (guard) => guard.stubFunc(Button.prototype, 'click', 'fake'),
    ];
    for (const change of changes) {
      const guard = new Guard();
      change(guard);
      expect([new Button('a').click(), new Button('b').click(), receivers]).to.deep.equal(['fake', 'fake', []]);
      guard.reset();
    }
    expect(new Button('a').click()).to.equal('a');
  });

  it('keeps its receiver under a spy, also when it is passed on', () => {
    const { Button, receivers } = load();
    const double = spy(Button.prototype, 'click');
    const [a, b] = [new Button('a'), new Button('b')];
    const [first, second] = [a.click, b.click];
    expect([first('!'), second('?'), b.click(), second.callCount, a.click]).to.deep.equal(['a!', 'b?', 'b', 3, double]);
    expect(receivers).not.to.include(Button.prototype);
  });

  it('is reached by original()', () => {
    const { Button } = load();
    patchMethod(Button, 'click', function () { return `${original(Button.prototype.click).call(this)}!`; });
    expect(new Button('a').click()).to.equal('a!');
  });

  it('stays under a spy where the getter stores it on the instance', () => {
    const { Button } = load();
    const [double, button] = [spy(Button.prototype, 'kept'), new Button('a')];
    expect([button.kept(), button.kept(), double.callCount]).to.deep.equal(['a', 'a', 2]);
  });

  it('keeps its receiver on a prototype that no class is known for', () => {
    const prototype = { get click() { return () => this.label; } };
    spy(prototype, 'click');
    expect({ __proto__: prototype, label: 'a' }.click()).to.equal('a');
  });

  it('is replaced on an instance, also while its getter throws', () => {
    const button = new (load().Button)('a');
    realFakeReal(() => button.click(), 'a', 'fake', () => patchMethod(button, 'click', fakeResult));
    const client = { get query() { throw new Error('Not connected.'); } };
    stubFunc(client, 'query', 'first');
    fake(client, 'query').returns('second');
    expect(client.query()).to.equal('second');
  });

  it('is refused at once where the text of the getter shows a value', () => {
    const load = (expression) => cjs(`module.exports = class { get x() { return ${expression}; } };`);
    for (const value of ['1', "'a?'", '`${this.a}`', '[() => 1]', 'this.items.length', 'this.price() * this.count', '!this.a', 'this.a === 1']) {
      refuses(() => patchMethod(load(value), 'x', fakeResult), 'NOT_A_FUNCTION', "'get x'");
    }
    for (const method of ["this['a-b']", 'this.a[1 + 1]', '() => 1 + 1', 'this.a > 1 ? this.b : this.c', 'function () { return 1 }', 'this.a = this.b(-1)']) {
      const Type = load(method);
      patchMethod(Type, 'x', fakeResult);
      expect(new Type().x()).to.equal('fake');
    }
  });

  it('is refused by a spy at the first read, if it is a value', () => {
    const { Button } = load();
    spy(Button.prototype, 'width');
    refuses(() => new Button('a').width, 'NOT_A_FUNCTION', "'get width'");
  });
});

describe('a faked class', () => {
  const load = () => cjs(`
    class Store {
      constructor(name) { this.name = name; }
      size() { return 0; }
      call() { return 'real'; }
      static open() { return new this('opened'); }
      static get(key) { return key; }
      static parent = 'parent';
      static #count = 0;
      static next() { return ++this.#count; }
      static get count() { return this.#count; }
    }
    function Old(name) { if (!(this instanceof Old)) return new Old(name); this.name = name; }
    Old.prototype = { size() { return 0; } };
    module.exports = { Store, Old };`);
  const ways = { name: (verb, module, key) => verb(module, key), identity: (verb, module, key) => verb(module[key]) };

  for (const [how, double] of Object.entries(ways)) {
    for (const key of ['Store', 'Old']) {
      it(`keeps its prototype and instanceof, by ${how}: ${key}`, () => {
        const module = load();
        const Real = module[key];
        const made = double(fake, module, key);
        const instance = new module[key]('real');
        expect([instance.size(), instance.name, instance instanceof Real, instance instanceof module[key]]).to.deep.equal([0, undefined, true, true]);
        made.callsFake(function () { this.name = 'fake'; });
        expect([new module[key]().name, made.alwaysCalledWithNew()]).to.deep.equal(['fake', true]);
      });

      it(`can be extended, and calls through, by ${how}: ${key}`, () => {
        const module = load();
        const made = double(fake, module, key);
        class Sub extends module[key] {}
        expect(new Sub()).to.be.instanceOf(Sub);
        made.callThrough();
        expect(new Sub('real')).to.be.instanceOf(Sub).and.include({ name: 'real' });
      });
    }

    it(`keeps its statics, also those that a sinon stub has too, by ${how}`, () => {
      const module = load();
      const made = double(fake, module, 'Store');
      expect([module.Store.open().size(), module.Store.get('key'), made.callCount]).to.deep.equal([0, 'key', 1]);
      expect([module.Store.next(), module.Store.count]).to.deep.equal([1, 1]);
    });
  }

  it('calls a built-in class through with new', () => {
    const holder = { Date };
    fake(holder, 'Date').callThrough();
    expect([new holder.Date(5).getTime(), typeof holder.Date()]).to.deep.equal([5, 'string']);
  });

  it('leaves an old-style subclass its own this, by name', () => {
    const module = load();
    spy(module, 'Old');
    function Sub() { module.Old.call(this, 'real'); }
    Object.setPrototypeOf(Sub.prototype, module.Old.prototype);
    expect(new Sub().name).to.equal('real');
  });

  it("has its instances' method meant by a name that every function has", () => {
    const { Store } = load();
    fake(Store, 'call').returns('fake');
    expect(new Store().call()).to.equal('fake');
  });
});

describe('patchMethod', () => {
  it("reaches an object's own function that is passed on, and a class that it holds", () => {
    const tools = { run() { return 'real'; }, Job: class { state = 'real'; static kind = 'job'; } };
    const observe = () => [[0].map(tools.run)[0], new tools.Job().state, tools.Job.kind];
    realFakeReal(observe, ['real', 'real', 'job'], ['fake', 'fake', 'job'], () => patchMethod(tools, 'run', fakeResult).patchMethod(tools, 'Job', () => ({ state: 'fake' })));
  });

  it('leaves nothing in a copy that was bound while a built-in method was patched', () => {
    class Bus extends EventEmitter {}
    const bus = new Bus();
    const guard = patchMethod(Bus, 'emit', fakeResult);
    const emit = bus.emit.bind(bus);
    guard.reset();
    expect(emit('x')).to.equal(false);
  });
});

describe('patch of a built-in function', () => {
  it('reaches the prototypes and options that modules have copied it to', () => {
    const { Client, defaults } = cjs(`
      class Client {}
      Client.prototype.sign = Math.sign;
      module.exports = { Client, defaults: { math: { sign: Math.sign } } };`);
    realFakeReal(() => [new Client().sign(2), defaults.math.sign(2)], [1, 1], ['fake', 'fake'], () => patch(Math.sign, fakeResult));
  });

  it('is refused where only a locked property holds it', () => {
    refuses(() => patch(Writable[Symbol.hasInstance], fakeResult), 'UNREACHABLE');
  });

  it('reaches frozen exports', () => {
    const app = project({ 'tools.js': 'exports.sign = Math.sign; Object.freeze(exports);', 'user.js': "const tools = require('./tools'); exports.sign = (n) => tools.sign(n);" });
    realFakeReal(() => app.require('user.js').sign(2), 1, 'fake', () => patch(Math.sign, fakeResult));
  });
});

describe('an inherited member', () => {
  it('takes its copies along at each stub, not only the first', () => {
    const app = project({ 'store.js': "module.exports = new class { get() { return 'real'; } };", 'user.js': "const { get } = require('./store'); exports.get = () => get();" });
    for (let i = 0; i < 2; i++) realFakeReal(app.require('user.js').get, 'real', 'fake', () => stub(app.require('store.js'), 'get', fakeResult));
  });
});

describe('a proxy', () => {
  it('has its own items stubbed, created and removed, if it is a storage', () => {
    const store = Object.assign(storage({}), { first: '1', second: '2' });
    realFakeReal(() => Object.entries(store), [['first', '1'], ['second', '2']], [['second', 'fake'], ['third', '3']],
      () => remove(store, 'first').stub(store, 'second', 'fake').stub(store, 'third', '3', { create: true }));
    refuses(() => stub(store, 'first', 5), 'UNREACHABLE');
    expect(store.first).to.equal('1');
  });

  it('has an accessor replaced without running it', () => {
    const forbidden = () => expect.fail('An accessor ran.');
    const target = new Proxy(Object.defineProperty({}, 'key', { get: forbidden, set: forbidden, configurable: true }), {});
    stub(target, 'key', 'fake');
    expect(target.key).to.equal('fake');
  });

  it('is faked where it is a function that has every member', () => {
    const client = { users: new Proxy(() => 'real', { get: (target, key) => target[key] ?? (typeof key === 'string' ? target : undefined) }) };
    fake(client, 'users').returns('fake');
    expect(client.users()).to.equal('fake');
  });

  it('is as before after the automatic reset, also where each read binds anew', () => {
    const { passed } = project({ 'a.spec.js': `
      const client = new Proxy({ get: () => 'real' }, { get: (target, key) => target[key]?.bind?.(target) ?? target[key] });
      afterEach(() => {});
      it('stubs', () => void require('stubguard').stub(client, 'get', () => 'fake'));
      it('is real', () => require('node:assert').equal(client.get(), 'real'));` }).mocha(['a.spec.js']);
    expect(passed).to.deep.equal(['stubs', 'is real']);
  });

  it('may throw for a key that it lacks', () => {
    const strict = new Proxy({ port: 1 }, { get: (target, key) => target[key] ?? expect.fail('No such key.') });
    refuses(() => stub(strict, 'prot', 2), 'MISSING_KEY', "'port'");
    realFakeReal(() => Object.values(strict), [1], [1, 2], () => stub(strict, 'host', 2, { create: true }));
  });

  it('shows each scope its own stub', async () => {
    const client = OPEN_HOLDERS['generated client']();
    const call = async () => (await null, client.a());
    expect(await Promise.all([isolate(() => stub(client, 'a', fakeResult) && call()), call()])).to.deep.equal(['fake', 'real']);
    expect(client.a()).to.equal('real');
  });
});

describe('an environment that ignores case', () => {
  function caseless(variables) {
    const spelled = (key) => Object.keys(variables).find((name) => name.toUpperCase() === String(key).toUpperCase()) ?? key;
    const traps = ['get', 'has', 'deleteProperty', 'getOwnPropertyDescriptor', 'defineProperty'];
    return new Proxy({}, {
      ...Object.fromEntries(traps.map((trap) => [trap, (_target, key, more) => Reflect[trap](variables, spelled(key), more)])),
      set: (_target, key, value) => Reflect.set(variables, spelled(key), value),
      ownKeys: () => Object.keys(variables),
    });
  }

  it('has one slot for all spellings, and a variable returns in its own', () => {
    const variables = { Path: 'real' };
    stub(process, 'env', caseless(variables));
    const guards = [stubEnv('PATH', 'first'), stubEnv('path', undefined), stubEnv('New', '1'), stubEnv('NEW', '2'), stubEnv('pATH', 'third')];
    expect(variables).to.deep.equal({ Path: 'third', New: '2' });
    for (const guard of guards) guard.reset();
    expect(variables).to.deep.equal({ Path: 'real' });
  });
});

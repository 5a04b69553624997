const { expect } = require('chai');
const { remove, stub, stubEntry, stubEnv, stubFunc, unpatchAll } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project } = require('../support/project');
const { refuses, thrownBy } = require('../support/refusal');

const shapeOf = (object) => Reflect.ownKeys(object).map((key) => [key, Object.getOwnPropertyDescriptor(object, key)]);

function forbidden() {
  throw new Error('An accessor ran.');
}

describe('stub on a property', () => {
  const symbol = Symbol('key');
  const cases = {
    'a read-only one': [Object.defineProperty({}, 'key', { value: 1, configurable: true }), 'key'],
    'one of a sealed object': [Object.seal({ key: 1 }), 'key'],
    'an accessor, without running it': [Object.defineProperty({}, 'key', { get: forbidden, set: forbidden, configurable: true }), 'key'],
    'an inherited one': [Object.create({ key: 1 }), 'key'],
    'an inherited accessor': [Object.create(Object.defineProperty({}, 'key', { get: forbidden, set: forbidden })), 'key'],
    'one that holds undefined': [{ key: undefined }, 'key'],
    'a symbol': [{ [symbol]: 1 }, symbol],
    'an index': [[1], 0],
    'one of an object with no prototype': [{ __proto__: null, key: 1 }, 'key'],
    'one behind a proxy': [new Proxy({ key: 1 }, {}), 'key'],
    'process.platform': [process, 'platform'],
    'a lazy global': [globalThis, 'crypto'],
  };
  for (const [name, [target, key]] of Object.entries(cases)) {
    it(`replaces and restores ${name}`, () => {
      const before = shapeOf(target);
      const guard = stub(target, key, 'fake');
      expect(target[key]).to.equal('fake');
      guard.reset();
      expect(shapeOf(target)).to.deep.equal(before);
    });
  }

  it('undoes what the code assigned meanwhile', () => {
    const target = { data: 1, get accessor() { return 1; }, set accessor(value) { forbidden(value); } };
    const guard = stub(target, 'data', 2).stub(target, 'accessor', 2);
    target.data = target.accessor = 3;
    expect(target).to.deep.equal({ data: 3, accessor: 3 });
    guard.reset();
    expect(target).to.deep.equal({ data: 1, accessor: 1 });
  });

  it('creates a key on request, and takes it away', () => {
    const target = {};
    const guard = stub(target, 'key', 1, { create: true });
    expect(target).to.deep.equal({ key: 1 });
    guard.reset();
    expect(shapeOf(target)).to.deep.equal([]);
  });

  it('names the nearest keys of a missing one', () => {
    const config = { host: 'a', port: 1, user: 'b', timeout: 2 };
    refuses(() => stub(config, 'hots', 'x'), 'MISSING_KEY', 'object.hots', "Nearest keys: 'host'", '{ create: true }');
    expect(config).not.to.have.property('hots');
  });

  it('refuses a frozen object', () => {
    refuses(() => stub(Object.freeze({ host: 'a' }), 'host', 'b'), 'FROZEN', 'object.host', 'frozen', 'Stub the export');
    refuses(() => stub(Object.preventExtensions({}), 'host', 'b', { create: true }), 'FROZEN');
  });

  describe('names the call that replaces a proxy which makes a new function at each read', () => {
    const PROXY = "new Proxy({}, { get: (_, key) => (key === 'send' ? () => 'real' : undefined) })";
    const shapes = {
      'as the exports': [`module.exports = ${PROXY};`, 'const client = require("./client");'],
      'as an export': [`exports.client = ${PROXY};`, 'const { client } = require("./client");'],
      'in a private variable': ['', `const client = ${PROXY};`],
    };
    for (const [shape, [client, declaration]] of Object.entries(shapes)) {
      it(shape, () => {
        const app = project({ 'client.js': client, 'user.js': `${declaration} exports.use = () => client.send(); exports.get = () => client;` });
        const { use, get } = app.require('user.js');
        const { code, message } = thrownBy(() => stub(get(), 'send', () => 'fake'));
        expect(code).to.equal('UNREACHABLE');
        const advised = new Function('{ internals, stub, stubModule }', 'require', 'replacement', `return ${/as in (.*)\.$/.exec(message)[1]}`);
        realFakeReal(use, 'real', 'fake', () => advised(require('stubguard'), require, { send: () => 'fake' }));
      });
    }
  });

  it('refuses a proxy that drops or hides the write', () => {
    const inner = { key: 1 };
    refuses(() => stub(new Proxy(inner, { defineProperty: () => true }), 'key', 2), 'UNREACHABLE', 'does not keep the value');
    refuses(() => stub(new Proxy(inner, { get: () => 1 }), 'key', 2), 'UNREACHABLE');
    expect(inner.key).to.equal(1);
  });

  it("refuses to change an array's length", () => {
    refuses(() => stub([1, 2], 'length', 0), 'UNSUPPORTED', 'length of an array');
    refuses(() => stub([1, 2], 5, 0, { create: true }), 'UNSUPPORTED');
  });

  it('refuses a target or key of the wrong kind', () => {
    refuses(() => stub(undefined, 'key', 1), 'INVALID_ARGUMENT', 'stub(target, key, value) needs an object as its target, but got undefined');
    refuses(() => stub({}, {}, 1), 'INVALID_ARGUMENT', 'as its key');
  });
});

describe('stubFunc', () => {
  it('returns the result, also to new', () => {
    const [target, result] = [{ make() {} }, {}];
    stubFunc(target, 'make', result);
    expect(target.make()).to.equal(result);
    expect(new target.make()).to.equal(result);
  });

  it('refuses what is no function', () => refuses(() => stubFunc({ port: 1 }, 'port', 2), 'NOT_A_FUNCTION', 'object.port is 1', 'Use stub()'));
});

describe('stubEnv', () => {
  it('keeps absent and empty distinct', () => {
    const empty = stubEnv('DISTINCT', '');
    const absent = stubEnv('DISTINCT', undefined);
    expect('DISTINCT' in process.env).to.equal(false);
    absent.reset();
    expect(process.env.DISTINCT).to.equal('');
    empty.reset();
    expect('DISTINCT' in process.env).to.equal(false);
  });

  it('stacks with stub and remove on process.env', () => {
    const before = { ...process.env };
    stubEnv('PATH', 'first');
    stub(process.env, 'PATH', 8080);
    expect(process.env.PATH).to.equal('8080');
    remove(process.env, 'PATH');
    expect(process.env.PATH).to.equal(undefined);
    unpatchAll();
    expect({ ...process.env }).to.deep.equal(before);
  });

  it('refuses what the environment cannot hold', () => {
    for (const name of ['', 'A=B', 'A\0', 1]) refuses(() => stubEnv(name, 'x'), 'INVALID_ARGUMENT', "a variable's name");
    refuses(() => stubEnv('REFUSED', {}), 'INVALID_ARGUMENT', 'a string as its value');
    refuses(() => stubEnv('REFUSED', 'a\0b'), 'UNREACHABLE');
    expect(process.env).not.to.have.property('REFUSED');
  });
});

describe('stubEntry and remove', () => {
  it('keep the order of a Map', () => {
    const entries = [['a', undefined], ['b', 2], ['c', 3]];
    const map = new Map(entries);
    const guard = remove(map, 'a').stubEntry(map, 'b', 0).stubEntry(map, 'd', 4);
    expect([...map]).to.deep.equal([['b', 0], ['c', 3], ['d', 4]]);
    guard.reset();
    expect([...map]).to.deep.equal(entries);
  });

  it('put removed keys back in their places, in any order', () => {
    const target = { a: 1, b: 2, c: 3, d: 4 };
    const guards = ['a', 'c', 'b'].map((key) => remove(target, key));
    expect(target).to.deep.equal({ d: 4 });
    for (const guard of guards) guard.reset();
    expect(Object.keys(target)).to.deep.equal(['a', 'b', 'c', 'd']);
  });

  it('refuse what they cannot do', () => {
    refuses(() => stubEntry({}, 'a', 1), 'INVALID_ARGUMENT', 'needs a Map');
    refuses(() => remove(new Map([['cache', 1]]), 'cahce'), 'MISSING_KEY', "'cache'");
    refuses(() => remove({ cache: 1 }, 'cahce'), 'MISSING_KEY', "'cache'");
    refuses(() => remove(Object.create({ a: 1 }), 'a'), 'UNSUPPORTED', 'inherited');
    refuses(() => remove(Object.seal({ a: 1 }), 'a'), 'FROZEN');
  });
});

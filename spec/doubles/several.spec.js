const { EventEmitter } = require('node:events');
const { expect } = require('chai');
const { active, fake, fakeAll, Guard, internals, spy, stub, stubAll, unpatch } = require('stubguard');
const { cjs, esm, project } = require('../support/project');
const { refuses } = require('../support/refusal');

describe('stub with no value', () => {
  it('is refused and points to fake, while undefined is a value', () => {
    const target = { send() {} };
    refuses(() => stub(target, 'send'), 'INVALID_ARGUMENT', 'fake(target, key)');
    refuses(() => new Guard().stub(target), 'INVALID_ARGUMENT', 'fakeAll(target)');
    stub(target, 'send', undefined);
    expect(target).to.deep.equal({ send: undefined });
  });
});

describe('stubAll', () => {
  it('stubs each key, as a change of its own', () => {
    const tag = Symbol('tag');
    const config = { host: 'real', port: 1, [tag]: 1 };
    const guard = stubAll(config, { host: 'test', port: 2, [tag]: 2 });
    expect([config.host, config.port, config[tag], active().map(({ file }) => file)]).to.deep.equal(['test', 2, 2, Array(3).fill(__filename)]);
    unpatch(config, 'port');
    expect([config.host, config.port]).to.deep.equal(['test', 1]);
    guard.reset();
    expect(config).to.deep.equal({ host: 'real', port: 1, [tag]: 1 });
  });

  it('makes no change if one is refused, and leaves the guard as it was', () => {
    const config = { host: 'real', port: 1 };
    const guard = stub(config, 'port', 2);
    guard.reset();
    refuses(() => guard.stubAll(config, { host: 'test', prot: 3 }), 'MISSING_KEY', "'port'");
    guard.reapply();
    expect(config).to.deep.equal({ host: 'real', port: 2 });
  });

  it('adds keys with create', () => {
    const config = {};
    stubAll(config, { added: 1 }, { create: true }).reset();
    expect(config).to.deep.equal({});
  });

  it('sets and unsets variables of the environment', () => {
    const before = { ...process.env };
    const guard = stubAll(process.env, { STUBGUARD_NEW: 'set', PATH: undefined });
    expect([process.env.STUBGUARD_NEW, 'PATH' in process.env]).to.deep.equal(['set', false]);
    guard.reset();
    expect({ ...process.env }).to.deep.equal(before);
  });

  it("reaches a module's exports and variables", async () => {
    const module = await esm('const a = 1, b = 2; export const c = 3, sum = () => a + b + c;');
    stubAll(internals(module), { a: 10, b: 20 }).stubAll(module, { c: 30 });
    expect(module.sum()).to.equal(60);
  });

  it('refuses values that are no plain object', () => {
    for (const values of [undefined, 'key', ['key'], new Map([['key', 1]])]) refuses(() => stubAll({ key: 0 }, values), 'INVALID_ARGUMENT', 'plain object');
  });
});

describe('fakeAll', () => {
  it('fakes own and inherited functions of an object, and runs no getter', () => {
    const target = Object.create({ inherited: () => 'real', get lazy() { throw new Error('ran'); } });
    Object.assign(target, { own: () => 'real', size: 1 });
    const [before, guard] = [Object.getOwnPropertyDescriptors(target), new Guard()];
    const fakes = guard.fakeAll(target);
    fakes.own.returns('fake');
    expect([Object.keys(fakes), target.own(), target.inherited(), fakes.inherited.callCount]).to.deep.equal([['own', 'inherited'], 'fake', undefined, 1]);
    fakes.own.restore();
    expect([target.own(), target.inherited()]).to.deep.equal(['real', undefined]);
    guard.reset();
    expect(Object.getOwnPropertyDescriptors(target)).to.deep.equal(before);
  });

  it('fakes the instance methods of one class, and neither its parent nor its statics', () => {
    const { Base, Store } = cjs(`class Base { close() { return 'real'; } }
      class Store extends Base {
        static get() { return 'real'; } static make = () => 'real';
        field = () => 'real';
        get() { return 'real'; } name() { return 'real'; } #hidden() {} get size() { throw new Error('ran'); }
      }
      module.exports = { Base, Store };`);
    const [store, guard] = [new Store(), new Guard()];
    const calls = () => [store.get(), store.name(), store.field(), store.close(), new Base().close(), Store.get(), Store.make()];
    const fakes = guard.fakeAll(Store);
    for (const double of Object.values(fakes)) double.returns('fake');
    expect(Object.keys(fakes)).to.have.members(['get', 'name', 'field', 'close']);
    expect(calls()).to.deep.equal(['fake', 'fake', 'fake', 'fake', 'real', 'real', 'real']);
    guard.reset();
    expect([calls(), Reflect.ownKeys(Store.prototype)]).to.deep.equal([Array(7).fill('real'), ['constructor', 'get', 'name', 'size']]);
  });

  it("leaves a built-in parent's other heirs alone", () => {
    class Feed extends EventEmitter {}
    fakeAll(Feed).emit.returns('fake');
    expect([new Feed().emit('a'), new EventEmitter().emit('a')]).to.deep.equal(['fake', false]);
  });

  it('takes the members of a class of statics, and of a library that is a function', () => {
    const { Text, library, d } = cjs(`exports.Text = class { static trim() {} };
      exports.library = function library() {}; exports.library.map = () => {}; exports.library.prototype.value = () => {};
      exports.d = function d() {}; exports.d.unix = () => {}; exports.d.prototype = class { add() {} }.prototype;`);
    expect([Text, library, d].map((target) => Object.keys(fakeAll(target)))).to.deep.equal([['trim'], ['map'], ['unix']]);
  });

  it('fakes an ES module, with one stub for two names of a variable', async () => {
    const app = project({
      'dep.mjs': "export const RATE = 1; export function send() { return 'real'; } export { send as post };",
      'user.mjs': "import { send } from './dep.mjs'; export const run = () => send();",
    });
    const [dep, user, guard] = [await app.import('dep.mjs'), await app.import('user.mjs'), new Guard()];
    const fakes = guard.fakeAll(dep);
    fakes.post.returns('fake');
    expect([Object.keys(fakes), user.run(), fakes.send.callCount]).to.deep.equal([['post', 'send'], 'fake', 1]);
    guard.reset();
    expect(user.run()).to.equal('real');
  });

  it('fakes a module that a compiler gave export getters', () => {
    const { code } = require('esbuild').transformSync("export const RATE = 1, send = () => 'real';", { format: 'cjs' });
    const dep = cjs(code);
    const fakes = fakeAll(dep);
    fakes.send.returns('fake');
    expect([Object.keys(fakes), dep.send()]).to.deep.equal([['send'], 'fake']);
  });

  for (const loader of ['tsx/cjs', 'ts-node/register/transpile-only']) {
    it(`fakes a TypeScript module and a built-in one under ${loader}`, () => {
      const app = project({
        'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022', esModuleInterop: true } },
        'dep.ts': "export const RATE = 1, read = (): string => 'real'; export function send(): string { return 'real'; }",
        'barrel.ts': "export * from './dep';",
        'user.ts': "import { type } from 'node:os'; import { RATE, read, send } from './dep'; export const run = () => [RATE, read(), send(), type() === 'fake'];",
        'main.ts': `import * as os from 'node:os'; import { fakeAll, stubAll, unpatchAll } from 'stubguard';
          import * as barrel from './barrel'; import { run } from './user';
          const { read, send } = fakeAll(barrel);
          for (const double of [read, send, fakeAll(os).type]) double.returns('fake');
          stubAll(barrel, { RATE: 2 });
          const during = run();
          unpatchAll();
          console.log(JSON.stringify([during, run()]));`,
      });
      expect(app.json(['--require', loader, 'main.ts'], { bare: true })).to.deep.equal([[2, 'fake', 'fake', true], [1, 'real', 'real', false]]);
    });
  }

  it('makes no change if one is refused', () => {
    const target = Object.defineProperty({ first() {} }, 'locked', { value() {} });
    refuses(() => fakeAll(target), 'FROZEN');
  });

  it('refuses a target with no function', () => {
    refuses(() => fakeAll({ port: 1 }), 'NOT_A_FUNCTION', 'fake(fn)');
    refuses(() => fakeAll(() => {}), 'NOT_A_FUNCTION');
    refuses(() => fakeAll(undefined), 'INVALID_ARGUMENT');
  });
});

describe('fake() and spy()', () => {
  it('give a double that changes nothing', () => {
    const [load, done] = [new Guard().fake().returns(1), spy()];
    done(load());
    load.restore();
    expect([done.args, done.calledAfter(load), active()]).to.deep.equal([[[1]], true, []]);
  });

  it('are not what a missing function gives', () => {
    refuses(() => fake({}.missing), 'INVALID_ARGUMENT', 'needs a function');
  });
});

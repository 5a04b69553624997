const assert = require('node:assert');
const { inspect } = require('node:util');
const { expect } = require('chai');
const { active, Controller, patchMethod } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs, esm } = require('../support/project');
const { expectError, refuses, thrownBy } = require('../support/refusal');

const load = () => cjs(`class Base { inherited() { return 'real'; } }
  exports.Store = class Store extends Base {
    field = (n) => 'real ' + n;
    constructor() { super(); exports.made = true; }
    get size() { return 0; }
    get(n) { return 'real ' + n; }
    both() { return [this.get(1), this.inherited()]; }
  };`);

describe('mocks', () => {
  let ctrl;
  beforeEach(() => (ctrl = new Controller()));

  it('can be awaited, printed and passed on, and equal only themselves', async () => {
    const [a, b] = [ctrl.mock('repo'), ctrl.mock('repo')];
    expect(await a).to.equal(a);
    expect([inspect({ a }), JSON.stringify(a), `${a}`]).to.deep.equal(['{ a: [mock repo] }', '{}', '[object Object]']);
    expect(a).not.to.deep.equal(b);
    assert.notDeepStrictEqual(a, b);
    ctrl.expect(a).link(a).returns('a');
    ctrl.expect(a).link(b).returns('b');
    expect([a.link(b), a.link(a)]).to.deep.equal(['b', 'a']);
  });

  it('of a class pass instanceof, run no constructor, and have its methods alone', () => {
    const module = load();
    const store = ctrl.mock(module.Store);
    for (const name of ['get', 'inherited', 'field']) ctrl.expect(store)[name]().returns(name);
    expect([store instanceof module.Store, module.made, store.get(), store.inherited(), store.field(), store.none])
      .to.deep.equal([true, undefined, 'get', 'inherited', 'field', undefined]);
    refuses(() => ctrl.expect(store).gte(), 'MISSING_KEY', 'Store.gte', "'get'");
  });

  it("have a container's lifecycle hooks only once those are expected", () => {
    for (const mock of [ctrl.mock('users'), ctrl.mock(class Users { onModuleInit() {} })]) {
      expect([mock.onModuleInit, mock.beforeApplicationShutdown, mock.ngOnDestroy, mock.$onInit, mock.getter]).to.deep.equal(Array(5).fill(undefined));
      ctrl.expect(mock).onModuleInit().returns('ready');
      expect(mock.onModuleInit()).to.equal('ready');
    }
  });

  it('take expected reads', () => {
    const [store, config] = [ctrl.mock(load().Store), ctrl.mock('config')];
    ctrl.expectGet(store, 'size').returns(3);
    ctrl.expectGet(config, 'port').returns(80).times(2);
    expect([store.size, config.port, config.port]).to.deep.equal([3, 80, 80]);
    expectError(thrownBy(() => config.port), 'UNEXPECTED_CALL', 'get config.port', 'too many calls');
    thrownBy(() => ctrl.finish());
  });

  it('can have a method patched, and undone', () => {
    const repo = ctrl.mock('repo');
    ctrl.expect(repo).get().returns('mock').times(2);
    realFakeReal(() => repo.get(), 'mock', 'patched', () => patchMethod(repo, 'get', () => 'patched'));
  });

  it('belong to their controller', () => {
    refuses(() => new Controller().expect(ctrl.mock()), 'INVALID_ARGUMENT', 'another controller');
    refuses(() => ctrl.mock(5), 'INVALID_ARGUMENT', 'a name or a class');
  });
});

describe('expectations on real code', () => {
  let ctrl;
  beforeEach(() => (ctrl = new Controller()));

  it('patch one method of one object, until finish', () => {
    const { Store } = load();
    const [store, other] = [new Store(), new Store()];
    ctrl.expect(store).get(1).returns('fake');
    expect([store.both(), other.get(1)]).to.deep.equal([['fake', 'real'], 'real 1']);
    ctrl.finish();
    expect([store.get(1), active()]).to.deep.equal(['real 1', []]);
  });

  it('patch a function for all its callers, until finish', async () => {
    const module = await esm("export const read = (name) => 'real', start = () => read('prod');");
    ctrl.expectCall(module.read, 'prod').returns('fake');
    expect(module.start()).to.equal('fake');
    expectError(thrownBy(module.start), 'UNEXPECTED_CALL', "read('prod')");
    thrownBy(() => ctrl.finish());
    expect(module.start()).to.equal('real');
  });

  it('call through to a function, a method, a field and a getter', () => {
    const [store, { double }] = [new (load().Store)(), cjs('exports.double = (n) => 2 * n;')];
    ctrl.expectCall(double, 2).callsThrough();
    ctrl.expect(store).get(1).callsThrough();
    ctrl.expect(store).field(2).callsThrough();
    ctrl.expectGet(store, 'size').callsThrough();
    expect([double(2), store.get(1), store.field(2), store.size, ctrl.satisfied()]).to.deep.equal([4, 'real 1', 'real 2', 0, true]);
  });

  it('refuse what cannot be watched', async () => {
    const module = await esm('export const N = 1;');
    refuses(() => ctrl.expect({ get() {} }).gte(), 'MISSING_KEY', "'get'");
    refuses(() => ctrl.expectGet(module, 'N'), 'UNSUPPORTED', 'reading a variable runs no code');
  });
});

const os = require('node:os');
const { expect } = require('chai');
const fc = require('fast-check');
const { active, Guard, internals, unpatchAll } = require('stubguard');
const { project } = require('../support/project');

const GUARDS = 3;

/** Each thing can be observed, changed in one or more ways, and named to `unpatch`. */
async function makeWorld() {
  const app = project({
    'a.js': `const SECRET = 'real';
      exports.secret = () => SECRET;
      exports.named = () => 'real';
      exports.held = () => 'real';
      exports.Store = class { field = () => 'real'; method() { return 'real'; } #hidden() { return 'real'; } hidden() { return this.#hidden(); } };`,
    'b.js': "const { named } = require('./a'); exports.copy = () => named();",
    'c.mjs': "export const value = 'real';",
  });
  const [a, b, c] = [app.require('a.js'), app.require('b.js'), await app.import('c.mjs')];
  const object = { __proto__: { inherited: 'real' }, first: 'real', second: 'real', get accessor() { return 'real'; }, last: 'real' };
  const map = new Map([['first', 'real'], ['second', 'real'], ['last', 'real']]);
  const [store, { held }, { type }] = [new a.Store(), a, os];
  const stubbing = (target, key, options) => (guard, value) => guard.stub(target, key, value, options) && value;
  const removing = (target, key) => (guard) => guard.remove(target, key) && undefined;
  const thing = (name, observe, ...changes) => ({ name, observe, changes, real: observe() });
  const things = [
    ...['first', 'second', 'accessor'].map((key) => thing([object, key], () => object[key], stubbing(object, key), removing(object, key))),
    thing([object, 'inherited'], () => object.inherited, stubbing(object, 'inherited')),
    thing([object, 'created'], () => object.created, stubbing(object, 'created', { create: true })),
    ...['first', 'second'].map((key) => thing([map, key], () => map.get(key), (guard, value) => guard.stubEntry(map, key, value) && value, removing(map, key))),
    thing([process.env, 'MODEL'], () => process.env.MODEL, (guard, value) => guard.stubEnv('MODEL', value) && value, (guard) => guard.stubEnv('MODEL') && undefined),
    thing([internals(a), 'SECRET'], a.secret, stubbing(internals(a), 'SECRET')),
    thing([c, 'value'], () => c.value, stubbing(c, 'value')),
    thing([a, 'named'], b.copy, (guard, value) => guard.stubFunc(a, 'named', value) && value, (guard, value) => guard.fake(a, 'named').returns(value) && value),
    thing([held], held, (guard, value) => guard.patch(held, () => value) && value, (guard, value) => guard.fake(held).returns(value) && value),
    thing([type], () => os.type(), (guard, value) => guard.patch(type, () => value) && value),
    ...['field', 'method', '#hidden'].map((key) =>
      thing([a.Store, key], () => store[key.replace('#', '')](), (guard, value) => guard.patchMethod(a.Store, key, () => value) && value)),
  ];
  const holders = [object, Object.getPrototypeOf(object), a, b, a.Store.prototype, store, os, process.env];
  return { things, snapshot: () => [[...map], ...holders.map((holder) => Object.entries(Object.getOwnPropertyDescriptors(holder)))] };
}

describe('random changes, undone in random order', () => {
  it('agree with a model at each step, and leave the first descriptors', async () => {
    const { things, snapshot } = await makeWorld();
    const first = snapshot();
    const step = fc.record({
      kind: fc.constantFrom('change', 'change', 'change', 'change', 'unpatch', 'reset', 'reapply'),
      owner: fc.nat(GUARDS - 1),
      index: fc.nat(things.length - 1),
      way: fc.nat(1),
    });
    const closing = fc.shuffledSubarray([0, 1, 2], { minLength: GUARDS });
    fc.assert(fc.property(fc.array(step, { maxLength: 60, size: 'max' }), closing, (steps, order) => {
      const guards = Array.from({ length: GUARDS }, () => new Guard());
      const undone = guards.map(() => []);
      let layers = [];
      const drop = (owner, wanted) => {
        const gone = layers.filter((layer) => layer.owner === owner && wanted(layer));
        layers = layers.filter((layer) => !gone.includes(layer));
        if (gone.length > 0) undone[owner] = gone;
        return gone.length > 0;
      };
      try {
        [...steps, ...order.map((owner) => ({ kind: 'reset', owner }))].forEach(({ kind, owner, index, way }, i) => {
          const [guard, thing] = [guards[owner], things[index]];
          if (kind === 'change') {
            layers.push({ owner, thing, value: thing.changes[way % thing.changes.length](guard, `fake ${i}`) });
          } else if (kind === 'unpatch') {
            expect(guard.unpatch(...thing.name)).to.equal(drop(owner, (layer) => layer.thing === thing));
          } else if (kind === 'reset') {
            guard.reset();
            drop(owner, () => true);
          } else {
            guard.reapply();
            layers.push(...undone[owner].splice(0));
          }
          const model = things.map((each) => (layers.findLast((layer) => layer.thing === each) ?? { value: each.real }).value);
          expect(things.map(({ observe }) => observe())).to.deep.equal(model);
          expect(active()).to.have.length(layers.length);
        });
        expect(snapshot()).to.deep.equal(first);
      } finally {
        unpatchAll();
      }
    }), { seed: 24, numRuns: 100 });
  });
});

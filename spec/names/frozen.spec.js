const { expect } = require('chai');
const fc = require('fast-check');
const { active, fake, internals, isolate, remove, spy, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { cjs, project } = require('../support/project');
const { refuses } = require('../support/refusal');

const FREEZE = 'const deep = (o) => Object.freeze((Object.values(o).forEach((v) => typeof v === "object" && deep(v)), o));';
const DATA = "{ db: { host: 'real', pool: { size: 1 } }, mail: { from: 'a' }, hosts: ['a', 'b'], retries: 3, sign: () => 'real' }";
const USER = `const config = require('./config'), { db, retries } = config, { host } = db;
  const service = new (class { constructor(settings) { this.settings = settings; } })(config.db);
  module.exports = { config: () => config, hosts: () => [config.db.host, db.host, host, service.settings.host, require('./config').db.host], retries: () => retries };`;

function frozen(files) {
  const app = project({ 'config.js': `${FREEZE} module.exports = deep(${DATA});`, 'user.js': USER, ...files });
  return { app, real: app.require('config.js'), user: app.require('user.js') };
}

const five = (value) => Array(5).fill(value);

describe('stub on a frozen object', () => {
  it('is seen by every holder along the path, and by copies of the key', () => {
    const { real, user } = frozen();
    realFakeReal(() => [user.hosts(), user.retries()], [five('real'), 3], [five('test'), 0], () => stub(real.db, 'host', 'test').stub(real, 'retries', 0));
  });

  it('shows copies that are as frozen, keeps the other branches, and brings the very objects back', () => {
    const { real, user } = frozen();
    const guard = stub(real.db, 'host', 'test').stub(real.hosts, 1, 'c');
    const shown = user.config();
    expect([shown, shown.db, shown.hosts].map(Object.isFrozen)).to.deep.equal([true, true, true]);
    expect([Object.keys(shown), shown.hosts, real.db.host]).to.deep.equal([Object.keys(real), ['a', 'c'], 'real']);
    expect([shown.mail === real.mail, shown.db.pool === real.db.pool]).to.deep.equal([true, true]);
    guard.reset();
    expect(user.config()).to.equal(real);
  });

  it('adds and removes keys, and fakes and spies on functions', () => {
    const { real, user } = frozen();
    stub(real.db, 'port', 1, { create: true });
    remove(user.config().db, 'pool');
    fake(real, 'sign').returns('fake');
    const sign = spy(user.config(), 'sign');
    expect([user.config().db, user.config().sign(), sign.callCount]).to.deep.equal([{ host: 'real', port: 1 }, 'fake', 1]);
  });

  it('reaches ES modules, and their imports of CommonJS', async () => {
    const { app, real } = frozen({
      'settings.mjs': `${FREEZE} export default deep(${DATA});`,
      'user.mjs': "import a from './settings.mjs'; import b from './config.js'; const { db } = a; export const hosts = () => [a.db.host, db.host, b.db.host];",
    });
    const [{ default: settings }, { hosts }] = [await app.import('settings.mjs'), await app.import('user.mjs')];
    realFakeReal(hosts, ['real', 'real', 'real'], ['x', 'x', 'y'], () => stub(settings.db, 'host', 'x').stub(real.db, 'host', 'y'));
  });

  it('gives the real objects to code that took the copies meanwhile', () => {
    const { app, real } = frozen({ 'late.js': USER, 'lazy.js': "let config; exports.get = () => (config ??= require('./config'));" });
    const lazy = app.require('lazy.js');
    const guard = stub(real.db, 'host', 'test');
    const late = app.require('late.js');
    expect([late.hosts(), lazy.get().db.host]).to.deep.equal([five('test'), 'test']);
    guard.reset();
    expect([late.hosts(), late.config() === real, lazy.get() === real]).to.deep.equal([five('real'), true, true]);
  });

  it('copes with an object that holds its parent', () => {
    const { read } = cjs('const a = { n: 1 }; a.b = Object.freeze({ a }); Object.freeze(a); exports.read = () => a;');
    realFakeReal(() => [read().b.a.n, read().b.a === read()], [1, true], [2, true], () => stub(read(), 'n', 2));
  });

  it('shares with the original what is not locked', () => {
    const { read } = cjs("const state = Object.defineProperty({ count: 0, mode: 'a' }, 'id', { value: 1 }); exports.read = () => state;");
    const [mode, id] = [stub(read(), 'mode', 'b'), stub(read(), 'id', 2)];
    read().count++;
    mode.reset();
    expect([read().id, read().mode]).to.deep.equal([2, 'a']);
    id.reset();
    expect([read().id, read().count]).to.deep.equal([1, 1]);
  });

  it('stacks and undoes in any order', () => {
    const { real, user } = frozen();
    const paths = [['retries'], ['db'], ['db', 'host'], ['db', 'pool'], ['db', 'pool', 'size'], ['mail', 'from'], ['hosts', '0']];
    const fresh = { db: (n) => Object.freeze({ host: n, pool: Object.freeze({ size: n }) }), pool: (n) => Object.freeze({ size: n }) };
    const step = fc.oneof(fc.record({ path: fc.constantFrom(...paths), viaCopy: fc.boolean() }), fc.record({ undo: fc.nat() }));
    fc.assert(fc.property(fc.array(step, { maxLength: 14 }), (steps) => {
      const live = [];
      const member = (holder, key) => (live.findLast((each) => each.holder === holder && each.key === key) ?? { value: holder[key] }).value;
      const expected = (value) => (typeof value !== 'object' ? value
        : Object.assign(Array.isArray(value) ? [] : {}, ...Object.keys(value).map((key) => ({ [key]: expected(member(value, key)) }))));
      try {
        steps.forEach(({ path, viaCopy, undo }, n) => {
          if (path) {
            const [key, above] = [path.at(-1), path.slice(0, -1)];
            const [holder, value] = [above.reduce(member, real), fresh[key]?.(n) ?? n];
            live.push({ holder, key, value, guard: stub(viaCopy ? above.reduce((each, name) => each[name], user.config()) : holder, key, value) });
          } else {
            live.splice(undo % (live.length || 1), 1)[0]?.guard.reset();
          }
          expect(user.config()).to.deep.equal(expected(real));
          expect([Object.isFrozen(user.config().db.pool), user.retries()]).to.deep.equal([true, member(real, 'retries')]);
        });
      } finally {
        for (const { guard } of live) guard.reset();
      }
      expect([user.config() === real, user.hosts(), active()]).to.deep.equal([true, five('real'), []]);
    }), { seed: 10, numRuns: 150 });
  });

  describe('is refused', () => {
    it('where no copy would work, and names a call that does', () => {
      const module = cjs('class Safe { #key = 1; key() { return this.#key; } } const safe = Object.freeze(Object.assign(new Safe(), { n: 1 })); exports.read = () => safe;');
      refuses(() => stub(module.read(), 'n', 2), 'FROZEN', 'an instance of Safe', "'safe', replacement)");
      realFakeReal(() => module.read().n, 1, 2, () => stub(internals(module), 'safe', { n: 2 }));
    });

    it("for a prototype, a function, a part of Node, and an array's length", () => {
      const held = cjs(`function Type() {} Type.prototype.n = Type.n = 1; const prototype = Object.freeze(Object.freeze(Type).prototype);
        const math = Math, { constants } = require('fs'), list = Object.freeze([1]); module.exports = { Type, list };`);
      const targets = [[held.Type.prototype, 'n'], [held.Type, 'n'], [Math, 'PI'], [require('node:fs').constants, 'R_OK']];
      for (const [target, key] of targets) refuses(() => stub(target, key, 2), 'FROZEN');
      refuses(() => stub(held.list, 'length', 0), 'UNSUPPORTED');
    });

    it('inside isolate()', () => {
      const { real, user } = frozen();
      isolate(() => refuses(() => stub(real.db, 'host', 'test'), 'NOT_ISOLATABLE'));
      expect(user.config()).to.equal(real);
    });
  });
});

describe('stub on node-config', () => {
  const scenario = (steps) => project({
    'config/default.json': { db: { host: 'real', pool: { size: 1 } }, retries: 3 },
    'user.js': `const config = require('config'), { db } = config;
      exports.read = () => [config.get('db.host'), db.host, config.get('db').get('pool.size'), config.get('retries')].join();`,
    'main.js': `const { stub } = require('stubguard'); const config = require('config'); const { read } = require('./user'); const seen = [];
      const cycle = () => { const guard = stub(config.db, 'host', 'test').stub(config.db.pool, 'size', 2).stub(config, 'retries', 0); seen.push(read()); guard.reset(); seen.push(read()); };
      ${steps} console.log(JSON.stringify(seen));`,
  }).json(['main.js']);
  const TWICE = ['test,test,2,0', 'real,real,1,3', 'test,test,2,0', 'real,real,1,3'];

  it('works after get() has locked it', () => expect(scenario('read(); cycle(); cycle();')).to.deep.equal(TWICE));
  it('is undone when get() locks it during the stub', () => expect(scenario('cycle(); cycle();')).to.deep.equal(TWICE));
});

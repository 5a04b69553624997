const { EventEmitter } = require('node:events');
const os = require('node:os');
const { expect } = require('chai');
const { Controller, importWith, requireWith, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project, succeeded, WINDOWS } = require('../support/project');
const { expectError, rejectionOf } = require('../support/refusal');

const SHARED = {
  'api.cjs': "exports.get = () => 'real get'; exports.put = () => 'real put';",
  'other.cjs': "exports.put = () => 'other put';",
  'config.cjs': "module.exports = { level: 'real', region: 'real' };",
  'table.cjs': 'module.exports = new Map([[1, 2]]);',
  'bus.cjs': "module.exports = new (require('events'))();",
  'client.cjs': "module.exports = Object.assign(() => 'real call', { get: () => 'real get', put: () => 'real put' });",
  'explodes.cjs': "throw new Error('loaded');",
  'service.cjs': "const { get } = require('./api.cjs'); exports.get = () => get(); exports.lazy = () => require('./late.cjs').get();",
  'late.cjs': "exports.get = require('./api.cjs').get;",
};
const NAMES = ['api', 'other', 'config', 'table', 'bus', 'client'];
const FORMS = {
  requireWith: {
    load: requireWith,
    'user.js': `${NAMES.map((name) => `exports.${name} = require('./${name}.cjs');`).join('')} exports.atLoad = { ...exports.api };`,
    'risky.js': "exports.dep = require('./explodes.cjs');",
    'front.js': "exports.service = require('./service.cjs'); exports.middle = require('./middle.js');",
    'middle.js': "exports.get = require('./api.cjs').get;",
    'takes.js': "const { get } = require('./api.cjs'); exports.call = () => get();",
    'lazy.js': "exports.os = () => import('node:os'); exports.api = () => import('./api.cjs');",
    'computed.js': 'exports.load = (name) => require(name);',
  },
  importWith: {
    load: importWith,
    'package.json': { type: 'module' },
    'user.js': `${NAMES.map((name) => `import ${name} from './${name}.cjs';`).join('')} const atLoad = { ...api }; export { atLoad, ${NAMES} };`,
    'risky.js': "export { default as dep } from './explodes.cjs';",
    'front.js': "export { default as service } from './service.cjs'; export * as middle from './middle.js';",
    'middle.js': "export { get } from './api.cjs';",
    'takes.js': "import { get } from './api.cjs'; export const call = () => get();",
    'lazy.js': "export const os = () => import('node:os'), api = () => import('./api.cjs');",
    'computed.js': 'export const load = (name) => import(name);',
  },
};

for (const [verb, { load: loadCopy, ...files }] of Object.entries(FORMS)) {
  describe(`a replacement given to ${verb}`, () => {
    const app = project({ ...SHARED, ...files });
    const load = async (deps, options, file = 'user.js') => loadCopy(app.path(file), deps, options);
    const given = async (name, replacement, options) => (await load({ [`./${name}.cjs`]: replacement }, options))[name];
    class Counter {
      #count = 0;
      get() { return ++this.#count; }
    }

    it('is the very object, with the real members that it leaves out', async () => {
      const replacement = { get: () => 'fake' };
      const { api, atLoad } = await load({ './api.cjs': replacement });
      expect(api).to.equal(replacement);
      expect([api.put(), atLoad.put(), Object.keys(replacement)]).to.deep.equal(['real put', 'real put', ['get']]);
      stub(app.require('api.cjs'), 'put', () => 'stubbed');
      expect(api.put()).to.equal('stubbed');
      api.put = () => 'written';
      expect([replacement.put(), app.require('api.cjs').put()]).to.deep.equal(['written', 'stubbed']);
    });

    it('shows a later stub of a member to a copy that took that member', async () => {
      const replacement = { get: () => 'fake' };
      const copy = await load({ './api.cjs': replacement }, {}, 'takes.js');
      realFakeReal(copy.call, 'fake', 'stubbed', () => stub(replacement, 'get', () => 'stubbed'));
    });

    it('can be a Map, an emitter, a mock or an instance with private fields', async () => {
      const ctrl = new Controller();
      const [map, bus, counter, mock] = [new Map([[1, 3]]), new EventEmitter(), new Counter(), ctrl.mock()];
      ctrl.expect(mock).get().returns('mocked');
      expect(await given('table', map)).to.equal(map);
      expect(await given('bus', bus)).to.equal(bus);
      expect(await given('api', counter)).to.equal(counter);
      expect([counter.get(), counter.put(), (await given('api', mock)).get()]).to.deep.equal([1, 'real put', 'mocked']);
    });

    it('gets what is written to part of a configuration, which can be spread at any time', async () => {
      const [part, whole] = [{ level: 'quiet' }, { level: 'quiet', region: 'north' }];
      const config = await given('config', part);
      config.level = 'loud';
      expect([{ ...config }, part]).to.deep.equal([{ level: 'loud', region: 'real' }, { level: 'loud' }]);
      expect(await given('config', whole)).to.equal(whole);
    });

    it('can be frozen, or stand for the members of a function', async () => {
      const frozen = await given('api', Object.freeze(new Counter()));
      const client = await given('client', new Counter());
      expect([frozen.get(), frozen.put(), client(), client.get(), client.put()]).to.deep.equal([1, 'real put', 'real call', 1, 'real put']);
    });

    it('can serve two modules, and later stand alone', async () => {
      const replacement = {};
      const { api, other } = await load({ './api.cjs': replacement, './other.cjs': replacement });
      expect([api.put(), other.put(), other.get]).to.deep.equal(['real put', 'other put', undefined]);
      expect((await given('api', replacement, { partial: false })).put).to.equal(undefined);
    });

    it("obeys '@noCallThru', over the option", async () => {
      const replacement = { '@noCallThru': true };
      expect((await load({ './explodes.cjs': replacement }, {}, 'risky.js')).dep).to.equal(replacement);
      expect((await given('api', { '@noCallThru': false }, { partial: false })).put()).to.equal('real put');
    });

    it("reaches dependencies with '@global', and lazy ones with '@runtimeGlobal', and leaves the loaded ones alone", async () => {
      const real = app.require('service.cjs');
      for (const [flag, lazy] of [['@global', 'real get'], ['@runtimeGlobal', 'fake']]) {
        const { service, middle } = await load({ './api.cjs': { get: () => 'fake', [flag]: true } }, {}, 'front.js');
        expect([service.get(), middle.get(), service.lazy()]).to.deep.equal(['fake', 'fake', lazy]);
      }
      expect(app.require('service.cjs')).to.equal(real);
      expect([real.get(), real.lazy()]).to.deep.equal(['real get', 'real get']);
    });

    it('answers import(), for that copy alone', async () => {
      const copies = await Promise.all(['a', 'b'].map((name) => load({ os: { platform: () => name } }, {}, 'lazy.js')));
      const found = await Promise.all([...copies, await app.import('lazy.js')].map((copy) => copy.os()));
      expect(found.map(({ platform }) => platform())).to.deep.equal(['a', 'b', os.platform()]);
      expect([found[0].default.platform(), found[0].EOL, (await copies[0].api()).get()]).to.deep.equal(['a', os.EOL, 'real get']);
    });

    it('makes a module seem not to be installed, with null', async () => {
      expect((await rejectionOf((await load({ os: null }, {}, 'lazy.js')).os())).code).to.equal('ERR_MODULE_NOT_FOUND');
    });

    it('is refused when the module never asks for it', async () => {
      expectError(await rejectionOf(load({ './api.cjs': {} }, {}, 'front.js')), 'UNKNOWN_DEPENDENCY', "'./api.cjs'", 'stubModule()', "'@global'");
      expectError(await rejectionOf(load({ './aip.cjs': {} }, { partial: false })), 'UNKNOWN_DEPENDENCY', "'./aip.cjs'");
    });

    it('is reported at the end when it could have been asked for, and no copy did', () => {
      app.write({ 'main.cjs': `const { ${verb}: load } = require('stubguard');
        (async () => {
          await load('./computed.js', { os: {}, path: {} });
          await (await load('./computed.js', { os: {} })).load('os');
        })();` });
      const { status, stderr } = app.node(['--pending-deprecation', 'main.cjs'], { bare: true });
      expect(status).to.equal(0);
      expect(stderr).to.match(/^stubguard: the replacement of 'path' in \w+\(\) \(.*main\.cjs:3\) was never used[^\n]*\n$/);
    });

    (WINDOWS ? it : it.skip)('is found by a path with the other case of drive letter', async () => {
      const flipped = (name) => app.path(name).replace(/^./, (letter) => (letter < 'a' ? letter.toLowerCase() : letter.toUpperCase()));
      const copy = await loadCopy(flipped('user.js'), { [flipped('api.cjs')]: { get: () => 'fake' } });
      expect([copy.api.get(), copy.bus === app.require('bus.cjs')]).to.deep.equal(['fake', true]);
    });

    it('refuses options, flags and forms of deps that it would ignore', async () => {
      const refused = async (phrase, ...args) => expectError(await rejectionOf(load(...args)), 'INVALID_ARGUMENT', phrase);
      await refused('noCallThru', {}, { noCallThru: true });
      await refused("true or false as 'partial'", {}, { partial: 'no' });
      await refused('options', {}, false);
      await refused('@noCallthru', { './api.cjs': { '@noCallthru': true } });
      await refused('on a replacement', { '@noCallThru': true }, { partial: false });
      await refused('{ specifier: replacement }', new Map([['./api.cjs', {}]]));
    });
  });
}

describe('a replacement of a module with a default export', () => {
  const app = project({
    'db.mjs': "export default { get: () => 'real get', put: () => 'real put' };",
    'named.mjs': 'export const f = () => 1;',
    'user.mjs': "export { default as db } from './db.mjs'; export { f } from './named.mjs';",
    'db.js': "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = { get: () => 'real get', put: () => 'real put' };",
    'user.js': "const interop = (m) => (m.__esModule ? m : { default: m }); exports.db = interop(require('./db')).default;",
  });

  it('may give the members of that export', async () => {
    const get = () => 'fake';
    for (const { db } of [await importWith(app.path('user.mjs'), { './db.mjs': { get } }), requireWith(app.path('user.js'), { './db': { get } })]) {
      expect([db.get(), db.put()]).to.deep.equal(['fake', 'real put']);
    }
  });

  it('may be a function, unless there is no such export', async () => {
    const fn = () => 2;
    expect(requireWith(app.path('user.js'), { './db': fn }).db).to.equal(fn);
    expect(requireWith(app.path('user.js'), { './db': { default: fn } }, { partial: false }).db).to.equal(fn);
    expectError(await rejectionOf(importWith(app.path('user.mjs'), { './named.mjs': fn })), 'INVALID_ARGUMENT', 'no default export');
  });
});

describe('import() in a CommonJS copy', () => {
  it('is told from the same word in a string, a comment or a method', async () => {
    const app = project({ 'user.js': "/* import('os') */ module.exports = { text: \"import('os')\", import(name) { return import /**/ (name); } } // end" });
    const copy = requireWith(app.path('user.js'), { os: { platform: () => 'fake' } });
    expect([copy.text, (await copy.import('node:os')).platform()]).to.deep.equal(["import('os')", 'fake']);
  });
});

describe('a caller with a source map', () => {
  it('is named by its source, and resolves from the file that runs', () => {
    const app = project({
      'out/host.js': "exports.platform = require('os').platform();",
      'out/main.js': `const { active, importWith, requireWith, stubModule } = require('stubguard'), os = { platform: () => 'fake' };
        importWith('./host.js', { os }).then((copy) => console.log(JSON.stringify([copy, requireWith('./host', { os }), stubModule('./host', {}) && active()])));
//# sourceMappingURL=main.js.map`,
      'out/main.js.map': { version: 3, sources: ['../src/main.ts'], names: [], mappings: 'AAAA;AAMA' },
    });
    const [imported, required, [{ file, line }]] = JSON.parse(succeeded(app.node(['--enable-source-maps', '-r', 'stubguard/register', 'out/main.js'], { bare: true })));
    expect([imported.platform, required.platform, file, line]).to.deep.equal(['fake', 'fake', app.path('src', 'main.ts'), 7]);
  });

  it('has its own line under ts-node, which knows nothing of the rewrite', () => {
    const app = project({
      'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022' } },
      'main.ts': `import { active, stub } from 'stubguard';
        const resize = (shelf: { size: number }) => stub(
          shelf,
          'size',
          2,
        );
        resize({ size: 1 });
        console.log(active()[0].line);`,
    });
    expect(succeeded(app.node(['-r', 'ts-node/register/transpile-only', '-r', 'stubguard/register', 'main.ts'], { bare: true }))).to.equal('2\n');
  });
});

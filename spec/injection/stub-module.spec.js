const Module = require('node:module');
const os = require('node:os');
const { pathToFileURL } = require('node:url');
const { expect } = require('chai');
const { active, Guard, importWith, isolate, requireWith, stub, stubModule } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project, succeeded } = require('../support/project');
const { refuses } = require('../support/refusal');

const says = (text) => ({ get: () => text });

describe('stubModule', () => {
  describe('of a module that is not loaded', () => {
    const files = {
      'db.js': "exports.get = () => 'real'; exports.loaded = true;",
      'explodes.js': "throw new Error('loaded');",
      'store.js': "const { get } = require('./db'); exports.atLoad = get(); exports.get = () => get();",
      'front.js': "exports.store = require('./store'); exports.plain = require('./plain'); exports.lazy = () => require('./db').get();",
      'plain.js': 'exports.token = {};',
      'editor.js': "exports.host = require('no-such-host');",
      'editor.mjs': "import host, { get } from 'no-such-host'; export const all = () => [host.get(), get()];",
      'above.mjs': "export { all } from './editor.mjs';",
    };

    it('answers require at any depth, and forgets those who used it and no others', () => {
      const app = project(files);
      const { _load } = Module;
      const guard = stubModule(app.path('db'), says('fake'));
      const front = app.require('front.js');
      expect([front.store.atLoad, front.lazy(), require.cache[app.path('db.js')]]).to.deep.equal(['fake', 'fake', undefined]);
      expect(active().map(({ what, file }) => [what, file])).to.deep.equal([[`stubModule '${app.path('db')}'`, __filename]]);
      guard.reset();
      expect([app.require('front.js').store.atLoad, front.lazy(), Module._load]).to.deep.equal(['real', 'real', _load]);
      expect(app.require('plain.js')).to.equal(front.plain);
    });

    it('gives the very object for a package that is not installed, and leaves that as it was', () => {
      const [app, host] = [project(files), { default: 1 }];
      const guard = stubModule('no-such-host', host);
      expect(app.require('editor.js').host).to.equal(host);
      expect(host.__esModule).to.equal(true);
      guard.reset();
      expect(Reflect.ownKeys(host)).to.deep.equal(['default']);
      expect(() => app.require('editor.js')).to.throw("Cannot find module 'no-such-host'");
    });

    it('answers import, require of an ES module, and JSON', async () => {
      const app = project({ ...files, 'data.json': {}, 'data.mjs': "export { default } from './data.json' with { type: 'json' };" });
      stubModule('no-such-host', says('fake')).stubModule(app.path('explodes.js'), says('calm')).stubModule(app.path('data.json'), { x: 1 });
      expect((await app.import('above.mjs')).all()).to.deep.equal(['fake', 'fake']);
      expect(project(files).require('above.mjs').all()).to.deep.equal(['fake', 'fake']);
      expect((await import(pathToFileURL(app.path('explodes.js')))).get()).to.equal('calm');
      expect((await app.import('data.mjs')).default).to.deep.equal({ x: 1 });
    });

    it('forgets CommonJS that was imported', async () => {
      const app = project(files);
      const guard = stubModule(app.path('db.js'), says('fake'));
      expect((await app.import('store.js')).atLoad).to.equal('fake');
      guard.reset();
      expect((await app.import('store.js')).atLoad).to.equal('real');
    });

    it('stacks, for those who loaded under an earlier stub too, and undoes in any order', async () => {
      const app = project({ ...files, 'db.mjs': "export { get } from './db.js';" });
      const first = stubModule(app.path('db.js'), says('first'));
      const [store, { lazy }, esm] = [app.require('store.js'), app.require('front.js'), await app.import('db.mjs')];
      const seen = () => [store.get(), lazy(), esm.get()];
      const [second, third] = ['second', 'third'].map((text) => stubModule(app.path('db'), says(text)));
      expect(seen()).to.deep.equal(Array(3).fill('third'));
      second.reset();
      expect(seen()).to.deep.equal(Array(3).fill('third'));
      third.reset();
      expect(seen()).to.deep.equal(Array(3).fill('first'));
      first.reset();
      third.reapply();
      expect(app.require('store.js').atLoad).to.equal('third');
    });

    it('lets a stub of one of its members reach those who took that member', async () => {
      const [app, host] = [project({ ...files, 'takes.js': "const { get } = require('no-such-host'); exports.get = () => get();" }), says('module')];
      stubModule('no-such-host', host);
      const early = stub(host, 'get', () => 'early');
      const [cjs, esm] = [app.require('takes.js'), await app.import('editor.mjs')];
      const seen = () => [cjs.get(), ...esm.all()];
      expect(seen()).to.deep.equal(Array(3).fill('early'));
      early.reset();
      realFakeReal(seen, Array(3).fill('module'), Array(3).fill('late'), () => stub(host, 'get', () => 'late'));
    });

    it('takes itself out of a variable in which an older module kept it', () => {
      const { get } = project({ 'lazy.js': "let host; exports.get = () => (host ??= require('no-such-host')).get();" }).require('lazy.js');
      const first = stubModule('no-such-host', says('first'));
      expect(get()).to.equal('first');
      const second = stubModule('no-such-host', says('second'));
      first.reset();
      expect(get()).to.equal('second');
      second.reset();
      expect(get).to.throw("Cannot find module 'no-such-host'");
    });

    it('is what requireWith and importWith take for the real dependency', async () => {
      const app = project(files);
      stubModule('no-such-host', { ...says('stub'), put: () => 'put' });
      const { host } = requireWith(app.path('editor.js'), { 'no-such-host': says('own') });
      expect([host.get(), host.put()]).to.deep.equal(['own', 'put']);
      expect((await importWith(app.path('editor.mjs'), { 'no-such-host': {} })).all()).to.deep.equal(['stub', 'stub']);
    });

    it('says that an ES module keeps an undone stub, when that is imported again', () => {
      const app = project({ ...files, 'main.mjs': `import { stubModule } from 'stubguard';
        for (const text of ['first', 'second']) {
          const guard = stubModule('no-such-host', { get: () => text });
          console.log((await import('./above.mjs')).all().join());
          guard.reset();
        }
        if (process.argv[2]) await import('./above.mjs');` });
      expect(app.node(['main.mjs'], { bare: true })).to.deep.equal({ status: 0, stdout: 'first,first\nsecond,second\n', stderr: '' });
      expect(app.node(['main.mjs', 'again']).stderr).to.match(/above\.mjs first loaded under stubModule 'no-such-host' \(.*main\.mjs:3\).*importWith\(\)/);
    });
  });

  describe('of a module that is loaded', () => {
    it('reaches what holds CommonJS or its members, and leaves the real one whole', async () => {
      const app = project({
        'db.js': "const name = () => 'real'; function get() { return name(); } module.exports = { get, name, pool: { size: 1 } };",
        'whole.js': "module.exports = require('./db');",
        'barrel.js': "module.exports = { db: require('./db') };",
        'user.js': `const db = require('./db'), { get: read, name, pool: { size } } = require('./db'), barrel = require('./barrel');
          exports.seen = () => [db.get(), read(), barrel.db.get(), require('./whole').get(), typeof name, size];`,
        'user.mjs': "import db, { get } from './db.js'; const kept = db; export const seen = () => [db.get(), get(), kept.get()];",
      });
      const [real, cjs, esm] = [app.require('db.js'), app.require('user.js'), await app.import('user.mjs')];
      const seen = () => [...cjs.seen(), ...esm.seen()];
      const before = seen();
      const guard = stubModule(app.path('db.js'), { get: () => `not ${real.get()}`, pool: { size: 2 } });
      expect(seen()).to.deep.equal([...Array(4).fill('not real'), 'undefined', 2, ...Array(3).fill('not real')]);
      guard.reset();
      expect(seen()).to.deep.equal(before);
      expect([app.require('db.js') === real, app.require('user.js') === cjs]).to.deep.equal([true, true]);
    });

    it('reaches the importers of an ES module, and gives the real exports to those that came later', async () => {
      const user = "import main, { get } from './db.mjs'; import * as db from './db.mjs'; export const seen = () => [main, get(), db.get()];";
      const app = project({ 'db.mjs': "export const get = () => 'real', put = 1; export default 'real';", 'early.mjs': user, 'late.mjs': user });
      const [db, early] = [await app.import('db.mjs'), await app.import('early.mjs')];
      const guard = stubModule(app.path('db.mjs'), { ...says('fake'), default: 'fake' });
      const late = await app.import('late.mjs');
      expect([...early.seen(), ...late.seen(), db.put]).to.deep.equal([...Array(6).fill('fake'), undefined]);
      guard.reset();
      expect([...early.seen(), ...late.seen(), db.put]).to.deep.equal([...Array(6).fill('real'), 1]);
    });

    it('replaces a built-in for others, in both spellings', async () => {
      const app = project({
        'user.js': "const os = require('os'), { platform } = require('node:os'); exports.seen = () => [os.platform(), platform(), require('os').platform()];",
        'user.mjs': "import os, { platform } from 'node:os'; export const seen = () => [os.platform(), platform()];",
      });
      const [cjs, esm, real] = [app.require('user.js'), await app.import('user.mjs'), os.platform()];
      const guard = stubModule('node:os', { platform: () => 'fake' });
      expect([...cjs.seen(), ...esm.seen(), os.platform()]).to.deep.equal(Array(6).fill('fake'));
      guard.reset();
      expect([...cjs.seen(), ...esm.seen(), os.platform()]).to.deep.equal(Array(6).fill(real));
    });

    it('replaces both builds of a package, and keeps a copy that the calling file has under another name', () => {
      const app = project({
        'node_modules/dual/package.json': { exports: { import: './index.mjs', require: './index.js' } },
        'node_modules/dual/index.mjs': "export const get = () => 'real';",
        'node_modules/dual/index.js': "exports.get = () => 'real';",
        'user.mjs': "export { get } from 'dual';",
        'main.js': `const { stubModule } = require('stubguard'), dual = require('dual'), real = require('dual'), user = require('./user.mjs');
          stubModule('dual', { get: () => 'not ' + real.get() });
          import('dual').then(({ get }) => console.log(JSON.stringify([dual.get(), user.get(), get()])));`,
      });
      expect(app.json(['main.js'])).to.deep.equal(Array(3).fill('not real'));
    });

    it('is refused where a holder cannot follow', () => {
      const app = project({
        'db.js': '',
        'user.js': "require('./db');",
        'main.js': "require('./user'); try { require('stubguard').stubModule('./db', {}); } catch ({ code }) { console.log(code); }",
      });
      expect(succeeded(app.node(['main.js'], { bare: true }))).to.equal('NO_HOOK\n');
    });
  });

  it('refuses bad input', async () => {
    refuses(() => stubModule('./nowhere', {}), 'NOT_LOADED', "'./nowhere'", __filename);
    refuses(() => stubModule('../support', {}), 'NOT_LOADED');
    refuses(() => stubModule(os, {}), 'INVALID_ARGUMENT', 'specifier');
    refuses(() => new Guard().stubModule('os'), 'INVALID_ARGUMENT', 'exports');
    await isolate(() => refuses(() => stubModule('os', {}), 'NOT_ISOLATABLE', 'requireWith()'));
  });

  for (const [type, ...compiler] of [['commonjs', '--import', 'tsx'], ['module', '--import', 'tsx'], ['commonjs', '-r', 'ts-node/register/transpile-only']]) {
    it(`works in TypeScript under ${compiler[1]}, as ${type}`, () => {
      const js = type === 'module' ? '.js' : '';
      const app = project({
        'package.json': { type },
        'tsconfig.json': { compilerOptions: { module: type === 'module' ? 'nodenext' : 'commonjs', target: 'es2022', esModuleInterop: true } },
        'db.ts': "export const get = (): string => 'real'; export default (): string => 'real';",
        'index.ts': `export * from './db${js}';`,
        'user.ts': `import main, { get } from './db${js}'; import * as all from './index${js}'; import os from 'node:os'; import * as star from 'node:os';
          export const seen = () => [main(), get(), all.get(), os.type() === 'fake' ? 'fake' : 'real', star.type() === 'fake' ? 'fake' : 'real'].join();`,
        'editor.ts': "import * as host from 'no-such-host'; export const name = (): string => host.name;",
        'main.ts': `import { stubModule } from 'stubguard'; import { seen } from './user${js}';
          (async () => {
            const guard = stubModule('./db${js}', { get: () => 'fake', default: () => 'fake' }).stubModule('os', { type: () => 'fake' });
            console.log(seen());
            guard.reset();
            console.log(seen());
            for (const name of ['first', 'second']) {
              const guard = stubModule('no-such-host', { name });
              console.log((await import('./editor${js}')).name());
              guard.reset();
            }
          })();`,
      });
      expect(succeeded(app.node([...compiler, '-r', 'stubguard/register', 'main.ts'], { bare: true })).split('\n'))
        .to.deep.equal(['fake,fake,fake,fake,fake', 'real,real,real,real,real', 'first', 'second', '']);
    });
  }
});

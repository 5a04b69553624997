const { expect } = require('chai');
const { fake, isolate, original, patch, patchMethod, spy, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project } = require('../support/project');

const body = (build) => `
  function greet() { return '${build}'; }
  class Client { #build = '${build}'; static of() { return '${build}'; } name() { return this.#build; } }
  const http = { defaults: { timeout: 1 } }, client = new Client(), limit = 1, inner = () => greet();`;
const NAMES = '{ greet, Client, http, client, limit, inner }';
const USE = 'use = () => [greet(), dual.inner()]';

const MANIFESTS = {
  conditions: { exports: { import: './esm.mjs', require: './cjs.cjs' } },
  'nested conditions': { exports: { '.': { node: { import: { types: './no.d.ts', default: './esm.mjs' }, default: './cjs.cjs' } } } },
};

function dual({ manifest = MANIFESTS.conditions, name = 'dual', files = {} } = {}) {
  return project({
    'node_modules/dual/package.json': { name: 'dual', ...manifest },
    'node_modules/dual/esm.mjs': `${body('esm')} export ${NAMES}; export const onlyImported = 1;`,
    'node_modules/dual/cjs.cjs': `${body('cjs')} module.exports = ${NAMES};`,
    'imports.mjs': `import * as dual from '${name}'; import { greet } from '${name}'; export { dual }; export const ${USE};`,
    'requires.js': `const dual = require('${name}'), { greet } = dual; exports.dual = dual; exports.${USE};`,
    ...files,
  });
}

async function both(options) {
  const app = dual(options);
  const [imports, requires] = [await app.import('imports.mjs'), app.require('requires.js')];
  return { esm: imports.dual, cjs: requires.dual, greetings: () => [...imports.use(), ...requires.use()] };
}

const REAL = ['esm', 'esm', 'cjs', 'cjs'];
const FAKE = Array(4).fill('fake');
const replacement = () => 'fake';

describe('a change to one build of a package', () => {
  const changes = {
    stub: (build) => stub(build, 'greet', replacement),
    fake: (build) => ({ reset: fake(build, 'greet').returns('fake').restore }),
    patch: (build) => patch(build.greet, replacement),
  };
  for (const [verb, change] of Object.entries(changes)) {
    for (const side of ['esm', 'cjs']) {
      it(`holds in the other: ${verb} on the ${side} build`, async () => {
        const loaded = await both();
        realFakeReal(loaded.greetings, REAL, FAKE, () => change(loaded[side]));
      });
    }

    it(`holds in a build that is required later: ${verb}`, async () => {
      const app = dual();
      const guard = change((await app.import('imports.mjs')).dual);
      const { use } = app.require('requires.js');
      expect(use()).to.deep.equal(['fake', 'fake']);
      guard.reset();
      expect(use()).to.deep.equal(['cjs', 'cjs']);
    });

    it(`holds in a build that is imported later: ${verb}`, async () => {
      const app = dual();
      const guard = change(app.require('dual'));
      const esm = await app.import('node_modules/dual/esm.mjs');
      expect(esm.inner()).to.equal('fake');
      guard.reset();
      expect(esm.inner()).to.equal('esm');
    });
  }

  it("holds in the other for a fake's value(), whether that is loaded or not", async () => {
    const { esm, cjs } = await both();
    realFakeReal(() => [typeof esm.greet, typeof cjs.greet], ['function', 'function'], ['number', 'number'], () => ({ reset: fake(cjs, 'greet').value(1).restore }));

    const app = dual();
    const double = fake((await app.import('imports.mjs')).dual, 'greet').value(replacement);
    const { use } = app.require('requires.js');
    expect(use()).to.deep.equal(['fake', 'fake']);
    double.restore();
    expect(use()).to.deep.equal(['cjs', 'cjs']);
  });

  it("holds in the other for a fake's get() and set()", async () => {
    const [{ esm, cjs }, written] = [await both(), []];
    const double = fake(esm.client, 'name').get(() => 'read').set((value) => written.push(value));
    cjs.client.name = 1;
    expect([cjs.client.name, written]).to.deep.equal(['read', [1]]);
    double.restore();
    expect([Object.keys(cjs.client), cjs.client.name()]).to.deep.equal([[], 'cjs']);
  });

  it('warns if a build that loads later refuses it', () => {
    const { stdout, stderr } = dual({
      files: {
        'node_modules/dual/cjs.cjs': "exports.Client = Object.freeze(class { static of() { return 'cjs'; } });",
        'main.mjs': `import { createRequire } from 'node:module'; import { stub } from 'stubguard'; import { Client } from 'dual';
          stub(Client, 'of', () => 'fake');
          console.log(Client.of(), createRequire(import.meta.url)('dual').Client.of());`,
      },
    }).node(['--require', 'stubguard/register', 'main.mjs']);
    expect(stdout).to.equal('fake cjs\n');
    expect(stderr).to.match(/StubguardWarning: stub Client\.of \(.*main\.mjs:2.*other build.*frozen.*Use patch\(/);
  });

  it('is found through nested conditions and through patterns', async () => {
    const files = { 'node_modules/dual/esm/a.mjs': "export * from '../esm.mjs';", 'node_modules/dual/cjs/a.cjs': "module.exports = require('../cjs.cjs');" };
    const pattern = { manifest: { exports: { './*': { import: './esm/*.mjs', require: './cjs/*.cjs' } } }, name: 'dual/a', files };
    for (const options of [{ manifest: MANIFESTS['nested conditions'] }, pattern]) {
      const { esm, greetings } = await both(options);
      realFakeReal(greetings, REAL, FAKE, () => stub(esm, 'greet', replacement));
    }
  });

  it('is found in a package that is not under node_modules', async () => {
    const app = project({
      'package.json': { name: 'own', exports: { import: './dist/esm/index.js', require: './dist/index.js' } },
      'dist/esm/package.json': { type: 'module' },
      'dist/esm/index.js': 'export default { limit: 1 };',
      'dist/index.js': 'module.exports = { limit: 1 };',
    });
    const [esm, cjs] = [await app.import('dist/esm/index.js'), app.require('dist/index.js')];
    realFakeReal(() => cjs.limit, 1, 2, () => stub(esm.default, 'limit', 2));
  });

  it('reaches values, nested objects, and what an exported instance inherits', async () => {
    const { esm, cjs } = await both();
    realFakeReal(() => [cjs.limit, cjs.http.defaults.timeout, cjs.client.name(), new cjs.Client().name()], [1, 1, 'cjs', 'cjs'], [2, 3, 'fake', 'cjs'],
      () => stub(esm, 'limit', 2).stub(esm.http.defaults, 'timeout', 3).stub(esm.client, 'name', replacement).stub(esm, 'onlyImported', 2));
  });

  it('reaches methods', async () => {
    const { esm, cjs } = await both();
    realFakeReal(() => [new cjs.Client().name(), cjs.Client.of()], ['cjs', 'cjs'], ['fake', 'fake'],
      () => patchMethod(esm.Client.prototype, 'name', replacement).patchMethod(esm.Client, 'of', replacement));
  });

  it('lets a spy record both, and run the build that was called', async () => {
    const { esm, cjs, greetings } = await both();
    const [greet, name, made] = [spy(esm, 'greet'), spy(esm.Client.prototype, 'name'), spy(esm.Client.of)];
    expect([...greetings(), cjs.client.name(), esm.client.name(), cjs.Client.of()]).to.deep.equal([...REAL, 'cjs', 'esm', 'cjs']);
    expect([greet.callCount, name.callCount, made.callCount]).to.deep.equal([4, 2, 1]);
  });

  it("gives original() the receiver's build, also after an await", async () => {
    const { esm, cjs } = await both();
    const real = original(esm.Client.prototype.name);
    patchMethod(esm.Client.prototype, 'name', async function later() {
      await null;
      return real.call(this);
    });
    expect([await cjs.client.name(), await esm.client.name()]).to.deep.equal(['cjs', 'esm']);
  });

  it('stacks with one to the other build, and undoes in any order', async () => {
    const { esm, cjs, greetings } = await both();
    const [older, newer] = [stub(esm, 'greet', () => 'older'), stub(cjs, 'greet', replacement)];
    older.reset();
    expect(greetings()).to.deep.equal(FAKE);
    newer.reset();
    expect(greetings()).to.deep.equal(REAL);
  });

  it('stays inside its scope', async () => {
    const { esm, cjs } = await both({ files: { 'node_modules/dual/cjs.cjs': "exports.greet = () => 'cjs';", 'requires.js': "exports.dual = require('dual');" } });
    const inside = isolate(async () => {
      stub(cjs, 'greet', replacement);
      await null;
      return esm.inner();
    });
    expect([esm.inner(), await inside]).to.deep.equal(['esm', 'fake']);
  });

  it('leaves alone another entry point with the same names', async () => {
    const { cjs, greetings } = await both({
      manifest: { exports: { '.': { import: './esm.mjs' }, './other': './cjs.cjs' } },
      files: { 'requires.js': `const dual = require('dual/other'), { greet } = dual; exports.dual = dual; exports.${USE};` },
    });
    realFakeReal(greetings, REAL, ['esm', 'esm', 'fake', 'fake'], () => stub(cjs, 'greet', replacement));
  });
});

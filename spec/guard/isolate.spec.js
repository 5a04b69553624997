const fs = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { expect } = require('chai');
const fc = require('fast-check');
const { active, Controller, Guard, internals, isolate, patch, remove, spy, stub, stubEntry, stubEnv, unpatchAll } = require('stubguard');
const { cjs, esm, project, succeeded } = require('../support/project');
const { expectError, refuses, rejectionOf } = require('../support/refusal');

describe('isolate', () => {
  it('23: shows each of 200 concurrent scopes its own changes, and other code the real thing', async () => {
    const app = project({
      'dep.js': "exports.held = () => 'real'; exports.named = () => 'real'; exports.watched = () => {}; exports.Store = class { get() { return 'real'; } };",
      'user.js': "const { named } = require('./dep'); exports.viaCopy = () => named();",
    });
    const [dep, { viaCopy }, config] = [app.require('dep.js'), app.require('user.js'), { id: 'real' }];
    const before = [config, dep].map(Object.getOwnPropertyDescriptors);
    const observe = () => [dep.held(), viaCopy(), config.id, new dep.Store().get(), Math.cbrt(8) === 2 ? 'real' : Math.cbrt(8)];
    const delays = fc.sample(fc.nat(20), { seed: 23, numRuns: 600 });
    const scopes = Promise.all(Array.from({ length: 200 }, (_, n) => isolate(async () => {
      const id = `scope ${n}`;
      await sleep(delays.pop());
      const watcher = patch(dep.held, () => id).stubFunc(dep, 'named', id).stub(config, 'id', id).patchMethod(dep.Store, 'get', () => id)
        .patch(Math.cbrt, () => id).spy(dep.watched);
      const seen = await Promise.all([
        sleep(delays.pop()).then(observe),
        new Promise((resolve) => setTimeout(() => resolve(dep.watched(id) ?? observe()), delays.pop())),
        new Promise((resolve) => fs.stat(__filename, () => resolve(observe()))),
      ]);
      expect([seen.flat(), watcher.args]).to.deep.equal([Array(15).fill(id), [[id]]]);
      return n;
    })));
    await sleep(15);
    expect(active()).not.to.be.empty;
    expect(observe()).to.deep.equal(Array(5).fill('real'));
    expect(await scopes).to.have.length(200);
    expect([active(), [config, dep].map(Object.getOwnPropertyDescriptors)]).to.deep.equal([[], before]);
  });

  it('undoes a scope that throws', async () => {
    const [config, error] = [{ a: 1 }, new Error('own')];
    const failing = isolate(() => {
      stub(config, 'a', 2);
      throw error;
    });
    expect(await rejectionOf(failing)).to.equal(error);
    expect([config.a, active()]).to.deep.equal([1, []]);
  });

  it('nests, and unpatchAll inside affects that scope alone', async () => {
    const config = { a: 0, b: 0, c: 0 };
    stub(config, 'a', 1);
    await isolate(async () => {
      stub(config, 'b', 2);
      await isolate(() => {
        stub(config, 'c', 3).stub(config, 'a', 3);
        expect({ ...config }).to.deep.equal({ a: 3, b: 2, c: 3 });
        unpatchAll();
        expect({ ...config }).to.deep.equal({ a: 1, b: 2, c: 0 });
      });
    });
    expect(config).to.deep.equal({ a: 1, b: 0, c: 0 });
  });

  it('keeps what other code assigns, and drops what the scope assigns', async () => {
    const config = { a: 1 };
    const scope = isolate(async () => {
      stub(config, 'a', 2);
      await null;
      config.a++;
      return config.a;
    });
    config.a = 5;
    expect([await scope, config.a]).to.deep.equal([3, 5]);
  });

  it('keeps controllers and spies on one object apart', async () => {
    const service = cjs('exports.get = () => 0; exports.put = () => 0;');
    const results = await Promise.all([1, 2].map((n) => isolate(async () => {
      const [ctrl, put] = [new Controller(), spy(service, 'put')];
      ctrl.expect(service).get(n).returns(n);
      await sleep(3 - n);
      const result = service.get(n) + service.put(n);
      ctrl.finish();
      return [result, put.args];
    })));
    expect(results).to.deep.equal([[1, [[1]]], [2, [[2]]]]);
  });

  it('refuses what all contexts share', async () => {
    const module = await esm('export const N = 1;');
    const app = project({ 'config.js': 'exports.port = 1;', 'user.js': "const { port } = require('./config');" });
    app.require('user.js');
    const changes = [
      () => stubEnv('SHARED', '1'), () => stub(module, 'N', 2), () => stub(internals(module), 'N', 2), () => stubEntry(new Map(), 1, 1),
      () => remove({ a: 1 }, 'a'), () => stub(app.require('config.js'), 'port', 2),
    ];
    await isolate(() => changes.forEach((change) => refuses(change, 'NOT_ISOLATABLE', 'inside isolate()', 'Use patch()')));
    expect([process.env.SHARED, module.N, app.require('config.js').port]).to.deep.equal([undefined, 1, 1]);
    expectError(await rejectionOf(isolate()), 'INVALID_ARGUMENT');
  });

  it('refuses a value that an ES module has imported by name, and only that', async () => {
    const app = project({ 'config.cjs': 'exports.port = 1; exports.host = 1;', 'user.mjs': "import { port } from './config.cjs'; export const get = () => port;" });
    const [user, config] = [await app.import('user.mjs'), app.require('config.cjs')];
    await isolate(() => {
      refuses(() => stub(config, 'port', 2), 'NOT_ISOLATABLE', 'the import port');
      stub(config, 'host', 2);
      expect([user.get(), config.port, config.host]).to.deep.equal([1, 1, 2]);
    });
  });

  it('gives each scope its own class, also where it was destructured', async () => {
    const app = project({ 'a.js': 'exports.Item = class { n = 0; };', 'b.js': "const { Item } = require('./a'); exports.make = () => new Item().n;" });
    const [{ make }, a] = [app.require('b.js'), app.require('a.js')];
    const scopes = [1, 2].map((n) => isolate(async () => {
      stub(a, 'Item', class { n = n; });
      await null;
      return make();
    }));
    expect([make(), ...await Promise.all(scopes)]).to.deep.equal([0, 1, 2]);
  });

  it('waits for an async cleanup, which sees the older changes of its scope', async () => {
    const target = { a: 'real' };
    const seen = [];
    await isolate(() => void new Guard().stub(target, 'a', 'fake').defer(async () => seen.push(await sleep(5), target.a)));
    expect([seen[1], target.a]).to.deep.equal(['fake', 'real']);
    expect((await rejectionOf(isolate(() => void new Guard().defer(() => Promise.reject(new Error('late')))))).code).to.equal('UNDO_FAILED');
  });

  it('works under node --test with concurrency: true', () => {
    const app = project({
      'a.test.mjs': `import assert from 'node:assert'; import { describe, it } from 'node:test'; import { isolate, patch } from 'stubguard';
        const id = () => 'real';
        let waiting = 20, release;
        const together = new Promise((resolve) => { release = resolve; });
        describe('all', { concurrency: true }, () => {
          for (let n = 0; n < 20; n++) it('test ' + n, () => isolate(async () => {
            patch(id, () => n);
            if (--waiting === 0) release();
            await together;
            assert.equal(id(), n);
          }));
        });`,
    });
    expect(succeeded(app.node(['--import', 'stubguard/register', '--test', '--test-reporter=tap']))).to.include('# pass 20');
  });

  it('costs a suite that never calls it no async context', () => {
    const main = `const { AsyncLocalStorage } = require('async_hooks');
      let uses = 0;
      for (const name of ['run', 'enterWith', 'getStore']) AsyncLocalStorage.prototype[name] = () => uses++;
      const target = { a: 1, f() {} };
      require('stubguard').stub(target, 'a', 2).patch(target.f, () => {});
      target.f();
      console.log(JSON.stringify([uses, Object.getOwnPropertyDescriptor(target, 'a').value]));`;
    expect(project({ 'main.js': main }).json(['main.js'])).to.deep.equal([0, 2]);
  });
});

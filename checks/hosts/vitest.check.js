const { expect } = require('chai');
const { expectOutcome, vitestConfig, vitestFiles } = require('../../spec/hosts/projects');
const { vitest } = require('../../spec/hosts/runs');
const { succeeded } = require('../../spec/support/project');
const { installed } = require('../support/install');
const { countsIn, coverageFiles, heapGrowth, heavyFiles, withoutSetUp } = require('./samples');
const { VITESTS } = require('./versions');

const patching = (expected) => `import { patch } from 'stubguard'; import { inner, outer } from './code.mjs';
  it('patches', () => { patch(inner, () => 10); expect(outer()).toBe(${expected}); });`;
const code = (added) => `export function inner() { return 0; } export const outer = () => inner() + ${added};`;

/** Edits the code once the first run is over, and prints how each run ended. */
const WATCH = `import fs from 'node:fs'; import { startVitest } from 'vitest/node';
  const states = [];
  const done = Promise.withResolvers();
  const reporter = {
    onTestRunEnd([file]) { if (states.push(file.state()) === 2) done.resolve(); },
    onWatcherStart() { if (states.length === 1) setTimeout(() => fs.writeFileSync('code.mjs', ${JSON.stringify(code(2))}), 500); },
  };
  const vitest = await startVitest('test', [], { watch: true, reporters: [reporter] });
  await done.promise;
  await vitest.close();
  process.exitCode = 0;
  console.log(states.join());`;

for (const { version, dependencies } of VITESTS) {
  describe(`Vitest ${version}`, () => {
    const oneWorker = ['--no-isolate', '--maxWorkers=1'];
    const modes = [['--pool=forks'], ['--pool=threads', '--environment=jsdom'], ['--pool=forks', ...oneWorker], ['--pool=threads', ...oneWorker]];
    for (const args of [...modes, ['--pool=vmThreads', '--maxWorkers=1'], ['--pool=vmForks', '--maxWorkers=1']]) {
      it(`gives the whole product with ${args.join(' ')}`, () => {
        const app = installed(dependencies, vitestFiles);
        expectOutcome(app, vitest(app, [...args, '--update']), 'mjs');
      });
    }

    it('follows an edit in watch mode', () => {
      const app = installed(dependencies, { 'vitest.config.mjs': vitestConfig(), 'code.mjs': code(1), 'a.test.mjs': patching(12), 'watch.mjs': WATCH });
      expect(succeeded(app.node(['watch.mjs']))).to.match(/failed,passed\s*$/);
    });

    it("keeps Vitest's module cache apart from that of a run without it, and serves projects", () => {
      const cache = version.startsWith('4') ? { experimental: { fsModuleCache: true, fsModuleCachePath: 'cache' } } : { fsModuleCache: true, fsModuleCachePath: 'cache' };
      const projects = ['one', 'two'].map((name) => ({ extends: true, test: { name } }));
      const app = installed(dependencies, { 'code.mjs': code(1), 'a.test.mjs': patching(11) });
      const passed = ['[]', undefined, undefined].map((plugins) => vitest(app.write({ 'vitest.config.mjs': vitestConfig({ ...cache, projects }, plugins) })).passed.length);
      expect(passed).to.deep.equal([0, 2, 2]);
    });

    it('reaches CommonJS that Vite has pre-bundled', () => {
      const { passed, failed } = vitest(installed(dependencies, {
        'vitest.config.mjs': vitestConfig({ deps: { optimizer: { ssr: { enabled: true, include: ['old'] } } } }),
        'node_modules/old/package.json': { name: 'old', version: '1.0.0' },
        'node_modules/old/index.js': "exports.f = () => 'real';",
        'user.mjs': "import * as ns from 'old'; import old, { f } from 'old'; export const use = () => [ns.f(), old.f(), f()].join();",
        'a.test.mjs': `import * as ns from 'old'; import old from 'old'; import { stub } from 'stubguard'; import { use } from './user.mjs';
          for (const [name, get] of Object.entries({ namespace: () => ns, default: () => old, dynamic: () => import('old') })) {
            it(name, async () => { stub(await get(), 'f', () => 'fake'); expect(use()).toBe('fake,fake,fake'); });
          }
          it('is back', () => { expect(use()).toBe('real,real,real'); });`,
      }));
      expect([failed, passed.length]).to.deep.equal([{}, 4]);
    });

    it('gives concurrent suites a scope each', () => {
      const source = `import { stub } from 'stubguard';
        const shared = { value: 0 }, both = Promise.withResolvers();
        let arrived = 0;
        for (const value of [1, 2]) describe.concurrent('suite ' + value, () => {
          beforeAll(async () => { stub(shared, 'value', value); if (++arrived === 2) both.resolve(); await both.promise; });
          it('sees its own', () => { expect(shared.value).toBe(value); });
        });`;
      const { passed, failed } = vitest(installed(dependencies, { 'vitest.config.mjs': vitestConfig(), 'a.test.mjs': source }));
      expect([failed, passed.length]).to.deep.equal([{}, 2]);
    });

    for (const provider of ['istanbul', 'v8']) {
      it(`gives the same coverage from ${provider}`, () => {
        const [plain, ours] = ['[]', undefined].map((plugins) => {
          const app = installed(dependencies, { ...coverageFiles.module, 'vitest.config.mjs': vitestConfig({ coverage: { provider, reporter: ['json'], include: ['*.{js,ts}', 'plain.mjs'] } }, plugins) });
          expect(vitest(app, ['--coverage']).passed).to.have.length(1);
          return countsIn(app);
        });
        expect(ours).to.deep.equal(plain).and.have.all.keys('/code.ts', '/plain.mjs', '/old.js', '/required.js', '/untested.js');
      });
    }

    for (const args of [oneWorker, ['--pool=vmForks', '--maxWorkers=1']]) {
      it(`holds no more of a test file than Vitest does, with ${args.join(' ')}`, () => {
        const head = "import fs from 'node:fs'; import os from 'node:os';";
        const change = "(await import('stubguard')).stub(os, 'hostname', () => held).patch(held.f, () => {});";
        const [plain, ours] = [['[]', ''], [undefined, change]].map(([plugins, statement]) => {
          const app = installed(dependencies, { ...heavyFiles(head, 'mjs', statement), 'vitest.config.mjs': vitestConfig({ execArgv: ['--expose-gc'] }, plugins) });
          expect(vitest(app, args).failed).to.deep.equal({});
          return heapGrowth(app);
        });
        expect(ours).to.be.below(plain + 0.25);
      });
    }

    it('needs no set-up for properties', () => {
      const source = `import * as sg from 'stubguard'; ${withoutSetUp('stubguard.vitest', 'vi.doMock')}`;
      const { passed, failed } = vitest(installed(dependencies, { 'a.test.mjs': source }), ['--globals']);
      expect([failed, passed.length]).to.deep.equal([{}, 2]);
    });
  });
}

it('refuses Vitest 4.0, which has no hook around a test', () => {
  const app = installed({ vitest: '4.0.18' }, { 'vitest.config.mjs': vitestConfig(), 'code.mjs': code(1), 'a.test.mjs': patching(11) });
  expect(vitest(app).failed['a.test.mjs']).to.include('Cannot reset changes under this version of Vitest');
});

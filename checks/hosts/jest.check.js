const { expect } = require('chai');
const { expectOutcome, jestEsmFiles, jestFiles } = require('../../spec/hosts/projects');
const { jest } = require('../../spec/hosts/runs');
const { installed } = require('../support/install');
const { countsIn, coverageFiles, heapGrowth, heavyFiles, typeScriptFiles, withoutSetUp } = require('./samples');
const { JESTS } = require('./versions');

const SET_UP = { runtime: 'stubguard/jest' };
const BABEL = ['babel-jest', { presets: [['@babel/preset-env', { targets: { node: 'current' } }]] }];

for (const { version, dependencies } of JESTS) {
  const configured = (files, settings) => installed(dependencies, { ...files, 'package.json': { ...files['package.json'], jest: settings } });

  describe(`Jest ${version}`, () => {
    const modes = [
      ['in one process', ['--runInBand'], {}],
      ['under jsdom, with several workers and resetModules', ['--maxWorkers=2'], { testEnvironment: 'jsdom', resetModules: true }],
    ];
    for (const [mode, args, settings] of modes) {
      it(`gives the whole product ${mode}`, () => {
        const app = configured(jestFiles, { ...SET_UP, ...settings });
        expectOutcome(app, jest(app, [...args, '--ci=false']), 'js');
      });
    }

    const withoutTypes = Object.entries(typeScriptFiles).map(([name, text]) => [name, typeof text === 'string' ? text.replaceAll(': number', '') : text]);
    for (const [name, compiler, files] of [['babel-jest', BABEL, Object.fromEntries(withoutTypes)], ['ts-jest'], ['@swc/jest']]) {
      it(`works behind ${name}`, () => {
        const app = configured(files ?? typeScriptFiles, { ...SET_UP, transform: { '\\.ts$': compiler ?? name } });
        const { passed, failed } = jest(app);
        expect([passed.length, Object.keys(failed)], JSON.stringify(failed)).to.deep.equal([5, ['fails']]);
        expect(failed.fails).to.include(`shop.test.ts:10:${app.read('shop.test.ts').split('\n')[9].indexOf('toBe(2)') + 1}`);
      });
    }

    it('reaches named imports of native ES modules', () => {
      const { passed, failed } = jest(installed(dependencies, jestEsmFiles), [], { node: ['--experimental-vm-modules'] });
      expect([failed, passed.length]).to.deep.equal([{}, 3]);
    });

    for (const [coverageProvider, transform] of [['babel'], ['v8'], ['v8', {}]]) {
      it(`gives the same coverage from ${coverageProvider}${transform ? ', with no transform' : ''}`, () => {
        const [plain, ours] = [{}, SET_UP].map((settings) => {
          const app = configured(coverageFiles.commonjs, { ...settings, coverageProvider, transform, coverageReporters: ['json'] });
          expect(jest(app, ['--coverage']).passed).to.have.length(1);
          return countsIn(app);
        });
        expect(ours).to.deep.equal(plain).and.have.all.keys('/code.js');
      });
    }

    it('keeps no test file in memory', () => {
      const head = "const fs = require('fs'), os = require('os');";
      const [plain, ours] = [[{}, ''], [SET_UP, "require('stubguard').stub(os, 'hostname', () => held).patch(held.f, () => {});"]].map(([settings, change]) => {
        const app = configured(heavyFiles(head, 'js', change), { ...settings, transform: {} });
        expect(jest(app, ['--runInBand'], { node: ['--expose-gc'] }).failed).to.deep.equal({});
        return heapGrowth(app);
      });
      expect(ours).to.be.below(plain + 0.25);
    });

    it('needs no set-up for properties, also under jsdom', () => {
      const source = `const sg = require('stubguard'); ${withoutSetUp('stubguard.jest', 'jest.doMock')}`;
      const { passed, failed } = jest(configured({ 'a.test.js': source, 'b.test.js': `/** @jest-environment jsdom */ ${source}` }, {}), ['--runInBand']);
      expect([failed, passed.length]).to.deep.equal([{}, 4]);
    });

    it('refuses a runtime that it does not know', () => {
      const app = configured({ 'a.test.js': '', 'other.js': "delete require('jest-runtime').default.prototype.requireInternalModule;" }, SET_UP);
      expect(jest(app, [], { node: ['--require', './other.js'] }).failed['a.test.js']).to.include('Cannot reset changes under this version of Jest');
    });
  });
}

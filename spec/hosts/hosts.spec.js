const { expect } = require('chai');
const { project } = require('../support/project');
const { expectOutcome, jestEsmFiles, jestFiles, vitestFiles } = require('./projects');
const { jest, vitest } = require('./runs');

/** Jest reads the code that runs in its sandbox by itself. This hands it the text that nyc has instrumented, and nyc's counters. */
const MEASURED = {
  'measured.js': `const dist = require('path').dirname(require.resolve('stubguard/jest'));
    module.exports = class extends require('stubguard/jest') {
      constructor(config, environment, resolver, transformer, texts, ...rest) {
        for (const file of global.__coverage__ ? ['core.js', 'extras.js'].map((name) => require('path').join(dist, name)) : []) {
          require.extensions['.js']({ _compile: (code) => texts.set(file, code) }, file);
        }
        Object.defineProperty(environment.global, '__coverage__', { get: () => global.__coverage__ });
        super(config, environment, resolver, transformer, texts, ...rest);
      }
    };`,
};

function jestProject(files, settings = {}) {
  const manifest = files['package.json'];
  const config = { ...manifest.jest, runtime: './measured.js', testEnvironmentOptions: { globalsCleanup: 'off' }, ...settings };
  return project({ ...files, ...MEASURED, 'package.json': { ...manifest, jest: config } });
}

describe('stubguard/jest', () => {
  it("gives the whole product, beside Jest's own tools", () => {
    const app = jestProject(jestFiles);
    expectOutcome(app, jest(app, ['--runInBand', '--ci=false']), 'js');
  });

  it('reaches named imports of native ES modules', () => {
    const { passed, failed } = jest(jestProject(jestEsmFiles), [], { node: ['--experimental-vm-modules'] });
    expect([failed, passed.length]).to.deep.equal([{}, 3]);
  });

  it('refuses a testRunner that does not tell of its tests', () => {
    const files = { 'package.json': {}, 'a.test.js': '', 'silent.js': 'module.exports = async (_, __, ___, runtime, file) => runtime.requireModule(file);' };
    expect(jest(jestProject(files, { testRunner: './silent.js' })).failed['a.test.js']).to.include('Cannot reset changes under this version of Jest');
  });
});

describe('stubguard/vitest', () => {
  it("gives the whole product, beside Vitest's own tools", () => {
    const app = project(vitestFiles);
    expectOutcome(app, vitest(app, ['--no-isolate', '--maxWorkers=1', '--update']), 'mjs');
  });
});

describe('the entry point of one runner', () => {
  for (const [entry, own] of [['jest', /^@?jest/], ['vitest', /^$/]]) {
    it(`loads no other: ${entry}`, () => {
      const script = `require('stubguard/${entry}'); console.log(JSON.stringify(Object.keys(require.cache)));`;
      const files = JSON.parse(project().node(['-e', script], { bare: true }).stdout);
      const runners = files.flatMap((file) => /node_modules[/\\](@?(?:jest|vite|mocha|jasmine)[^/\\]*)/.exec(file)?.[1] ?? []);
      expect(files.join()).to.include(`${entry}.js`);
      expect(runners.filter((name) => !own.test(name))).to.deep.equal([]);
    });
  }
});

const { expect } = require('chai');
const { project } = require('../support/project');
const { expectOutcome, jestEsmFiles, jestFiles, vitestFiles } = require('./projects');
const { jest, vitest } = require('./runs');

/** The code for Jest's sandbox does not pass through Node's loader. This gives it the text that nyc has instrumented, and nyc's counters. */
const MEASURED = {
  'measured.js': `const fs = require('fs'), path = require('path'), Runtime = require('stubguard/jest');
    const texts = new Map(), { readFileSync } = fs;
    for (const name of global.__coverage__ ? ['core.js', 'extras.js'] : []) {
      const file = path.join(require.resolve('stubguard/jest'), '..', name);
      require.extensions['.js']({ _compile: (code) => texts.set(file, code) }, file);
    }
    module.exports = class extends Runtime {
      constructor(config, environment, ...rest) {
        Object.defineProperty(environment.global, '__coverage__', { get: () => global.__coverage__ });
        fs.readFileSync = (file, ...options) => texts.get(file) ?? readFileSync(file, ...options);
        super(config, environment, ...rest);
        fs.readFileSync = readFileSync;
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

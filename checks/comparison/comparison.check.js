/** The table of docs/migration.md, from a run of each tool. */
const path = require('node:path');
const { expect } = require('chai');
const { textOf } = require('../../spec/support/markdown');
const { installed } = require('../support/install');
const { sources, TARGETS, TOOLS } = require('./attempts');

const PACKAGES = {
  mocha: '12.0.3', sinon: '22.1.0', proxyquire: '2.1.3', jest: '30.5.2', vitest: '4.1.12', '@babel/plugin-transform-modules-commonjs': '7.27.1',
};

function jsonRun(app, args) {
  app.node([path.join(app.packages, args[0]), ...args.slice(1), '--outputFile=report.json']);
  return JSON.parse(app.read('report.json')).testResults.filter(({ status }) => status === 'passed').map(({ name }) => path.basename(name));
}

const underMocha = (...options) => (app, files) => files.filter((file) => app.mochaText(['--no-config', ...options, file]).status === 0);

/** Each gives the files that passed. No file sees another's modules. */
const RUNS = {
  stubguard: underMocha('--require', 'stubguard/mocha'),
  sinon: underMocha(),
  proxyquire: underMocha(),
  Jest: (app) => jsonRun(app.write({
    'jest.config.json': { transform: { '\\.mjs$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] } },
  }), ['jest/bin/jest.js', '--json', '--runInBand']),
  Vitest: (app) => jsonRun(app, ['vitest/vitest.mjs', 'run', '--reporter=json']),
};

function columnOf(name) {
  const { head, attempts } = TOOLS[name];
  const tries = Object.values(TARGETS).map((target, row) => attempts(target).filter(([, code]) => code).map(([word, code], i) => ({
    word,
    file: `${row}-${i}.test.js`,
    text: `${head}\nit('replaces', async () => { ${code} if (${target.probe} !== 'fake') throw new Error('missed'); });`,
  })));
  const app = installed(PACKAGES, { ...sources(name === 'Vitest'), ...Object.fromEntries(tries.flat().map(({ file, text }) => [file, text])) });
  const passed = RUNS[name](app, tries.flat().map(({ file }) => file));
  return tries.map((row) => row.find(({ file }) => passed.includes(file))?.word ?? 'no');
}

describe('the comparison with other tools', () => {
  const rows = textOf('docs/migration.md').split('\n').map((line) => line.split('|').slice(1, -1).map((cell) => cell.trim()));
  for (const name of Object.keys(TOOLS)) {
    it(`is true of ${name}`, () => {
      const column = rows.find(([first]) => first === 'To replace').indexOf(name);
      expect(columnOf(name)).to.deep.equal(Object.keys(TARGETS).map((title) => rows.find(([first]) => first === title)[column]));
    });
  }
});

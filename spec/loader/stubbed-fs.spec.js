const { expect } = require('chai');
const { project } = require('../support/project');

const READS = "readFileSync('absent')";
const FILES = {
  'plain.cjs': `exports.seen = require('node:fs').${READS}; exports.json = require('./data.json'); exports.after = require('node:fs').${READS};`,
  'data.json': [1],
  'native.mjs': `import fs, { readFileSync } from 'node:fs'; export * from './inner.mjs'; export const seen = [fs.${READS}, ${READS}];`,
  'inner.mjs': "export { json } from './imported.cjs';",
  'imported.cjs': "exports.json = require('dep');",
  'node_modules/dep/package.json': { exports: './main.js' },
  'node_modules/dep/main.js': 'module.exports = 2;',
  'typed.cts': `export const seen: string = require('node:fs').${READS};`,
};

/** Runs `load` while every function of `fs` that a loader might use is a stub. Gives its result, and the calls that those got. */
function underStubs(load, args = []) {
  const main = `const fs = require('node:fs'), { stub, unpatchAll } = require('stubguard'), calls = [];
    for (const name of ['readFileSync', 'realpathSync', 'openSync', 'readSync', 'closeSync', 'statSync', 'existsSync']) {
      stub(fs, name, (path) => (calls.push(name + ' ' + path), 'stubbed'));
    }
    stub(fs.promises, 'readFile', async (path) => (calls.push('readFile ' + path), 'stubbed'));
    (async () => ${load})().then((result) => (unpatchAll(), console.log(JSON.stringify({ result, calls: [...new Set(calls)] }))));`;
  return project({ ...FILES, 'main.cjs': main }).json([...args, 'main.cjs']);
}

describe('loading while fs is stubbed', () => {
  const calls = ['readFileSync absent'];

  it('require reads the real files, and their code gets the stubs', () => {
    expect(underStubs("require('./plain.cjs')")).to.deep.equal({ result: { seen: 'stubbed', json: [1], after: 'stubbed' }, calls });
  });

  for (const load of ['await import', 'require']) {
    it(`so does ${load} of an ES module`, () => {
      expect(underStubs(`${load}('./native.mjs')`)).to.deep.equal({ result: { json: 2, seen: ['stubbed', 'stubbed'] }, calls });
    });
  }

  it('so does a compiler', () => {
    const compiler = "require.extensions['.cts'] = (module, file) => module._compile(require('node:fs').readFileSync(file, 'utf8').replace(/.*: string/, 'exports.seen'), file)";
    expect(underStubs(`(${compiler}, require('./typed.cts'))`)).to.deep.equal({ result: { seen: 'stubbed' }, calls });
  });

  it('the stubs are back after a load that fails', () => {
    expect(underStubs(`import('./absent.mjs').catch(() => require('./absent')).catch(({ code }) => [code, fs.${READS}])`))
      .to.deep.equal({ result: ['MODULE_NOT_FOUND', 'stubbed'], calls });
  });

  it("another tool's replacement still feeds the loader", () => {
    const app = project({
      ...FILES,
      'main.cjs': `const fs = require('node:fs');
        require('stubguard').stub(fs, 'existsSync', () => false);
        fs.readFileSync = () => '[3]';
        console.log(require('./data.json'));`,
    });
    expect(app.json(['main.cjs'])).to.deep.equal([3]);
  });
});

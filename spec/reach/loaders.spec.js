const fs = require('node:fs');
const path = require('node:path');
const swc = require('@swc/core');
const { expect } = require('chai');
const esbuild = require('esbuild');
const { filesIn, project, succeeded } = require('../support/project');

const cycle = fs.readFileSync(require.resolve('../support/cycle'), 'utf8');
const typescript = filesIn(path.join(__dirname, 'ts'));
const PLUGIN = ['--require', 'stubguard/mocha'];

function edited(files, edit) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => edit(name, text)));
}

function expectAllToPass(files, suite, args, options) {
  const { failed, passed, stderr } = project({ '.mocharc.json': {}, 'cycle.cjs': cycle, ...files }).mocha([...args, suite], options);
  expect(Object.entries(failed).map(([title, { message }]) => `${title}: ${message}`)).to.deep.equal([]);
  expect(passed).to.have.length(files[suite].match(/\bit\(/g).length);
  return stderr;
}

describe('reach under each way to load code', () => {
  it('ES modules named .js under "type": "module"', () => {
    const rename = (text) => text.replaceAll('.mjs', '.js').replace('../../support/cycle.js', './cycle.cjs');
    const files = edited(filesIn(path.join(__dirname, 'esm')), (name, text) => [rename(name), rename(text)]);
    expect(expectAllToPass({ ...files, 'package.json': { type: 'module' } }, 'esm.spec.js', PLUGIN)).to.equal('');
  });

  for (const type of ['commonjs', 'module']) {
    const files = { ...typescript, 'package.json': { type } };
    const orders = {
      'before us': ['--require', 'tsx', ...PLUGIN],
      'after us': [...PLUGIN, '--require', 'tsx'],
      'by --import': ['--node-option', 'import=tsx', ...PLUGIN],
    };
    for (const [order, args] of Object.entries(orders)) {
      it(`13: tsx, as ${type}, registered ${order}`, () => void expectAllToPass(files, 'suite.ts', args));
      if (type === 'commonjs') continue;
      // Mocha requires a .ts file, and tsx then compiles it to CommonJS whatever its type.
      it(`tsx, as a native ES module, registered ${order}`, () => {
        expectAllToPass({ ...files, 'suite.mjs': files['suite.ts'].replace('(): number', '()') }, 'suite.mjs', args);
      });
    }

    const compilers = {
      tsc: (text) => require('typescript').transpile(text, { module: type === 'module' ? 'es2022' : 'commonjs', target: 'es2022', esModuleInterop: true }),
      swc: (text) => swc.transformSync(text, {
        jsc: { parser: { syntax: 'typescript' }, target: 'es2022' }, module: { type: type === 'module' ? 'es6' : 'commonjs' },
      }).code,
      esbuild: (text) => esbuild.transformSync(text, { loader: 'ts', format: type === 'module' ? 'esm' : 'cjs' }).code,
    };
    for (const [compiler, compile] of Object.entries(compilers)) {
      it(`the output of ${compiler}, as ${type}`, () => {
        const compiled = edited(typescript, (name, text) => [name.replace('.ts', '.js'), compile(text)]);
        expectAllToPass({ ...compiled, 'package.json': { type } }, 'suite.js', PLUGIN);
      });
    }
  }

  for (const [order, args] of [['before', ['--require', 'ts-node/register', ...PLUGIN]], ['after', [...PLUGIN, '--require', 'ts-node/register']]]) {
    it(`ts-node, registered ${order} us`, () => {
      const config = { 'ts-node': { transpileOnly: true }, compilerOptions: { module: 'node16', target: 'es2022' } };
      const files = edited(typescript, (name, text) => [name, text.replaceAll(".js'", "'")]);
      expectAllToPass({ ...files, 'tsconfig.json': config, 'package.json': { type: 'commonjs' } }, 'suite.ts', args, { env: { NODE_NO_WARNINGS: 1 } });
    });
  }

  describe("Node's own type stripping", () => {
    before(function () {
      if (!process.features.typescript) this.skip();
    });

    it('as an ES module', () => {
      const files = edited(typescript, (name, text) => [name, text.replaceAll(".js'", ".ts'")]);
      expect(expectAllToPass({ ...files, 'package.json': { type: 'module' } }, 'suite.ts', PLUGIN)).to.equal('');
    });

    it('as CommonJS, required or imported', () => {
      const app = project({
        'fee.cts': 'const FEE: number = 1;\nexports.fee = (): number => FEE;',
        'tax.cts': 'const TAX: number = 1;\nexports.tax = (): number => TAX;',
        'main.js': `const { internals, stub } = require('stubguard');
          const { fee } = require('./fee.cts');
          import('./tax.cts').then(({ tax }) => {
            stub(internals('./fee.cts'), 'FEE', 2).stub(internals('./tax.cts'), 'TAX', 3);
            console.log(fee(), tax());
          });`,
      });
      // nyc drops the format that tells Node to strip a required .cts file.
      expect(succeeded(app.node(['--require', 'stubguard/register', 'main.js'], { bare: true }))).to.equal('2 3\n');
    });
  });
});

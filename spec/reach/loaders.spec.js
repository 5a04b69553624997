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
  const { failed, passed, stderr } = project({ '.mocharc.json': { timeout: 30_000 }, 'cycle.cjs': cycle, ...files }).mocha([...args, suite], options);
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

  describe("CommonJS that Node's ES loader compiles itself", () => {
    const TAX = `#!/usr/bin/env node
      const TAX = 1;
      const fees = require('./fees.js');
      function module() {}
      Object.defineProperty(exports, 'tax', { enumerable: true, get: function () { return tax; } });
      const tax = () => TAX + fees.fee();
      exports.where = () => new Error().stack.split('\\n')[1];`;
    const app = (name, text) => project({
      [name]: text,
      'fees.js': 'const FEE = 10;\nexports.fee = () => FEE;',
      'loader.mjs': `import { readFileSync } from 'node:fs';
        export const load = (url, context, next) => url.includes('/tax.')
          ? { format: 'commonjs', source: readFileSync(new URL(url), 'utf8').replace('TAX = 1', 'TAX = 2'), shortCircuit: true }
          : next(url, context);`,
      'loader.js': "require('node:module').register('./loader.mjs', require('node:url').pathToFileURL(__filename));",
      'main.mjs': `import { internals, stub } from 'stubguard';
        import * as taxes from './${name}';
        const { tax, where } = taxes.tax ? taxes : taxes.default;
        const real = tax();
        const guard = stub(internals('./${name}'), 'TAX', 100).stub(internals('./fees.js'), 'FEE', 200);
        const fake = tax();
        guard.reset();
        console.log(JSON.stringify({ sums: [real, fake, tax()], names: Object.keys(taxes), where: where() }));`,
    });

    it('from an asynchronous loader, with what it requires', () => {
      const { names, sums, where } = app('tax.cjs', TAX).json(['--import', './loader.js', 'main.mjs']);
      expect(sums).to.deep.equal([12, 300, 12]);
      expect(names).to.include.members(['tax', 'where']);
      expect(where).to.include('tax.cjs:7:');
    });

    it('from tsx', () => {
      const text = `import fees from './fees.js';
        const TAX: number = 1;
        export const tax = (): number => TAX + fees.fee();
        export const where = () => new Error().stack!.split('\\n')[1];`;
      const { sums, where } = app('tax.ts', text).json(['--import', 'tsx', 'main.mjs'], { bare: true });
      expect(sums).to.deep.equal([11, 300, 11]);
      expect(where).to.include('tax.ts:4:');
    });
  });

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
        'rate.cts': 'const RATE: number = 1;\nexports.rate = (): number => RATE;',
        'tax.cts': "const TAX: number = 1;\nconst { rate } = require('./rate.cts');\nexports.tax = (): number => TAX * rate();",
        'main.js': `const { internals, stub } = require('stubguard');
          const { fee } = require('./fee.cts');
          import('./tax.cts').then(({ tax }) => {
            stub(internals('./fee.cts'), 'FEE', 2).stub(internals('./tax.cts'), 'TAX', 3).stub(internals('./rate.cts'), 'RATE', 5);
            console.log(fee(), tax());
          });`,
      });
      // nyc drops the format that tells Node to strip a required .cts file.
      expect(succeeded(app.node(['--require', 'stubguard/register', 'main.js'], { bare: true }))).to.equal('2 15\n');
    });
  });
});

const path = require('node:path');
const { expect } = require('chai');
const { MOCHA, project, ROOT, succeeded } = require('../support/project');

const BINS = { nyc: 'bin/nyc.js', jest: 'bin/jest.js', vitest: 'vitest.mjs' };
const bin = (name) => path.join(ROOT, 'node_modules', name, BINS[name]);
const BODY = `const LIMIT = 2;
const double = ({ n }) => n * 2;
function unused(a) {
  return a + 1;
}
class Box {
  size = () => 1;
  fill(n = 1) {
    if (n > LIMIT) {
      return 'full';
    }
    return double({ n });
  }
}
`;

describe('nyc', () => {
  const files = {
    '.mocharc.json': { timeout: 30_000 },
    'lib.js': `${BODY}module.exports = { Box, unused };\n`,
    'lib.mjs': `${BODY}export { Box, unused };\n`,
    'test/a.js': "it('runs', async () => { new (require('../lib.js').Box)().fill(); new (await import('../lib.mjs')).Box().fill(); });",
  };

  it('gives identical counts', () => {
    const app = project(files);
    const [plain, hooked] = [[], ['--require', 'stubguard/mocha']].map((args) => {
      succeeded(app.node([bin('nyc'), '--reporter', 'json', process.execPath, MOCHA, ...args], { bare: true }));
      return app.read('coverage/coverage-final.json');
    });
    expect(hooked).to.equal(plain).and.include('lib.js');
  });

  it('instruments code that can still be patched', () => {
    const app = project({
      ...files,
      'test/a.js': `const { internals, patchMethod, stub } = require('stubguard'), lib = require('../lib.js');
        it('runs', () => {
          stub(internals(lib), 'LIMIT', 0).patchMethod(lib.Box, 'size', () => 5);
          require('assert').deepStrictEqual([new lib.Box().fill(), new lib.Box().size()], ['full', 5]);
        });`,
    });
    expect(succeeded(app.node([bin('nyc'), process.execPath, MOCHA, '--require', 'stubguard/mocha'], { bare: true }))).to.include('1 passing');
  });
});

describe('source maps', () => {
  const source = 'interface Unused { a: number }\n\nconst fail = ({ n }: { n: number }): string =>\n  new Error().stack!;\n\nexport function run(): string {\n  return fail({ n: 1 });\n}\nconsole.log(run());\n';
  const placesIn = (app, args) => [...succeeded(app.node(args)).matchAll(/main\.ts:(\d+:\d+)/g)].map(([, place]) => place);

  function expectSamePlaces(app, args) {
    const plain = placesIn(app, args);
    expect(plain.slice(0, 3).map((place) => parseInt(place))).to.deep.equal([4, 7, 9]);
    expect(placesIn(app, ['--require', 'stubguard/register', ...args])).to.deep.equal(plain);
  }

  for (const type of ['commonjs', 'module']) {
    it(`point to the same places under tsx, as ${type}`, () => {
      expectSamePlaces(project({ 'main.ts': source, 'package.json': { type } }), ['--import', 'tsx', 'main.ts']);
    });
  }

  it('point to the same places from a map file', () => {
    const { code, map } = require('esbuild').transformSync(source, { loader: 'ts', format: 'cjs', minify: true, sourcemap: true, sourcefile: '../main.ts' });
    const app = project({ 'main.ts': source, 'out/main.js': `${code}//# sourceMappingURL=main.js.map\n`, 'out/main.js.map': map });
    expectSamePlaces(app, ['--enable-source-maps', 'out/main.js']);
  });
});

describe('other runners', () => {
  const dep = 'const N = 1; exports.n = () => N; exports.config = { port: 1 }; exports.Store = class { get() { return 1; } };';
  const propertyLevel = (runner) => `
    afterEach(() => sg.unpatchAll());
    test('properties', () => {
      const ctrl = new sg.Controller(), mock = ctrl.mock();
      sg.stub(dep.config, 'port', 2).stubEnv('RUNNER', '2').patchMethod(dep.Store, 'get', () => 2).fake(dep, 'n').returns(2);
      ctrl.expect(mock).get({ a: [1] }).returns(2);
      expect([dep.config.port, +process.env.RUNNER, new dep.Store().get(), dep.n(), mock.get({ a: [1] })]).toEqual([2, 2, 2, 2, 2]);
      ctrl.finish();
    });
    test('restored', () => expect([dep.config.port, process.env.RUNNER, new dep.Store().get(), dep.n()]).toEqual([1, undefined, 1, 1]));
    test('patch', () => expect(() => sg.patch(dep.n, () => 2)).toThrow('${runner} loads modules itself'));`;

  it('node --test: everything works', () => {
    const app = project({
      'dep.cjs': dep,
      'dep.mjs': 'export const inner = () => 1, outer = () => inner();',
      'a.test.mjs': `import assert from 'node:assert'; import { afterEach, test } from 'node:test'; import * as sg from 'stubguard';
        import dep from './dep.cjs'; import * as esm from './dep.mjs';
        afterEach(sg.unpatchAll);
        test('patched', () => { sg.stub(sg.internals(dep), 'N', 2).patch(esm.inner, () => 2); assert.deepEqual([dep.n(), esm.outer()], [2, 2]); });
        test('captured', async () => {
          const output = sg.captureOutput();
          console.log('hidden');
          await new Promise((resolve) => setTimeout(resolve, 50));
          assert.equal(output.stdout, 'hidden\\n');
        });
        test('restored', () => assert.deepEqual([dep.n(), esm.outer()], [1, 1]));`,
    });
    expect(succeeded(app.node(['--import', 'stubguard/register', '--test', '--test-reporter=tap']))).to.include('# pass 3').and.not.include('hidden');
  });

  it('Jest: properties work, and patch says why it cannot', () => {
    const app = project({
      'package.json': { jest: { transform: {}, cacheDirectory: '<rootDir>/node_modules/.cache' } },
      'dep.js': dep,
      'a.test.js': `const sg = require('stubguard'), dep = require('./dep'); ${propertyLevel('Jest')}`,
    });
    expect(app.node([bin('jest')], { bare: true }).stderr).to.include('3 passed, 3 total');
  });

  it('Vitest: properties work, and patch says why it cannot', () => {
    const app = project({
      'dep.cjs': dep,
      'a.test.mjs': `import { afterEach, expect, test } from 'vitest'; import * as sg from 'stubguard'; import dep from './dep.cjs'; ${propertyLevel('Vitest')}`,
    });
    expect(succeeded(app.node([bin('vitest'), 'run'], { bare: true }))).to.include('3 passed');
  });
});

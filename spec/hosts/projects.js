/** Projects for Jest and Vitest. The specs run them under one version of each, and `checks/hosts` under all, in every mode. */
const { expect } = require('chai');

const REFUSAL = "const refusal = (work) => { try { work(); } catch (error) { return error.code + ' ' + error.message; } };";

const PACKAGES = {
  'node_modules/legacy/package.json': {},
  'node_modules/compiled/package.json': {},
  'node_modules/legacy/index.js': `const RATE = 2;
    function scale(n) { return n * RATE; }
    exports.scale = scale;
    exports.twice = (n) => scale(scale(n));`,
  'node_modules/compiled/index.js': `Object.defineProperty(exports, '__esModule', { value: true });
    function name() { return 'real'; }
    exports.name = name;
    exports.default = () => name();`,
  'node_modules/modern/package.json': { type: 'module', main: 'index.js' },
  'node_modules/modern/index.js': "export function hello() { return 'hello'; } export default () => hello();",
};

/** Tests that read the same under both runners. `tool` is `jest` or `vi`. */
const alike = (tool) => `
  describe('a body', () => {
    const config = { a: 0, b: 0, c: 0 };
    sg.stub(config, 'a', 1);
    beforeAll(() => { sg.stub(config, 'b', 1); });
    it('sees the changes of its suite', () => { sg.stub(config, 'c', 1); expect(config).toEqual({ a: 1, b: 1, c: 1 }); });
    it('does not see those of the test before', () => { expect(config).toEqual({ a: 1, b: 1, c: 0 }); });
  });
  it('finds nothing left of a suite', () => { expect(sg.active()).toEqual([]); });

  it('fails: a missing call', () => { const ctrl = new sg.Controller(); ctrl.expect(ctrl.mock()).send(); });
  it('fails: an unexpected call that was caught', () => { try { new sg.Controller().mock().send(); } catch {} });

  (it.failing ?? it.fails)('is to miss a call', () => { const ctrl = new sg.Controller(); ctrl.expect(ctrl.mock()).send(); });

  describe('skipped', () => { const ctrl = new sg.Controller(); ctrl.expect(ctrl.mock()).never(); it.skip('is not verified', () => {}); });

  describe('by hand', () => {
    const config = { a: 0 };
    describe('inner', () => {
      afterEach(() => { config.a = 5; });
      it('is written over a stub', () => { sg.stub(config, 'a', 1); });
    });
    it('stays', () => { expect(config.a).toBe(5); });
  });

  describe("the runner's spies", () => {
    const real = () => 'real', holder = { over: real, under: real };
    let late;
    it('go over a stub', () => {
      sg.stub(holder, 'over', () => 'stub');
      late = ${tool}.spyOn(holder, 'over');
      expect([holder.over(), late.mock.calls.length]).toEqual(['stub', 1]);
    });
    it('go under a stub', () => {
      ${tool}.spyOn(holder, 'under');
      sg.stub(holder, 'under', () => 'stub');
      late.mockRestore();
      ${tool}.restoreAllMocks();
      expect([holder.over, holder.under()]).toEqual([real, 'stub']);
    });
    it('bring nothing back', () => { expect(holder).toEqual({ over: real, under: real }); });
  });

  describe("the runner's timers", () => {
    const real = setTimeout;
    it('work beside a stub', () => {
      ${tool}.useFakeTimers({ now: 5 });
      const fired = sg.fake();
      setTimeout(fired, 10);
      ${tool}.advanceTimersByTime(10);
      expect([fired.callCount, Date.now()]).toEqual([1, 15]);
      ${tool}.useRealTimers();
    });
    it('do not mind ours', async () => { expect([sg.fakeClock({ now: 7 }).now, Date.now()]).toEqual([7, 7]); });
    it('are real again', () => { expect(setTimeout).toBe(real); });
  });

  it('shows a function as it was written', () => { expect(String(function sum(a) { return a; })).not.toContain('sg'); });
  it('writes a snapshot', () => { const id = (x) => x; expect(id(1)).toMatchInlineSnapshot(); expect(id(2)).toMatchInlineSnapshot(); });
  it('fails: at the right place', () => { const id = (x) => x; expect(id(1)).toBe(2); });`;

const CONCURRENT = `
  const shared = { value: 0 };
  let arrived = 0, release;
  const both = new Promise((resolve) => { release = resolve; });
  for (const value of [1, 2]) {
    it.concurrent('has a scope of its own: ' + value, async () => {
      sg.stub(shared, 'value', value);
      if (++arrived === 2) release();
      await both;
      expect(shared.value).toBe(value);
    });
  }
  afterAll(() => { expect(shared.value).toBe(0); });`;

/** Each of these finds the built-ins as the other left them, whichever runs first. */
const leaking = (head, tool) => `${head}
  const before = [os.hostname(), os.type(), os.release(), os.arch()];
  sg.stub(os, 'hostname', () => 'leaked');
  beforeAll(() => { sg.patch(os.type, () => 'leaked'); });
  it('leaves nothing for the next file', () => {
    sg.stub(os, 'release', () => 'leaked');
    ${tool}.spyOn(os, 'release');
    expect(before).not.toContain('leaked');
  });`;
const otherFiles = (head, tool, extension) => ({
  [`concurrent.test.${extension}`]: head + CONCURRENT,
  [`leak-1.test.${extension}`]: leaking(head, tool),
  [`leak-2.test.${extension}`]: leaking(head, tool),
  [`broken-1.test.${extension}`]: `${head} if (os.arch() === 'leaked') throw new Error('leaked'); sg.stub(os, 'arch', () => 'leaked'); throw new Error('broken');`,
  [`broken-2.test.${extension}`]: `${head} if (os.arch() === 'leaked') throw new Error('leaked'); sg.stub(os, 'arch', () => 'leaked'); throw new Error('broken');`,
});

const jestFiles = {
  ...PACKAGES,
  ...otherFiles("const os = require('os'), sg = require('stubguard');", 'jest', 'js'),
  'package.json': { jest: { runtime: 'stubguard/jest' }, stubguard: { exclude: ['vendor.js'] } },
  'late.js': "module.exports = require('fs').readFileSync('none');",
  'vendor.js': 'exports.f = function vendored() {};',
  'tax.js': 'const RATE = 0.5;\nfunction tax(net) { return net * RATE; }\nmodule.exports = { tax, total: (net) => net + tax(net) };',
  'mail.js': "exports.send = () => 'sent';",
  'shop.js': `const { total } = require('./tax'), { send } = require('./mail'), { hostname } = require('os');
    module.exports = { price: (net) => total(net), notify: () => send(), where: () => hostname() };`,
  'main.test.js': `const os = require('os'), sg = require('stubguard');
    const shop = require('./shop'), tax = require('./tax'), mail = require('./mail'), legacy = require('legacy');
    jest.mock('./mail', () => ({ send: () => 'mocked' }));
    ${REFUSAL}
    it('patches a function that its own module calls', () => { sg.patch(tax.tax, () => 1); expect(shop.price(10)).toBe(11); });
    it('stubs a private constant', () => { sg.stub(sg.internals('./tax'), 'RATE', 1); expect(shop.price(10)).toBe(20); });
    it('reaches copies', () => {
      sg.stub(tax, 'total', () => 0).stub(os, 'hostname', () => 'here').stub(mail, 'send', () => 'stub');
      expect([shop.price(10), shop.where(), shop.notify()]).toEqual([0, 'here', 'stub']);
    });
    it('has put all back', () => { expect([shop.price(10), shop.where(), shop.notify()]).toEqual([15, os.hostname(), 'mocked']); });
    it('reaches into a package', () => { sg.stub(legacy, 'scale', (n) => n + 1); expect(legacy.twice(0)).toBe(2); });
    it('keeps one registry when modules are reset', () => {
      sg.stub(tax, 'tax', () => 1);
      jest.resetModules();
      const fresh = require('./tax');
      sg.stub(sg.internals(fresh), 'RATE', 2);
      expect([require('stubguard').active().length, shop.price(10), fresh.total(10)]).toEqual([2, 11, 30]);
    });
    it('loads a module while fs is stubbed', () => {
      for (const name of ['readFileSync', 'existsSync', 'statSync']) sg.stubFunc(require('fs'), name, 'stub');
      expect(require('./late')).toBe('stub');
    });
    it('says why it cannot', () => {
      expect(refusal(() => sg.patch(require('./vendor').f, () => {}))).toMatch(/^EXCLUDED .*"vendor.js"/);
      expect(refusal(() => sg.requireWith('./shop', { './mail': {} }))).toMatch(/^UNSUPPORTED .*jest.doMock/);
      expect(refusal(() => sg.stubModule('./mail', {}))).toMatch(/^UNSUPPORTED .*jest.doMock/);
    });
    ${alike('jest')}`,
};

/** Needs `--experimental-vm-modules`. */
const jestEsmFiles = {
  ...PACKAGES,
  'package.json': { jest: { runtime: 'stubguard/jest', transform: {}, testMatch: ['**/*.test.mjs'] } },
  'tax.mjs': 'const RATE = 0.5;\nexport function tax(net) { return net * RATE; }\nexport const total = (net) => net + tax(net);',
  'shop.mjs': `import { hostname } from 'node:os'; import { scale } from 'legacy';
    const { total } = await import('./tax.mjs');
    export const all = () => [hostname(), scale(1), total(10)];`,
  'main.test.mjs': `import os from 'node:os'; import legacy from 'legacy'; import * as sg from 'stubguard';
    import * as tax from './tax.mjs'; import { all } from './shop.mjs';
    const real = all();
    it('reaches named imports', () => {
      sg.stub(os, 'hostname', () => 'here').stub(legacy, 'scale', () => 0).stub(tax, 'total', () => 1);
      expect(all()).toEqual(['here', 0, 1]);
    });
    it('reaches private code', () => { sg.stub(sg.internals(tax), 'RATE', 1); expect(all()[2]).toBe(20); });
    it('has put all back', () => { expect(all()).toEqual(real); });`,
};

const vitestConfig = (test = {}, plugins = '[stubguard()]') =>
  `import stubguard from 'stubguard/vitest'; export default { plugins: ${plugins}, test: ${JSON.stringify({ globals: true, ...test })} };`;

const vitestFiles = {
  ...PACKAGES,
  ...otherFiles("import os from 'node:os'; import * as sg from 'stubguard';", 'vi', 'mjs'),
  'package.json': { stubguard: { exclude: ['vendor.mjs'] } },
  'vitest.config.mjs': vitestConfig({ setupFiles: ['./set-up.mjs'], globalSetup: ['./global.mjs'], snapshotSerializers: ['./serializer.mjs'] }),
  'set-up.mjs': "import './tax';",
  'global.mjs': 'export default function setUp() {}',
  'serializer.mjs': "export default { test: (value) => value === 'never', serialize: String };",
  'late.mjs': "import { readFileSync } from 'node:fs'; export default readFileSync('none');",
  'vendor.mjs': 'export function vendored() {}',
  'tax.ts': 'const RATE: number = 0.5;\nexport function tax(net: number) { return net * RATE; }\nexport const total = (net: number) => net + tax(net);',
  'mail.mjs': "export const send = () => 'sent';",
  'old.js': "const LIMIT = 1; function limit() { return LIMIT; } exports.limit = limit; exports.both = () => [limit(), exports.limit()];",
  'shop.mjs': `import { hostname } from 'node:os';
    import first, { scale } from 'legacy'; import second, { name } from 'compiled'; import third, { hello } from 'modern';
    import { total } from './tax'; import { send } from './mail.mjs'; import { limit } from './old.js';
    export const price = (net) => total(net), notify = () => send(), where = () => hostname(), most = () => limit();
    export const packages = () => [scale(1), name(), hello()], defaults = () => [first, second, third];`,
  'main.test.mjs': `import fs from 'node:fs'; import * as os from 'node:os'; import * as sg from 'stubguard';
    import * as legacy from 'legacy'; import * as compiled from 'compiled'; import * as modern from 'modern';
    import * as shop from './shop.mjs'; import * as tax from './tax'; import * as mail from './mail.mjs'; import old from './old.js';
    import { vendored } from './vendor.mjs';
    vi.mock('./mail.mjs', () => ({ send: () => 'mocked' }));
    ${REFUSAL}
    const inVmPool = process.execArgv.includes('--experimental-vm-modules');
    it('patches a function that its own module calls', () => { sg.patch(tax.tax, () => 1); expect(shop.price(10)).toBe(11); });
    it('stubs a private constant', () => { sg.stub(sg.internals('./tax'), 'RATE', 1); expect(shop.price(10)).toBe(20); });
    it('reaches importers', () => {
      sg.stub(tax, 'tax', () => 2).stub(os, 'hostname', () => 'here').stub(mail, 'send', () => 'stub').stub(old, 'limit', () => 5);
      expect([shop.price(10), shop.where(), shop.notify(), shop.most(), old.both()]).toEqual([12, 'here', 'stub', 5, [5, 5]]);
    });
    it('reaches into a package', () => {
      if (inVmPool) return expect(refusal(() => sg.patch(legacy.scale, () => 0))).toMatch(/^EXCLUDED .*vm pool/);
      sg.stub(legacy, 'scale', (n) => n + 5).stub(compiled, 'name', () => 'a').stub(modern, 'hello', () => 'b');
      expect([...shop.packages(), legacy.twice(0), compiled.default(), modern.default()]).toEqual([6, 'a', 'b', 10, 'a', 'b']);
      expect(sg.internals(legacy).RATE).toBe(2);
    });
    it("reaches a package's default export", () => {
      if (inVmPool) return expect(refusal(() => sg.stub(modern, 'default', () => 0))).toMatch(/^EXCLUDED .*vm pool/);
      sg.stub(legacy, 'default', 1).stub(compiled, 'default', 2).stub(modern, 'default', 3);
      expect(shop.defaults()).toEqual([1, 2, 3]);
    });
    it('has put all back', () => {
      expect([shop.price(10), shop.where(), shop.notify(), shop.most(), shop.packages()]).toEqual([15, os.hostname(), 'mocked', 1, [2, 'real', 'hello']]);
    });
    it('stubs an export that the runner spies on', () => {
      vi.spyOn(tax, 'total').mockReturnValue(1);
      sg.stub(tax, 'total', () => 2);
      expect(shop.price(10)).toBe(2);
      vi.restoreAllMocks();
    });
    it('keeps one registry when modules are reset', async () => {
      sg.stub(tax, 'tax', () => 1);
      vi.resetModules();
      const fresh = await import('./tax');
      sg.stub(sg.internals('./tax'), 'RATE', 2);
      expect([(await import('stubguard')).active().length, shop.price(10), fresh.total(10)]).toEqual([2, 11, 30]);
    });
    it('loads a module while fs is stubbed', async () => {
      for (const name of ['readFileSync', 'existsSync', 'statSync']) sg.stubFunc(fs, name, 'stub');
      expect((await import('./late.mjs')).default).toBe('stub');
    });
    it('says why it cannot', () => {
      expect(refusal(() => sg.patch(vendored, () => {}))).toMatch(/^EXCLUDED .*"vendor.mjs"/);
      expect(refusal(() => sg.stubModule('./mail.mjs', {}))).toMatch(/^UNSUPPORTED .*vi.doMock/);
    });
    it('lets the runner stub the same variable', () => { sg.stubEnv('BOTH', 'ours'); vi.stubEnv('BOTH', 'theirs'); });
    it('does not come back with it', () => { vi.unstubAllEnvs(); expect(process.env.BOTH).toBe(undefined); });
    ${alike('vi')}`,
};

/** Checks a run of `jestFiles` or `vitestFiles`. */
function expectOutcome(app, { passed, failed, stdout, stderr }, extension) {
  const name = `main.test.${extension}`;
  const source = (extension === 'js' ? jestFiles : vitestFiles)[name];
  const planned = [...source.matchAll(/it\('(fails: .*?)'/g)].map(([, title]) => title);
  const broken = [1, 2].map((n) => `broken-${n}.test.${extension}`);
  expect(failed, JSON.stringify(failed, null, 2)).to.have.all.keys(...planned, ...broken);
  // Four are in the other files, and one is declared as failing.
  expect(passed).to.have.length(source.match(/\bit\(/g).length - planned.length + 5);
  expect(stdout + stderr).not.to.include('mock.never');
  for (const file of broken) expect(failed[file]).to.match(/^\s*broken$/m);

  const lines = source.split('\n');
  const lineOf = (title) => lines.findIndex((line) => line.includes(title)) + 1;
  expect(failed['fails: a missing call']).to.include('Missing call: mock.send()').and.include(`${name}:${lineOf('a missing call')}\n`);
  expect(failed['fails: an unexpected call that was caught']).to.include('Unexpected call: mock.send()');
  const line = lineOf('at the right place');
  expect(failed['fails: at the right place']).to.include(`${name}:${line}:${lines[line - 1].indexOf('toBe(2)') + 1}`);
  expect(stdout + stderr).to.match(new RegExp(`${line} ?\\|.*at the right place`));
  expect(app.read(name)).to.match(/id\(1\)\)\.toMatchInlineSnapshot\(`1`\);\s*expect\(id\(2\)\)\.toMatchInlineSnapshot\(`2`\)/);
}

module.exports = { expectOutcome, jestEsmFiles, jestFiles, vitestConfig, vitestFiles };

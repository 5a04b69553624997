/** Projects that only the checks use. */

/** For each of Jest's compilers: their output holds imports and exports in different ways. */
const typeScriptFiles = {
  'tsconfig.json': { compilerOptions: { target: 'es2022', module: 'commonjs', esModuleInterop: true, isolatedModules: true } },
  'tax.ts': 'const RATE: number = 0.5;\nexport function tax(net: number) { return net * RATE; }\nexport const total = (net: number) => net + tax(net);',
  'mail.ts': "export const send = () => 'sent';",
  'barrel.ts': "export * from './tax';",
  'shop.ts': `import { hostname } from 'os'; import { total } from './barrel'; import { send } from './mail';
    export class Shop { #fee() { return 0; } all() { return [total(10) + this.#fee(), hostname(), send()]; } }`,
  'shop.test.ts': `import * as os from 'os'; import { internals, patch, stub } from 'stubguard';
    import * as tax from './tax'; import { Shop } from './shop';
    jest.mock('./mail', () => ({ send: () => 'mocked' }));
    const real = [15, os.hostname(), 'mocked'];
    it('patches', () => { patch(tax.tax, () => 1); expect(new Shop().all()[0]).toBe(11); });
    it('stubs a constant', () => { stub(internals(tax), 'RATE', 1); expect(new Shop().all()[0]).toBe(20); });
    it('stubs an export for its own module', () => { stub(tax, 'tax', () => 2); expect(new Shop().all()[0]).toBe(12); });
    it('stubs through a barrel', () => { stub(tax, 'total', () => 3).stub(os, 'hostname', () => 'here'); expect(new Shop().all()).toEqual([3, 'here', 'mocked']); });
    it('has put all back', () => { expect(new Shop().all()).toEqual(real); });
    it('fails', () => { const id = (x: number): number => x; expect(id(1)).toBe(2); });`,
};

const COVERED = `const LIMIT = 3;
function used(a, { b = 1 } = {}) {
  if (a > LIMIT) return 'big';
  return a && b ? 'both' : 'one';
}
function unused() {
  return 0;
}
const short = (x) =>
  x ?? 1;
const never = ({ x }) => x;
function* count(n) {
  for (let i = 0; i < n; i++) yield i;
}
class Base {}
class Thing extends Base {
  static made = 0;
  field = () => this.#secret();
  #secret() { return 1; }
  get idle() { return 2; }
  async run() { return [...count(2)].map((n) => n + this.field()); }
}
`;
const NAMES = '{ used, unused, short, never, Thing }';
const COVERING = "it('runs some of it', async () => { expect([used(1), used(0), short(2), await new Thing().run()]).toEqual(['both', 'one', 2, [1, 2]]); });";

const coverageFiles = {
  commonjs: { 'code.js': `${COVERED}module.exports = ${NAMES};\n`, 'a.test.js': `const ${NAMES} = require('./code');\n${COVERING}` },
  module: {
    'code.ts': `${COVERED}export ${NAMES};\nexport default (x: number) => x;\n`,
    'plain.mjs': `${COVERED}export default ${NAMES};\n`,
    ...Object.fromEntries(['old.js', 'required.js', 'untested.js'].map((name) => [name, `${COVERED}module.exports = ${NAMES};\n`])),
    'a.test.mjs': `import ${NAMES} from './code'; import plain from './plain.mjs'; import old from './old.js';
      plain.used(9); old.short(); require('./required.js').used(1);
      ${COVERING}`,
  },
};

/** Each count of a report with its kind and line, by file. */
function countsIn(app) {
  const files = Object.values(JSON.parse(app.read('coverage/coverage-final.json')));
  const listed = (kind, places, counts) => Object.entries(places).map(([id, place]) => `${kind} ${(place.loc ?? place).start.line}: ${counts[id]}`).sort();
  return Object.fromEntries(files.map(({ path, statementMap, s, fnMap, f, branchMap, b }) =>
    [path.replace(app.dir, ''), [...listed('statement', statementMap, s), ...listed('function', fnMap, f), ...listed('branch', branchMap, b)]]));
}

const FILES = 24;

/** Test files that each hold 4 MB, and log the heap. `change` is a statement on `os` and `held`. Node needs `--expose-gc`. */
function heavyFiles(head, extension, change) {
  const source = `${head} const held = { list: new Array(500_000).fill(0.5), f() {} };
    it('holds memory', async () => {
      ${change}
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      fs.appendFileSync('heap.log', process.memoryUsage().heapUsed + '\\n');
    });`;
  return { 'heap.log': '', ...Object.fromEntries(Array.from({ length: FILES }, (_, i) => [`heavy-${i}.test.${extension}`, source])) };
}

/**
 * Megabytes a file, from the median of the run's first half to that of its second. No single sample will do: with or without
 * stubguard, V8 holds a finished `vm` context for a file or two now and then.
 */
function heapGrowth(app) {
  const sizes = app.read('heap.log').trim().split('\n').map(Number);
  if (sizes.length !== FILES) throw new Error(`${sizes.length} files logged their heap`);
  const [early, late] = [sizes.slice(0, FILES / 2), sizes.slice(FILES / 2)].map((half) => half.sort((a, b) => a - b)[FILES / 4]);
  return (late - early) / (FILES / 2) / 1e6;
}

/** What the release offered with no set-up, and what is refused then. */
const withoutSetUp = (remedy, mock) => `
  const refusal = (work) => { try { work(); } catch (error) { return error.code + ' ' + error.message; } };
  afterEach(() => sg.unpatchAll());
  it('changes properties', () => {
    const config = { a: 1, f() {} }, ctrl = new sg.Controller(), mock = ctrl.mock();
    class Thing { m() { return 1; } }
    sg.stub(config, 'a', 2).stubEnv('SOME', '2').patchMethod(Thing, 'm', () => 2);
    sg.fake(config, 'f').returns(2);
    ctrl.expect(mock).get().returns(2);
    sg.fakeClock({ now: 2 });
    expect([config.a, +process.env.SOME, new Thing().m(), config.f(), mock.get(), Date.now()]).toEqual([2, 2, 2, 2, 2, 2]);
    ctrl.finish();
  });
  it('refuses the rest', () => {
    expect(refusal(() => sg.patch(refusal, () => {}))).toMatch(/^NO_HOOK .*${remedy}/);
    expect(refusal(() => sg.stubModule('node:os', {}))).toMatch(/^UNSUPPORTED .*${mock}/);
  });`;

module.exports = { countsIn, coverageFiles, heapGrowth, heavyFiles, typeScriptFiles, withoutSetUp };

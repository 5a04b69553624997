const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { project, ROOT, succeeded } = require('../support/project');

const C8 = path.join(ROOT, 'node_modules/c8/bin/c8.js');
const HOOK = ['--require', 'stubguard/register'];
/** Something of each kind that the rewrite adds to. */
const BODY = `const LIMIT = 2;
const double = ({ n }) => n * 2, pick = x => (x ? 'a' : 'b'), maker = () => function made() {};
function noop() {}
function unused(a) {
  return () => a + 1;
}
function sign(n) {
  const twice = () => 2 * n;
  if (n < 0) return -1;
  for (let i = 0; i < n; i++) [i].map(() => i);
  return n > 5 ? twice() : 1;
}
function* pages(first, ...more) {
  yield first;
  if (more.length > 0) yield* more;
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
class Crate extends Box {
  empty() {}
  static kind = LIMIT > 1 ? 'large' : 'small';
}
function misuse() {
  const named = { steps: [() => 1, () => 2] };
  try {
    eval;
    LIMIT++;
  } catch {
    return 'refused';
  }
}
`;
const NAMES = '{ Box, Crate, maker, misuse, noop, pages, pick, sign, unused }';
const USE = `new lib.Crate().fill(); lib.pick(1); lib.maker(); lib.sign(2); lib.sign(3); lib.misuse(); lib.pages(0); [...lib.pages(1)];`;
const FILES = {
  'lib.cjs': `${BODY}module.exports = ${NAMES};\n`,
  'lib.mjs': `${BODY}export ${NAMES};\nexport default function () {}\n`,
  'typed.ts': `interface Unused { a: number }\n${BODY.replace('LIMIT++', 'null.a')}export ${NAMES};\n`,
  'main.cjs': `const use = (lib) => { ${USE} };\nuse(require('./lib.cjs')); import('./lib.mjs').then(use);`,
};

/** c8's whole report on the libraries: each line, branch and function, with its place and count. */
function c8(app, args) {
  succeeded(app.node([C8, '--reporter', 'json', '--include', '{lib,typed}.*', process.execPath, ...args], { bare: true }));
  const listed = (counts, places) => Object.keys(counts).map((i) => JSON.stringify([places[i], counts[i]])).sort();
  return Object.values(JSON.parse(app.read('coverage/coverage-final.json'))).map(({ path: file, s, b, f, statementMap, branchMap, fnMap }) =>
    ({ file, lines: listed(s, statementMap), branches: listed(b, branchMap), functions: listed(f, fnMap) }));
}

/** What V8 counted in one file, from each report that a run leaves. */
function counted(app, args, name = 'lib.cjs') {
  const folder = fs.mkdtempSync(app.path('reports-'));
  expect(app.node(args, { env: { NODE_V8_COVERAGE: folder } })).to.include({ status: 0, stderr: '' });
  const scripts = fs.readdirSync(folder).flatMap((report) => JSON.parse(fs.readFileSync(path.join(folder, report), 'utf8')).result);
  const found = scripts.filter(({ url }) => url.endsWith(`/${name}`)).map(({ functions }) => functions);
  expect(found).to.have.length(1);
  return found[0];
}

describe("V8's coverage", () => {
  it('gives c8 the same report with the hook as without', () => {
    const app = project(FILES);
    const plain = c8(app, ['main.cjs']);
    expect(plain.map(({ branches }) => branches.some((branch) => branch.endsWith('[0]]')))).to.deep.equal([true, true]);
    expect(c8(app, [...HOOK, 'main.cjs'])).to.deep.equal(plain);
  });

  it("does so through a compiler's source map", () => {
    const app = project({ ...FILES, 'main.cjs': `const lib = require('./typed.ts'); ${USE}` });
    const plain = c8(app, ['--require', 'tsx/cjs', 'main.cjs']);
    expect(plain.map(({ file }) => file)).to.deep.equal([app.path('typed.ts')]);
    expect(c8(app, [...HOOK, '--require', 'tsx/cjs', 'main.cjs'])).to.deep.equal(plain);
  });

  it('gives node:test the same report of its own process', () => {
    const app = project({ ...FILES, 'main.cjs': `require('node:test')('uses', () => { const lib = require('./lib.cjs'); ${USE} });` });
    const row = (args) => /lib\.cjs *\|(.*)/.exec(succeeded(app.node([...args, '--experimental-test-coverage', 'main.cjs'], { bare: true })))[1].replaceAll(' ', '');
    expect(row(HOOK)).to.equal(row([])).and.match(/^\d\d\./);
  });

  it('counts no call that a replacement took', () => {
    const app = project({
      ...FILES,
      'main.cjs': `const lib = require('./lib.cjs'); ${USE} lib.sign(-1);`,
      'patching.cjs': `const { original, patch, patchMethod, unpatchAll } = require('stubguard'), lib = require('./lib.cjs');
        ${USE}
        for (const name of ['noop', 'pages', 'sign', 'unused']) patch(lib[name], () => [1]);
        patch(lib.pick, () => { throw new Error('taken'); });
        patchMethod(lib.Box, 'fill', () => 0);
        lib.noop(); [...lib.pages(1, 2)]; lib.sign(9); lib.sign(8); lib.unused(); lib.Box.prototype.fill(9);
        try { lib.pick(0); } catch { original(lib.sign)(-1); }`,
    });
    expect(counted(app, [...HOOK, 'patching.cjs'])).to.deep.equal(counted(app, ['main.cjs']));
  });

  it('counts what runs in the last exit listener, which ends the process', () => {
    const app = project({ ...FILES, 'main.cjs': "const lib = require('./lib.cjs'); process.on('exit', () => process.exit(lib.sign(1) - 1));" });
    expect(counted(app, [...HOOK, 'main.cjs'])).to.deep.equal(counted(app, ['main.cjs']));
  });

  it('counts a worker thread that is terminated', () => {
    const app = project({
      ...FILES,
      'worker.cjs': `const lib = require('./lib.cjs'); ${USE} setInterval(() => require('node:worker_threads').parentPort.postMessage(0), 1);`,
      'main.cjs': "const worker = new (require('node:worker_threads').Worker)('./worker.cjs'); worker.once('message', () => worker.terminate());",
    });
    expect(counted(app, [...HOOK, 'main.cjs'])).to.deep.equal(counted(app, ['main.cjs']));
  });
});

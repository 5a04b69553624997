/** Measures stubguard beside its peers, each in a process of its own. `node bench/main.js cpu suite` runs only those parts. */
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { best, child, HOOK, inTurn, ROOT } = require('./measure');

const script = (name) => path.join(__dirname, 'cases', `${name}.js`);
const bests = (rounds, ...measurements) => inTurn(rounds, ...measurements).map(best);
const figure = (value) => String(Number(value.toPrecision(3)));
const duration = (ms) => (ms < 1 ? `${figure(ms * 1000)} µs` : `${figure(ms)} ms`);

function row(work, ours, beside, theirs, format = duration) {
  console.log(`${work.padEnd(34)}${format(ours).padStart(10)}   ${beside.padEnd(16)}${format(theirs).padStart(10)}   ${figure(ours / theirs)}×`);
}

/** Runs a case for each of our ways and each peer, and compares all with all. */
function compare(name, label, ours, peers, rounds = 11) {
  const times = bests(rounds, ...[...ours, ...peers].map((tool) => () => child([...(ours.includes(tool) ? HOOK : []), script(name), tool])));
  ours.forEach((tool, i) => peers.forEach((peer, j) => row(`${label}: ${tool}`, times[i], peer, times[ours.length + j])));
}

const PARTS = {
  cycle: () => compare('cycle', 'cycle', ['stub', 'patch'], ['sinon.replace', 'tinyspy', '@vitest/spy', 'jest-mock', 'node:test', 'sinon.stub']),
  call: () => compare('call', 'one call', ['expectation'], ['@vitest/spy', 'sinon stub']),
  swap() {
    compare('swap', '200 tests', ['stub, CommonJS'], ['proxyquire', 'testdouble'], 3);
    compare('swap', '200 tests', ['stub, ESM'], ['esmock'], 1);
  },
  cpu() {
    for (const work of ['acorn', 'lodash']) {
      const [hooked, plain] = bests(11, ...[HOOK, []].map((hook) => () => child([...hook, script('cpu'), work])));
      row(`unpatched: ${work}`, hooked, 'no hook', plain);
    }
  },
  suite() {
    const mocha = (...args) => child([require.resolve('mocha/bin/mocha.js'), '--no-config', '--timeout', '0', ...args, 'bench/app/suite.js']);
    const cached = () => mocha('--require', './dist/mocha.js');
    const uncached = () => fs.rmSync(path.join(ROOT, 'node_modules/.cache/stubguard'), { recursive: true, force: true }) ?? cached();
    const [plain, cold, warm] = inTurn(7, mocha, uncached, cached).map((runs) => (key) => best(runs.map((run) => run[key])));
    for (const [state, of] of [['cached', warm], ['uncached', cold]]) {
      row(`suite, ${plain('modules')} modules: ${state}`, of('time'), 'no plugin', plain('time'));
      row('  its start-up', of('loadedAt'), 'no plugin', plain('loadedAt'));
      row('  its peak memory', of('memory'), 'no plugin', plain('memory'), (megabytes) => `${figure(megabytes)} MB`);
    }
  },
  load() {
    const load = (name) => () => child(['-p', `const start = performance.now(); require('${name}'); performance.now() - start`], { env: { NO_COLOR: '1' } });
    const [ours, theirs] = bests(25, load('stubguard'), load('sinon'));
    row("require('stubguard')", ours, 'sinon', theirs);
  },
  scale() {
    for (const [what, size] of [['live changes', 1000], ['loaded modules', 200], ['source size', 1]]) {
      const [large, small] = bests(9, ...[10 * size, size].map((count) => () => child([...HOOK, script('scale'), what, count])));
      row(`10× the ${what}, per item`, large, '1×', small);
    }
  },
  heap() {
    for (const verb of ['stub', 'patch']) {
      console.log(`1,000,000 cycles of ${verb}: the heap grew by ${(child([...HOOK, '--expose-gc', script('cycle'), verb, 'heap']) / 1e6).toFixed(2)} MB`);
    }
  },
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !PARTS[name]);
if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(', ')}.`);
console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : Object.keys(PARTS)) PARTS[name]();

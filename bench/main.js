/** Measures stubguard beside its peers, each in a process of its own. `node bench/main.js cpu suite` runs only those parts. */
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { child, HOOK, inSlices, inTurn, median, ROOT } = require('./measure');

const script = (name) => path.join(__dirname, 'cases', `${name}.js`);
const figure = (value) => String(Number(value.toPrecision(3)));
const duration = (ms) => (ms < 1 ? `${figure(ms * 1000)} µs` : `${figure(ms)} ms`);

/** `ours` and `theirs` have one result for each round. The ratio is the median of the rounds' ratios. */
function row(work, ours, beside, theirs, format = duration) {
  const ratio = median(ours.map((result, i) => result / theirs[i]));
  console.log(`${work.padEnd(36)}${format(median(ours)).padStart(10)}   ${beside.padEnd(16)}${format(median(theirs)).padStart(10)}   ${figure(ratio)}×`);
}

/** Runs a case for each of our ways and each peer, and compares all with all. */
async function compare(name, label, ours, peers, measure = (commands) => inSlices(commands, { runs: 2 })) {
  const times = await measure([...ours, ...peers].map((tool) => [...(ours.includes(tool) ? HOOK : []), script(name), tool]));
  ours.forEach((tool, i) => peers.forEach((peer, j) => row(`${label}: ${tool}`, times[i], peer, times[ours.length + j])));
}

const asWholeRuns = (rounds) => (commands) => inTurn(rounds, commands.map((args) => () => child(args, { env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: '0' } })));

const bin = (name, file) => path.join(ROOT, 'node_modules', name, file);
const byKey = (results) => results.map((runs) => (key) => runs.map((run) => run[key]));

/** Compares whole runs, first with an empty cache and then with a full one. `rounds` has the count for cached, and for uncached. */
async function bothStates(ours, plain, rounds, show) {
  const uncached = () => {
    for (const name of ['stubguard', 'stubguard-compiled']) fs.rmSync(path.join(ROOT, 'node_modules/.cache', name), { recursive: true, force: true });
    return ours();
  };
  const cold = byKey(await inTurn(rounds[1], [uncached, plain]));
  ours();
  show('cached', ...byKey(await inTurn(rounds[0], [ours, plain])));
  show('uncached', ...cold);
}

/** The suite under a runner that has processes of its own. The runner's own cache is warm throughout. */
function underRunner(name, args) {
  const run = (WITH_STUBGUARD) => () => {
    const start = performance.now();
    execFileSync(process.execPath, args, { cwd: ROOT, stdio: 'pipe', env: { ...process.env, WITH_STUBGUARD } });
    return { time: performance.now() - start };
  };
  run('')();
  return bothStates(run('1'), run(''), [3, 1], (state, ours, plain) => row(`${name}: ${state}`, ours('time'), 'no plugin', plain('time')));
}

const PARTS = {
  async cycle() {
    // Loaded before the hook, sinon runs as it does for those who have no stubguard.
    const [stub, patch, sinon] = await inSlices([['--require', 'sinon', ...HOOK, script('fresh-cycle')]], { names: ['stub', 'patch', 'sinon.replace'] });
    row('cycle, fresh object: stub', stub, 'sinon.replace', sinon);
    row('cycle, fresh object: patch', patch, 'sinon.replace', sinon);
  },
  peers: () => compare('cycle', 'cycle', ['stub', 'patch'], ['sinon.replace', 'tinyspy', '@vitest/spy', 'jest-mock', 'node:test', 'sinon.stub']),
  call: () => compare('call', 'one call', ['expectation'], ['@vitest/spy', 'sinon stub']),
  async swap() {
    await compare('swap', '50 tests', ['stub, CommonJS'], ['proxyquire', 'testdouble'], asWholeRuns(3));
    await compare('swap', '50 tests', ['stub, ESM'], ['esmock'], asWholeRuns(3));
  },
  async cpu() {
    for (const work of ['acorn', 'lodash']) {
      const [hooked, plain] = await inSlices([HOOK, []].map((hook) => [...hook, script('cpu'), work]), { runs: 5 });
      row(`unpatched: ${work}`, hooked, 'no hook', plain);
    }
  },
  async start() {
    const start = (...args) => () => child([...args, 'bench/app/start.js']);
    // The first run fills the cache, and the second finds it full.
    for (let i = 0; i < 2; i++) start(...HOOK)();
    const [warm, plain] = byKey(await inTurn(25, [start(...HOOK), start()]));
    row(`start-up, ${plain('modules')[0]} modules: cached`, warm('time'), 'no hook', plain('time'));
  },
  async suite() {
    const mocha = (...args) => () => child([bin('mocha', 'bin/mocha.js'), '--no-config', '--timeout', '0', ...args, 'bench/app/timed-suite.js']);
    await bothStates(mocha('--require', './dist/mocha.js'), mocha(), [9, 5], (state, ours, plain) => {
      row(`mocha, ${plain('modules')[0]} modules: ${state}`, ours('time'), 'no plugin', plain('time'));
      row('  its start-up', ours('loadedAt'), 'no plugin', plain('loadedAt'));
      row('  its peak memory', ours('memory'), 'no plugin', plain('memory'), (megabytes) => `${figure(megabytes)} MB`);
    });
  },
  vitest: () => underRunner('Vitest', [bin('vitest', 'vitest.mjs'), 'run', '--config', 'bench/app/vitest.config.mjs']),
  jest: () => underRunner('Jest', ['--experimental-vm-modules', bin('jest', 'bin/jest.js'), '--config', 'bench/app/jest.config.js']),
  async load() {
    const load = (name) => ['-p', `const start = performance.now(); require('${name}'); performance.now() - start`];
    const [ours, theirs] = await asWholeRuns(21)([load('stubguard'), load('sinon')]);
    row("require('stubguard')", ours, 'sinon', theirs);
  },
  async scale() {
    for (const [what, size] of [['live changes', 1000], ['loaded modules', 200], ['source size', 1]]) {
      const [large, small] = await inSlices([10 * size, size].map((count) => [...HOOK, script('scale'), what, count]), { runs: 2 });
      row(`10× the ${what}, per item`, large, '1×', small);
    }
  },
  heap() {
    const growth = (...args) => `${(child([...HOOK, '--expose-gc', ...args]) / 1e6).toFixed(2)} MB`;
    for (const verb of ['stub', 'patch']) console.log(`1,000,000 cycles of ${verb}: the heap grew by ${growth(script('cycle'), verb, 'heap')}`);
    for (const verb of ['requireWith', 'importWith']) console.log(`1,000 calls of ${verb}: the heap grew by ${growth(script('copies'), verb)}`);
  },
};

async function main(asked) {
  const unknown = asked.find((name) => !PARTS[name]);
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are ${Object.keys(PARTS).join(', ')}.`);
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`);
  for (const name of asked.length > 0 ? asked : Object.keys(PARTS)) await PARTS[name]();
}

main(process.argv.slice(2));

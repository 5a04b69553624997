const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Bench } = require('tinybench');

const ROOT = path.join(__dirname, '..');
const HOOK = ['--require', path.join(ROOT, 'dist', 'register.js')];

/** A busy machine only ever adds time, so the lowest result is the one that repeats. */
const best = (values) => Math.min(...values);

/** The median time of one run of `work`, in milliseconds. Runs go in batches, so that the timer's own cost does not count. */
function timeOf(work, { batch = 1, time = 300, ...hooks } = {}) {
  const bench = new Bench({ time, iterations: 5, warmupTime: time / 2, warmupIterations: 3, throws: true });
  bench.add('work', () => {
    for (let i = 0; i < batch; i++) work();
  }, hooks);
  return bench.runSync()[0].result.latency.p50 / batch;
}

/** Runs a script in a new process, and gives the JSON on its last line. */
function child(args, options) {
  const output = execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], ...options });
  return JSON.parse(output.trimEnd().split('\n').at(-1));
}

/** Takes the measurements in turn, `rounds` times, so that a slow moment of the machine hits all alike. Gives each one's results. */
function inTurn(rounds, ...measurements) {
  const results = Array.from({ length: rounds }, () => measurements.map((measure) => measure()));
  return measurements.map((_, i) => results.map((round) => round[i]));
}

/** Writes files into a folder that is removed at exit, and gives the folder. */
function scratch(files) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'stubguard-bench-')));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  return folder;
}

const print = (value) => console.log(JSON.stringify(value));

module.exports = { best, child, HOOK, inTurn, print, ROOT, scratch, timeOf };

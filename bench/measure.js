const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { Bench } = require('tinybench');

const ROOT = path.join(__dirname, '..');
const HOOK = ['--require', path.join(ROOT, 'dist', 'register.js')];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const print = (value) => console.log(JSON.stringify(value));

/**
 * Times `work` whenever `inSlices` asks, for as long as it asks. It prints the milliseconds per item.
 * Runs go in batches, so that the timer's own cost does not count. `works` is one function, or several by name.
 */
function serve(works, { batch = 1, items = 1, ...hooks } = {}) {
  const timeFor = (time, work) => {
    const bench = new Bench({ time, iterations: 1, warmup: false, throws: true });
    bench.add('work', () => {
      for (let i = 0; i < batch; i++) work();
    }, { ...hooks, async: false });
    return bench.runSync()[0].result.latency.mean / batch / items;
  };
  createInterface(process.stdin).on('line', (line) => {
    const [time, name] = JSON.parse(line);
    print(timeFor(time, name ? works[name] : works));
  });
}

/** Runs a script in a new process, and gives the JSON on its last line. */
function child(args, options) {
  const output = execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], ...options });
  return JSON.parse(output.trimEnd().split('\n').at(-1));
}

/** Takes the measurements in turn, `rounds` times, so that a slow moment of the machine hits all alike. Gives each one's results. */
async function inTurn(rounds, measurements) {
  const results = measurements.map(() => []);
  for (let round = 0; round < rounds; round++) {
    // A process may go on collecting garbage after its turn, which must not always slow the same neighbour.
    const order = measurements.map((_, i) => [Math.random(), i]).sort(([a], [b]) => a - b);
    for (const [, i] of order) results[i].push(await measurements[i]());
  }
  return results;
}

/** Starts a script that calls `serve`. */
function start(args) {
  const server = spawn(process.execPath, args, { cwd: ROOT, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  return {
    async measure(time, name) {
      server.stdin.write(`${JSON.stringify([time, name])}\n`);
      return JSON.parse((await lines.next()).value);
    },
    stop() {
      server.stdin.end();
      return once(server, 'exit');
    },
  };
}

/**
 * `inTurn` for scripts that call `serve`, or for the `names` that one serves. Each is started several times, because V8 does
 * not optimise alike in every process.
 */
async function inSlices(commands, { names = [undefined], runs = 3 } = {}) {
  const results = commands.flatMap(() => names.map(() => []));
  for (let run = 0; run < runs; run++) {
    const servers = commands.map(start);
    const turns = (count, time) => inTurn(count, servers.flatMap(({ measure }) => names.map((name) => () => measure(time, name))));
    // They warm up in turns too. One that is left idle for ten seconds is several times slower when it resumes.
    await turns(10, 80);
    (await turns(20, 30)).forEach((times, i) => results[i].push(...times));
    for (const { stop } of servers) await stop();
  }
  return results;
}

/** Writes files into a folder that is removed at exit, and gives the folder. */
function scratch(files) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'stubguard-bench-')));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), text);
  return folder;
}

module.exports = { child, HOOK, inSlices, inTurn, median, print, ROOT, scratch, serve };

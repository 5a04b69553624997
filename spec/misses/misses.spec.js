/** Each test of the inner suite fails on purpose. What counts is the note that its error gains, or that it gains none. */
const { expect } = require('chai');
const { project } = require('../support/project');

const CODE = {
  'mail.js': `const { EventEmitter } = require('node:events');
    function send(to) { return 'sent to ' + to; }
    const handlers = { signup: send };
    const bus = new EventEmitter().on('signup', send);
    const sign = (text) => text + '.', signers = [sign];
    const count = function again(n) { return n === 0 ? 0 : 1 + again(n - 1); };
    const twice = (fn, to) => fn(to) + fn(to);
    module.exports = { send, count, twice, bus, welcome: (to) => send(to), on: (event, to) => handlers[event](to),
      signed: (text) => signers[0](text), later: (to) => Promise.resolve(to).then(handlers.signup) };`,
  'tax.mjs': `export function rate() { return 1; }
    const table = { rate };
    export const total = () => table.rate();`,
  'api.mjs': 'function get() { return 1; }\nexport default { get, list: () => get() };',
  'factory.js': "const make = (word) => () => word; module.exports = { yes: make('yes'), no: make('no') };",
  'service.js': `class Service { constructor() { this.handlers = [this.run.bind(this)]; } run() { return 1; } }
    module.exports = new Service();`,
  'model.js': `class Model { static remove() {} remove() {} static save() { return new this().save(); } save() {} }
    module.exports = { Model, purge: () => Model.remove(), drop: () => new Model().remove() };`,
  'clock.js': "globalThis.MODE = 'live'; const { now } = Date, saved = process.argv, { MODE } = globalThis, word = 'live'; exports.stamp = () => now();",
  'server.js': `const { MISS_PORT } = process.env, { env } = process, host = env.MISS_HOST ?? 'here', system = process.platform;
    process.env.MISS_WRITTEN = 'yes';
    class Options { static user = process.env['MISS_USER']; }
    const setting = (name) => process.env[name], region = setting('MISS_REGION'), all = load();
    function load() { return { zone: process.env.MISS_ZONE, later: () => process.env.MISS_LAZY }; }
    exports.lazy = () => process.env.MISS_LAZY;`,
  'settings.mjs': "import { env } from 'node:process'; export const level = env.MISS_LEVEL;",
  'frozen.js': 'function get() {}\nconst table = { get };\nmodule.exports = Object.freeze({ get, list: () => table.get() });',
  'dice.js': 'const dice = { fair: { next: Math.random } }; exports.roll = () => dice.fair.next(); exports.sine = Math.sin;',
  'nap.js': "const sleep = require('node:util').promisify(setTimeout);",
  'late.js': 'exports.port = process.env.MISS_LATE;',
  'node_modules/ids/package.json': { version: '2.0.0' },
  'node_modules/ids/index.js': 'exports.next = () => 2;',
  'node_modules/orders/index.js': "exports.id = () => require('ids').next();",
  'node_modules/orders/node_modules/ids/package.json': { version: '1.0.0' },
  'node_modules/orders/node_modules/ids/index.js': 'exports.next = () => 1;',
};

const HEAD = `const { Controller, fake, fakeClock, internals, isolate, original, patch, patchMethod, spy, stub, stubEnv, stubFunc } = require('stubguard');
  const mail = require('./mail'), factory = require('./factory'), service = require('./service'), models = require('./model');
  const clock = require('./clock'), { Model } = models; require('./server');`;

/** The body of a test, and what its notes say. */
const MISSES = {
  'a table': ["stub(mail, 'send', () => 1); mail.on('signup');",
    /^stubguard: the stub of mail\.send \(misses\.spec\.js:\d+\) missed a call\.\n {2}The real function ran once, called from mail\.js:8, through a reference that a stub cannot reach\.\n {2}Use patch\(mail\.send, …\)\.$/],
  'several calls': ["stubFunc(mail, 'send', 1); mail.on('signup'); mail.on('signup');", /missed 2 calls.*ran 2 times, called from mail\.js:8,/s],
  'a fake': ["fake(mail, 'send'); mail.on('signup');", /of mail\.send .* missed a call/],
  'a call beside one that was passed through': ["const real = mail.send; stub(mail, 'send', (to) => real(to)); mail.welcome(); mail.on('signup');", /ran once/],
  'a call beneath a spy on its caller': ["spy(mail, 'on'); fake(mail, 'send'); mail.on('signup');", /ran once, called from mail\.js:8/],
  'a listener': ["stub(mail, 'send', () => 1); mail.bus.emit('signup');", /ran once, called from misses\.spec\.js:\d+/],
  'a callback of a promise': ["stub(mail, 'send', () => 1); await mail.later();", /ran once, through/],
  'a private variable': ["stub(internals(mail), 'sign', () => 1); mail.signed();", /Use patch\(internals\(mail\)\.sign, …\)/],
  'an export of an ES module': ["const tax = await import('./tax.mjs'); stub(tax, 'rate', () => 0); tax.total();", /stub of tax\.rate.*tax\.mjs:3/s],
  'a member of a default export': ["const api = (await import('./api.mjs')).default; stub(api, 'get', () => 0); api.list();", /ran once, called from api\.mjs:2/],
  'a bound method of an exported instance': ["stub(service, 'run', () => 0); service.handlers.map((run) => run()); mail.twice(service.handlers[0]);", /Use patchMethod\(service, 'run', …\)/],
  'a stub that was undone before the failure': ["const guard = stub(mail, 'send', () => 1); mail.on('signup'); guard.reset();", /ran once/],
  'frozen exports': ["stub(require('./frozen'), 'get', () => 0); require('./frozen').list();", /stub of frozen\.get.*called from frozen\.js:3/s],
  'a static': ["patchMethod(Model, 'remove', () => 1); models.purge();", /static of that name ran once, called from model\.js:2.*Use patchMethod\(Model, 'static remove', …\)\.$/s],
  'an instance method': ["stub(Model, 'remove', () => 1); models.drop();", /instance method of that name ran once.*Use patchMethod\(Model\.prototype, 'remove', …\)/s],
  'a copy of a global': ["stub(Date, 'now', () => 5);", /Saved while loading: now in clock\.js.*use patch\(Date\.now, …\)/s],
  'a copy of a global object': ["stub(process, 'argv', []);", /saved in clock\.js.*stub\(internals\(clock\), 'saved', …\)/s],
  'a native function in a private object': ["const { roll } = require('./dice'); patch(Math.random, () => 0); roll();",
    /patch of random .* does not reach.*dice\.fair\.next in dice\.js\..*stub\(internals\(dice\)\.dice\.fair, 'next', …\)/s],
  'a copy of the clock': ['fakeClock();', /real clock.*now in clock\.js.*fakeClock\(\{ everywhere: true \}\)/s],
  'a destructured variable of the environment': ["stubEnv('MISS_PORT', '1');", /process\.env\.MISS_PORT.*Read while loading by server\.js\..*requireWith/s],
  'a variable read through an alias': ["stubEnv('MISS_HOST', '1');", /by server\.js/],
  'a variable read by a static field': ["stubEnv('MISS_USER', '1');", /by server\.js/],
  'a variable read by an ES module': ["await import('./settings.mjs'); stubEnv('MISS_LEVEL', '1');", /by settings\.mjs.*importWith/s],
  'a variable read by a function that runs at load': ["stubEnv('MISS_ZONE', '1');", /by server\.js/],
  'a variable read by name through a helper': ["stubEnv('MISS_REGION', '1');", /by server\.js/],
  'a copy of a global string': ["stub(globalThis, 'MODE', 'test');", /Saved while loading: MODE in clock\.js\./],
  'the platform': ["stub(process, 'platform', 'toaster');", /process\.platform.*by server\.js/s],
  'another version': ["stub(require('ids'), 'next', () => 0); require('orders').id();", /copies of ids.*ids \(2\.0\.0\).*orders.node_modules.ids \(1\.0\.0\)/s],
  'an unexpected call that the code swallowed': ["try { new Controller().mockFunction('pay')(3); } catch {}", /^stubguard: Unexpected call: pay\(3\)/],
  'a copy of a promisified timer': ["require('./nap'); fakeClock({ toFake: ['setTimeout'] });", /sleep in nap\.js/],
  'patches that were never called': ["stub(mail, 'send', () => 1); patch(mail.count, () => 0); fake(factory, 'yes'); mail.on('signup');",
    /missed a call.*\nstubguard: the patch of again \(.*\), the \w+ of factory\.yes \([^\n]*\) were never called\.$/s],
};

const CORRECT = {
  'no change': "mail.on('signup');",
  'a stub that was reached': "stub(mail, 'send', () => 1); mail.welcome();",
  'original': "const real = mail.send; stub(mail, 'send', (to) => original(real)(to)); mail.welcome();",
  'callThrough': "fake(mail, 'send').callThrough(); mail.welcome();",
  'a spy': "spy(mail, 'send'); mail.welcome();",
  'a spy on a recursion': "spy(mail, 'count'); mail.count(3);",
  'a saved copy': "const real = mail.send; stub(mail, 'send', () => 1); real(); [1].map(real);",
  'a saved copy of a recursion': "const real = mail.count; stub(mail, 'count', () => 1); real(3);",
  'a saved copy that the stub hands to a helper': "const real = mail.send; stub(mail, 'send', async (to) => { await 0; return mail.twice(real, to); }); await mail.welcome();",
  'a saved copy that a fake hands to a helper': "const real = mail.send; fake(mail, 'send').callsFake((to) => mail.twice(real, to)); mail.welcome();",
  'a saved copy that the stub hands to a promise': "const real = mail.send; stub(mail, 'send', (to) => Promise.resolve(to).then(real)); await mail.welcome();",
  'a bound copy as the stub': "stub(mail, 'send', mail.send.bind(null, 'ada')); mail.welcome();",
  'the function as the stub of another name': "const real = mail.send; stub(mail, 'send', () => 1).stub(mail, 'signed', real); mail.twice(mail.signed);",
  'a call before the stub, and one after it': "mail.on('signup'); stub(mail, 'send', () => 1).reset(); mail.on('signup');",
  'a patch beside the stub': "patch(mail.send, () => 2); stub(mail, 'send', () => 1); mail.on('signup');",
  'a native function that was replaced everywhere': "const dice = require('./dice'); patch(Math.sin, () => 0); dice.sine();",
  'a sibling closure': "stub(factory, 'yes', () => 1); mail.twice(factory.no);",
  'another instance': "stub(service, 'run', () => 0); mail.twice(new service.constructor().handlers[0]);",
  'a function that an ordinary object shares': "stub({ send: mail.send }, 'send', () => 1); mail.welcome();",
  'a call in another scope': `let done; const inner = isolate(() => { stub(mail, 'send', () => 1); return new Promise((resolve) => (done = resolve)); });
    mail.on('signup'); done(); await inner;`,
  'a static that calls the patched method': "patchMethod(Model, 'save', () => 1); Model.save();",
  'a variable that is read on each call': "stubEnv('MISS_LAZY', '1');",
  'a variable that is only written': "stubEnv('MISS_WRITTEN', '1');",
  'a variable that is read after the stub': "stubEnv('MISS_LATE', '1'); require('./late');",
  'a double whose history was reset': "const yes = fake(factory, 'yes'); factory.yes(); yes.resetHistory();",
};

const suite = (bodies, ending) => HEAD + Object.entries(bodies).map(([title, body]) => `\nit('${title}', async () => { ${body} ${ending} });`).join('');
const bodiesOf = (titles) => Object.fromEntries(titles.map((title) => [title, MISSES[title][0]]));

describe('the error of a failed test', () => {
  let failed;
  before(() => {
    const files = { 'misses.spec.js': suite({ ...bodiesOf(Object.keys(MISSES)), ...CORRECT }, "throw new Error('own');") };
    ({ failed } = project({ ...CODE, ...files }).mocha(['misses.spec.js']));
  });

  for (const [title, [, note]] of Object.entries(MISSES)) {
    it(`explains ${title}`, () => {
      const { message, stack } = failed[title];
      expect(message.slice(0, 5)).to.equal('own\n\n');
      expect(message.slice(5)).to.match(note);
      expect(stack).to.include(message);
    });
  }

  for (const title of Object.keys(CORRECT)) it(`gains no note for ${title}`, () => expect(failed[title].message).to.equal('own'));

  it("shows the note of that test alone, once, in mocha's own report", () => {
    const { stdout } = project({ ...CODE, 'misses.spec.js': `${HEAD} const shared = new Error('shared');
      before(() => void stub(mail, 'send', () => 1));
      it('labelled', () => require('chai').expect(mail.on('signup'), 'label').to.equal('1'));
      it('assert', () => require('assert').strictEqual(mail.on('signup'), 1));
      it('first', () => { mail.on('signup'); throw shared; });
      it('clean', () => { throw new Error('clean'); });
      it('frozen', () => { mail.on('signup'); throw Object.freeze(new Error('frozen')); });`,
    }).mochaText(['misses.spec.js']);
    const reports = stdout.split('failing')[1].split(/^ {2}\d\) /m).slice(1);
    expect(reports.map((report) => report.split('ran once').length - 1)).to.deep.equal([1, 1, 1, 0, 0]);
  });

  it('gives the lines of TypeScript as written', () => {
    const { failed: typed } = project({
      'jobs.ts': 'interface Job {\n  run(): number;\n}\nexport function run(): number { return 1; }\nconst job: Job = { run };\nexport const start = () => job.run();',
      'jobs.spec.ts': "import { stub } from 'stubguard';\nimport * as jobs from './jobs';\nit('fails', () => {\n  stub(jobs, 'run', () => 0);\n  throw new Error(String(jobs.start()));\n});",
    }).mocha(['--require', 'tsx', 'jobs.spec.ts'], { bare: true });
    expect(typed.fails.message).to.include('jobs.run (jobs.spec.ts:4)').and.include('called from jobs.ts:6');
  });
});

describe('"strict": true', () => {
  it('fails a test in which a call got past a change, and no other', () => {
    const missed = ['a table', 'a fake', 'a static', 'an instance method', 'a stub that was undone before the failure'];
    const suspected = ['a copy of the clock', 'the platform', 'another version'];
    const { failed, passed } = project({
      ...CODE, 'package.json': { stubguard: { strict: true } }, 'misses.spec.js': suite({ ...bodiesOf([...missed, ...suspected]), ...CORRECT }, ''),
    }).mocha(['misses.spec.js']);
    expect(Object.keys(failed)).to.deep.equal(missed);
    for (const title of missed) expect(failed[title]).to.include({ code: 'MISSED' }).and.have.property('message').match(MISSES[title][1]);
    expect(passed).to.deep.equal([...suspected, ...Object.keys(CORRECT)]);
  });

  it('must be a boolean', () => {
    const { stderr } = project({ 'package.json': { stubguard: { strict: 'yes' } } }).node(['--require', 'stubguard/register', '-e', '']);
    expect(stderr).to.include('"strict" is neither true nor false');
  });
});

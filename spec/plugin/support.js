const { project } = require('../support/project');

const HEAD = `const assert = require('assert'), sg = require('stubguard'), state = require('../state');
  const sees = (expected) => () => assert.strictEqual(Object.keys(state).filter((key) => state[key]).join(), expected);
  const set = (key) => () => void sg.stub(state, key, true);\n`;

/** A project with `specs` as `test/0.js` and on. In each, `set(key)` and `sees(keys)` make a test or a hook. */
function suite(...specs) {
  const files = specs.map((spec, i) => [`test/${i}.js`, HEAD + spec]);
  return project({ 'state.js': 'module.exports = { file: false, body: false, suite: false, each: false, test: false };', ...Object.fromEntries(files) });
}

/** More for a spec: a wait, and a mock that expects one call. */
const HELPERS = `const sleep = require('timers/promises').setTimeout;
  const expectGet = (ctrl = new sg.Controller()) => { const repo = ctrl.mock('repo'); ctrl.expect(repo).get(1); return repo; };\n`;

/** A module whose `welcome` calls `send` through a reference that a stub cannot reach. */
const MAIL = "function send() { return 'real'; } const table = { send }; exports.send = send; exports.welcome = () => table.send();";

module.exports = { HEAD, HELPERS, MAIL, suite };

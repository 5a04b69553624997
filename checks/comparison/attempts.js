/** What each tool is asked to replace, and the best way that it has. Each `probe` gives 'real' until the replacement works. */

/** Each tool gets the module format that suits it. `exported` lists the names, and `imports` the names by specifier. */
const MODULES = {
  mail: { body: "function send() { return 'real'; } function welcome() { return send(); } const client = { send: () => 'real' };", exported: 'send, welcome, client' },
  config: { body: "const settings = Object.freeze({ host: 'real' });", exported: 'settings' },
  vault: { body: "const KEY = 'real', key = () => KEY; class Vault { #open() { return 'real'; } open() { return this.#open(); } }", exported: 'key, Vault' },
  app: {
    imports: { './mail.js': 'send, client', './config.js': 'settings' },
    body: 'const table = { send }, method = () => client.send(), named = () => send(), held = () => table.send(), host = () => settings.host;',
    exported: 'method, named, held, host',
  },
  extension: { imports: { editor: 'title' }, body: 'const caption = () => title;', exported: 'caption' },
};

function sources(esm) {
  const taking = ([from, names]) => (esm ? `import { ${names} } from '${from}';` : `const { ${names} } = require('${from}');`);
  return {
    ...Object.fromEntries(Object.entries(MODULES).map(([name, { imports = {}, body, exported }]) =>
      [`${name}.js`, `${Object.entries(imports).map(taking).join('')}\n${body}\n${esm ? 'export' : 'module.exports ='} { ${exported} };`])),
    'tax.mjs': "export function rate() { return 'real'; }",
    'invoice.mjs': "import { rate } from './tax.mjs'; export const total = () => rate();",
  };
}

const FAKE = "() => 'fake'";

/**
 * `member` is the holder and key that a spy would take, and `dependency` the module and exports that a module mock would.
 * Every tool tries each means that it has.
 */
const TARGETS = {
  'A method of an object': {
    subject: './app.js', probe: 'subject.method()', member: ['(await load("./mail.js")).client', 'send'], dependency: ['./mail.js', `{ send() {}, client: { send: ${FAKE} } }`],
    stubguard: `stub((await load('./mail.js')).client, 'send', ${FAKE})`,
  },
  'An export that a module took by name': {
    subject: './app.js', probe: 'subject.named()', member: ['await load("./mail.js")', 'send'], dependency: ['./mail.js', `{ client: {}, send: ${FAKE} }`],
    stubguard: `stub(await load('./mail.js'), 'send', ${FAKE})`,
  },
  'An export of an ES module': {
    subject: './invoice.mjs', probe: 'subject.total()', member: ['await load("./tax.mjs")', 'rate'], dependency: ['./tax.mjs', `{ rate: ${FAKE} }`],
    stubguard: `stub(await load('./tax.mjs'), 'rate', ${FAKE})`,
  },
  'A function that a table holds': {
    subject: './app.js', probe: 'subject.held()', member: ['await load("./mail.js")', 'send'], dependency: ['./mail.js', `{ client: {}, send: ${FAKE} }`],
    stubguard: `patch((await load('./mail.js')).send, ${FAKE})`,
  },
  'Frozen config': {
    subject: './app.js', probe: 'subject.host()', member: ['await load("./config.js")', 'settings', "{ host: 'fake' }"], dependency: ['./config.js', "{ settings: { host: 'fake' } }"],
    stubguard: "stub((await load('./config.js')).settings, 'host', 'fake')",
  },
  'A package that is not installed': {
    subject: './extension.js', probe: 'subject.caption()', dependency: ['editor', "{ title: 'fake' }"],
    stubguardAtLoad: "stubModule('editor', { title: 'fake' })",
  },
  'A call inside its own module': {
    subject: './mail.js', probe: 'subject.welcome()', member: ['await load("./mail.js")', 'send'],
    stubguard: `stub(subject, 'send', ${FAKE})`,
  },
  'A private `const`': {
    subject: './vault.js', probe: 'subject.key()', member: ['await load("./vault.js")', 'KEY', "'fake'"],
    stubguard: "stub(internals(subject), 'KEY', 'fake')",
  },
  'A `#private` method': {
    subject: './vault.js', probe: 'new subject.Vault().open()', member: ['(await load("./vault.js")).Vault.prototype', '#open'],
    stubguard: `patchMethod(subject.Vault, '#open', ${FAKE})`,
  },
};

const loadThen = (change, { subject }) => change && `const subject = await load('${subject}'); ${change};`;
const thenLoad = (change, { subject }) => change && `${change}; const subject = await load('${subject}');`;

/** A tool's attempts, best first: on the loaded module, and on one that loads afterwards. */
function attempts(replaceMember, replaceModule) {
  return (target) => {
    const member = target.member && replaceMember(...target.member);
    return [['yes', loadThen(member, target)], ['at load', thenLoad(member, target)], ['at load', thenLoad(target.dependency && replaceModule?.(...target.dependency), target)]];
  };
}

const NODE_LOAD = "const load = (file) => (file.endsWith('.mjs') ? import(file) : require(file));";

const TOOLS = {
  stubguard: {
    head: `const { internals, patch, patchMethod, stub, stubModule } = require('stubguard'); ${NODE_LOAD}`,
    attempts: (target) => [['yes', loadThen(target.stubguard, target)], ['at load', thenLoad(target.stubguardAtLoad, target)]],
  },
  sinon: {
    head: `const sinon = require('sinon'); ${NODE_LOAD}`,
    attempts: attempts((holder, key, value = FAKE) => `sinon.stub(${holder}, '${key}').value(${value})`),
  },
  proxyquire: {
    head: "const proxyquire = require('proxyquire').noCallThru();",
    attempts: ({ subject, dependency }) => [['at load', `const subject = proxyquire('${subject}', { ${dependency ? `'${dependency[0]}': ${dependency[1]}` : ''} });`]],
  },
  Jest: {
    head: 'const load = require;',
    attempts: attempts(
      (holder, key, value) => (value ? `jest.replaceProperty(${holder}, '${key}', ${value})` : `jest.spyOn(${holder}, '${key}').mockImplementation(${FAKE})`),
      (specifier, exports) => `jest.doMock('${specifier}', () => (${exports}), { virtual: true })`),
  },
  Vitest: {
    head: "import { it, vi } from 'vitest'; const load = (file) => import(file);",
    attempts: attempts(
      (holder, key, value) => (value ? `vi.spyOn(${holder}, '${key}', 'get').mockReturnValue(${value})` : `vi.spyOn(${holder}, '${key}').mockImplementation(${FAKE})`),
      (specifier, exports) => `vi.doMock('${specifier}', () => (${exports}))`),
  },
};

module.exports = { sources, TARGETS, TOOLS };

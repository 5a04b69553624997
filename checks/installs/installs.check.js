/** The README's example, installed and run by each package manager. */
const path = require('node:path');
const { expect } = require('chai');
const { devDependencies, engines } = require('../../package.json');
const { filesOf } = require('../../spec/support/markdown');
const { emptyFolder, Project, ROOT, run, succeeded } = require('../../spec/support/project');
const { installed, tarball } = require('../support/install');

const USES = {
  'app.cjs': "const ms = require('ms'), EXTRA = 1; exports.wait = (text) => ms(text) + EXTRA;",
  'app.spec.cjs': `const assert = require('assert'), ms = require('ms'), app = require('./app.cjs');
    const { fake, internals, patch, requireWith, stubModule } = require('stubguard');
    it('patches a package', () => { patch(ms, () => 5).stub(internals(app), 'EXTRA', 2); assert.equal(app.wait('1s'), 7); });
    it('fakes', () => { fake(ms).returns(1); assert.equal(app.wait('1s'), 2); });
    it('injects', () => assert.equal(requireWith('./app.cjs', { ms: () => 2 }).wait('1s'), 3));
    it('replaces a module', () => { stubModule('ms', () => 3); assert.equal(app.wait('1s'), 4); });
    it('is back', () => assert.equal(app.wait('1s'), 1001));`,
};

/** Releases at the edge of `engines` of which conda-forge has no build. The npm package `node` has them. */
const FROM_NPM = ['20.19.0', '21.6.2'];

/** The folder with the binary of that release or line of Node. */
function nodeFolder(version) {
  if (FROM_NPM.includes(version)) return path.join(installed({ node: version }).packages, 'node', 'bin');
  return succeeded(run(path.join(ROOT, 'scripts', 'install-node'), [version])).trim();
}

describe('the README', () => {
  let tools;
  before(() => (tools = installed({ '@yarnpkg/cli-dist': '4.18.1', pnpm: '10.20.0' }).packages));

  const managers = {
    npm: { command: () => ['npm'], install: ['install', '--no-audit', '--prefer-offline'], exec: ['exec', '--'] },
    pnpm: { command: () => ['node', path.join(tools, 'pnpm', 'bin', 'pnpm.cjs')], install: ['install'], exec: ['exec'] },
    "Yarn Plug'n'Play": { command: () => ['node', path.join(tools, '@yarnpkg', 'cli-dist', 'bin', 'yarn.js')], install: ['install'], exec: ['run'] },
  };

  for (const [name, { command, install, exec }] of Object.entries(managers)) {
    // On Node 22, Yarn has the ES loader compile our own files. Under Yarn, mocha 12 does not start there.
    for (const [mocha, node] of [['11.8.0', '22'], [devDependencies.mocha, '24']]) {
      it(`runs under ${name}, with mocha ${mocha} on Node ${node}`, () => {
        const packages = { mocha, chai: devDependencies.chai, ms: devDependencies.ms, stubguard: `file:${tarball()}` };
        const app = new Project(emptyFolder()).write({ 'package.json': { devDependencies: packages }, ...filesOf('README.md'), ...USES });
        // Yarn does not read npm's settings.
        const registry = succeeded(run('npm', ['config', 'get', 'registry'])).trim();
        const env = {
          PATH: nodeFolder(node) + path.delimiter + process.env.PATH,
          YARN_NPM_REGISTRY_SERVER: registry, YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname, YARN_NODE_LINKER: 'pnp',
          YARN_ENABLE_IMMUTABLE_INSTALLS: 'false', YARN_ENABLE_TELEMETRY: 'false', YARN_NPM_MINIMAL_AGE_GATE: '0',
        };
        const [program, ...first] = command();
        const manager = (...args) => succeeded(run(program, [...first, ...args], { cwd: app.dir, env }));
        manager(...install);
        expect(manager(...exec, 'mocha', 'billing.spec.mjs')).to.include('2 passing');
        expect(manager(...exec, 'mocha', '--timeout', '30000', 'app.spec.cjs')).to.include('5 passing');
      });
    }
  }
});

describe(`engines, ${engines.node}`, () => {
  function runOn(version) {
    const app = installed({ mocha: '11.8.0', chai: '5.3.3' }, filesOf('README.md'));
    const args = [path.join(app.packages, 'mocha', 'bin', 'mocha.js'), 'billing.spec.mjs'];
    return run(path.join(nodeFolder(version), 'node'), args, { cwd: app.dir });
  }

  for (const version of ['20.19.0', '22.12.0']) {
    it(`holds for ${version}`, () => {
      const result = runOn(version);
      expect(succeeded(result)).to.include('2 passing');
      expect(result.stderr).to.not.include('stubguard needs');
    });
  }

  for (const version of ['20.18.1', '21.6.2']) {
    it(`is said in one sentence on ${version}`, () => {
      const { status, stderr } = runOn(version);
      expect(status).to.not.equal(0);
      expect(stderr).to.include(`22.12 or later, and this is ${version}`).and.not.include('TypeError');
    });
  }
});

/** The shared specs under the runners that use Node's own loader. */
const path = require('node:path');
const { expect } = require('chai');
const { succeeded } = require('../../spec/support/project');
const { jasmine, nodeTest } = require('../../spec/support/runners');
const { installed } = require('../support/install');
const { sharedSpecs } = require('./shared');

function mocha(version, args = [], name = 'mocha') {
  sharedSpecs({
    name: `${name} ${version} ${args.join(' ')}`,
    dependencies: { [name]: `npm:mocha@${version}` },
    run(project, specs) {
      // The program has no extension in mocha 9.0 and 9.1.
      const program = require.resolve(path.join(project.packages, name, 'bin', 'mocha'));
      const { stdout, stderr } = project.node([program, '--reporter', 'json', '--timeout', '20000', ...args, ...specs]);
      if (!stdout.startsWith('{')) throw new Error(`mocha gave no report:\n${stdout}${stderr}`);
      const { passes, failures } = JSON.parse(stdout);
      return { passed: passes.map(({ title }) => title), failed: Object.fromEntries(failures.map(({ title, err }) => [title, err.message])) };
    },
  });
}

mocha('9.0.0');
mocha('9.0.0', ['--parallel', '--jobs', '2']);
mocha('11.8.0', [], 'renamed-mocha');
mocha('12.0.3');
mocha('12.0.3', ['--parallel', '--jobs', '2']);

sharedSpecs({
  name: 'node:test',
  concurrent: true,
  files: { 'globals.cjs': "const { describe, it, before, after, beforeEach, afterEach } = require('node:test');\nObject.assign(globalThis, { describe, it, before, after, beforeEach, afterEach });" },
  run: (project, specs) => nodeTest(project, ['--import', './globals.cjs', '--test', ...specs]),
});

for (const version of ['5.1.0', '6.3.0', '7.0.0']) {
  for (const args of [['--random=false'], ['--random=true', '--seed=4321'], ['--parallel=2']]) {
    sharedSpecs({
      name: `Jasmine ${version} ${args.join(' ')}`,
      dependencies: { jasmine: version },
      run: (project, specs) => jasmine(project, project.packages, [...args, ...specs]),
    });
  }
}

it('resets after each test under mocha 6, which has no loadFilesAsync', () => {
  const spec = "const o = { n: 1 }; it('stubs', () => void require('stubguard').stub(o, 'n', 2)); it('is back', () => require('assert').equal(o.n, 1));";
  const app = installed({ mocha: '6.2.3' }, { 'a.spec.js': spec });
  expect(succeeded(app.node([path.join(app.packages, 'mocha', 'bin', 'mocha'), 'a.spec.js']))).to.include('2 passing');
});

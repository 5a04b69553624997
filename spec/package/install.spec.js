/** Installs the package as a user would. It needs the npm registry, so `npm run test:package` runs it, apart from `npm test`. */
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { expect } = require('chai');
const { devDependencies } = require('../../package.json');
const { filesOf } = require('../support/markdown');
const { emptyFolder, Project, ROOT, run, succeeded } = require('../support/project');

const command = (cwd, name, ...args) => succeeded(run(name, args, { cwd }));
const tool = (name) => path.join(ROOT, 'node_modules', '.bin', name);
const pinned = (name) => `${name}@${devDependencies[name]}`;

/** A new repository that holds the working tree, and nothing that is built. */
function repository() {
  const folder = emptyFolder();
  const names = command(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0').slice(0, -1);
  for (const name of names) if (fs.existsSync(path.join(ROOT, name))) fs.cpSync(path.join(ROOT, name), path.join(folder, name));
  command(folder, 'git', 'init', '--quiet');
  command(folder, 'git', 'add', '.');
  command(folder, 'git', '-c', 'user.name=spec', '-c', 'user.email=spec@example.test', '-c', 'commit.gpgsign=false', 'commit', '--quiet', '-m', 'Copy');
  return folder;
}

const BODY = `it('patches', () => {
    patch(ms, () => 5).stub(internals(app), 'EXTRA', 2);
    assert.strictEqual(app.wait('1s'), 7);
  });
  it('is back', () => assert.strictEqual(app.wait('1s'), 1001));`;
const IMPORTS = "import assert from 'node:assert'; import ms from 'ms'; import { internals, patch } from 'stubguard';";

const USES = {
  'app.cjs': "const ms = require('ms'), EXTRA = 1; exports.wait = (text) => ms(text) + EXTRA;",
  'app.mjs': "import ms from 'ms'; const EXTRA = 1; export const wait = (text) => ms(text) + EXTRA;",
  'typed.ts': "import ms from 'ms'; const EXTRA: number = 1; export const wait = (text: '1s'): number => ms(text) + EXTRA;",
  'require.spec.cjs': `const assert = require('assert'), ms = require('ms'), { internals, patch } = require('stubguard'), app = require('./app.cjs'); ${BODY}`,
  'import.spec.mjs': `${IMPORTS} import * as app from './app.mjs'; ${BODY}`,
  'typed.spec.ts': `${IMPORTS} import * as app from './typed.js'; ${BODY}`,
  'tsconfig.json': { compilerOptions: { module: 'node20', target: 'es2022', types: ['node', 'mocha'], strict: true, noEmit: true } },
};

describe('the package', () => {
  let source, tarball;
  before(() => {
    source = repository();
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(source, 'node_modules'));
    tarball = path.join(source, command(source, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
  });

  it('is clean to publint', () => {
    expect(command(source, tool('publint'), '--strict', tarball)).to.include('All good');
  });

  it('is clean to arethetypeswrong', () => {
    expect(command(source, tool('attw'), tarball)).to.include('No problems found');
  });

  for (const [from, specifier] of [['npm pack', () => tarball], ['a git URL', () => `git+${pathToFileURL(source)}`]]) {
    describe(`installed from ${from}`, () => {
      let app;
      before(() => {
        app = new Project(emptyFolder()).write({ 'package.json': {}, ...USES, ...filesOf('README.md') });
        const others = ['mocha', 'chai', 'ms', 'tsx', 'typescript', '@types/mocha', '@types/node'].map(pinned);
        command(app.dir, 'npm', 'install', '--save-dev', '--no-audit', '--prefer-offline', specifier(), '@types/ms', ...others);
      });

      for (const args of [['billing.spec.mjs'], ['require.spec.cjs'], ['import.spec.mjs'], ['--require', 'tsx', 'typed.spec.ts']]) {
        it(`runs ${args.at(-1)}`, () => {
          expect(command(app.dir, 'npx', 'mocha', ...args)).to.include('2 passing');
        });
      }

      it('has declarations that compile', () => {
        expect(command(app.dir, 'npx', 'tsc')).to.equal('');
      });
    });
  }
});

/** Projects outside the repository, with packages from the registry and the current build of stubguard, packed. */
const { hash } = require('node:crypto');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { dependencies: own } = require('../../package.json');
const { emptyFolder, Project, ROOT, run, succeeded } = require('../../spec/support/project');

let packed;
const projects = [];
process.on('exit', () => projects.forEach(({ dir }) => fs.rmSync(dir, { recursive: true, force: true })));

/** The path of the tarball. It holds `dist/` as it is, so build first. */
function tarball() {
  if (packed) return packed;
  // npm runs `prepare` when it packs, so it is given a manifest with no scripts.
  const source = new Project(emptyFolder()).write({ 'package.json': { ...require('../../package.json'), scripts: {} } });
  for (const name of ['dist', 'docs']) fs.cpSync(path.join(ROOT, name), source.path(name), { recursive: true });
  return (packed = source.path(succeeded(run('npm', ['pack', '--silent'], { cwd: source.dir })).trim()));
}

/**
 * A project with `dependencies`, given as in `package.json`, and stubguard. The packages are kept for the next run,
 * and stubguard is unpacked anew. `files` is as for `Project.write`.
 */
function installed(dependencies, files = {}) {
  const key = hash('sha1', JSON.stringify([ROOT, dependencies, own])).slice(0, 12);
  const store = new Project(path.join(fs.realpathSync(os.tmpdir()), 'stubguard-checks', key));
  if (!fs.existsSync(store.path('complete'))) {
    store.write({ 'package.json': { private: true, dependencies } });
    const flags = ['--no-save', '--no-package-lock', '--no-audit', '--no-fund', '--prefer-offline', '--legacy-peer-deps'];
    succeeded(run('npm', ['install', ...flags, tarball()], { cwd: store.dir }));
    store.write({ complete: '' });
  }
  const stubguard = store.path('node_modules', 'stubguard');
  fs.rmSync(path.join(stubguard, 'dist'), { recursive: true, force: true });
  succeeded(run('tar', ['-xzf', tarball(), '--strip-components=1', '-C', stubguard]));

  const project = new Project(fs.mkdtempSync(store.path('project-')));
  projects.push(project);
  project.write({ 'package.json': {}, '.mocharc.json': { require: ['stubguard/mocha'], timeout: 30_000 }, ...files });
  project.packages = store.path('node_modules');
  project.mochaText = (args = [], options) => project.node([path.join(project.packages, 'mocha', 'bin', 'mocha.js'), ...args], options);
  return project;
}

module.exports = { installed, tarball };

/** Throw-away projects, in which stubguard and the repository's other packages are installed. */
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const ROOT = path.resolve(__dirname, '..', '..');

const WINDOWS = process.platform === 'win32';

function temporary(prefix) {
  const folder = fs.realpathSync(fs.mkdtempSync(prefix));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A package at `folder` that hands out the repository's entry points, as a link to it would. */
function forwardToRoot(folder) {
  fs.cpSync(path.join(ROOT, 'dist'), path.join(folder, 'dist'), { recursive: true });
  fs.copyFileSync(path.join(ROOT, 'package.json'), path.join(folder, 'package.json'));
  for (const name of fs.readdirSync(path.join(ROOT, 'dist')).filter((each) => each.endsWith('.js'))) {
    fs.writeFileSync(path.join(folder, 'dist', name), `module.exports = require(${JSON.stringify(path.join(ROOT, 'dist', name))});`);
  }
}

const scratch = temporary(path.join(os.tmpdir(), 'stubguard-'));

// Mocha looks for a plugin from its own real folder, so the projects share a copy that has stubguard beside it.
// On Windows a link needs a privilege, so there they lie inside the repository, and find its packages above them.
const projects = WINDOWS ? temporary(path.join(ROOT, '.projects-')) : path.join(scratch, 'installed', 'projects');
const MOCHA = path.join(projects, 'node_modules', 'mocha', 'bin', 'mocha.js');
fs.cpSync(path.join(ROOT, 'node_modules', 'mocha'), path.join(projects, 'node_modules', 'mocha'), { recursive: true });
if (WINDOWS) {
  forwardToRoot(path.join(projects, 'node_modules', 'stubguard'));
} else {
  fs.symlinkSync(ROOT, path.join(projects, 'node_modules', 'stubguard'));
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(scratch, 'installed', 'node_modules'));
}

/** A folder from which no package resolves. */
const emptyFolder = () => fs.mkdtempSync(path.join(scratch, 'empty-'));

/** `bare` keeps the nyc that measures this suite out of the child, for tools that bring their own loader or coverage. */
function run(command, args, { cwd, env = {}, bare = false } = {}) {
  const measuring = Object.keys(process.env).filter((name) => /^(NYC_|NODE_OPTIONS$|NODE_PRELOAD)/.test(name));
  const given = { NO_COLOR: '1', ...env };
  const options = { cwd, encoding: 'utf8', timeout: 300_000 };
  // nyc puts its variables back into the options of a spawn, so `env` removes them afterwards.
  const unset = bare ? measuring.flatMap((name) => ['-u', name]) : [];
  const { status, stdout, stderr } = WINDOWS
    ? spawnSync(command, args, { ...options, env: { ...process.env, ...given } })
    : spawnSync('env', [...unset, ...Object.entries(given).map(([name, value]) => `${name}=${value}`), command, ...args], options);
  return { status, stdout, stderr };
}

/** The output of a run that has to succeed. */
function succeeded({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`The child exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

class Project {
  constructor(dir) {
    this.dir = dir;
  }

  path(...parts) {
    return path.join(this.dir, ...parts);
  }

  /** `files` has text, bytes or JSON by path. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
    }
    return this;
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  /** Loads a file of the project into this process. */
  require(name) {
    return createRequire(this.path('package.json'))(name.includes('.') ? this.path(name) : name);
  }

  import(name) {
    return import(pathToFileURL(this.path(name)));
  }

  node(args, options) {
    return run(process.execPath, args, { cwd: this.dir, ...options });
  }

  /** Runs Node with the load hook, and parses what it prints. */
  json(args, options) {
    return JSON.parse(succeeded(this.node(['--require', 'stubguard/register', ...args], options)));
  }

  mochaText(args = [], options) {
    return this.node([MOCHA, ...args], options);
  }

  /** Runs mocha. Gives the titles that passed, and the error of each that failed. */
  mocha(args = [], options) {
    const result = this.mochaText(['--reporter', 'json', '--reporter-option', 'output=report.json', ...args], options);
    if (!fs.existsSync(this.path('report.json'))) throw new Error(`mocha wrote no report:\n${result.stdout}${result.stderr}`);
    const { passes, failures } = JSON.parse(this.read('report.json'));
    fs.rmSync(this.path('report.json'));
    return { ...result, passed: passes.map(({ title }) => title), failed: Object.fromEntries(failures.map(({ title, err }) => [title, err])) };
  }
}

function project(files = {}) {
  const made = new Project(fs.mkdtempSync(path.join(projects, 'project-')));
  made.write({ 'package.json': {}, '.mocharc.json': { require: ['stubguard/mocha'], timeout: 30_000 }, ...files });
  fs.mkdirSync(made.path('node_modules'), { recursive: true });
  return made;
}

/** The files of a folder of the repository, in the form that `project` takes. */
function filesIn(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name.replaceAll(path.sep, '/'), fs.readFileSync(path.join(folder, name), 'utf8')]));
}

/** Loads source text as a real file, through the hook. */
const cjs = (source) => project({ 'module.cjs': source }).require('module.cjs');
const esm = (source) => project({ 'module.mjs': source }).import('module.mjs');

module.exports = { cjs, emptyFolder, esm, filesIn, MOCHA, Project, project, ROOT, run, succeeded, WINDOWS };

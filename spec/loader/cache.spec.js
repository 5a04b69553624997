const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { project, ROOT, succeeded, WINDOWS } = require('../support/project');

const CACHE = 'node_modules/.cache/stubguard';
const MAIN = `const N = 1;
  require('stubguard').internals(__filename);
  console.log(JSON.stringify({ N, parsed: Object.keys(require.cache).some((file) => file.includes('meriyah')) }));`;
const [FRESH, CACHED] = [{ N: 1, parsed: true }, { N: 1, parsed: false }];

function warmProject() {
  const app = project({ 'main.js': MAIN });
  expect([app.json(['main.js']), app.json(['main.js'])]).to.deep.equal([FRESH, CACHED]);
  return app;
}

const entriesOf = (app) => fs.readdirSync(app.path(CACHE)).filter((name) => name !== 'pruned').map((name) => app.path(CACHE, name));

describe('the rewrite cache', () => {
  it('ignores and replaces the entry of an edited file, even with the same size and time', () => {
    const app = warmProject();
    const [{ atime, mtime }, entries] = [fs.statSync(app.path('main.js')), entriesOf(app)];
    app.write({ 'main.js': MAIN.replace('N = 1', 'N = 2') });
    fs.utimesSync(app.path('main.js'), atime, mtime);
    expect(app.json(['main.js'])).to.deep.equal({ N: 2, parsed: true });
    expect(entriesOf(app)).to.deep.equal(entries);
  });

  it("adds Node's compile cache once it has survived a run, but not under coverage", function () {
    if (WINDOWS || !require('node:module').enableCompileCache) this.skip();
    const main = (n) => `console.log(JSON.stringify([${n}, require('node:module').getCompileCacheDir() !== undefined]));`;
    const app = project({ 'main.js': main(1) });
    const run = (env) => app.json(['main.js'], { env, bare: true });
    expect([run(), run(), run({ NODE_V8_COVERAGE: app.path('reports') })]).to.deep.equal([[1, false], [1, true], [1, false]]);
    const { atime, mtime } = fs.statSync(app.path('main.js'));
    fs.utimesSync(app.write({ 'main.js': main(2) }).path('main.js'), atime, mtime);
    expect(run()).to.deep.equal([2, true]);
  });

  it('ignores the entry of a file that has been excluded since', () => {
    const app = warmProject().write({ 'package.json': { stubguard: { exclude: ['main.js'] } } });
    expect(app.node(['--require', 'stubguard/register', 'main.js']).stderr).to.include('is excluded from the load hook');
  });

  it('ignores entries of another Node', () => {
    const app = warmProject().write({ 'other.js': "Object.defineProperty(process, 'version', { value: 'v99.0.0' });" });
    expect(JSON.parse(succeeded(app.node(['--require', './other.js', '--require', 'stubguard/register', 'main.js'])))).to.deep.equal(FRESH);
  });

  it('ignores entries of another stubguard', () => {
    const app = project({ 'main.js': MAIN });
    const manifest = require('stubguard/package.json');
    fs.cpSync(path.join(ROOT, 'dist'), app.path('node_modules/stubguard/dist'), { recursive: true });
    const runAs = (version) => app.write({ 'node_modules/stubguard/package.json': { ...manifest, version } }).json(['main.js'], { bare: true });
    expect(['1.0.0', '1.0.0', '1.0.1'].map(runAs)).to.deep.equal([FRESH, CACHED, FRESH]);
    const second = app.node(['--require', 'stubguard/register', '--require', path.join(ROOT, 'dist/register.js'), 'main.js']);
    expect(second.stderr).to.include('another copy of stubguard');
  });

  it('ignores an entry that is truncated, empty or altered', () => {
    const app = warmProject();
    for (const damage of [(text) => text.slice(0, -20), () => '', (text) => text.replace('N = 1', 'N = 7')]) {
      for (const entry of entriesOf(app)) fs.writeFileSync(entry, damage(fs.readFileSync(entry, 'utf8')));
      expect(app.json(['main.js'])).to.deep.equal(FRESH);
    }
  });

  it('serves parallel writers', () => {
    const modules = Array.from({ length: 50 }, (_, i) => [`m${i}.js`, `const N = ${i}; exports.n = () => N;`]);
    const app = project({ ...Object.fromEntries(modules), 'main.js': "let sum = 0; for (let i = 0; i < 50; i++) sum += require('./m' + i).n(); console.log(sum);" });
    const script = "for (let i = 0; i < 4; i++) child_process.execFile(process.execPath, ['--require', 'stubguard/register', 'main.js'], (_, out) => console.log(+out));";
    expect(succeeded(app.node(['-e', script], { bare: true }))).to.equal('1225\n'.repeat(4));
    expect([app.json(['main.js'], { bare: true }), entriesOf(app).length]).to.deep.equal([1225, 51]);
  });

  it('does without a folder that cannot be made or written', () => {
    expect(project({ 'main.js': MAIN, 'node_modules/.cache': 'a file' }).json(['main.js'])).to.deep.equal(FRESH);
    // Permissions do not bind root, so the write itself is made to fail.
    const app = project({ 'main.js': MAIN, 'read-only.js': "require('fs').writeFileSync = () => { throw new Error('EROFS'); };" });
    const args = ['--require', './read-only.js', '--require', 'stubguard/register', 'main.js'];
    expect([1, 2].map(() => JSON.parse(succeeded(app.node(args, { bare: true }))))).to.deep.equal([FRESH, FRESH]);
  });

  it('is private, and is not used where another user can write', function () {
    if (WINDOWS) this.skip();
    const app = warmProject();
    expect(fs.statSync(app.path(CACHE)).mode & 0o777).to.equal(0o700);
    for (const folder of [CACHE, 'node_modules/.cache']) {
      fs.chmodSync(app.path(folder), 0o777);
      expect(app.json(['main.js'])).to.deep.equal(FRESH);
      fs.chmodSync(app.path(folder), 0o700);
    }
  });

  it('follows no link where there are no owners, as on Windows', function () {
    if (WINDOWS) this.skip();
    for (const folder of [CACHE, 'node_modules/.cache']) {
      const app = warmProject().write({ 'no-owners.js': 'delete process.getuid;' });
      const run = () => JSON.parse(succeeded(app.node(['--require', './no-owners.js', '--require', 'stubguard/register', 'main.js'])));
      expect(run()).to.deep.equal(CACHED);
      fs.renameSync(app.path(folder), app.path('elsewhere'));
      fs.symlinkSync(app.path('elsewhere'), app.path(folder));
      expect(run()).to.deep.equal(FRESH);
    }
  });

  it('keeps a long text of any characters', () => {
    const app = project({ 'main.js': `const text = '${'é'.repeat(300_000)}'; console.log(text.length + require('./wide').codePointAt(0));`, 'wide.js': "module.exports = '😀';" });
    expect([app.json(['main.js']), app.json(['main.js'])]).to.deep.equal([428_512, 428_512]);
  });

  it('drops its oldest entries when it is too large', () => {
    const app = warmProject().write({ [`${CACHE}/old`]: '', 'main.js': `${MAIN} ` });
    fs.truncateSync(app.path(CACHE, 'old'), 300 * 1024 * 1024);
    for (const name of ['old', 'pruned']) fs.utimesSync(app.path(CACHE, name), 0, 0);
    expect([app.json(['main.js']), app.json(['main.js'])]).to.deep.equal([FRESH, CACHED]);
    expect(entriesOf(app)).not.to.include(app.path(CACHE, 'old'));
  });
});

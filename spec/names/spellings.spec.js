const fs = require('node:fs');
const { expect } = require('chai');
const { fake, stub } = require('stubguard');
const { realFakeReal } = require('../support/cycle');
const { project } = require('../support/project');

const DEP = "exports.f = () => 'real'; exports.db = { port: 1 }; exports.port = 1; exports.get = (path) => path.split('.').reduce((o, k) => o[k], exports);";
const replacement = () => 'fake';

/** Each text declares `g`, a copy of the `f` of dep.js. */
function reaches(texts, extension, files = {}) {
  const user = extension === 'mjs' ? (text) => `${text}\nexport const use = () => g();` : (text) => `${text}\nexports.use = () => g();`;
  for (const [name, text] of Object.entries(texts)) {
    it(name, async () => {
      const app = project({ 'dep.js': DEP, [`early.${extension}`]: user(text), [`late.${extension}`]: user(text), ...files });
      const load = async (file) => (extension === 'mjs' ? app.import(`${file}.mjs`) : app.require(`${file}.js`));
      const early = await load('early');
      const guard = stub(app.require('dep.js'), 'f', replacement);
      const late = await load('late');
      expect([early.use(), late.use()]).to.deep.equal(['fake', 'fake']);
      guard.reset();
      expect([early.use(), late.use()]).to.deep.equal(['real', 'real']);
    });
  }
}

describe('a stub reaches a top-level copy', () => {
  describe('in CommonJS', () => reaches({
    'by an optional chain': "const g = require('./dep')?.f;",
    'by a chain on a variable': "const dep = require('./dep'); const g = dep?.['f'];",
    'by a key in a constant': "const KEY = 'f', PATH = './dep'; const { [KEY]: g } = require(PATH);",
    'with a default': "const { f: g = () => 'default' } = require('./dep');",
    'as a default': "const { g = require('./dep').f } = {};",
    'before ||': "const g = require('./dep').f || (() => 'other');",
    'after ??': "const options = {}; const g = options.f ?? require('./dep').f;",
    'after &&': "const dep = require('./dep'); const g = dep && dep.f;",
    'from a module or nothing': "const { f: g } = require('./dep') || {};",
    'by a conditional': "const g = process.env.NO_SUCH ? () => 'other' : require('./dep').f;",
    'from one of two modules': "const { f: g } = process.env.NO_SUCH ? require('./absent') : require('./dep');",
    'in a try block': "let g; try { g = require('./absent').f; } catch { ({ f: g } = require('./dep')); }",
    'by a logical assignment': "let g; g ??= require('./dep').f;",
    'of another copy': "const { f } = require('./dep'); const h = f, g = h;",
    'by an array pattern': "const dep = require('./dep'); const [g] = [dep.f];",
    'from a merged object': "const { f: g } = Object.assign({}, { ...require('./dep') });",
    'by an alias of require': "const load = require; const g = load('./dep').f;",
    'by module.require': "const g = module.require(`./dep`).f;",
    'by a createRequire for another folder': "const r = require('module').createRequire(__dirname + '/sub/x.js'); const { f: g } = r('../dep');",
    'by a computed path': "const { f: g } = require(require('path').join(__dirname, 'dep'));",
    'by a function of its own': "function dependency() { return require('./dep'); } const { f: g } = dependency();",
    'from a variable that a function filled': "const pick = (name) => require(`./${name}`); const dep = pick('dep'); const g = dep.f;",
    'in a UMD factory': "var g; (function (factory) { factory(require('./dep')); })(function (dep) { g = dep.f; });",
    "through a compiler's default": "const __importDefault = (m) => ({ default: m }); const { f: g } = __importDefault(require('./dep')).default;",
  }, 'js'));

  describe('in an ES module', () => reaches({
    'of a named import': "import { f } from './dep.js'; const g = f;",
    'from a default import': "import dep from './dep.js'; const { f: g } = dep;",
    'from a namespace': "import * as dep from './dep.js'; const g = dep.f;",
    'by createRequire': "import { createRequire } from 'node:module'; const load = createRequire(import.meta.url); const { f: g } = load('./dep.js');",
    'by createRequire, called at once': "import module from 'node:module'; const g = module.createRequire(import.meta.url)('./dep.js').f;",
    'by import()': "const { default: { f: g } } = await import('./dep.js');",
    'by import() of a URL': "const { f: g } = await import(new URL('./dep.js', import.meta.url));",
    'by several import()': "const [{ f: g }] = await Promise.all([import('./dep.js')]);",
    'from a default export that lists it': "import barrel from './barrel.mjs'; const { f: g } = barrel;",
    'from a default export whose constructor took it': "import api from './api.mjs'; const { f: g } = api;",
  }, 'mjs', {
    'barrel.mjs': "import { f } from './dep.js'; export default { f };",
    'api.mjs': "import { f } from './dep.js'; class Api { constructor() { this.f = f; } } export default new Api();",
  }));

  const barrels = {
    'a getter before its require': "Object.defineProperty(exports, 'g', { get: function () { return _dep.f; } }); var _dep = require('./dep');",
    'a getter that requires': "module.exports = { get f() { return require('./dep').f; } };",
    'a getter that requires, under another name': "module.exports = { get g() { return require('./dep').f; } };",
    'getters that a loop defines': "var dep = require('./dep'); Object.keys(dep).forEach((key) => Object.defineProperty(exports, key, { get: () => dep[key] }));",
    'a loop over Object.keys': "const dep = require('./dep'); Object.keys(dep).forEach((key) => { exports[key] = dep[key]; });",
    'a loop over Object.entries': "for (const [key, value] of Object.entries(require('./dep'))) exports[key] = value;",
    'for…in': "const dep = require('./dep'); for (const key in dep) exports[key] = dep[key];",
    'an __exportStar that copies': "function __exportStar(m, to) { for (const p in m) to[p] = m[p]; } __exportStar(require('./dep'), exports);",
    'a helper of any name': "function mix(to, from) { Object.assign(to, from); } mix(module.exports, require('./dep'));",
    'a loop over files': "['dep'].forEach((name) => Object.assign(exports, require(`./${name}`)));",
    'a rest pattern': "const { port, ...rest } = require('./dep'); module.exports = rest;",
    'a pattern that assigns to exports': "({ f: exports.g } = require('./dep'));",
    'a constructor': "const { f } = require('./dep'); function Api() { this.f = f; } module.exports = new Api();",
    "a constructor's argument": "class Api { constructor(dep) { this.dep = dep; this.g = this.dep.f; } } const api = new Api(require('./dep')); module.exports = api;",
    'a field': "const dep = require('./dep'); module.exports = exports = new class { f = dep.f; }();",
    'a factory': "const make = ({ f }) => ({ g: f }); module.exports = make(require('./dep'));",
    'a factory that requires': "function make() { const dep = require('./dep'), api = {}; api.f = dep.f; return api; } module.exports = make();",
    'inheritance': "module.exports = Object.create(require('./dep'));",
    'a copy of an inherited static': "class Base {} Object.setPrototypeOf(Base, require('./dep')); exports.Base = Base; exports.g = require('./barrel').Base.f;",
    'frozen exports': "module.exports = Object.freeze({ ...require('./dep') });",
  };
  describe('of a re-export by', () => {
    for (const [name, barrel] of Object.entries(barrels)) {
      const key = /'g'|\bg\b/.test(barrel) ? 'g' : 'f';
      reaches({ [name]: `const { ${key}: g } = require('./barrel');` }, 'js', { 'barrel.js': barrel });
    }
  });

  it("behind a built-in module's getter", async () => {
    const { read } = project({ 'user.js': "const { readFile } = require('fs').promises; exports.read = () => readFile(__filename, 'utf8');" }).require('user.js');
    const guard = fake(fs.promises, 'readFile').resolves('fake');
    expect(await read()).to.equal('fake');
    guard.restore();
    expect(await read()).to.include('exports.read');
  });

  it("that pg's constructor put among its exports", () => {
    const app = project({ 'user.js': "const { Query } = require('pg'); exports.held = () => Query;" });
    const [{ held }, Client] = [app.require('user.js'), require('pg/lib/client')];
    realFakeReal(held, Client.Query, replacement, () => stub(Client, 'Query', replacement));
  });

  it('that a config library gave by its path', () => {
    const app = project({ 'dep.js': DEP, 'user.js': "const a = require('./dep').get('db.port'), { port } = require('./dep').get('db'); exports.all = () => [a, port];" });
    realFakeReal(app.require('user.js').all, [1, 1], [2, 2], () => stub(app.require('dep.js').db, 'port', 2));
  });

  it('of an element', () => {
    const app = project({ 'hosts.json': ['a', 'b'], 'user.js': "const hosts = require('./hosts'), [, a] = hosts, b = hosts[1]; exports.all = () => [a, b];" });
    realFakeReal(app.require('user.js').all, ['b', 'b'], ['c', 'c'], () => stub(app.require('hosts.json'), 1, 'c'));
  });

  it('of a key that did not exist', () => {
    const app = project({ 'dep.js': DEP, 'user.js': "const { debug } = require('./dep'); exports.debug = () => debug;" });
    realFakeReal(app.require('user.js').debug, undefined, true, () => stub(app.require('dep.js'), 'debug', true, { create: true }));
  });
});

describe("a stub on a compiler's copy of a module", () => {
  const COPY = "((m) => ({ ...m, default: m }))(require('./dep'))";
  const load = () => project({
    'dep.js': DEP,
    'user.js': `const ns = ${COPY}, { f } = require('./dep'); module.exports = { ns, copy: () => ${COPY}, use: () => [ns.f(), f()] };`,
  }).require('user.js');

  it('reaches the module and its other copies', () => {
    const { ns, use } = load();
    realFakeReal(use, ['real', 'real'], ['fake', 'fake'], () => stub(ns, 'f', replacement));
  });

  it('does so from a copy that a function took, as for import()', () => {
    const { copy, use } = load();
    const ns = copy();
    realFakeReal(() => [...use(), ns.f()], Array(3).fill('real'), Array(3).fill('fake'), () => stub(ns, 'f', replacement));
  });

  it('is not taken for one on a table that has a default entry', () => {
    const fallback = { f: () => 'real' };
    const table = { ...fallback, default: fallback };
    stub(table, 'f', replacement);
    expect([table.f(), fallback.f()]).to.deep.equal(['fake', 'real']);
  });
});

describe('a stub leaves alone', () => {
  it('an equal value from elsewhere', () => {
    const app = project({
      'dep.js': DEP,
      'twin.js': 'exports.port = 1;',
      'user.js': `const make = () => ({ port: 1 }); const { port: a } = make('./nothing'), made = make(), b = made.port;
        const { port: c } = require('./' + 'twin'); exports.all = () => [a, b, c];`,
    });
    const { all } = app.require('user.js');
    stub(app.require('dep.js'), 'port', 2);
    expect(all()).to.deep.equal([1, 1, 1]);
  });

  it('what a constructor took from elsewhere, and the variable that it took a member from', () => {
    const app = project({
      'dep.js': DEP,
      'api.js': `const dep = require('./dep'), LIMIT = 1;
        class Api { constructor(dep) { this.port = dep.port; this.limit = LIMIT; } max() { return LIMIT; } } module.exports = new Api({ port: 1 });`,
    });
    const api = app.require('api.js');
    stub(app.require('dep.js'), 'port', 2).stub(api, 'limit', 2);
    expect([api.port, api.max()]).to.deep.equal([1, 1]);
  });

  it("a copy of a member that overrides the stubbed one, or is inherited from the language's own", () => {
    const app = project({
      'dep.js': 'class Base { static max = 1; } class Sub extends Base { static max = 1; } module.exports = { Base, Sub };',
      'user.js': "const { max } = require('./dep').Sub, { toLocaleString } = require('./dep'); exports.all = () => [max, toLocaleString];",
    });
    const { all } = app.require('user.js');
    const real = all();
    stub(app.require('dep.js').Base, 'max', 2).stub(Object.prototype, 'toLocaleString', replacement);
    expect(all()).to.deep.equal(real);
  });

  it('a copy of an inherited member while a nearer stub hides that', () => {
    const app = project({
      'dep.js': 'class Base { static max = 1; } class Sub extends Base {} module.exports = { Base, Sub };',
      'user.js': "const { max } = require('./dep').Sub; exports.max = () => max;",
    });
    const [{ max }, { Base, Sub }] = [app.require('user.js'), app.require('dep.js')];
    stub(Sub, 'max', 2).stub(Base, 'max', 3);
    expect([Sub.max, max()]).to.deep.equal([2, 2]);
  });

  it('a copy from an object that is no module, and one from a global', () => {
    const user = project({
      'user.js': `const make = () => ({ f: () => 'real' }), made = make(), { f } = made;
        const globals = () => globalThis, { setTimeout } = globals(); module.exports = { made, all: () => [f(), setTimeout] };`,
    }).require('user.js');
    const real = user.all();
    stub(user.made, 'f', replacement).stub(require('node:timers'), 'setTimeout', replacement);
    expect(user.all()).to.deep.equal(real);
  });
});

describe('in the file that makes the change', () => {
  const changing = (text) => project({
    'dep.js': DEP,
    'user.js': "const { f: g } = require('./dep'); exports.use = () => g();",
    'spec.js': `const { spy, stub } = require('stubguard'); const dep = require('./dep');\n${text}`,
  });

  it('a copy under another name keeps the real value, and one under the same name follows', () => {
    const app = changing(`const realF = dep.f, { f } = dep, again = f; exports.saved = dep.f;
      exports.all = () => [f(), realF(), again(), exports.saved()]; exports.change = () => stub(dep, 'f', () => realF().toUpperCase());`);
    const [spec, user] = [app.require('spec.js'), app.require('user.js')];
    realFakeReal(() => [...spec.all(), user.use()], Array(5).fill('real'), ['REAL', 'real', 'real', 'real', 'REAL'], spec.change);
  });

  it('such a copy stays real while another file spies on the stub', () => {
    const app = changing("const realF = dep.f; exports.change = () => stub(dep, 'f', () => `${realF()}!`);");
    app.require('spec.js').change();
    const double = fake(app.require('dep.js'), 'f').callThrough();
    expect([app.require('user.js').use(), double.callCount]).to.deep.equal(['real!', 1]);
  });

  it('one that was taken during the stub gets the real value back', () => {
    const spec = changing("exports.guard = stub(dep, 'f', () => 'fake'); const later = dep.f; exports.use = () => later();").require('spec.js');
    spec.guard.reset();
    expect(spec.use()).to.equal('real');
  });
});

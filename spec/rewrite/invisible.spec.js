const { compileFunction } = require('node:vm');
const { expect } = require('chai');
const { internals, patch } = require('stubguard');
const { cjs, esm, project, succeeded } = require('../support/project');

const ATTEMPT = "const attempt = (work) => { try { return work(); } catch (error) { return error.name + ': ' + error.message; } };";

/** Each is the body of a function. What it returns must not depend on the hook. */
const BEHAVIOURS = {
  'names and lengths': `const a = (x, y = 1) => 0, b = ({ x }, ...y) => 0, c = async x => 0; class D { e = () => 0; static f = class {}; }
    function g([x], y, z = 1, w) {}
    return [a, b, c, D, new D().e, D.f, g, class extends D {}].map((fn) => [fn.name, fn.length, Reflect.ownKeys(fn)]);`,
  'source text': `class A { #p() {} f = ({ a }) => a; static { for (const x of []) () => x; } }
    return [A, new A().f, a => b => a / b, function /* c */ f ( a , ) { 'use strict' }, async ([a] = [], ...b) => ({ a }), Function.prototype.toString].map(String);`,
  'source text as a key': 'const table = { [() => {}]: 1, [function () {}]: 2 }; return [table[() => {}], table[String(function () {})]];',
  'source text that is evaluated elsewhere': "return require('vm').runInNewContext('(' + (({ a }, b = 2) => a + b) + ')({ a: 1 })');",
  'this and strict mode': `function sloppy() { return typeof this; } function strict() { 'use strict'; return typeof this; }
    const arrow = () => { 'use strict'; return attempt(() => { undeclared = 1; }); };
    return [sloppy.call(1), strict.call(1), arrow()];`,
  'mapped and unmapped arguments': `function mapped(a) { a = 2; return arguments[0]; } function unmapped(a, { b }) { a = 2; return arguments[0]; }
    function outer() { return (({ a }) => arguments.length)({}); }
    return [mapped(1), unmapped(1, {}), outer(1, 2, 3)];`,
  'the order of default values': `const log = []; const f = (a = log.push('a'), { b = log.push('b') } = {}, c = a + b) => log.push(c);
    f(); return [log, attempt(() => ((a = b, b) => 0)())];`,
  'a parameter scope of its own': 'var x = 1; function f({ a }, get = () => x) { var x = 2; return get(); } return f({});',
  'errors of destructuring': 'return [({ a }) => 0, ([a]) => 0, function ({}) {}, ({ a } = {}) => 0].flatMap((fn) => [attempt(fn), attempt(() => fn(null))]);',
  'a generator that binds its parameters at once': 'function* g({ a }) {} return attempt(() => typeof g());',
  'hoisting': 'const early = [typeof f, typeof g, attempt(() => h)]; function f() {} { function g() {} } let h; return [early, typeof g];',
  'a derived constructor': `class A { constructor(...args) { this.args = args; this.made = new.target.name; } }
    class B extends A {} class C extends A { constructor() { const early = () => 1; early(); super(early()); } } class N extends null {}
    return [{ ...new B(1, 2) }, { ...new C() }, attempt(() => new N()).slice(0, 9), attempt(() => B())];`,
  'labels and loop closures': 'const all = []; outer: for (let i = 0; i < 3; i++) inner: while (true) { all.push(() => i); continue outer; } return all.map((f) => f());',
  'with and eval': "const seen = []; with (new Proxy({}, { has: (_, key) => !seen.push(key) })) { (() => 1)(); } return [seen, (function (a) { return eval('a'); })(1)];",
  'shadowed globals': 'const globalThis = 1, global = 2, Object = 3, Symbol = 4, undefined = 5; return [(({ a }, b = 6) => [a, b])({ a: undefined })];',
  'the order of promise jobs': `const log = []; const f = async ({ n }) => { await 0; log.push(n); return n; };
    f({ n: 1 }).then(() => log.push(2)); Promise.resolve().then(() => log.push(3)).then(() => log.push(4)).then(() => log.push(5));
    return new Promise((resolve) => setImmediate(resolve, log));`,
  'its own names out of stack traces': `const first = (fn) => fn, frame = () => new Error().stack.split('\\n')[2].replace(/\\(?[^ ]*$/, '');
    return [first(() => frame(), () => {})(), first(() => frame(), ({ a }) => {})(), first(() => frame(), class {})()].join().includes('$');`,
  'the caller of a sloppy function': 'function inner() { return inner.caller.name; } function outer() { return inner(); } return outer();',
};

/** Each is a module's top level, and sets `exports.seen`. */
const TOP_LEVELS = {
  'assignment to a const': `const a = 1; const writes = [() => { a = 2; }, () => a++, () => { ({ a } = { a: 2 }); }, () => { [a = 3] = []; },
    () => { for (a of [2]); }, () => a ||= 2, () => a &&= 2, () => { let a; a = 2; return a; }, () => eval('1')];
    exports.seen = [writes.map(attempt), a];`,
  'assignment to a const that no eval can see': 'const a = 1; exports.seen = [attempt(() => { a += 2; }), attempt(() => { ({ a } = {}); }), attempt(() => { b = 1; }), a]; const b = 0;',
  'assignment to a name that shadows a const': `const a = 1, seen = [];
    switch (0) { case 0: let a; a = 2; seen.push(a); } try { throw 0; } catch (a) { a = 3; seen.push(a); }
    for (let a = 3; a < 4;) seen.push(++a); for (let a of [4]) seen.push(++a); (class { static { var a; seen.push(a = 6); } });
    exports.seen = [seen, attempt(() => { (class a { static { a = 7; } }); }), attempt(() => { with ({ a: 0 }) return a = 8; }), a];`,
  'assignment through eval': "const a = 1; exports.seen = attempt(() => eval('a = 2'));",
  'this and arguments': 'exports.seen = [this === exports, arguments.length];',
};

function withoutHook(source) {
  const exports = {};
  compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname']).call(exports, exports, require, {}, '', '');
  return exports;
}

describe('rewritten code that nobody patches', () => {
  for (const [name, body] of Object.entries(BEHAVIOURS)) {
    it(`keeps ${name}, also beside a patched function`, async () => {
      const source = `${ATTEMPT} exports.bystander = () => {}; exports.run = function () { ${body} };`;
      const [module, expected] = [cjs(source), await withoutHook(source).run()];
      expect(await module.run()).to.deep.equal(expected);
      patch(module.bystander, () => {});
      expect(await module.run()).to.deep.equal(expected);
    });
  }

  for (const [name, body] of Object.entries(TOP_LEVELS)) {
    it(`keeps ${name} at its top level`, () => {
      const module = cjs(ATTEMPT + body);
      expect(internals(module)).to.have.property('attempt');
      expect(module.seen).to.deep.equal(withoutHook(ATTEMPT + body).seen);
    });
  }

  it('keeps the export list and the name of a default export', async () => {
    for (const value of ['function () {}', 'async () => {}', 'class {}', '(function () {});']) {
      const module = await esm(`export const a = 1; export default ${value}`);
      expect([Object.keys(module), module.default.name, internals(module).a]).to.deep.equal([['a', 'default'], 'default', 1]);
    }
  });

  it('keeps a default constructor from using the array iterator', () => {
    const module = cjs(`const iterator = Object.getPrototypeOf([].values()), { next } = iterator;
      class A { constructor(a, b) { this.sum = a + b; } } class B extends A {}
      iterator.next = () => ({ done: true });
      try { exports.sum = new B(1, 2).sum; } finally { iterator.next = next; }`);
    expect(module.sum).to.equal(3);
  });

  it('may hold a source phase import', function () {
    if (Number.parseInt(process.versions.node) < 24) this.skip();
    expect(internals(cjs("const N = 1; exports.load = () => import.source('./a.wasm');")).N).to.equal(1);
  });

  it('keeps the named exports that Node detects in CommonJS', () => {
    const app = project({
      'a.cjs': "const b = 1; exports.a = () => {}; Object.defineProperty(exports, 'b', { enumerable: true, get: function () { return b; } });",
      'all.cjs': "module.exports = require('./a.cjs');",
    });
    // From Node 22, nyc's own hook stops Node from following a re-export.
    const names = app.json(['-e', "import('./all.cjs').then((all) => console.log(JSON.stringify(Object.keys(all))))"], { bare: true });
    expect(names).to.include.members(['a', 'b']);
  });

  it('keeps lines in stack traces', () => {
    const module = cjs('const a = 1;\nconst fail = ({ b },\n  c = 1) =>\n  new Error().stack;\nexports.run = function () {\n  return fail({});\n};');
    expect([...module.run().matchAll(/module\.cjs:(\d+)/g)].map(([, line]) => line)).to.deep.equal(['4', '6']);
  });

  it('has no more frames, no more globals, and is still the main module', () => {
    const app = project({
      'main.js': `const frames = () => new Error().stack.split('\\n').length, deeper = ({ n }) => (n ? deeper({ n: n - 1 }) : frames());
        Error.stackTraceLimit = 100;
        setImmediate(() => console.log(JSON.stringify([deeper({ n: 5 }), Reflect.ownKeys(globalThis).map(String), require.main === module])));`,
    });
    expect(app.json(['main.js'], { bare: true })).to.deep.equal(JSON.parse(succeeded(app.node(['main.js'], { bare: true }))));
  });

  it('is rewritten while Object.prototype has an enumerable object', () => {
    const app = project({
      'main.js': "Object.prototype.extra = { type: 'extra' }; console.log(require('stubguard').internals(require('./dep')).N);",
      'dep.js': 'const N = [1].length;',
    });
    expect(app.json(['main.js'], { bare: true })).to.equal(1);
  });
});

/** The cost per item, at the size that the second argument gives. */
const fs = require('node:fs');
const path = require('node:path');
const { Guard, stub } = require('stubguard');
const { rewrite } = require('../../dist/rewrite.js');
const { scratch, serve } = require('../measure');

const MEASURES = {
  /** Each has a guard of its own, and they are undone oldest first. */
  'live changes'(count) {
    const targets = Array.from({ length: count }, () => ({ a: 1 }));
    serve(() => targets.map((target) => new Guard().stub(target, 'a', 2)).forEach((guard) => guard.reset()), { items: count });
  },
  /** One stub and reset of an export that another module has destructured, among that many others. */
  'loaded modules'(count) {
    const modules = Array.from({ length: count }, (_, i) => [`m${i}.js`, `${i ? `const { f } = require('./m${i - 1}');` : ''} exports.f = () => ${i};`]);
    const folder = scratch(Object.fromEntries(modules));
    const [first] = modules.map(([name]) => require(path.join(folder, name)));
    serve(() => stub(first, 'f', () => 0).reset(), { batch: 200 });
  },
  'source size'(copies) {
    const source = `void function () {${fs.readFileSync(require.resolve('acorn'), 'utf8')}};\n`.repeat(copies);
    serve(() => rewrite({ source, format: 'commonjs', id: 'bench' }), { items: copies });
  },
};

MEASURES[process.argv[2]](Number(process.argv[3]));

/** 50 tests that each replace the dependency at the bottom of a 50-module app. One test runs first, untimed, to load the tool and the app. */
const assert = require('node:assert');
const path = require('node:path');
const { print, scratch } = require('../measure');

const MODULES = 50;
const files = { [`m${MODULES - 1}.cjs`]: 'exports.run = () => -1;', [`m${MODULES - 1}.mjs`]: 'export const run = () => -1;' };
for (let i = 0; i < MODULES - 1; i++) {
  files[`m${i}.cjs`] = `const { run } = require('./m${i + 1}.cjs');\nexports.run = () => run();`;
  files[`m${i}.mjs`] = `import { run as next } from './m${i + 1}.mjs';\nexport const run = () => next();`;
}
const folder = scratch(files);
const [top, bottom] = [0, MODULES - 1].map((i) => (extension) => path.join(folder, `m${i}.${extension}`));

const withStub = (extension, { stub } = require('stubguard')) => {
  let loaded;
  return async (run) => {
    const [app, dependency] = (loaded ??= extension === 'cjs' ? [require(top('cjs')), require(bottom('cjs'))] : [await import(top('mjs')), await import(bottom('mjs'))]);
    const guard = stub(dependency, 'run', run);
    const result = app.run();
    guard.reset();
    return result;
  };
};

const TOOLS = {
  'stub, CommonJS': () => withStub('cjs'),
  'stub, ESM': () => withStub('mjs'),
  proxyquire: (proxyquire = require('proxyquire')) => (run) => proxyquire(top('cjs'), { [bottom('cjs')]: { run, '@global': true } }).run(),
  testdouble: (td = require('testdouble')) => (run) => {
    // It reloads only the module that it is asked for, not those in between.
    for (const name of Object.keys(files)) delete require.cache[path.join(folder, name)];
    td.replace(bottom('cjs'), { run });
    const result = require(top('cjs')).run();
    td.reset();
    return result;
  },
  async esmock() {
    const { default: esmock } = await import('esmock');
    return async (run) => (await esmock(top('mjs'), `file://${__filename}`, {}, { [bottom('mjs')]: { run } })).run();
  },
};

async function main() {
  const test = await TOOLS[process.argv[2]]();
  await test(() => 0);
  const start = performance.now();
  for (let n = 0; n < 50; n++) assert.strictEqual(await test(() => n), n);
  print(performance.now() - start);
}

main();

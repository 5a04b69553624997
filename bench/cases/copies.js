/** What 1,000 fresh copies of a one-line module leave on the heap. */
const path = require('node:path');
const stubguard = require('stubguard');
const { print, scratch } = require('../measure');

const verb = process.argv[2];
const folder = scratch({
  'requireWith.cjs': "exports.read = require('fs').readFileSync;",
  'importWith.mjs': "export { readFileSync as read } from 'fs';",
});
const file = path.join(folder, verb === 'importWith' ? 'importWith.mjs' : 'requireWith.cjs');

async function heapAfter(count) {
  for (let i = 0; i < count; i++) await stubguard[verb](file, { fs: { readFileSync: () => i } }, { partial: false });
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

heapAfter(50).then(async (before) => print(await heapAfter(1000) - before));

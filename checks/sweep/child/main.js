/** Sweeps what the module named on the command line exports as `subject`, and writes the report beside it. */
require('./fence');
const { writeFileSync } = require('node:fs');
const { resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
require('stubguard/register');
const stubguard = require('stubguard');
const { sweep } = require('./trials');

const file = resolve(process.argv[2]);

import(pathToFileURL(file)).then((loaded) => {
  writeFileSync(`${file}.json`, JSON.stringify(sweep(loaded.api ?? stubguard, () => loaded.subject)));
  // Whatever a real function has scheduled must not run.
  process.reallyExit(0);
});

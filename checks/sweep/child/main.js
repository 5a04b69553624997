/** Sweeps what the module named on the command line exports as `subject`, and writes the report beside it. */
require('./fence');
const { writeFileSync } = require('node:fs');
const { resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
require('stubguard/register');
const stubguard = require('stubguard');
const { membersOf } = require('./members');
const { sweep } = require('./trials');

const file = resolve(process.argv[2]);

import(pathToFileURL(file)).then(({ subject, api = stubguard }) => {
  writeFileSync(`${file}.json`, JSON.stringify(sweep(api, membersOf(subject, 'exports'))));
  // Whatever a real function has scheduled must not run.
  process.reallyExit(0);
});

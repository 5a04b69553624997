const path = require('node:path');
const { filesIn, succeeded } = require('../../spec/support/project');
const { installed } = require('../support/install');

const PRELUDE = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);\n";

/** A project with `dependencies`. Its `sweep(source)` gives the report on the `subject` that an ES module of that text exports. */
function sweeping(dependencies) {
  const project = installed(dependencies, filesIn(path.join(__dirname, 'child')));
  project.sweep = (source) => {
    project.write({ 'subject.mjs': PRELUDE + source });
    succeeded(project.node(['main.js', 'subject.mjs'], { env: { SWEEP_FOLDER: path.dirname(project.dir) } }));
    return JSON.parse(project.read('subject.mjs.json'));
  };
  return project;
}

module.exports = { sweeping };

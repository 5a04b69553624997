/** Runs Jest or Vitest in a project, and reads the report. `packages` is the `node_modules` folder that has the runner. */
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../support/project');

/** Gives the titles that passed and the text of each failure. A file that fails as a whole is listed by its name. */
function reported(app, result) {
  if (!fs.existsSync(app.path('report.json'))) throw new Error(`The runner wrote no report:\n${result.stdout}${result.stderr}`);
  const { testResults } = JSON.parse(app.read('report.json'));
  fs.rmSync(app.path('report.json'));
  const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
  const failed = tests.filter(({ status }) => status === 'failed').map(({ title, failureMessages }) => [title, failureMessages.join('\n')]);
  const broken = testResults.filter(({ status, assertionResults }) => status === 'failed' && assertionResults.every((test) => test.status !== 'failed'));
  return {
    ...result,
    passed: tests.filter(({ status }) => status === 'passed').map(({ title }) => title),
    failed: Object.fromEntries([...failed, ...broken.map(({ name, message }) => [path.basename(name), message])]),
  };
}

const bin = (app, ...parts) => path.join(app.packages ?? path.join(ROOT, 'node_modules'), ...parts);

function jest(app, args = [], { node = [], ...options } = {}) {
  const flags = ['--json', '--outputFile=report.json', '--watchman=false', `--cacheDirectory=${app.path('node_modules', '.cache', 'jest')}`];
  return reported(app, app.node([...node, bin(app, 'jest', 'bin', 'jest.js'), ...flags, ...args], options));
}

function vitest(app, args = [], options = {}) {
  const flags = ['--reporter=json', '--reporter=default', '--outputFile.json=report.json'];
  return reported(app, app.node([bin(app, 'vitest', 'vitest.mjs'), 'run', ...flags, ...args], options));
}

module.exports = { bin, jest, vitest };

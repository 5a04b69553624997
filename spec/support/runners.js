/** Runs node:test and Jasmine in a project. Each gives the titles that passed, and the text of each failure by title. */
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const NODE_REPORTER = `module.exports = async function* report(events) {
  for await (const { type, data } of events) {
    const error = data.details?.error;
    if (type === 'test:pass' && data.details.type !== 'suite' && !data.skip) yield JSON.stringify([data.name]) + '\\n';
    if (type === 'test:fail' && error.failureType !== 'subtestsFailed') yield JSON.stringify([data.name, String(error.cause?.stack ?? error.cause ?? error)]) + '\\n';
    if (type === 'test:stderr' || (type === 'test:diagnostic' && /stubguard|Error/.test(data.message))) yield JSON.stringify(['output', data.message]) + '\\n';
  }
};`;

const JASMINE_REPORTER = `const print = (title, { status, failedExpectations }, isSpec) => {
  if (status === 'pending') return;
  const failures = failedExpectations.map(({ message }) => message).join('\\n');
  if (failures || (isSpec && status === 'passed')) require('fs').writeSync(1, JSON.stringify(failures ? [title, failures] : [title]) + '\\n');
};
module.exports = class {
  reporterCapabilities = { parallel: true };
  specDone(result) { print(result.description, result, true); }
  suiteDone(result) { print(result.description, result); }
  jasmineDone(result) { print('the run', result); }
};`;

function outcome(result) {
  const lines = result.stdout.split('\n').filter((line) => line.startsWith('[')).map((line) => JSON.parse(line));
  if (lines.length === 0) throw new Error(`The runner reported nothing:\n${result.stdout}${result.stderr}`);
  const failed = {};
  for (const [title, text] of lines) if (text !== undefined) failed[title] = (failed[title] ?? '') + text;
  return { ...result, passed: lines.filter((line) => line.length === 1).map(([title]) => title), failed };
}

/** `args` are Node's, and end with the files. */
function nodeTest(project, args, options) {
  project.write({ 'reporter.cjs': NODE_REPORTER });
  return outcome(project.node(['--import', 'stubguard/node-test', '--test-reporter', pathToFileURL(project.path('reporter.cjs')), ...args], options));
}

/** `packages` is the folder in which Jasmine is installed. */
function jasmine(project, packages, args, options) {
  project.write({ 'reporter.cjs': JASMINE_REPORTER });
  const program = path.join(packages, 'jasmine', 'bin', 'jasmine.js');
  return outcome(project.node([program, '--require=stubguard/jasmine', '--reporter=./reporter.cjs', ...args], options));
}

module.exports = { jasmine, nodeTest };

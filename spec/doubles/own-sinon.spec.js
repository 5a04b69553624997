const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { project, ROOT } = require('../support/project');

const SINON = path.join(ROOT, 'node_modules', 'sinon');

/** A project with a copy of sinon beside ours, which claims `version`. checks/doubles has the real releases. */
function withSinon(version, files) {
  const app = project({ ...files, 'node_modules/sinon/package.json': { ...require(path.join(SINON, 'package.json')), version } });
  for (const part of ['lib', path.join('pkg', 'sinon-esm.js')]) fs.cpSync(path.join(SINON, part), app.path('node_modules', 'sinon', part), { recursive: true });
  return app;
}

const REPORT = `sinon.addBehavior('marked', () => {});
  const sandbox = sinon.createSandbox(), [ours, theirs] = [fake(), sandbox.stub()];
  ours.withArgs(sinon.match.string).returns('matched');
  ours(), ours(), ours.resetHistory();
  const answer = ours('a');
  theirs(), sinon.restore();
  console.log(JSON.stringify({ theirs: 'marked' in ours, answer, ordered: ours.calledImmediatelyBefore(theirs) }));`;
const FILES = {
  'required.js': `const sinon = require('sinon'), { fake } = require('stubguard'); ${REPORT}`,
  'imported.mjs': `import sinon from 'sinon'; import { fake } from 'stubguard'; ${REPORT}`,
};

describe("beside the project's own sinon", () => {
  it('doubles are built with it, whether it is required or imported', () => {
    const app = withSinon('22.1.0', FILES);
    for (const file of Object.keys(FILES)) expect(app.json([file]), file).to.deep.equal({ theirs: true, answer: 'matched', ordered: true });
  });

  it('doubles are built with ours where it is too old, and still agree with it', () => {
    expect(withSinon('9.0.3', FILES).json(['required.js'])).to.deep.equal({ theirs: false, answer: 'matched', ordered: true });
  });
});

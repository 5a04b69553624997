const { expect } = require('chai');
const { run } = require('../support/project');

describe('the types', () => {
  it('accept what is right, and reject each line that is marked as wrong', () => {
    const result = run(process.execPath, [require.resolve('typescript/bin/tsc'), '--project', __dirname], { bare: true });
    expect(result).to.deep.equal({ status: 0, stdout: '', stderr: '' });
  });
});

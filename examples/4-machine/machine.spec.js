const childProcess = require('node:child_process');
const { expect } = require('chai');
const { captureOutput, fake, fakeClock } = require('stubguard');
const agent = require('./agent');

describe('the machine', () => {
  it('has lost its working folder', () => {
    const cwd = fake(process, 'cwd').throws(new Error('ENOENT'));
    const folder = agent.workingFolder();
    cwd.restore(); // chai and mocha need it too
    expect(folder).to.equal('/');
  });

  it('has a sensor that answers the fourth time', async () => {
    const [clock, output] = [fakeClock(), captureOutput()];
    const probe = fake(childProcess, 'execFileSync').throws(new Error('no device'));
    probe.onCall(3).returns('21');

    const reading = agent.waitForSensor();
    await clock.runAllAsync();

    expect([await reading, clock.now]).to.deep.equal([21, 7000]);
    expect(output.stderr.match(/\d+ ms/g)).to.deep.equal(['1000 ms', '2000 ms', '4000 ms']);
  });
});

const assert = require('node:assert');
const stubguard = require('stubguard');
const abilities = require('../support/abilities.cjs');

const { importWith, requireWith, stubModule } = stubguard;
const host = { hostname: () => 'fake' };

/** A runner that loads modules itself may refuse, if it names its own call. None may ignore the replacement. */
async function worksOrRefuses(greet) {
  let greeting;
  try {
    greeting = await greet();
  } catch (error) {
    if (!abilities.ownMock || error.name !== 'StubguardError') throw error;
    return assert.match(error.message, new RegExp(abilities.ownMock));
  }
  assert.strictEqual(greeting, 'hello, fake');
}

describe('injection', () => {
  it('by requireWith', () => worksOrRefuses(() => requireWith('../support/greeter.cjs', { './host.cjs': host }).greet()));
  it('by importWith', () => worksOrRefuses(async () => (await importWith('../support/greeter.mjs', { './host.cjs': host })).greet()));

  it('by stubModule', () => worksOrRefuses(() => {
    stubModule('../support/host.cjs', host);
    return require('../support/greeter.cjs').greet();
  }));
});

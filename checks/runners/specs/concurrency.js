const assert = require('node:assert');
const stubguard = require('stubguard');
const mail = require('../support/mail.cjs');
const runner = require('../support/runner.cjs');

const { Controller, patch, stub } = stubguard;
const settings = { region: 'real' };

/** Settles once all three tests have come this far, which shows that they overlap. */
function meeting() {
  let open;
  let waiting = 0;
  const all = new Promise((resolve) => (open = resolve));
  return () => {
    if (++waiting === 3) open();
    return all;
  };
}

const [changed, checked] = [meeting(), meeting()];

async function seesItsOwn(name) {
  patch(mail.send, () => name);
  stub(settings, 'region', name);
  await changed();
  const seen = [mail.welcome(), settings.region];
  await checked();
  assert.deepStrictEqual(seen, [name, name]);
}

describe('concurrency', () => {
  runner.after(() => assert.deepStrictEqual([mail.welcome(), settings.region], ['real', 'real']));

  runner.concurrently('three at once', (it) => {
    it('sees its own changes', () => seesItsOwn('first'));

    it('misses a call beside others', () => {
      const ctrl = new Controller();
      ctrl.expect(ctrl.mock('repo')).get(1);
      return seesItsOwn('second');
    });

    it('keeps them when the others have ended', async () => {
      await seesItsOwn('third');
      await new Promise((resolve) => setTimeout(resolve, 30));
      assert.strictEqual(mail.welcome(), 'third');
    });
  });
});

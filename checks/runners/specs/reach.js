const assert = require('node:assert');
const stubguard = require('stubguard');
const mail = require('../support/mail.cjs');
const cycle = require('../support/cycle.js');

// These are CommonJS whatever this file is, so that all of them go through one loader.
const [barrel, invoice] = [require('../reach/ts/barrel.js'), require('../reach/ts/invoice.js')];
const { isolate, patch, stub } = stubguard;

describe('reach', () => {
  it('13: a re-export of compiled TypeScript', () => cycle.realFakeReal(() => invoice.taxes()[1], 5, 0, () => stub(barrel, 'levy', () => 0)));

  it('23: one function, patched apart in concurrent scopes', async () => {
    const seen = await Promise.all(['first', 'second'].map((name) => isolate(async () => {
      patch(mail.send, () => name);
      await new Promise((resolve) => setTimeout(resolve, 1));
      return mail.welcome();
    })));
    assert.deepStrictEqual([...seen, mail.welcome()], ['first', 'second', 'real']);
  });
});

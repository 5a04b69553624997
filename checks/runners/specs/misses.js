const assert = require('node:assert');
const stubguard = require('stubguard');
const mail = require('../support/mail.cjs');

const { stub } = stubguard;

describe('misses', () => {
  it('fails because a stub missed', () => {
    stub(mail, 'send', () => 'fake');
    assert.strictEqual(mail.welcome(), 'fake');
  });

  it('passes although a stub missed', () => {
    stub(mail, 'send', () => 'fake');
    assert.strictEqual(mail.welcome(), 'real');
  });

  it('fails with no stub', () => {
    throw new Error('its own error');
  });
});

// The first test fails on purpose.
const assert = require('node:assert');
const { patch, stub } = require('stubguard');
const mail = require('./mail');

it('stubs a function that a table holds', () => {
  stub(mail, 'send', () => 'fake');
  assert.ok(mail.on('signup', 'ada') === 'fake', 'real mail went out');
});

it('does as the note says', () => {
  patch(mail.send, () => 'fake');
  assert.ok(mail.on('signup', 'ada') === 'fake', 'real mail went out');
});

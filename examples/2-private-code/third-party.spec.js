const { expect } = require('chai');
const ms = require('ms');
const { patch } = require('stubguard');
const { isFresh } = require('./cache');

describe('a third-party function in CommonJS', () => {
  it('is replaced for code that holds it already', () => {
    const guard = patch(ms, () => 0);
    expect(isFresh({ age: 10 }, '1h')).to.equal(false);
    guard.reset();
    expect(isFresh({ age: 10 }, '1h')).to.equal(true);
  });
});

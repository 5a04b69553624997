const { expect } = require('chai');
const { requireWith } = require('stubguard');

describe('a module that reads a file as it loads', () => {
  it('gets a fresh copy with that dependency replaced', () => {
    const { price } = requireWith('./prices', { fs: { readFileSync: () => '{ "markup": 2 }' } });
    expect(price(10)).to.equal(20);
  });
});

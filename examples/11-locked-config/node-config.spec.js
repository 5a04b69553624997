const { expect } = require('chai');
const { stub } = require('stubguard');
const { destination } = require('./uploads');
const config = require('config');

const photo = { name: 'photo.jpg', size: 500 };

describe('node-config, which its first get() has locked', () => {
  it('gives the stub to a later get()', () => {
    stub(config.uploads, 'bucket', 'shop-test');
    expect(destination(photo)).to.equal('shop-test/photo.jpg');
  });

  it('reaches a value that a module got while loading', () => {
    stub(config.uploads, 'maxBytes', 100);
    expect(destination(photo)).to.equal('too large');
  });

  it('is back in the next test', () => {
    expect(destination(photo)).to.equal('shop-live/photo.jpg');
  });
});

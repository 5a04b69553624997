const { expect } = require('chai');
const { Guard, stub, stubEnv } = require('stubguard');
const { describeTarget } = require('./client');
const config = require('./config');

describe('global config, restored by hand', () => {
  const guard = new Guard();
  afterEach(() => guard.reset());

  it('reaches a value that was destructured at load', () => {
    guard.stub(config, 'retries', 0).stubEnv('API_PROTOCOL', 'http');
    expect(describeTarget()).to.equal('http://api.example.com (0 retries)');
  });
});

describe('global config, restored by the plugin', () => {
  before(() => stub(config, 'host', 'example.test'));

  it('has the stub of the suite, and its own', () => {
    stubEnv('API_PROTOCOL', 'http');
    expect(describeTarget()).to.equal('http://example.test (3 retries)');
  });

  it('has only the stub of the suite', () => {
    expect(describeTarget()).to.equal('https://example.test (3 retries)');
  });
});

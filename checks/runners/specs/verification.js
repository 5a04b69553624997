const assert = require('node:assert');
const stubguard = require('stubguard');

const { Controller, Guard } = stubguard;

function expectGet(ctrl = new Controller()) {
  const repo = ctrl.mock('repo');
  ctrl.expect(repo).get(1);
  return repo;
}

describe('verification', () => {
  it('meets its expectation', () => void expectGet().get(1));
  it('misses a call', () => void expectGet());
  it('expects nothing', () => {});

  it('swallows an unexpected call', () => {
    const repo = expectGet();
    repo.get(1);
    assert.throws(() => repo.get(2));
  });

  it('fails before its call', () => {
    expectGet();
    throw new Error('its own error');
  });

  describe('after the hooks', () => {
    let repo;
    beforeEach(() => void (repo = expectGet()));
    afterEach(() => void repo.get(1));
    it('has its call made by afterEach', () => {});
  });

  it('has a cleanup that rejects', () => {
    expectGet().get(1);
    new Guard().defer(() => Promise.reject(new Error('the pool would not close')));
  });
});

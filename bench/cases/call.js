/** One call of a double that records it and returns a value. Each batch has a fresh double. */
const assert = require('node:assert');
const { serve } = require('../measure');

const TOOLS = {
  expectation() {
    const ctrl = new (require('stubguard').Controller)();
    const repo = ctrl.mock();
    ctrl.expect(repo).get('key', 1).returns(7).anyTimes();
    return repo;
  },
  '@vitest/spy': () => ({ get: require('@vitest/spy').fn().mockReturnValue(7) }),
  'sinon stub': () => ({ get: require('sinon').createSandbox().stub().returns(7) }),
};

let repo;
serve(() => assert(repo.get('key', 1) === 7), { batch: 1000, beforeEach: () => void (repo = TOOLS[process.argv[2]]()) });

/** Replace a function of a new object, call it once, put it back. The tools share this process, and take turns as they are asked. */
const assert = require('node:assert');
const sinon = require('sinon');
const { patch, stub } = require('stubguard');
const { serve } = require('../measure');

const fresh = () => ({ get: (n) => n });
const fake = () => 0;

serve({
  stub() {
    const target = fresh();
    const guard = stub(target, 'get', fake);
    assert(target.get(1) === 0);
    guard.reset();
  },
  patch() {
    const target = fresh();
    const guard = patch(target.get, fake);
    assert(target.get(1) === 0);
    guard.reset();
  },
  'sinon.replace'() {
    const target = fresh();
    sinon.replace(target, 'get', fake);
    assert(target.get(1) === 0);
    sinon.restore();
  },
}, { batch: 100 });

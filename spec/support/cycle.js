const assert = require('node:assert');

/** Checks that `observe` sees the real value, then the fake one under the guard that `change` gives, then the real one. */
exports.realFakeReal = function realFakeReal(observe, real, fake, change) {
  assert.notDeepStrictEqual(fake, real);
  assert.deepStrictEqual(observe(), real);
  const guard = change();
  assert.deepStrictEqual(observe(), fake);
  guard.reset();
  assert.deepStrictEqual(observe(), real);
};

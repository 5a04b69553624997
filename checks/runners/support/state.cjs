const assert = require('node:assert');
const { stub } = require('stubguard');

const state = { file: false, body: false, inner: false, suite: false, each: false, test: false };

exports.set = (key) => void stub(state, key, true);
exports.sees = (expected) => assert.strictEqual(Object.keys(state).filter((key) => state[key]).join(), expected);

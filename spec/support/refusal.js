const { expect } = require('chai');
const { active, StubguardError } = require('stubguard');

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

const rejectionOf = (promise) => promise.then(() => Promise.reject(new Error('The promise was fulfilled.')), (error) => error);

function expectError(error, code, ...phrases) {
  if (!(error instanceof StubguardError)) throw error;
  expect(error.code, error.message).to.equal(code);
  for (const phrase of phrases) expect(error.message).to.include(phrase);
}

/** Checks the code and the message of a refusal, and that it left no change behind. */
function refuses(work, code, ...phrases) {
  const before = active();
  expectError(thrownBy(work), code, ...phrases);
  expect(active()).to.deep.equal(before);
}

module.exports = { expectError, refuses, rejectionOf, thrownBy };

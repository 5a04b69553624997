const { expect } = require('chai');
const { isolate, patch } = require('stubguard');
const { exchangeRate, quote } = require('./quotes');

describe('concurrent scenarios', () => {
  it('each see their own patch', async () => {
    const quoteAt = (rate) => isolate(() => {
      patch(exchangeRate, () => rate);
      return quote(10);
    });
    expect(await Promise.all([quoteAt(2), quoteAt(3), quote(10)])).to.deep.equal([20, 30, 11]);
  });
});

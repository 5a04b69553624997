const { expect } = require('chai');
const pg = require('pg');
const { sqlMock } = require('stubguard/sql');
const { placeOrder } = require('./orders');

describe('a transaction', () => {
  let db;
  beforeEach(() => {
    db = sqlMock(pg);
    db.expectBegin();
    db.expectQuery(/^INSERT INTO orders/).withArgs('bolt').returnsRows([{ id: 7 }]);
  });

  it('commits', async () => {
    db.expectExec(/^UPDATE stock/).returnsResult({ affectedRows: 1 });
    db.expectCommit();
    expect(await placeOrder('bolt')).to.equal(7);
  });

  it('rolls back when the stock has run out', async () => {
    db.expectExec(/^UPDATE stock/).throws({ code: '23514', message: 'violates check constraint' });
    db.expectRollback();
    expect(await placeOrder('bolt')).to.equal(null);
  });
});

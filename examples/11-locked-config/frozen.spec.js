const { expect } = require('chai');
const { stub } = require('stubguard');
const { address } = require('./database');
const settings = require('./settings');

describe('frozen config', () => {
  it('is swapped for a changed copy, which is frozen too', () => {
    const { mail } = settings;
    stub(settings.db, 'host', 'localhost');
    expect(address()).to.equal('localhost:5432');
    expect(settings.db).to.be.frozen;
    expect(settings.mail).to.equal(mail);
  });

  it('is back in the next test', () => {
    expect(address()).to.equal('db.example.com:5432');
  });
});

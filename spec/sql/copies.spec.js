const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { PassThrough } = require('node:stream');
const { expect } = require('chai');
const mysql = require('mysql2/promise');
const pg = require('pg');
const { sqlMock } = require('stubguard/sql');
const { project, ROOT, succeeded } = require('../support/project');
const { expectError, rejectionOf, thrownBy } = require('../support/refusal');
const { pgClient, useAddress } = require('./support');

/** A project with copies of its own of these packages. */
function withCopies(...names) {
  const made = project();
  for (const name of names) fs.cpSync(path.join(ROOT, 'node_modules', name), made.path('node_modules', name), { recursive: true });
  return made;
}

describe('sqlMock and other copies of its driver', () => {
  const address = useAddress();

  it('answers a copy of pg that was loaded before it or after it, with the errors of that copy', async () => {
    const earlier = withCopies('pg').require('pg');
    const madeEarlier = new earlier.Client(address);
    const db = sqlMock(pg);
    const later = withCopies('pg', 'pg-protocol').require('pg');
    db.expectQuery('SELECT $1').withArgs(1).returnsRows([{ n: 1 }]).times(2);
    db.expectQuery('SELECT 2').throws({ code: '23505' });
    await madeEarlier.connect();
    const client = await pgClient(later, address);
    for (const each of [madeEarlier, client]) expect((await each.query('SELECT $1', [1])).rows).to.deep.equal([{ n: 1 }]);
    expect(await rejectionOf(client.query('SELECT 2'))).to.be.instanceOf(later.DatabaseError).and.not.instanceOf(pg.DatabaseError);
  });

  it('answers a later copy of mysql2, and gives all back', async () => {
    const { init } = EventEmitter;
    const db = sqlMock(mysql);
    const later = withCopies('mysql2').require('mysql2');
    const prototype = Object.getPrototypeOf(later.Connection.prototype);
    const before = Object.getOwnPropertyDescriptors(prototype);
    db.expectQuery('SELECT 1').returnsRows([{ n: 1 }]);
    expect((await later.createConnection(address).promise().query('SELECT 1'))[0]).to.deep.equal([{ n: 1 }]);
    db.finish();
    expect([EventEmitter.init, Object.getOwnPropertyDescriptors(prototype)]).to.deep.equal([init, before]);
  });

  it('leaves a copy to a mock of its own', async () => {
    const other = withCopies('pg').require('pg');
    for (const [n, driver] of [pg, other].entries()) sqlMock(driver).expectQuery('SELECT n').returnsRows([{ n }]);
    for (const [n, driver] of [pg, other].entries()) expect((await (await pgClient(driver, address)).query('SELECT n')).rows).to.deep.equal([{ n }]);
  });

  it("refuses another copy's connection that was opened before it", () => {
    const other = withCopies('pg').require('pg');
    const client = new other.Client({ ...address, stream: Object.assign(new PassThrough(), { connect() {}, setNoDelay() {} }) });
    client.connect(() => {});
    const db = sqlMock(pg);
    expectError(thrownBy(() => client.query('SELECT 1')), 'UNSUPPORTED', 'opened before it');
    expectError(thrownBy(() => db.finish()), 'UNSUPPORTED');
  });

  it('needs no load hook for a later copy, and keeps what node:domain has put on emitters', () => {
    const made = withCopies('pg').write({
      'main.js': `
        const db = require('stubguard/sql').sqlMock(require(${JSON.stringify(require.resolve('pg'))}));
        const domain = require('node:domain').create();
        db.expectQuery('SELECT 1').returnsRows([{ n: 1 }]);
        const pool = new (require('pg').Pool)(${JSON.stringify(address)});
        pool.query('SELECT 1').then(async ({ rows }) => {
          await pool.end();
          db.finish();
          domain.run(() => console.log(JSON.stringify([rows, new (require('node:events'))().domain === domain])));
        });`,
    });
    expect(JSON.parse(succeeded(made.node(['main.js'])))).to.deep.equal([[{ n: 1 }], true]);
  });
});

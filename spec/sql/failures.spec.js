const { once } = require('node:events');
const { setImmediate: turn } = require('node:timers/promises');
const { expect } = require('chai');
const mysql = require('mysql2/promise');
const pg = require('pg');
const { is } = require('stubguard');
const { sqlMock } = require('stubguard/sql');
const { expectError, rejectionOf, thrownBy } = require('../support/refusal');
const { FAILING, lastError, MYSQL_EXECUTE, MYSQL_QUERY, POSTGRES } = require('./rejections');
const { pgClient, useAddress } = require('./support');

describe('failures under sqlMock', () => {
  const address = useAddress();
  const DRIVERS = { pg: [pg, () => pgClient(pg, address)], mysql2: [mysql, () => mysql.createConnection(address)] };

  for (const [name, method, cases] of [['pg', 'query', POSTGRES], ['mysql2', 'query', MYSQL_QUERY], ['mysql2', 'execute', MYSQL_EXECUTE]]) {
    describe(`${name}'s ${method}()`, () => {
      const [driver, open] = DRIVERS[name];
      for (const [code, ...statements] of cases) {
        it(`gives ${code ?? 'no error'} for ${JSON.stringify(statements)}`, async () => {
          const db = sqlMock(driver, { ordered: false });
          db.expectQuery(FAILING).throws({ code: 'MISSING' }).anyTimes();
          db.ignore(is.any());
          const client = await open();
          const error = await lastError(client[method].bind(client), statements);
          expect(error && error.code, error?.message).to.equal(code);
        });
      }
    });
  }

  it('counts a statement that the server rejects, and prefers the error that the test gives', async () => {
    const db = sqlMock(pg);
    db.expectQuery('SELECT $1');
    db.expectQuery('SELECT $1').throws({ code: 'MINE' });
    const client = await pgClient(pg, address);
    for (const code of ['42P02', 'MINE']) expect(await rejectionOf(client.query('SELECT $1'))).to.be.instanceOf(pg.DatabaseError).and.include({ code });
  });

  it('answers the commit of a failed transaction with a rollback', async () => {
    sqlMock(pg).ignore(is.any());
    const client = await pgClient(pg, address);
    await lastError(client.query.bind(client), ['BEGIN', 'SELECT $1']);
    expect((await client.query('END')).command).to.equal('ROLLBACK');
    expect((await client.query('END')).command).to.equal('COMMIT');
  });

  it("does not carry one mock's failed transaction over to the next", async () => {
    const first = sqlMock(pg);
    first.ignore(is.any());
    const client = await pgClient(pg, address);
    await lastError(client.query.bind(client), ['BEGIN', 'SELECT $1']);
    first.finish();
    sqlMock(pg).expectQuery('SELECT 1');
    await client.query('SELECT 1');
  });

  it('takes several statements where mysql2 is set up for them', async () => {
    sqlMock(mysql).expectQuery('SELECT 1; SELECT 2');
    await (await mysql.createConnection({ ...address, multipleStatements: true })).query('SELECT 1; SELECT 2');
  });

  it('lets the driver reject a value, which then reaches no expectation', async () => {
    for (const driver of [pg, mysql]) sqlMock(driver).expectExec(/^INSERT/).withArgs(1);
    const [client, connection] = [await pgClient(pg, address), await mysql.createConnection(address)];
    const prepared = await connection.prepare('INSERT INTO t VALUES (?)');
    expect((await rejectionOf(client.query('INSERT INTO t VALUES ($1)', [{ id: 1n }]))).message).to.include('BigInt');
    expect((await rejectionOf(prepared.execute([undefined]))).message).to.include('must not contain undefined');
    expect((await rejectionOf(prepared.execute([1, 2]))).message).to.include('Too many bind parameters');
    await Promise.all([client.query('INSERT INTO t VALUES ($1)', [1]), prepared.execute([1])]);
    await prepared.close();
  });

  it("completes a MySQL error from the driver's table", async () => {
    const db = sqlMock(mysql);
    const connection = await mysql.createConnection(address);
    for (const [given, whole] of [
      [{ code: 'ER_DUP_ENTRY' }, { errno: 1062, sqlState: '23000' }],
      [{ errno: 1213 }, { code: 'ER_LOCK_DEADLOCK', sqlState: '40001' }],
      [{ code: 'ER_LOCK_WAIT_TIMEOUT' }, { errno: 1205, sqlState: 'HY000' }],
      [{ code: 'ER_DUP_ENTRY', errno: 1, sqlState: 'mine' }, {}],
    ]) {
      db.expectQuery('SELECT 1').throws(given);
      expect(await rejectionOf(connection.query('SELECT 1'))).to.include({ ...given, ...whole });
    }
  });

  for (const [name, driver, makePool, event, error] of [
    ['pg', pg, () => new pg.Pool({ ...address, max: 1 }), 'connect', { code: '57P01', severity: 'FATAL' }],
    ['mysql2', mysql, () => mysql.createPool({ ...address, connectionLimit: 1 }), 'connection', { code: 'PROTOCOL_CONNECTION_LOST', fatal: true }],
  ]) {
    describe(`a pool of ${name}`, () => {
      it('replaces a connection after a fatal error', async () => {
        const [db, pool] = [sqlMock(driver), makePool()];
        let opened = 0;
        pool.on(event, () => opened++);
        db.expectQuery('SELECT 1').throws(error);
        db.expectQuery('SELECT 2');
        expect(await rejectionOf(pool.query('SELECT 1'))).to.include(error);
        await pool.query('SELECT 2');
        expect(opened).to.equal(2);
        await pool.end();
      });

      it('fails to connect, and tries again', async () => {
        const [db, pool] = [sqlMock(driver), makePool()];
        db.expectConnect().throws({ code: 'ECONNREFUSED' });
        db.expectConnect().throws({ code: 'ENOTFOUND' });
        db.expectConnect().throws(new Error('mine'));
        db.expectConnect();
        db.expectQuery('SELECT 1');
        expect(await rejectionOf(pool.query('SELECT 1'))).to.include({ code: 'ECONNREFUSED', syscall: 'connect', name: 'Error' });
        expect(await rejectionOf(pool.query('SELECT 1'))).to.include({ code: 'ENOTFOUND', syscall: 'getaddrinfo' });
        expect(await rejectionOf(pool.query('SELECT 1'))).to.include({ message: 'mine' });
        await pool.query('SELECT 1');
        await pool.end();
      });
    });
  }

  it('closes a pg client after a fatal error', async () => {
    sqlMock(pg).expectQuery('SELECT 1').throws({ code: '57P01', severity: 'FATAL' });
    const client = await pgClient(pg, address);
    expect(await rejectionOf(client.query('SELECT 1'))).to.include({ code: '57P01' });
    expect((await once(client, 'error'))[0].message).to.equal('Connection terminated unexpectedly');
  });

  it("refuses a login with the driver's own error", async () => {
    sqlMock(pg).expectConnect().throws({ code: '28P01', message: 'no' });
    sqlMock(mysql).expectConnect().throws({ code: 'ER_ACCESS_DENIED_ERROR' });
    expect(await rejectionOf(DRIVERS.pg[1]())).to.be.instanceOf(pg.DatabaseError).and.include({ code: '28P01', severity: 'FATAL' });
    expect(await rejectionOf(DRIVERS.mysql2[1]())).to.include({ errno: 1045, sqlState: '28000' }).and.not.have.property('fatal');
  });

  it("lets a slow connect trip the driver's timeout", async () => {
    for (const driver of [pg, mysql]) sqlMock(driver).expectConnect().delay(50_000);
    expect((await rejectionOf(pgClient(pg, { ...address, connectionTimeoutMillis: 5 }))).message).to.equal('timeout expired');
    expect((await rejectionOf(mysql.createConnection({ ...address, connectTimeout: 5 }))).code).to.equal('ETIMEDOUT');
  });

  it('hands the error of a ping or a close to the code', async () => {
    const [postgres, maria] = [sqlMock(pg), sqlMock(mysql)];
    maria.expectPing().throws({ message: 'no ping' });
    for (const db of [postgres, maria]) db.expectClose().throws({ message: 'no close' });
    const [client, connection] = [await pgClient(pg, address), await mysql.createConnection(address)];
    expect((await rejectionOf(connection.ping())).message).to.equal('no ping');
    expect((await new Promise((resolve) => connection.connection.end(resolve))).message).to.equal('no close');
    expect((await Promise.all([once(client, 'error'), client.end()]))[0][0].message).to.equal('no close');
  });

  for (const [name, [driver, open]] of Object.entries(DRIVERS)) {
    it(`misses a connect on ${name}, or one too many`, async () => {
      const idle = sqlMock(driver);
      idle.expectConnect();
      expectError(thrownBy(() => idle.finish()), 'MISSING_CALL', 'a connect');
      const busy = sqlMock(driver);
      busy.expectConnect().times(0);
      await rejectionOf(open());
      expectError(thrownBy(() => busy.finish()), 'UNEXPECTED_CALL', 'a connect');
    });

    it(`ends a delay on ${name} with its mock, and the connection goes on`, async () => {
      const first = sqlMock(driver);
      const slow = first.expectQuery('SELECT 1').delay(500_000);
      const client = await open();
      let answered = false;
      void client.query('SELECT 1').then(() => (answered = true));
      while (slow.count === 0) await turn();
      first.finish();
      await turn();
      expect(answered).to.equal(true);
      sqlMock(driver).expectQuery('SELECT 2');
      await client.query('SELECT 2');
    });
  }

  it("goes on after mysql2's other commands", async () => {
    const db = sqlMock(mysql);
    db.ignore(/^SET NAMES/);
    db.expectQuery('SELECT ?').times(3);
    const connection = await mysql.createConnection({ ...address, pipelining: 8 });
    await connection.query('SET NAMES latin1');
    await connection.changeUser({ user: 'ada' });
    await connection.reset();
    await Promise.all([connection.query('SELECT ?', [1]), connection.execute('SELECT ?', [2]), connection.execute('SELECT ?', [3])]);
    expectError(thrownBy(() => connection.connection.createBinlogStream({})), 'UNSUPPORTED', 'createBinlogStream');
    await connection.end();
    expect((await rejectionOf(connection.query('SELECT 1'))).message).to.include('closed state');
    expectError(thrownBy(() => db.finish()), 'UNSUPPORTED', 'createBinlogStream');
  });
});

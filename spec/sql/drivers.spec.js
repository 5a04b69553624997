const { once } = require('node:events');
const { PassThrough } = require('node:stream');
const { promisify } = require('node:util');
const { expect } = require('chai');
const knex = require('knex');
const mysql = require('mysql2');
const mysqlPromise = require('mysql2/promise');
const pg = require('pg');
const copy = require('pg-copy-streams');
const Cursor = require('pg-cursor');
const { active, fakeClock, is } = require('stubguard');
const { sqlMock } = require('stubguard/sql');
const { expectError, refuses, rejectionOf, thrownBy } = require('../support/refusal');
const { useAddress } = require('./support');

const ROWS = [{ id: 1, name: 'Ada', born: new Date(0) }, { id: 2, name: null, born: null }];
let address;

const viaPg = (client) => ({
  rows: async (...args) => (await client.query(...args)).rows,
  count: async (...args) => (await client.query(...args)).rowCount,
  end: () => client.end(),
});
const viaMysql = (send, end) => ({ rows: send, count: async (...args) => (await send(...args)).affectedRows, end });
const promised = (client, method) => viaMysql(async (...args) => (await client[method](...args))[0], () => client.end());
const calledBack = (client, method) => viaMysql(promisify(client[method].bind(client)), promisify(client.end.bind(client)));

/** The driver, and how to open a connection that has `rows`, `count` and `end`. */
const WAYS = {
  'a pg client': [pg, async (client = new pg.Client(address)) => (await client.connect(), viaPg(client))],
  'a pg client with TLS': [pg, async (client = new pg.Client({ ...address, ssl: true })) => (await client.connect(), viaPg(client))],
  'a pg pool': [pg, () => viaPg(new pg.Pool(address))],
  'pg with callbacks': [pg, async (client = new pg.Client(address)) => {
    await promisify(client.connect.bind(client))();
    return viaPg({ query: promisify(client.query.bind(client)), end: promisify(client.end.bind(client)) });
  }],
  'pg with named statements': [pg, (pool = new pg.Pool({ ...address, max: 1 })) => viaPg({ query: (text, values) => pool.query({ name: text, text, values }), end: () => pool.end() })],
  'a mysql2 connection': [mysql, () => calledBack(mysql.createConnection(address), 'query')],
  'a mysql2 pool, with execute': [mysql, () => calledBack(mysql.createPool(address), 'execute')],
  'a mysql2/promise connection, with execute': [mysqlPromise, async () => promised(await mysqlPromise.createConnection(address), 'execute')],
  'a mysql2/promise pool': [mysqlPromise, () => promised(mysqlPromise.createPool(address), 'query')],
  'mysql2 with prepare': [mysql, async () => {
    const connection = await mysqlPromise.createConnection(address);
    return viaMysql(async (sql, values) => (await (await connection.prepare(sql)).execute(values))[0], () => connection.end());
  }],
};

describe('sqlMock', () => {
  address = useAddress();

  for (const [name, [driver, open]] of Object.entries(WAYS)) {
    describe(name, () => {
      const [first, second] = driver === pg ? ['$1', '$2'] : ['?', '?'];
      let db, client;
      beforeEach(async () => {
        db = sqlMock(driver);
        client = await open();
      });
      afterEach(() => client.end());

      it('commits', async () => {
        db.expectBegin();
        db.expectQuery(`SELECT * FROM users WHERE id > ${first}`).withArgs(0).returnsRows(ROWS);
        db.expectExec(/^UPDATE users/).withArgs(is.any(), new Date(0)).returnsResult({ affectedRows: 2 });
        db.expectCommit();
        db.expectClose();
        await client.rows('BEGIN');
        expect(await client.rows(`SELECT *\n  FROM users\n  WHERE id > ${first}`, [0])).to.deep.equal(ROWS);
        expect(await client.count(`UPDATE users SET a = ${first}, b = ${second}`, ['x', new Date(0)])).to.equal(2);
        await client.rows('commit;');
      });

      it('finds no rows, or rows with no columns', async () => {
        db.expectQuery('SELECT 1').returnsRows([]);
        db.expectQuery('SELECT 2');
        db.expectQuery('SELECT 3').returnsRows([{}]);
        expect([await client.rows('SELECT 1'), await client.rows('SELECT 2'), await client.rows('SELECT 3')]).to.deep.equal([[], [], [{}]]);
      });

      it("rolls back after the driver's kind of error", async () => {
        db.expectBegin();
        db.expectExec(/INSERT/).throws({ code: 'DUPLICATE', message: 'duplicate key' });
        db.expectRollback();
        await client.rows('START TRANSACTION');
        const error = await rejectionOf(client.rows('INSERT INTO users VALUES (?)', [1]));
        expect(error).to.be.instanceOf(driver === pg ? pg.DatabaseError : Error).and.include({ code: 'DUPLICATE', message: 'duplicate key' });
        await client.rows('ROLLBACK');
      });

      it('fails and remembers a statement that nobody expects', async () => {
        db.expectQuery('SELECT ?').withArgs(1).anyTimes();
        expect((await rejectionOf(client.rows('SELECT ?', [2]))).message).to.include("Unexpected call: 'SELECT ?' with [2]");
        expectError(thrownBy(() => db.finish()), 'UNEXPECTED_CALL', 'argument 1 does not match', 'Got: 2', 'Want: 1');
      });
    });
  }

  for (const [client, driver] of [['pg', pg], ['mysql2', mysql]]) {
    describe(`under knex on ${client}`, () => {
      let db, builder;
      beforeEach(() => {
        db = sqlMock(driver);
        builder = knex({ client, connection: { ...address } });
      });
      afterEach(() => builder.destroy());

      it('commits', async () => {
        db.expectBegin();
        db.expectExec(/^insert into .users./).withArgs('Ada').returnsResult({ insertId: 7 });
        db.expectExec(/^update/).returnsResult({ affectedRows: 3 });
        db.expectQuery(/^select \* from .users./).returnsRows(ROWS);
        db.expectCommit();
        const [inserted, ...rest] = await builder.transaction(async (tx) => [await tx('users').insert({ name: 'Ada' }), await tx('users').update({ a: 1 }), await tx('users')]);
        expect([driver === pg ? inserted.rowCount : inserted, ...rest]).to.deep.equal([driver === pg ? 1 : [7], 3, ROWS]);
      });

      it('refuses a stream, and does not hang', async () => {
        expect((await rejectionOf(builder('users').stream().toArray())).message).to.include('streams');
        expect(thrownBy(() => db.finish()).message).to.include('streams');
      });

      it('rolls back', async () => {
        db.expectBegin();
        db.expectExec(/^delete/).throws(new Error('locked'));
        db.expectRollback();
        expect((await rejectionOf(builder.transaction((tx) => tx('users').del()))).message).to.include('locked');
      });
    });
  }

  it('keeps order unless told otherwise, and counts', async () => {
    for (const ordered of [true, false]) {
      const [db, pool] = [sqlMock(pg, { ordered }), new pg.Pool(address)];
      db.expectQuery('SELECT 1').times(2);
      db.expectQuery(is.regex(/2/));
      const outcomes = [];
      for (const n of [1, 2, 1]) outcomes.push(await pool.query(`SELECT ${n}`).then(() => 'ok', ({ message }) => /wrong order/.exec(message)[0]));
      await pool.end();
      expect(outcomes).to.deep.equal(['ok', ordered ? 'wrong order' : 'ok', 'ok']);
      if (ordered) expectError(thrownBy(() => db.finish()), 'UNEXPECTED_CALL', 'Missing call: is.regex(/2/)');
    }
  });

  it('delays an answer, on the fake clock too', async () => {
    const db = sqlMock(mysql);
    const connection = await mysqlPromise.createConnection(address);
    const clock = fakeClock({ toFake: ['setTimeout', 'Date'] });
    db.expectQuery('SELECT 1').delay(5000);
    const answeredAt = connection.query('SELECT 1').then(() => Date.now());
    while (clock.countTimers() === 0) await new Promise(setImmediate);
    await clock.tickAsync(9000);
    expect(await answeredAt).to.equal(5000);
  });

  it('answers while every timer is fake', async () => {
    for (const driver of [pg, mysql]) sqlMock(driver).expectQuery('SELECT 1').returnsRows([{ n: 1 }]);
    const clock = fakeClock({ toFake: ['setTimeout', 'setImmediate', 'nextTick', 'queueMicrotask'] });
    const client = new pg.Client(address);
    await client.connect();
    const answers = [(await client.query('SELECT 1')).rows, (await (await mysqlPromise.createConnection(address)).execute('SELECT 1'))[0]];
    clock.restore();
    expect(answers).to.deep.equal([[{ n: 1 }], [{ n: 1 }]]);
  });

  it("lets a delay trip the driver's own timeout", async () => {
    sqlMock(pg).expectQuery('SELECT 1').delay(100);
    sqlMock(mysql).expectQuery('SELECT 1').delay(100);
    const [pool, connection] = [new pg.Pool({ ...address, query_timeout: 5 }), await mysqlPromise.createConnection(address)];
    expect((await rejectionOf(pool.query('SELECT 1'))).message).to.equal('Query read timeout');
    expect((await rejectionOf(connection.query({ sql: 'SELECT 1', timeout: 5 }))).code).to.equal('PROTOCOL_SEQUENCE_TIMEOUT');
    await Promise.all([pool.end(), connection.end()]);
  });

  it('serves a pool that outlives one mock from the next', async () => {
    const pool = new pg.Pool(address);
    for (const n of [1, 2]) {
      const db = sqlMock(pg);
      db.expectQuery('SELECT n').returnsRows([{ n }]);
      expect((await pool.query('SELECT n')).rows).to.deep.equal([{ n }]);
      db[Symbol.dispose]();
      refuses(() => db.expectBegin(), 'INVALID_ARGUMENT', 'Call sqlMock() again');
    }
    expect((await rejectionOf(pool.query('SELECT n'))).message).to.include('a sqlMock that has finished');
    await pool.end();
    expect(active()).to.have.length(0);
  });

  it("gives pg's result shapes", async () => {
    const [db, pool] = [sqlMock({ default: pg }), new pg.Pool(address)];
    db.expectQuery('SELECT 1').returnsRows([{ a: 1, b: true, c: 'x', d: {}, e: 0.5, f: Buffer.alloc(0) }]).times(2);
    db.expectExec(/INSERT/).returnsRows([{ id: 1 }]);
    db.expectQuery('');
    const result = await pool.query('SELECT 1');
    expect([result.command, result.rowCount, result.fields.map(({ dataTypeID }) => dataTypeID)]).to.deep.equal(['SELECT', 1, [23, 16, 25, 3802, 701, 17]]);
    expect((await pool.query({ text: 'SELECT 1', rowMode: 'array' })).rows[0].slice(0, 2)).to.deep.equal([1, true]);
    expect(await pool.query('WITH x AS (SELECT 1) INSERT INTO t SELECT * FROM x RETURNING id')).to.include({ command: 'INSERT', rowCount: 1, oid: 0 });
    const client = await pool.connect();
    expect([(await client.query('')).command, typeof client.processID]).to.deep.equal([null, 'number']);
    client.release();
    await pool.end();
  });

  it("gives mysql2's result shapes, events and helpers", async () => {
    const db = sqlMock(mysql);
    db.expectPing();
    db.expectBegin();
    db.expectExec(/INSERT/).returnsResult({ insertId: 7 });
    db.expectQuery('SELECT 1').returnsRows([{ a: 1, b: 'x' }]).times(2);
    db.expectCommit();
    const connection = await mysqlPromise.createConnection(address);
    await connection.ping();
    await connection.beginTransaction();
    const [header] = await connection.query('INSERT INTO t VALUES (1)');
    expect([header.constructor.name, header.insertId, header.affectedRows, header.serverStatus]).to.deep.equal(['ResultSetHeader', 7, 1, 3]);
    const [rows, fields] = await connection.query({ sql: 'SELECT 1', rowsAsArray: true });
    expect([rows, fields.map(({ name, type }) => [name, type])]).to.deep.equal([[[1, 'x']], [['a', 3], ['b', 253]]]);
    expect(await new Promise((resolve) => connection.connection.query('SELECT 1').on('result', resolve))).to.deep.equal({ a: 1, b: 'x' });
    await connection.commit();
    await connection.end();
  });

  it('refuses cursors, streams and COPY by name, and the connection goes on', async () => {
    const [postgres, maria] = [sqlMock(pg), sqlMock(mysql)];
    const [client, connection] = [new pg.Client(address), mysql.createConnection(address)];
    await client.connect();
    expectError(await rejectionOf(client.query(new Cursor('SELECT 1')).read(1)), 'UNSUPPORTED', 'cursors, streams and COPY (Cursor)');
    for (const stream of [copy.from('COPY t FROM STDIN'), copy.to('COPY t TO STDOUT')]) expectError((await once(client.query(stream), 'error'))[0], 'UNSUPPORTED', 'COPY');
    expectError(thrownBy(() => client.query({ text: 'SELECT 1', rows: 10 })), 'UNSUPPORTED', 'cursors');
    expectError(await rejectionOf(client.query('COPY t FROM STDIN')), 'UNSUPPORTED', 'COPY');
    expectError(await rejectionOf(connection.query('SELECT 1').stream().toArray()), 'UNSUPPORTED', 'streams');
    expect((await rejectionOf(connection.promise().query("LOAD DATA LOCAL INFILE 'f' INTO TABLE t"))).message).to.include('LOAD DATA LOCAL');
    await Promise.all([client.end(), connection.promise().end()]);
    for (const db of [postgres, maria]) expect(thrownBy(() => db.finish()).message).to.include('sqlMock does not support');
  });

  it('refuses a connection that was opened before it', async () => {
    const connection = mysql.createConnection({ ...address, stream: new PassThrough(), connectTimeout: 0 });
    const client = new pg.Client({ ...address, stream: Object.assign(new PassThrough(), { connect() {}, setNoDelay() {} }) });
    client.connect(() => {});
    const mocks = [sqlMock(mysql), sqlMock(pg)];
    for (const earlier of [connection, client]) expectError(thrownBy(() => earlier.query('SELECT 1')), 'UNSUPPORTED', 'opened before it', 'before the code connects');
    for (const db of mocks) expect(thrownBy(() => db.finish()).message).to.include('opened before it');
  });

  it("emits an error on a mysql2 query that has no callback, and takes sinon's matchers", async () => {
    sqlMock(mysql).expectQuery(require('sinon').match('missing')).throws({ code: 'ER_NO_SUCH_TABLE', message: 'no such table' });
    const [error] = await once(mysql.createConnection(address).query('SELECT * FROM missing'), 'error');
    expect(error).to.include({ code: 'ER_NO_SUCH_TABLE', sql: 'SELECT * FROM missing' });
  });

  it('refuses bad input', () => {
    refuses(() => sqlMock({}), 'INVALID_ARGUMENT', 'the module pg, mysql2 or mysql2/promise');
    const db = sqlMock(pg);
    const expectation = db.expectQuery('SELECT 1').anyTimes();
    refuses(() => db.expectPing(), 'UNSUPPORTED', 'pg has none');
    const misuses = [() => db.expectQuery(1), () => expectation.returnsRows([1]), () => expectation.returnsResult({ rowCount: 1 }), () => expectation.delay(-1)];
    for (const misuse of misuses) refuses(misuse, 'INVALID_ARGUMENT');
  });
});

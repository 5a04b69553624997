/** Each `pg-*` and `mysql2-*` that VERSIONS names is a release of that driver. */
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { is } = require('stubguard');
const { sqlMock } = require('stubguard/sql');
const { FAILING, lastError, MYSQL_EXECUTE, MYSQL_QUERY, POSTGRES } = require('./rejections');
const { useAddress } = require('./support');

const address = useAddress();
const ROWS = [{ id: 1, born: new Date(0) }];

for (const name of process.env.VERSIONS.split(',')) {
  const isPg = name.startsWith('pg');
  const driver = require(isPg ? name : `${name}/promise`);
  const connect = (pool) => (isPg ? pool.connect() : pool.getConnection());
  const rowsOf = (result) => (isPg ? result.rows : result[0]);

  describe(name, () => {
    let db, pool;
    beforeEach(() => {
      db = sqlMock(driver);
      pool = isPg ? new driver.Pool({ ...address, max: 1 }) : driver.createPool({ ...address, connectionLimit: 1, connectTimeout: 300 });
    });
    afterEach(() => pool.end());

    it('reads rows as objects and as arrays, and sees the values as they were given', async () => {
      const sql = `SELECT born, id FROM t WHERE born = ${isPg ? '$1' : '?'}`;
      db.expectQuery(sql).withArgs(new Date(0)).returnsRows(ROWS).times(4);
      for (const method of ['query', isPg ? 'query' : 'execute']) {
        assert.deepEqual(rowsOf(await pool[method](sql, [new Date(0)])), ROWS);
        const options = isPg ? { name: 'named', text: sql, rowMode: 'array' } : { sql, rowsAsArray: true };
        assert.deepEqual(rowsOf(await pool[method](options, [new Date(0)])), [[new Date(0), 1]]);
      }
    });

    it('writes, and meets a duplicate key', async () => {
      db.expectExec(/^INSERT/).returnsResult({ insertId: 7 });
      db.expectExec(/^INSERT/).throws({ code: isPg ? '23505' : 'ER_DUP_ENTRY', message: 'duplicate' });
      const result = await pool.query('INSERT INTO t VALUES (1)');
      assert.equal(isPg ? result.rowCount : result[0].affectedRows, 1);
      await assert.rejects(pool.query('INSERT INTO t VALUES (1)'), { message: 'duplicate', ...(isPg ? { name: 'error', severity: 'ERROR' } : { errno: 1062 }) });
    });

    it('connects again after a refusal and after a fatal error, and outlives the connect timeout', async () => {
      db.expectConnect().throws({ code: 'ECONNREFUSED' });
      db.expectConnect().throws({ code: isPg ? '28P01' : 'ER_ACCESS_DENIED_ERROR' });
      db.expectQuery('SELECT 1').throws(isPg ? { code: '57P01', severity: 'FATAL' } : { code: 'PROTOCOL_CONNECTION_LOST', fatal: true });
      db.expectConnect();
      db.expectQuery('SELECT 1');
      for (const code of [/ECONNREFUSED/, /28P01|DENIED/, /57P01|LOST/]) await assert.rejects(pool.query('SELECT 1'), { code });
      const client = await connect(pool);
      if (!isPg) await sleep(400);
      await client.query('SELECT 1');
      client.release();
    });

    it('rejects what a server would', async () => {
      db.expectQuery(FAILING).throws({ code: 'MISSING' }).anyTimes();
      db.ignore(is.any());
      const client = await connect(pool);
      for (const [method, cases] of isPg ? [['query', POSTGRES]] : [['query', MYSQL_QUERY], ['execute', MYSQL_EXECUTE]]) {
        for (const [code, ...statements] of cases) {
          const error = await lastError(client[method].bind(client), statements);
          assert.equal(error && error.code, code, `${JSON.stringify(statements)}: ${error}`);
          await client.query('ROLLBACK');
        }
      }
      client.release();
    });
  });
}

const { inspect } = require('node:util');
const { expect } = require('chai');
const knex = require('knex');
const pg = require('pg');
const { is } = require('stubguard');
const { sqlMock } = require('stubguard/sql');
const { expectError, refuses, rejectionOf, thrownBy } = require('../support/refusal');
const { pgClient, useAddress } = require('./support');

const START_UP = [
  ["SET client_min_messages TO warning;SET TIME ZONE INTERVAL '+00:00' HOUR TO MINUTE;", []],
  ['WITH ranges AS (  SELECT pg_range.rngtypid FROM pg_range)SELECT typname FROM pg_type;', []],
  ['CREATE EXTENSION IF NOT EXISTS "uuid-ossp"', []],
  ['SHOW SERVER_VERSION', [{ server_version: '17.0' }]],
  ['SELECT version() AS v', [{ v: 'PostgreSQL 17.0 (stubguard)' }]],
  ['SELECT * FROM current_database()', [{ current_database: 'shop' }]],
  ['SELECT * FROM current_schema()', [{ current_schema: 'public' }]],
  ['SELECT 1+1 AS result', [{ result: 2 }]],
];

describe('statements that need no expectation', () => {
  const address = useAddress();
  let db, rowsOf;
  beforeEach(async () => {
    db = sqlMock(pg);
    const client = await pgClient(pg, { ...address, database: 'shop' });
    rowsOf = async (sql) => (await client.query(sql)).rows;
  });

  describe('of start-up', () => {
    const isSelect = (sql) => /select/i.test(sql);
    for (const pattern of [/select/i, /^SELECT \* FROM/, is.any(), is.cond(isSelect), is.not('COMMIT')]) {
      it(`leave ${inspect(pattern)} to the test's own statement`, async () => {
        db.expectQuery(pattern).returnsRows([{ id: 1 }]);
        for (const [sql, rows] of START_UP) expect(await rowsOf(sql), sql).to.deep.equal(rows);
        expect(await rowsOf('SELECT * FROM users')).to.deep.equal([{ id: 1 }]);
      });
    }

    it('take the expectations that were written for them', async () => {
      const isProbe = (sql) => sql.includes('current_database');
      const patterns = [/^SET/, /^WITH/, is.regex(/EXTENSION/), /version/i, 'SELECT version() AS v', is.cond(isProbe), /schema/, /^SELECT 1/];
      patterns.forEach((pattern, i) => db.expectQuery(pattern).returnsRows([{ i }]));
      for (const [i, [sql]] of START_UP.entries()) expect(await rowsOf(sql), sql).to.deep.equal([{ i }]);
    });

    it('keep their answer under an ignore', async () => {
      db.ignore(is.any());
      const builder = knex({ client: 'pg', connection: { ...address }, searchPath: ['shop'] });
      expect([await builder('users'), builder.client.version]).to.deep.equal([[], '17.0']);
      await builder.destroy();
    });

    it("are the application's own once it has started", async () => {
      db.expectQuery('SELECT 1');
      await rowsOf('SELECT 1');
      await rejectionOf(rowsOf("SET TIME ZONE 'UTC'"));
      expectError(thrownBy(() => db.finish()), 'UNEXPECTED_CALL', 'SET TIME ZONE');
    });
  });

  describe('that are ignored', () => {
    it('come in any order and number, and do not use up a broad pattern', async () => {
      db.expectBegin();
      db.ignore('SELECT  1');
      db.ignore(/^INSERT INTO audit/);
      db.ignore(/never sent/);
      db.expectQuery(/^(SELECT|INSERT)/).returnsRows([{ id: 1 }]);
      for (const sql of ['SELECT 1', 'BEGIN', 'INSERT INTO audit VALUES (1)', 'SELECT 1']) expect(await rowsOf(sql)).to.deep.equal([]);
      expect([await rowsOf('SELECT id FROM users'), await rowsOf('SELECT 1')]).to.deep.equal([[{ id: 1 }], []]);
    });

    it('yield to an expectation that is as exact', async () => {
      db.ignore(is.any());
      db.ignore(/users/);
      db.expectQuery(/FROM users/).returnsRows([{ id: 1 }]);
      db.expectQuery(/^SELECT/).returnsRows([{ id: 2 }]);
      const answers = [await rowsOf('SELECT * FROM users'), await rowsOf('SELECT * FROM users'), await rowsOf('SELECT * FROM posts')];
      expect(answers).to.deep.equal([[{ id: 1 }], [], [{ id: 2 }]]);
    });

    it('need a pattern, and one that throws matches nothing', async () => {
      refuses(() => db.ignore(), 'INVALID_ARGUMENT', 'ignore(sql)');
      db.ignore(is.cond((sql) => sql.missing.length));
      await rejectionOf(rowsOf('SELECT 1'));
      expectError(thrownBy(() => db.finish()), 'UNEXPECTED_CALL');
    });
  });
});

describe("an ignore on a suite's mock", () => {
  const address = useAddress();
  let db;
  before(() => void (db = sqlMock(pg)));

  it('holds in its test', async () => {
    db.ignore('SELECT 1');
    await (await pgClient(pg, address)).query('SELECT 1');
  });

  it('ends with that test', async () => {
    await rejectionOf((await pgClient(pg, address)).query('SELECT 1'));
    expectError(thrownBy(() => db.finish()), 'UNEXPECTED_CALL');
  });
});

const { expect } = require('chai');
const mysql = require('mysql2/promise');
const pg = require('pg');
const { is } = require('stubguard');
const { sqlMock } = require('stubguard/sql');
const { expectError, refuses, rejectionOf, thrownBy } = require('../support/refusal');
const { pgClient, useAddress } = require('./support');

/** A statement, the row that the test gives, and the array that the code gets. */
const PLACED = [
  ['select "name", "email" from "users"', { email: 'e', name: 'n' }, ['n', 'e']],
  ['SELECT DISTINCT u.name, u.email AS mail, u.id key FROM users u', { key: 1, mail: 'e', name: 'n' }, ['n', 'e', 1]],
  ['select "users"."id", "posts"."id" from "users" join "posts" using (x)', { 'posts.id': 2, 'users.id': 1 }, [1, 2]],
  ['select "created_at", "id" from "t"', { id: 1, createdAt: 2 }, [2, 1]],
  ['select "id", "name", "id" from "t"', { name: 'n', id: 1, extra: true }, [1, 'n', 1]],
  ['select "id", "name" from "t"', { name: 'n' }, [null, 'n']],
  ['select count(*), max(a), min(a, b) low from t', { low: 1, 'max(a)': 2, count: 3 }, [3, 2, 1]],
  ['select "id", a + 1 from t', { next: 2, id: 1 }, [1, 2]],
  ["select (select a, b from u) as \"x, y\", 'from,' as b, t.from from t", { from: 3, b: 2, 'x, y': 1 }, [1, 2, 3]],
  ['select a is distinct from b as c, case when a then 1 end d from t', { d: 2, c: 1 }, [1, 2]],
  ['with w as (select a, b from t) select b, a from w', { a: 1, b: 2 }, [2, 1]],
  ['(select b, a from t) union (select a, b from u)', { a: 1, b: 2 }, [2, 1]],
  ['with w as (select 1) (select b, a from t)', { a: 1, b: 2 }, [2, 1]],
  ['insert into t (a, b) select a, b from u returning "b", "a"', { a: 1, b: 2 }, [2, 1]],
  ['select * from t', { b: 1, a: 2 }, [1, 2]],
  ['select "id", t.* from t', [1, 2, undefined], [1, 2, null]],
  ['select a.id, b.id from a, b', [1, 2], [1, 2]],
];

/** A statement, the row that the test gives, and what the refusal says. */
const REFUSED = [
  ['select a.id, b.id from a, b', { id: 1 }, "the key 'id' fits several columns", 'as an array, in this order: [a.id, b.id]'],
  ['select "name", "email" from t', { name: 'n', mail: 'e' }, "the key 'mail' fits no column"],
  ['select a + 1, a + 2 from t', { y: 1, x: 2 }, 'no key fits a + 1, a + 2'],
  ['select count(a), count(b) from t', { count: 1 }, 'fits several columns'],
  ['select id, t.* from t', { id: 1 }, 'what * stands for'],
  ['select a, b from t', [1], 'A row has a length of 1, not 2'],
];

describe('the rows of sqlMock', () => {
  const address = useAddress();
  const WAYS = {
    pg: [pg, async (text) => (await (await pgClient(pg, address)).query({ text, rowMode: 'array' })).rows],
    "mysql2's query": [mysql, async (sql) => (await (await mysql.createConnection(address)).query({ sql, rowsAsArray: true }))[0]],
    "mysql2's execute": [mysql, async (sql) => (await (await mysql.createConnection({ ...address, rowsAsArray: true })).execute(sql))[0]],
  };

  for (const [name, [driver, read]] of Object.entries(WAYS)) {
    const quoted = (sql) => (driver === pg ? sql : sql.replaceAll('"', '`'));

    it(`land in their columns as arrays on ${name}`, async () => {
      const db = sqlMock(driver);
      for (const [sql, row, array] of PLACED) {
        db.expectQuery(is.any()).returnsRows([row]);
        expect(await read(quoted(sql)), sql).to.deep.equal([array]);
      }
    });

    it(`are refused on ${name} where their columns are in doubt`, async () => {
      for (const [sql, row, ...phrases] of REFUSED) {
        const db = sqlMock(driver);
        db.expectQuery(is.any()).returnsRows([row]);
        await rejectionOf(read(quoted(sql)));
        expectError(thrownBy(() => db.finish()), 'AMBIGUOUS', quoted(sql), ...phrases);
      }
    });
  }

  it('get the names that the server gives, when they are arrays or none', async () => {
    sqlMock(pg).expectQuery(/^SELECT/).returnsRows(([count]) => Array(count).fill([1, 2, 3, 4, 5])).times(2);
    sqlMock(mysql).expectQuery(/^SELECT/).returnsRows([[1, 2, 3]]);
    const client = await pgClient(pg, address);
    const text = 'SELECT DISTINCT ON (a) Ab, t."Cd", e::text, COUNT(*), 1 + $1 FROM t';
    expect((await client.query(text, [1])).rows).to.deep.equal([{ ab: 1, Cd: 2, e: 3, count: 4, '?column?': 5 }]);
    expect((await client.query(text, [0])).fields.map(({ name }) => name)).to.deep.equal(['ab', 'Cd', 'e', 'count', '?column?']);
    const [rows] = await (await mysql.createConnection(address)).query("SELECT Ab, COUNT(*), 1 AS 'x' FROM t");
    expect(rows).to.deep.equal([{ Ab: 1, 'COUNT(*)': 2, x: 3 }]);
  });

  it('cannot be arrays for code that reads by name what the statement does not name', async () => {
    const db = sqlMock(pg);
    db.expectQuery(/^SELECT/).returnsRows([[1]]);
    expectError(await rejectionOf((await pgClient(pg, address)).query('SELECT * FROM t')), 'AMBIGUOUS', 'Give each row as an object');
    expectError(thrownBy(() => db.finish()), 'AMBIGUOUS');
  });

  it('can be computed from the parameters', async () => {
    for (const driver of [pg, mysql]) sqlMock(driver).expectQuery(/^SELECT/).returnsRows(([a, b]) => [{ sum: a + b }]).times(2);
    const [client, connection] = [await pgClient(pg, address), await mysql.createConnection(address)];
    for (const n of [1, 2]) {
      expect((await client.query('SELECT $1 + $2', [n, 10])).rows).to.deep.equal([{ sum: n + 10 }]);
      expect((await connection.execute('SELECT ? + ?', [n, 10]))[0]).to.deep.equal([{ sum: n + 10 }]);
    }
  });

  it('fail their statement when the function throws, and the test when it gives no rows', async () => {
    const [db, error] = [sqlMock(pg), new Error('mine')];
    db.expectQuery('SELECT 1').returnsRows(() => {
      throw error;
    });
    const last = db.expectQuery('SELECT 2').returnsRows(async () => []);
    refuses(() => last.returnsRows([{}, []]), 'INVALID_ARGUMENT', 'an array of objects, or of arrays');
    const client = await pgClient(pg, address);
    expect(await rejectionOf(client.query('SELECT 1'))).to.equal(error);
    await rejectionOf(client.query('SELECT 2'));
    expectError(thrownBy(() => db.finish()), 'INVALID_ARGUMENT', 'The function of returnsRows(fn)');
  });
});

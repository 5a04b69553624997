/** sqlMock finds a driver's copies and its table of errors under runners that load modules themselves. */
const fs = require('node:fs');
const path = require('node:path');
const { expect } = require('chai');
const { jest, vitest } = require('../../spec/hosts/runs');
const { project, ROOT } = require('../../spec/support/project');

const TESTS = `
  const address = { host: '127.0.0.1' };
  const listener = net.createServer((socket) => socket.destroy());
  beforeAll(() => new Promise((resolve) => listener.listen(0, address.host, resolve)).then(() => void (address.port = listener.address().port)));
  afterAll(() => void listener.close());

  async function read({ Pool }) {
    const pool = new Pool(address);
    return (await pool.query({ text: 'SELECT a, b FROM t WHERE a = $1', values: [1], rowMode: 'array' }).finally(() => pool.end())).rows;
  }

  test('copies', async () => {
    const client = new (await load('earlier')).Client(address);
    const db = sqlMock(pg);
    db.expectQuery(/^SELECT/).withArgs(1).returnsRows([{ b: 2, a: 1 }]).times(3);
    await client.connect();
    await client.query('SELECT $1', [1]);
    expect([await read(pg), await read(await load('later'))]).toEqual([[[1, 2]], [[1, 2]]]);
    db.finish();
  });

  test('errors', async () => {
    const db = sqlMock(mysql);
    db.expectExec(/^INSERT/).throws({ code: 'ER_DUP_ENTRY' });
    await expect((await mysql.createConnection(address)).execute('INSERT INTO t VALUES (?)', [1])).rejects.toMatchObject({ errno: 1062 });
    db.finish();
  });`;

const FOR_JEST = `
  const net = require('node:net');
  const mysql = require('mysql2/promise');
  const pg = require('pg');
  const { sqlMock } = require('stubguard/sql');
  const load = (name) => require(name);${TESTS}`;

const FOR_VITEST = `
  import net from 'node:net';
  import * as mysql from 'mysql2/promise';
  import pg from 'pg';
  import { sqlMock } from 'stubguard/sql';
  import { afterAll, beforeAll, expect, test } from 'vitest';
  const load = (name) => (name === 'earlier' ? import('earlier') : import('later'));${TESTS}`;

function withCopies(files) {
  const app = project(files);
  for (const name of ['earlier', 'later']) fs.cpSync(path.join(ROOT, 'node_modules', 'pg'), app.path('node_modules', name), { recursive: true });
  return app;
}

const VITEST_CONFIG = "import stubguard from 'stubguard/vitest'; export default { plugins: [stubguard()] };";

describe('sqlMock', () => {
  for (const [title, run, files] of [
    ['Jest', jest, { 'package.json': { jest: { runtime: 'stubguard/jest' } }, 'sql.test.js': FOR_JEST }],
    ['Jest with no set-up', jest, { 'sql.test.js': FOR_JEST }],
    ['Vitest', vitest, { 'vitest.config.mjs': VITEST_CONFIG, 'sql.test.mjs': FOR_VITEST }],
    ['Vitest with no set-up', vitest, { 'sql.test.mjs': FOR_VITEST }],
  ]) {
    it(`works under ${title}`, () => {
      const { passed, failed } = run(withCopies(files), ['--testTimeout=60000']);
      expect({ passed, failed }).to.deep.equal({ passed: ['copies', 'errors'], failed: {} });
    });
  }
});

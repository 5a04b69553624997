/**
 * What a server says to the last of some statements: the code of its error, or null. Each is a text, or a text and its values.
 * They hold for a real server that has the table `t (id integer primary key, name text)`.
 */

const FAILING = 'SELECT * FROM missing';

const POSTGRES = [
  ['08P01', ['SELECT $1::int, $2::int', [1]]],
  ['08P01', ['SELECT * FROM t WHERE id = $1', [1, 2]]],
  ['08P01', ['SELECT 1', [1]]],
  ['08P01', ["SELECT * FROM t WHERE name = '$1'", ['a']]],
  ['42P02', 'SELECT * FROM t WHERE id = $1'],
  ['42P02', ['DELETE FROM t WHERE id = $1', []]],
  ['42P02', ['SELECT * FROM t WHERE id = $0', [1]]],
  ['42P18', ['SELECT * FROM t WHERE id = $2', [1, 2]]],
  ['42601', ['SELECT * FROM t WHERE id = ?', [1]]],
  ['42601', ['SET application_name = $1', ['a']]],
  ['42601', ['DELETE FROM t WHERE id = $1; DELETE FROM t', [1]]],
  ['42601', "SELECT * FROM t WHERE name = 'O'Hara'"],
  ['42601', 'SELECT count(* FROM t'],
  ['42601', 'SELECT 1)'],
  ['42601', 'SELECT * FROM t WHERE id IN ()'],
  ['22021', ['SELECT * FROM t WHERE name = $1', ['a\0']]],
  ['25P01', 'SAVEPOINT a'],
  ['25P01', 'BEGIN', 'SAVEPOINT a', 'COMMIT', 'ROLLBACK TO a'],
  ['3B001', 'BEGIN', 'ROLLBACK TO SAVEPOINT a'],
  ['3B001', 'BEGIN', 'SAVEPOINT a', 'RELEASE a', 'RELEASE SAVEPOINT a'],
  ['3B001', 'BEGIN', 'SAVEPOINT a', 'SAVEPOINT b', 'ROLLBACK TO a', 'ROLLBACK TO b'],
  ['25P02', 'BEGIN', FAILING, 'SELECT 1'],
  ['25P02', 'BEGIN', FAILING, 'SELECT 1', ['SELECT $1::int', [1]]],
  ['25P02', 'BEGIN', FAILING, 'BEGIN'],
  ['25P02', 'BEGIN', 'SAVEPOINT a', FAILING, 'RELEASE a'],
  ['25P02', 'BEGIN; SET LOCAL lock_timeout = 1', FAILING, 'SELECT 1'],
  ['25P02', '-- starts\nBEGIN', ['SELECT 1', [1]], 'SELECT 1'],
  ['25P02', 'BEGIN', 'COMMIT AND CHAIN', FAILING, 'SELECT 1'],
  ['25006', 'BEGIN READ ONLY', 'DELETE FROM t'],
  ['25006', 'BEGIN', 'SET TRANSACTION READ ONLY', 'SET TRANSACTION ISOLATION LEVEL SERIALIZABLE', 'DELETE FROM t'],
  [null, 'BEGIN READ ONLY', 'COMMIT', 'DELETE FROM t'],
  [null, 'CREATE TEMP TABLE u (id int)', 'BEGIN READ ONLY', 'DELETE FROM u'],
  [null, FAILING, 'SELECT 1'],
  [null, 'BEGIN', FAILING, 'ROLLBACK', 'SELECT 1'],
  [null, 'BEGIN', FAILING, 'COMMIT', 'SELECT 1'],
  [null, 'BEGIN', 'SAVEPOINT "a"', FAILING, 'ROLLBACK TO SAVEPOINT A', 'SELECT 1', 'RELEASE a'],
  [null, ['SELECT $1::int, $1::int, $2::text;', [1, null]]],
  [null, ["SELECT $1::int, '$2 (', E'\\' $3', '\\', $$ $4; ' $$, $a$ $$ $5 $a$, 1 AS \"$6\", 2 AS a$7 /* $8 /* ' */ $9 */ -- $10", [1]]],
  [null, ["SELECT '{}'::jsonb ? $1, (ARRAY[1])[1]", ['a']]],
  [null, 'PREPARE p AS SELECT $1::int; DEALLOCATE p'],
  [null, 'CREATE OR REPLACE FUNCTION f(int) RETURNS int BEGIN ATOMIC SELECT $1; END'],
  [null, ['SELECT $1::bytea', [Buffer.from([0])]]],
  [null, '-- nothing'],
];

const MYSQL_QUERY = [
  ['ER_PARSE_ERROR', ['SELECT ?, ?', [1]]],
  ['ER_PARSE_ERROR', 'SELECT * FROM t WHERE id = ?'],
  ['ER_PARSE_ERROR', ['SELECT * FROM t WHERE id IN (?)', [[]]]],
  ['ER_PARSE_ERROR', 'SELECT 1; SELECT 2'],
  ['ER_PARSE_ERROR', "SELECT * FROM t WHERE name = 'O'Hara'"],
  ['ER_PARSE_ERROR', 'SELECT `id FROM t'],
  ['ER_EMPTY_QUERY', ' '],
  ['ER_SP_DOES_NOT_EXIST', 'BEGIN', 'ROLLBACK TO a'],
  ['ER_SP_DOES_NOT_EXIST', 'BEGIN', 'SAVEPOINT a', 'COMMIT', 'RELEASE SAVEPOINT a'],
  ['ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION', 'START TRANSACTION READ ONLY', 'DELETE FROM t'],
  [null, '/* nothing */'],
  [null, 'BEGIN', FAILING, 'SELECT 1'],
  [null, 'BEGIN', 'SAVEPOINT `a`', 'ROLLBACK TO SAVEPOINT a', 'RELEASE SAVEPOINT a'],
  [null, ['SELECT ?', [1, 2]]],
  [null, ['SELECT ?? FROM t WHERE name = ?;', ['id', "? ' \\ ; ("]]],
  [null, 'SELECT "?", 1 AS `?`, 1--1 /* ? */ /*!50000 , (2) */ # ?'],
  [null, 'DROP PROCEDURE IF EXISTS p', 'CREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END'],
];

const MYSQL_EXECUTE = [
  ['ER_WRONG_ARGUMENTS', ['SELECT ?, ?', [1]]],
  ['ER_WRONG_ARGUMENTS', 'SELECT * FROM t WHERE id = ?'],
  ['ER_PARSE_ERROR', ['SELECT ?; SELECT 2', [1]]],
  [null, ["SELECT ?, '?', '\\'?' -- ?", [1]]],
];

/** Sends the statements, and gives the error of the last, or null. */
async function lastError(send, statements) {
  let last;
  for (const statement of statements) last = await send(...[statement].flat()).then(() => null, (error) => error);
  return last;
}

module.exports = { FAILING, lastError, MYSQL_EXECUTE, MYSQL_QUERY, POSTGRES };

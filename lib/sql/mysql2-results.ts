/** Answers in the shapes that mysql2 gives them. */
import { type Answer, columnsOf, type Row, sampleOf, verbOf } from './statement';

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const [BINARY, UTF8] = [63, 224];

/** Code tells a write's result from rows by this name. */
class ResultSetHeader {
  fieldCount = 0;
  affectedRows: number;
  insertId: number;
  info = '';
  serverStatus: number;
  warningStatus = 0;
  changedRows = 0;

  constructor(text: string, { result = {} }: Answer, inTransaction: boolean) {
    this.affectedRows = result.affectedRows ?? (result.insertId === undefined ? 0 : 1);
    this.insertId = result.insertId ?? 0;
    this.serverStatus = AUTOCOMMIT | (inTransaction ? IN_TRANSACTION : 0);
    if (verbOf(text) !== 'UPDATE') return;
    this.changedRows = this.affectedRows;
    this.info = `Rows matched: ${this.affectedRows}  Changed: ${this.affectedRows}  Warnings: 0`;
  }
}

/** The type's number in MySQL's protocol. */
function typeOf(value: unknown): number {
  if (typeof value === 'boolean') return 1;
  if (typeof value === 'number') return Number.isInteger(value) ? 3 : 5;
  if (typeof value === 'bigint') return 8;
  if (Buffer.isBuffer(value)) return 252;
  if (value instanceof Date) return 12;
  return typeof value === 'object' ? 245 : 253;
}

function fieldOf(rows: Row[], name: string): object {
  const type = typeOf(sampleOf(rows, name));
  const text = type === 253 || type === 245;
  return {
    catalog: 'def', schema: '', db: '', table: '', orgTable: '', name, orgName: name,
    characterSet: text ? UTF8 : BINARY, encoding: text ? 'utf8' : 'binary', columnLength: 0, columnType: type, type, flags: 0, decimals: 0,
  };
}

/** What a query's callback gets after the error: rows and fields, or a header. */
export function resultOf(text: string, answer: Answer, rowsAsArray: boolean, inTransaction: boolean): [result: object, fields?: object[]] {
  const reads = ['SELECT', 'SHOW', 'DESCRIBE', 'DESC', 'EXPLAIN'].includes(verbOf(text));
  const rows = answer.rows ?? (reads && !answer.result ? [] : undefined);
  if (!rows) return [new ResultSetHeader(text, answer, inTransaction)];
  const columns = columnsOf(rows);
  const cells = rows.map((row) => columns.map((name): [string, unknown] => [name, row[name] ?? null]));
  return [
    cells.map((row) => (rowsAsArray ? row.map(([, value]) => value) : Object.fromEntries(row))),
    columns.map((name) => fieldOf(rows, name)),
  ];
}

export function errorFrom(given: { message?: string }, sql: string | undefined): object {
  if (given instanceof Error) return given;
  const message = given.message ?? '';
  return Object.assign(new Error(message), { code: undefined, errno: undefined, sqlState: 'HY000', sqlMessage: message, sql }, given);
}

/** Answers in the shapes that mysql2 gives them. */
import type { SqlResult } from './expectation';
import { sampleOf, type Table } from './table';

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const [BINARY, UTF8] = [63, 224];

/** Code tells a write's result from rows by this name. */
export class ResultSetHeader {
  fieldCount = 0;
  affectedRows: number;
  insertId: number;
  info = '';
  serverStatus: number;
  warningStatus = 0;
  changedRows = 0;

  constructor(verb: string, inTransaction: boolean, result: SqlResult = {}) {
    this.affectedRows = result.affectedRows ?? (result.insertId === undefined ? 0 : 1);
    this.insertId = result.insertId ?? 0;
    this.serverStatus = AUTOCOMMIT | (inTransaction ? IN_TRANSACTION : 0);
    if (verb !== 'UPDATE') return;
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

export function fieldsOf(table: Table): object[] {
  return table.names.map((name, i) => {
    const type = typeOf(sampleOf(table, i));
    const text = type === 253 || type === 245;
    return {
      catalog: 'def', schema: '', db: '', table: '', orgTable: '', name, orgName: name,
      characterSet: text ? UTF8 : BINARY, encoding: text ? 'utf8' : 'binary', columnLength: 0, columnType: type, type, flags: 0, decimals: 0,
    };
  });
}

export function rowsOf({ names, rows }: Table, byPosition: boolean): object[] {
  return byPosition ? rows : rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
}

/** Lays the rows of an expectation out in the columns of a statement. */
import type { Column } from './columns';

export interface Table {
  names: string[];
  rows: unknown[][];
}

/** Why the rows do not fit, and how to give them. */
export class Misfit {
  constructor(readonly reason: string) {}
}

type Keyed = Record<string, unknown>;

function listed(columns: Column[]): string {
  return columns.map(({ text }) => text).join(', ');
}

/** Lets `createdAt` mean `created_at`. */
function loosely(key: string): string {
  return key.replace(/[_\s"`]/g, '').toLowerCase();
}

function keyFor(column: Column, keys: string[]): string | undefined {
  return column.keys.find((key) => keys.includes(key))
    ?? column.keys.map((wanted) => keys.find((key) => loosely(key) === loosely(wanted))).find((key) => key !== undefined);
}

/** The key that fills each column, or why that is in doubt. A column with no key is null. */
function place(columns: Column[], keys: string[]): (string | undefined)[] | string {
  if (columns.some(({ wild }) => wild)) return 'only the server knows what * stands for';
  const placed = columns.map((column) => keyFor(column, keys));
  const shared = placed.find((key, i) => key !== undefined && columns[placed.indexOf(key)].text !== columns[i].text);
  if (shared !== undefined) return `the key '${shared}' fits several columns`;
  const [spare, empty] = [keys.filter((key) => !placed.includes(key)), columns.filter((_, i) => placed[i] === undefined)];
  if (spare.length === 0 || empty.length === 0) return placed;
  const isForced = spare.length === 1 && empty.length === 1 && empty[0].name === undefined;
  return isForced ? placed.map((key) => key ?? spare[0]) : `the key '${spare[0]}' fits no column, and no key fits ${listed(empty)}`;
}

function fromObjects(rows: Keyed[], columns: Column[], byPosition: boolean): Table | Misfit {
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  // Where the statement names no column, as in `SELECT *`, the rows say what the server has.
  const namesNone = columns.length <= 1 && columns.every(({ wild, text }) => wild || /^\d+$/.test(text));
  const asGiven = !byPosition || namesNone;
  const placed = asGiven ? keys : place(columns, keys);
  if (typeof placed === 'string') {
    return new Misfit(`The code reads columns by position, and ${placed}. Give each row as an array, in this order: [${listed(columns)}].`);
  }
  return {
    names: asGiven ? keys : columns.map(({ label }) => label),
    rows: rows.map((row) => placed.map((key) => (key === undefined ? null : row[key] ?? null))),
  };
}

function fromArrays(rows: unknown[][], columns: Column[], names: string[] | undefined, byPosition: boolean): Table | Misfit {
  if (!names && !byPosition) return new Misfit('The code reads columns by name, and the statement does not name them all. Give each row as an object.');
  const width = (names ?? rows[0]).length;
  const odd = rows.find(({ length }) => length !== width);
  if (odd) return new Misfit(`A row has a length of ${odd.length}, not ${width}. Give one value for each column: [${listed(columns)}].`);
  return { names: names ?? rows[0].map((_, i) => `column${i + 1}`), rows: rows.map((row) => Array.from(row, (value) => value ?? null)) };
}

/** `rows` are all objects or all arrays. `byPosition` says that the driver was asked for arrays. */
export function tableOf(rows: readonly object[], columns: Column[], byPosition: boolean): Table | Misfit {
  const names = columns.length > 0 && !columns.some(({ wild }) => wild) ? columns.map(({ label }) => label) : undefined;
  if (rows.length === 0) return { names: names ?? [], rows: [] };
  return Array.isArray(rows[0]) ? fromArrays(rows as unknown[][], columns, names, byPosition) : fromObjects(rows as Keyed[], columns, byPosition);
}

/** The first value of a column that is not null. Its type stands for the column's. */
export function sampleOf({ rows }: Table, column: number): unknown {
  return rows.find((row) => row[column] !== null)?.[column];
}

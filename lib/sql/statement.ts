/** What the adapters and the expectations say to each other. */

export type Row = Record<string, unknown>;

/** What a statement that returns no rows reports. */
export interface SqlResult {
  /** MySQL alone has it. */
  insertId?: number;
  affectedRows?: number;
}

/** A request of the code under test. A ping and a close have no text. */
export interface Request {
  kind: 'statement' | 'ping' | 'close';
  text: string;
  values: unknown[];
}

export interface Answer {
  rows?: Row[];
  result?: SqlResult;
  error?: object;
  delay?: number;
}

export function collapse(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

function withoutComments(text: string): string {
  return collapse(text.replace(/'[^']*'|--.*|\/\*[^]*?\*\//g, ' '));
}

export type TransactionStep = 'begin' | 'commit' | 'rollback';

const STEPS: [TransactionStep, RegExp][] = [
  ['begin', /^(?:BEGIN|START TRANSACTION)\b[^;]*;?$/i],
  ['commit', /^(?:COMMIT|END)\b(?! PREPARED)[^;]*;?$/i],
  ['rollback', /^(?:ROLLBACK|ABORT)\b(?!.* (?:TO|PREPARED)\b)[^;]*;?$/i],
];

export function transactionStep(text: string): TransactionStep | undefined {
  return STEPS.find(([, pattern]) => pattern.test(withoutComments(text)))?.[0];
}

/** The word that says what a statement does, in upper case. */
export function verbOf(text: string): string {
  let bare = withoutComments(text).toUpperCase();
  if (!bare.startsWith('WITH ')) return /[A-Z]+/.exec(bare)?.[0] ?? '';
  while (/\([^()]*\)/.test(bare)) bare = bare.replace(/\([^()]*\)/g, ' ');
  return /\b(?:SELECT|INSERT|UPDATE|DELETE|MERGE)\b/.exec(bare)?.[0] ?? 'SELECT';
}

/** The name of the bulk transfer that a statement starts, if it does. Its data would travel outside any statement. */
export function bulkTransfer(text: string): string | undefined {
  const bare = withoutComments(text);
  if (/^COPY\b.*\b(?:STDIN|STDOUT)\b/i.test(bare)) return 'COPY';
  return /^LOAD DATA\b.*\bLOCAL\b/i.test(bare) ? 'LOAD DATA LOCAL' : undefined;
}

/** The column in which a query builder asks for the server's version, if this statement does. */
export function versionColumn(text: string): string | undefined {
  const found = /^select version\(\)(?: as ["`]?(\w+)["`]?)?;?$/i.exec(collapse(text));
  return found ? (found[1] ?? 'version') : undefined;
}

/** Every column that any row has. */
export function columnsOf(rows: Row[]): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row)))];
}

/** The first value of a column that is not null. Its type stands for the column's. */
export function sampleOf(rows: Row[], column: string): unknown {
  return rows.find((row) => row[column] !== null && row[column] !== undefined)?.[column];
}

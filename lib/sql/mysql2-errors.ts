/** What MySQL rejects whatever its tables are, and errors as mysql2 makes them. */
import { unstubbed } from '../registry/unstubbed';
import { loadedAs } from './copies';
import { isError } from './stand-ins';
import type { Statement } from './statement';
import type { Transaction } from './transaction';

interface Fields {
  code?: string;
  errno?: number;
  message?: string;
  fatal?: boolean;
}

/** The server sends these, so the driver has no table of them. Most other errors have `HY000`. */
const SQL_STATES: Record<string, number[]> = {
  '08004': [1040, 1251],
  '08S01': [1042, 1043, 1047, 1053, 1152, 1153, 1158, 1159, 1160, 1161, 1184],
  '21000': [1222, 1241, 1242],
  '21S01': [1058, 1136],
  '22001': [1406],
  '22003': [1264, 1690],
  '22007': [1292, 1367],
  '22012': [1365],
  '23000': [1022, 1048, 1052, 1062, 1169, 1216, 1217, 1451, 1452, 1586],
  '25000': [1179, 1207],
  '25001': [1568],
  '25006': [1792],
  '28000': [1045, 1698],
  '3D000': [1046],
  '40001': [1213],
  '42000': [1044, 1049, 1055, 1056, 1061, 1064, 1065, 1066, 1067, 1068, 1071, 1072, 1091, 1110, 1118, 1140, 1142, 1143, 1149, 1203, 1226, 1227, 1231,
    1235, 1305, 1318],
  '42S01': [1050],
  '42S02': [1051, 1109, 1146],
  '42S21': [1060],
  '42S22': [1054],
  '70100': [1317],
  '01000': [1265],
};

function syntaxError(cause: string): Fields {
  return { code: 'ER_PARSE_ERROR', message: `You have an error in your SQL syntax: ${cause}` };
}

/** `supplied` is the number of values that were sent apart from the text, if it is a prepared statement. */
export function rejection(sent: Statement, supplied: number | undefined, allowsSeveral: boolean, transaction: Transaction): Fields | undefined {
  const { commands, parameters } = sent;
  if (sent.collapsed === '') return { code: 'ER_EMPTY_QUERY', message: 'Query was empty' };
  if (sent.malformed) return syntaxError('a quote or bracket is not closed, or a list is empty');
  if (commands.length > 1 && (supplied !== undefined || !allowsSeveral)) return syntaxError('several statements need query() and multipleStatements');
  if (supplied === undefined && parameters.length > 0) return syntaxError("no value was given for a '?'");
  if (supplied !== undefined && supplied < parameters.length) return { code: 'ER_WRONG_ARGUMENTS', message: 'Incorrect arguments to mysqld_stmt_execute' };
  if (commands.length === 0) return undefined;
  if (transaction.forbids(commands[0])) {
    return { code: 'ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION', message: 'Cannot execute statement in a READ ONLY transaction' };
  }
  const missing = transaction.missingSavepoint(commands[0]);
  return missing === undefined ? undefined : { code: 'ER_SP_DOES_NOT_EXIST', message: `SAVEPOINT ${missing} does not exist` };
}

/** Looks in the driver's table, which leads from a code to its number and back. */
function counterpart(codeOrNumber: unknown): unknown {
  const tables = unstubbed(() => loadedAs(/[\\/]lib[\\/]constants[\\/]errors\.js$/)) as (Record<string, unknown> | undefined)[];
  return tables.map((table) => (table?.ER_DUP_ENTRY ? table[String(codeOrNumber)] : undefined)).find((found) => found !== undefined);
}

export function errorFrom(given: Fields, sql?: string): Error & Fields {
  if (isError(given)) return given;
  const { message = '', errno = counterpart(given.code) as number | undefined, code = counterpart(errno) } = given;
  const sqlState = Object.keys(SQL_STATES).find((state) => SQL_STATES[state].includes(errno!)) ?? 'HY000';
  return Object.assign(new Error(message), { code, errno, sqlState, sqlMessage: message, sql }, given);
}

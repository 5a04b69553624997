/** What PostgreSQL rejects whatever its tables are, and errors as pg makes them. */
import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { deadEnd, isError } from './stand-ins';
import { ROW_VERBS, type Statement } from './statement';
import { savepointOf, type Transaction } from './transaction';

interface Fields {
  code?: unknown;
  message?: string;
  severity?: string;
}

/** What the driver sent with a prepared statement. */
export interface Binding {
  name: string;
  /** As text and buffers. */
  values: unknown[];
  /** Whether it told the server the parameters' types. */
  isTyped: boolean;
}

const NO_PARAMETERS = ['SET', 'SHOW', 'LISTEN', 'NOTIFY', 'SAVEPOINT', 'TRUNCATE', 'DROP'];
const MAX_PARAMETERS = 0xffff;

function syntaxError(near: string): Fields {
  return { code: '42601', message: `syntax error at or near "${near}"` };
}

function parameterFault({ verb, parameters, text }: Statement, binding: Binding | undefined): Fields | undefined {
  if (parameters.length > 0 && NO_PARAMETERS.includes(verb)) return syntaxError(parameters[0]);
  // In the body of a function, or after PREPARE, `$1` is not for the driver to fill.
  if (!ROW_VERBS.includes(verb) && !binding?.values.length) return undefined;
  if (!binding) return parameters.length > 0 ? { code: '42P02', message: `there is no parameter ${parameters[0]}` } : undefined;
  const { name, values, isTyped } = binding;
  const used = new Set(parameters.map((parameter) => Number(parameter.slice(1))));
  if (used.size === 0 && values.length > 0 && /[=<>(,]\s*\?/.test(text)) return syntaxError('?');
  if (used.has(0)) return { code: '42P02', message: 'there is no parameter $0' };
  const required = [...used].reduce((highest, number) => Math.max(highest, number), 0);
  if (isTyped) return undefined;
  for (let number = 1; number < required; number++) {
    if (!used.has(number)) return { code: '42P18', message: `could not determine data type of parameter $${number}` };
  }
  const supplied = values.length & MAX_PARAMETERS;
  if (supplied !== required) {
    return { code: '08P01', message: `bind message supplies ${supplied} parameters, but prepared statement "${name}" requires ${required}` };
  }
  const hasNul = values.some((value) => typeof value === 'string' && value.includes('\0'));
  return hasNul ? { code: '22021', message: 'invalid byte sequence for encoding "UTF8": 0x00' } : undefined;
}

function transactionFault({ commands: [command] }: Statement, transaction: Transaction): Fields | undefined {
  const action = savepointOf(command)?.action;
  if (transaction.failed && action !== 'ROLLBACK' && command.step !== 'commit' && command.step !== 'rollback') {
    return { code: '25P02', message: 'current transaction is aborted, commands ignored until end of transaction block' };
  }
  if (transaction.forbids(command)) return { code: '25006', message: `cannot execute ${command.verb} in a read-only transaction` };
  if (action && !transaction.open) {
    const words = { ROLLBACK: 'ROLLBACK TO ', RELEASE: 'RELEASE ' }[action] ?? '';
    return { code: '25P01', message: `${words}SAVEPOINT can only be used in transaction blocks` };
  }
  const missing = transaction.missingSavepoint(command);
  return missing === undefined ? undefined : { code: '3B001', message: `savepoint "${missing}" does not exist` };
}

/** A statement that the driver did not prepare has no `binding`. */
export function rejection(statement: Statement, binding: Binding | undefined, transaction: Transaction): Fields | undefined {
  const { malformed, commands } = statement;
  if (malformed) return { code: '42601', message: 'syntax error: a quote or bracket is not closed, or a list is empty' };
  if (commands.length === 0) return undefined;
  if (binding && commands.length > 1) return { code: '42601', message: 'cannot insert multiple commands into a prepared statement' };
  return transactionFault(statement, transaction) ?? parameterFault(statement, binding);
}

type Reader = new (config: { stream: Duplex }) => EventEmitter & { attachListeners(stream: Duplex): void };

/** Has the driver read an error from the wire, since each copy has its own class for one, and old versions export none. */
export function errorFrom(connection: object, given: Fields, severity = 'ERROR'): Error & Fields {
  if (isError(given)) return given;
  const packet = Buffer.from(`E....S${severity}\0M${String(given.message ?? '').replaceAll('\0', '')}\0\0`);
  packet.writeInt32BE(packet.length - 1, 1);
  const stream = deadEnd();
  const reader = new (connection.constructor as Reader)({ stream });
  let error: Error | undefined;
  reader.on('errorMessage', (made: Error) => (error = made)).attachListeners(stream);
  stream.emit('data', packet);
  return Object.assign(error!, given);
}

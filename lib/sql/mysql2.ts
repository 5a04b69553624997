/** Stands in for MySQL at the command queue of mysql2's `Connection`. Its pools and promise wrappers are the real ones. */
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { clearTimeout } from 'node:timers';
import { patchMethodRecipe } from '../functions/patch-method';
import { type Callable, ownerOf } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { Accessor, properties } from '../slots/property';
import { errorFrom, resultOf } from './mysql2-results';
import { type Adapter, finishing, override, Queue, Server } from './server';
import { type Answer, type Request, transactionStep } from './statement';

interface Config {
  stream?: unknown;
  isServer?: boolean;
  rowsAsArray?: boolean;
}

interface Connection extends EventEmitter {
  config: Config;
  stream: PassThrough;
  authorized: boolean;
  _closing: boolean;
  query(...args: unknown[]): unknown;
  execute(...args: unknown[]): unknown;
}

interface Command extends EventEmitter {
  onResult?: (...outcome: unknown[]) => void;
  /** Of a query, with its values filled in. */
  sql?: string;
  /** Of a statement to prepare. */
  query?: string;
  handshake?: object;
  timeout?: number;
  queryTimeout?: NodeJS.Timeout | null;
  _setTimeout?(): void;
  _queryOptions?: Config;
  _executeOptions?: Config;
}

export interface Mysql2 {
  Connection: Callable;
  createPool(config: object): object;
}

export function isMysql2(driver: object): driver is Mysql2 {
  return ['Connection', 'createPool', 'createPoolCluster'].every((key) => typeof (driver as Record<string, unknown>)[key] === 'function');
}

const VERSION = '8.4.0-stubguard';
/** Commands whose rows were asked for as a stream. */
const refused = new WeakSet<object>();
let lastConnectionId = 0;

function statement(text: string, values: unknown): Request {
  const given = values === undefined || typeof values === 'function' ? [] : Array.isArray(values) ? [...(values as unknown[])] : [values];
  return { kind: 'statement', text, values: given };
}

/** The error comes as the stream's own. knex would swallow one that is thrown, and never end the stream that it has handed out. */
function refuseStream(server: Server, command: object): PassThrough {
  refused.add(command);
  return new PassThrough().destroy(server.unsupported('streams (query.stream())'));
}

class Backend {
  private readonly queue = new Queue();
  /** The statement as the code gave it. The driver fills the values in before it makes the command. */
  private written = statement('', undefined);
  private inTransaction = false;

  constructor(
    private readonly server: Server,
    private readonly connection: Connection,
  ) {
    const noting = (name: 'query' | 'execute') => (...args: [sql: string | { sql: string; values?: unknown }, values?: unknown]): unknown => {
      const [sql, values] = args;
      this.written = typeof sql === 'string' ? statement(sql, values) : statement(sql?.sql, typeof values === 'function' ? sql?.values : values ?? sql?.values);
      return (Object.getPrototypeOf(connection) as Connection)[name].apply(connection, args);
    };
    override(connection, { query: noting('query'), execute: noting('execute'), addCommand: (command: Command) => this.add(command) });
  }

  private add(command: Command): Command {
    const { name } = command.constructor;
    if (name === 'Query' || name === 'Execute') this.run(command, this.written);
    else if (name === 'Ping') this.control(command, 'ping');
    else if (name === 'Quit') this.control(command, 'close');
    else if (name === 'RegisterSlave' || name === 'BinlogDump') throw this.server.unsupported('streams (createBinlogStream())');
    else this.queue.later(() => this.acknowledge(command, name));
    return command;
  }

  private acknowledge(command: Command, name: string): void {
    if (name === 'ClientHandshake') {
      command.handshake = { protocolVersion: 10, serverVersion: VERSION, connectionId: ++lastConnectionId, capabilityFlags: 0 };
      this.connection.authorized = true;
    } else if (name === 'Prepare') {
      command.onResult?.(null, this.prepared(command.query!));
    } else {
      command.onResult?.(null);
    }
    command.emit('end');
  }

  private prepared(text: string): object {
    const execute = (values?: unknown, done = typeof values === 'function' ? values : undefined): Command => {
      const command = Object.assign(new EventEmitter(), { onResult: done as Command['onResult'], sql: text });
      this.run(command, statement(text, values));
      return command;
    };
    return { query: text, id: 1, columns: [], parameters: [], _connection: this.connection, execute, close() {} };
  }

  private control(command: Command, kind: 'ping' | 'close'): void {
    this.queue.add((next) => this.server.ask({ kind, text: '', values: [] }, ({ error }) => finishing(next, () => {
      if (kind === 'close') {
        this.connection._closing = true;
        this.connection.stream.end();
      }
      if (error) command.onResult?.(errorFrom(error, undefined));
      else command.onResult?.(...(kind === 'ping' ? [null] : []));
      command.emit('end');
    })));
  }

  private run(command: Command, request: Request): void {
    override(command, { stream: () => refuseStream(this.server, command) });
    // The caller may yet ask for a stream, in the turn that made the command.
    this.queue.later(() => {});
    this.queue.add((next) => {
      if (refused.has(command)) return finishing(next, () => command.emit('end'));
      command._setTimeout?.();
      this.server.ask(request, (answer) => finishing(next, () => this.deliver(command, request.text, answer)));
    });
  }

  private deliver(command: Command, text: string, answer: Answer): void {
    const timedOut = command.timeout && !command.queryTimeout;
    clearTimeout(command.queryTimeout ?? undefined);
    const step = transactionStep(text);
    if (step) this.inTransaction = step === 'begin' && !answer.error;
    const rowsAsArray = (command._queryOptions ?? command._executeOptions)?.rowsAsArray ?? this.connection.config.rowsAsArray ?? false;
    const error = answer.error && errorFrom(answer.error, command.sql);
    const [result, fields] = resultOf(text, answer, rowsAsArray, this.inTransaction);
    if (!timedOut && error) {
      if (command.onResult) command.onResult(error);
      else command.emit('error', error);
    } else if (!timedOut) {
      command.emit('fields', fields);
      if (!command.onResult) for (const row of fields ? (result as object[]) : [result]) command.emit('result', row);
    }
    // A pool takes its connection back at `end`, before the callback runs.
    command.emit('end');
    if (!timedOut && !error) command.onResult?.(null, result, ...(fields ? [fields] : []));
  }
}

/** The prototype that all kinds of connection share. `mysql2/promise` does not export it, but its pools make such connections. */
export function connectionPrototype(driver: Mysql2): object {
  const exported = ownerOf(driver.Connection.prototype as object, 'addCommand');
  if (exported) return exported;
  const { pool } = driver.createPool({ stream: () => new PassThrough(), connectTimeout: 0 }) as {
    pool: { getConnection(done: Callable): void; _allConnections: { get(index: number): object } };
  };
  pool.getConnection(() => {});
  return ownerOf(pool._allConnections.get(0), 'addCommand')!;
}

export function mysql2Adapter(prototype: object): Adapter {
  const server = new Server(VERSION);
  const Query = (prototype.constructor as unknown as { createQuery(sql: string, values: unknown, done: unknown, config: object): object })
    .createQuery('', undefined, undefined, {}).constructor;

  /** The constructor stores its config, and then opens a socket unless the config has a `stream`. */
  function adopt(connection: object, value: unknown): void {
    const config = value as Config;
    if (config.isServer) return;
    const { stream } = config;
    new Backend(server, connection as Connection);
    config.stream = (): PassThrough => {
      config.stream = stream;
      return new PassThrough();
    };
  }

  return {
    server,
    canPing: true,
    recipes: (): Recipe[] => [
      { apply: (change) => change.put(properties.at(prototype, 'config'), new Accessor(() => undefined, adopt)) },
      // Our own connections have an `addCommand` of their own, and do not come here.
      patchMethodRecipe(prototype, 'addCommand', () => {
        throw server.openedEarlier();
      }),
      patchMethodRecipe(Query, 'stream', function (this: object) {
        return refuseStream(server, this);
      }),
    ],
  };
}

/**
 * Stands in for MySQL at mysql2's commands. The driver queues each one and writes its packet, so that its checks, pools and
 * promise wrappers are the real ones. Only the steps that would read the server's answer are replaced.
 */
import type { EventEmitter } from 'node:events';
import { type Duplex, PassThrough } from 'node:stream';
import { clearTimeout } from 'node:timers';
import { patchMethodRecipe } from '../functions/patch-method';
import { type Callable, entryOf, getPrototypeOf, hasOwn, ownerOf } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { Accessor, properties } from '../slots/property';
import { errorFrom, rejection } from './mysql2-errors';
import { fieldsOf, ResultSetHeader, rowsOf } from './mysql2-results';
import { type Driver, Server } from './server';
import { type Reply, Session } from './session';
import { deadEnd, override, socketError } from './stand-ins';
import { MYSQL } from './tokens';

interface Config {
  stream?: unknown;
  isServer?: boolean;
  database?: string;
  rowsAsArray?: boolean;
  clientFlags: number;
  noBackslashEscapes?: boolean;
}

interface Connection extends EventEmitter {
  config: Config;
  stream: Duplex;
  authorized: boolean;
  _command?: Command | null;
  _clientCharsetUnknown?: boolean;
  /** Runs the next step of the current command. */
  handlePacket(): void;
  close(): void;
  query(...args: unknown[]): unknown;
  execute(...args: unknown[]): unknown;
}

/** Gives the next step, or nothing when its command is done. */
type Step = (packet: undefined, connection: Connection) => unknown;

interface Command extends EventEmitter {
  start: Step;
  next: Step | null;
  onResult?: (...outcome: unknown[]) => void;
}

interface Prepare extends Command {
  query: string;
  prepareDone(connection: Connection): void;
}

/** A `Query` or an `Execute`. */
interface Run extends Command {
  /** A query's has the values filled in. */
  sql?: string;
  statement?: { query: string };
  parameters?: unknown[];
  options: Partial<Config>;
  timeout?: number;
  queryTimeout: NodeJS.Timeout | null;
}

/** A statement as the code gave it. */
interface Written {
  text: string;
  values: unknown[];
}

const VERSION = '8.4.0-stubguard';
const MULTI_STATEMENTS = 0x10000;
const READS = ['SELECT', 'SHOW', 'DESCRIBE', 'DESC', 'EXPLAIN'];
/** Commands whose rows were asked for as a stream. */
const refused = new WeakSet<object>();
let lastId = 0;

function written(text: string, values: unknown): Written {
  return { text, values: values === undefined || typeof values === 'function' ? [] : Array.isArray(values) ? [...(values as unknown[])] : [values] };
}

/** The error comes as the stream's own. knex would swallow one that is thrown, and never end the stream that it has handed out. */
function refuseStream(copy: object, command: object): PassThrough {
  refused.add(command);
  return new PassThrough().destroy(mysql2.server.unsupported(copy, 'streams (query.stream())'));
}

class Backend {
  private readonly session: Session;
  /** That of the call of `query` or `execute` that is running. The driver fills the values in before it queues the command. */
  private written: Written | undefined;
  private packetCount = 0;

  constructor(private readonly copy: object, private readonly connection: Connection, config: Config) {
    this.session = new Session(mysql2, copy, { version: VERSION, database: config.database });
    const noting = (name: 'query' | 'execute') => (...args: [sql: string | { sql: string; values?: unknown }, values?: unknown]): unknown => {
      const [sql, values] = args;
      this.written = typeof sql === 'string' ? written(sql, values) : written(sql?.sql, typeof values === 'function' ? sql?.values : values ?? sql?.values);
      try {
        return (getPrototypeOf(connection) as Connection)[name].apply(connection, args);
      } finally {
        this.written = undefined;
      }
    };
    override(connection, {
      query: noting('query'),
      execute: noting('execute'),
      addCommand: (command: Command) => this.add(command),
      writePacket: () => this.packetCount++,
      // All rows of an answer come at once, and one command runs at a time.
      pause() {}, resume() {}, _fillPipeline() {},
    });
  }

  private add(command: Command): unknown {
    const { name } = command.constructor;
    if (name === 'RegisterSlave' || name === 'BinlogDump') throw mysql2.server.unsupported(this.copy, 'streams (createBinlogStream())');
    if (name === 'Query' || name === 'Execute') this.serveRun(command as Run);
    else if (name === 'Prepare') this.afterSending(command, () => this.session.later(() => this.prepare(command as Prepare)));
    else if (name === 'ClientHandshake') this.instead(command, () => this.session.control('connect', (reply) => this.greet(command, reply)));
    else if (name === 'Ping') this.instead(command, () => this.session.control('ping', ({ error }) => this.acknowledge(command, error)));
    else if (name === 'Quit') this.serveQuit(command);
    else if (name !== 'CloseStatement') this.instead(command, () => this.session.later(() => this.startOver(command)));
    return realAddCommand(this.copy).call(this.connection, command);
  }

  /** Has the command call `ask` when its turn comes, and then wait for `finish`. */
  private instead(command: Command, ask: () => void): void {
    override(command, {
      start: () => {
        ask();
        return waiting;
      },
    });
  }

  /** As `instead`, once the driver has sent the command. It may have the answer in its cache, or reject a value. */
  private afterSending(command: Command, ask: () => void): void {
    const { start } = command;
    override(command, {
      start: (packet: undefined, connection: Connection) => {
        const before = this.packetCount;
        if (!start.call(command, packet, connection) || this.packetCount === before) return null;
        // After `SET NAMES`, mysql2 would slip a query of its own into the queue.
        connection._clientCharsetUnknown &&= false;
        ask();
        return waiting;
      },
    });
  }

  /** Makes `last` the command's last step, and lets the driver go on. Gives `false` if the connection was lost meanwhile. */
  private finish(command: Command, last: () => void): boolean {
    if (this.connection._command !== command || this.connection.stream.destroyed) return false;
    command.next = () => void last();
    this.connection.handlePacket();
    return true;
  }

  private fail(command: Command, error: Error & { fatal?: boolean }): void {
    if (error.fatal) this.connection.stream.destroy(error);
    else this.finish(command, () => (command.onResult ? command.onResult(error) : command.emit('error', error)));
  }

  private acknowledge(command: Command, error?: object): void {
    if (error) this.fail(command, errorFrom(error));
    else this.finish(command, () => command.onResult?.(null));
  }

  /** For a change of user, and a reset. */
  private startOver(command: Command): void {
    this.session.reset();
    this.acknowledge(command);
  }

  private greet(command: Command, { error }: Reply): void {
    const { connection } = this;
    const unreached = error && socketError(error);
    if (unreached) return void connection.stream.destroy(unreached);
    // In 3.22 and before, only data from the server stops the connect timeout.
    connection.stream.emit('data', Buffer.alloc(0));
    this.finish(command, () => {
      if (error) return this.turnAway(command, errorFrom(error));
      Object.assign(command, { handshake: { protocolVersion: 10, serverVersion: VERSION, connectionId: ++lastId, capabilityFlags: 0 } });
      connection.authorized = true;
    });
  }

  private turnAway(handshake: Command, error: Error): void {
    handshake.emit('error', error);
    Object.assign(this.connection, { _fatalError: error }).close();
  }

  private serveQuit(command: Command): void {
    this.instead(command, () => this.session.control('close', ({ error }) => this.finish(command, () => {
      Object.assign(this.connection, { _closing: true }).stream.end();
      command.onResult?.(...(error ? [errorFrom(error)] : []));
    })));
  }

  private prepare(command: Prepare): void {
    const { parameters } = this.session.read(command.query);
    const parameterDefinitions = fieldsOf({ names: parameters, rows: [] });
    this.finish(command, () => Object.assign(command, { id: ++lastId, parameterCount: parameters.length, parameterDefinitions }).prepareDone(this.connection));
  }

  private serveRun(command: Run): void {
    const given = this.written ?? written(command.statement?.query ?? command.sql!, command.parameters);
    this.written = undefined;
    override(command, { stream: () => refuseStream(this.copy, command) });
    // The caller may yet ask for a stream, in the turn that made the command.
    this.afterSending(command, () => this.session.later(() => (refused.has(command) ? this.finish(command, () => {}) : this.run(command, given))));
  }

  private run(command: Run, { text, values }: Written): void {
    const { session } = this;
    const { rowsAsArray: byPosition = false, clientFlags, noBackslashEscapes } = { ...this.connection.config, ...command.options };
    const statement = session.read(text);
    const sql = command.statement?.query ?? command.sql!;
    const sent = sql === text ? statement : session.read(sql);
    const supplied = command.statement && (command.parameters?.length ?? 0);
    session.run({
      statement, values, byPosition,
      rejection: (transaction) => (noBackslashEscapes ? undefined : rejection(sent, supplied, (clientFlags & MULTI_STATEMENTS) !== 0, transaction)),
    }, (reply) => this.deliver(command, statement.verb, byPosition, reply));
  }

  private deliver(command: Run, verb: string, byPosition: boolean, reply: Reply): void {
    const hasTimedOut = command.timeout && !command.queryTimeout;
    clearTimeout(command.queryTimeout ?? undefined);
    if (hasTimedOut) return void this.finish(command, () => {});
    if (reply.error) return this.fail(command, errorFrom(reply.error, command.sql ?? command.statement?.query));
    const table = reply.table ?? (READS.includes(verb) && !reply.result ? { names: [], rows: [] } : undefined);
    const fields = table && fieldsOf(table);
    const result = table ? rowsOf(table, byPosition) : new ResultSetHeader(verb, this.session.transaction.open, reply.result);
    const arrived = this.finish(command, () => {
      command.emit('fields', fields);
      if (!command.onResult) for (const row of fields ? (result as object[]) : [result]) command.emit('result', row);
    });
    // A pool has its connection back by now. The driver would wait for `process.nextTick`, which a fake clock can hold up.
    if (arrived) command.onResult?.(null, result, ...(fields ? [fields] : []));
  }
}

function waiting(): unknown {
  return waiting;
}

function realAddCommand(copy: object): Callable {
  return properties.at(copy, 'addCommand').readReal(copy) as Callable;
}

/** The socket of the connection that only shows its class. */
const probing = (): Duplex => deadEnd();

function recipes(copy: object): Recipe[] {
  const Query = (copy.constructor as unknown as { createQuery(sql: string, values: unknown, done: unknown, config: object): object })
    .createQuery('', undefined, undefined, {}).constructor;

  /** The constructor stores its config, and then opens a socket unless the config has a `stream`. */
  function adopt(connection: object, value: unknown): void {
    const config = value as Config;
    const { stream } = config;
    if (config.isServer || stream === probing) return override(connection, { addCommand: realAddCommand(copy) });
    new Backend(copy, connection as Connection, config);
    config.stream = (): Duplex => {
      config.stream = stream;
      return deadEnd();
    };
  }

  return [
    {
      apply(change) {
        change.put(properties.at(copy, 'config'), new Accessor(() => undefined, adopt));
        // Our own connections have an `addCommand` of their own, and do not come here.
        change.put(properties.at(copy, 'addCommand'), () => {
          throw mysql2.server.openedEarlier(copy);
        });
      },
    },
    patchMethodRecipe(Query, 'stream', function (this: object) {
      return refuseStream(copy, this);
    }),
  ];
}

interface PromisePool {
  pool: { getConnection(done: Callable): void; _allConnections: { get(index: number): object } };
}

/** By the class of their pools. */
const promiseCopies = new WeakMap<object, object | undefined>();

export const mysql2: Driver = {
  server: new Server(),
  lexicon: MYSQL,
  naming: { fold: (word) => word, label: (text) => text },
  canPing: true,
  file: /[\\/]lib[\\/](?:base[\\/])?connection\.js$/,
  copyIn({ Connection, PromisePool, createPool }) {
    if (typeof PromisePool !== 'function') return typeof Connection === 'function' ? mysql2.copyOf(Connection.prototype as object) : undefined;
    // `mysql2/promise` does not export the class, but its pools make such connections.
    return entryOf(promiseCopies, PromisePool, () => {
      const { pool } = (createPool as (config: object) => PromisePool)({ stream: probing, connectTimeout: 0 });
      pool.getConnection(() => {});
      return mysql2.copyOf(pool._allConnections.get(0));
    });
  },
  copyOf(prototype) {
    const owner = ownerOf(prototype, '_resolveNamedPlaceholders');
    return owner && hasOwn(owner, 'addCommand') ? owner : undefined;
  },
  recipes,
};

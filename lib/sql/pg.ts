/** Stands in for PostgreSQL at pg's `Connection`, so that its client, pool, queue and results are the real ones. */
import type { EventEmitter } from 'node:events';
import type { Duplex } from 'node:stream';
import { patchMethodRecipe } from '../functions/patch-method';
import { apply, type Callable, getPrototypeOf, hasOwn, ownerOf } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { type Binding, errorFrom, rejection } from './pg-errors';
import { type Driver, Server } from './server';
import { type Reply, Session } from './session';
import { deadEnd, override, schedule, socketError } from './stand-ins';
import type { Statement } from './statement';
import { sampleOf, type Table } from './table';
import { POSTGRES } from './tokens';

interface Connection extends EventEmitter {
  stream: Duplex;
  sslNegotiation?: string;
  _connecting?: boolean;
  _ending: boolean;
  bind(message: Bind): void;
}

interface Bind {
  statement?: string;
  values?: unknown[];
  /** Before 8.5, pg converts the values first. */
  valueMapper?: (value: unknown) => unknown;
}

interface Client {
  connection: Connection;
  database?: string;
  _connecting: boolean;
  _connected: boolean;
  _activeQuery?: Query;
  activeQuery?: Query;
}

interface Query {
  submit?: unknown;
  handleError?(error: Error, connection: unknown): void;
  rows?: number;
  values?: unknown;
  _rowMode?: string;
  _result: { _parsers?: unknown[] };
}

/** The type's number and size in PostgreSQL's catalogue. */
function typeOf(value: unknown): [id: number, size: number] {
  if (typeof value === 'boolean') return [16, 1];
  if (typeof value === 'number') return Number.isInteger(value) ? [23, 4] : [701, 8];
  if (typeof value === 'bigint') return [20, 8];
  if (Buffer.isBuffer(value)) return [17, -1];
  if (value instanceof Date) return [1184, 8];
  return typeof value === 'object' ? [3802, -1] : [25, -1];
}

function commandTag({ verb, step }: Statement, { table, result }: Reply, wasFailed: boolean): string {
  // PostgreSQL rolls back a failed transaction when it is asked to commit it.
  if (step === 'commit' || step === 'rollback') return wasFailed ? 'ROLLBACK' : step.toUpperCase();
  const count = result?.affectedRows ?? table?.rows.length ?? (result?.insertId === undefined ? 0 : 1);
  if (verb === 'INSERT') return `INSERT 0 ${count}`;
  if (verb === 'VALUES' || verb === 'TABLE') return `SELECT ${count}`;
  return ['SELECT', 'UPDATE', 'DELETE', 'MERGE', 'FETCH', 'MOVE', 'COPY'].includes(verb) ? `${verb} ${count}` : verb;
}

let lastProcessId = 0;

class Backend {
  /** What the query that is being submitted was given. */
  submitted = { values: [] as unknown[], byPosition: false };
  private readonly session: Session;
  private readonly connection: Connection;
  private readonly prepared = new Map<string, { text: string; isTyped: boolean }>();
  private bound: [text: string, binding?: Binding] = [''];

  constructor(copy: object, private readonly client: Client) {
    this.connection = client.connection;
    this.session = new Session(pg, copy, { version: 'PostgreSQL 17.0 (stubguard)', database: client.database });
    const ignore = (): void => {};
    override(this.connection, {
      connect: () => this.open(),
      requestSsl: () => this.emit('sslconnect'),
      startup: () => {
        this.emit('backendKeyData', { processID: ++lastProcessId, secretKey: 0 });
        this.session.later(() => this.ready());
      },
      query: (text: string) => {
        this.run(text);
        this.session.later(() => this.ready());
      },
      parse: ({ name, text, types }: { name?: string; text: string; types?: unknown }) => {
        this.prepared.set(name ?? '', { text, isTyped: Array.isArray(types) && types.length > 0 });
        this.session.later(() => this.emit('parseComplete'));
      },
      bind: (message: Bind) => this.bind(message),
      execute: () => this.run(...this.bound),
      sync: () => this.session.later(() => this.ready()),
      end: () => this.close(),
      describe: ignore, flush: ignore, close: ignore, ref: ignore, unref: ignore,
    });
  }

  private emit(event: string, message?: object): void {
    if (!this.connection.stream.destroyed) this.connection.emit(event, message);
  }

  private ready(): void {
    const { open, failed } = this.session.transaction;
    this.emit('readyForQuery', { status: failed ? 'E' : open ? 'T' : 'I' });
  }

  private open(): void {
    const { connection } = this;
    connection._connecting = true;
    connection.stream = deadEnd().on('error', (error) => connection.emit('error', error));
    // The code gets to handle a fatal error before it hears that the connection is gone.
    connection.stream.on('close', () => schedule(() => connection.emit('end')));
    this.session.control('connect', ({ error }) => {
      if (error) return void connection.stream.destroy(socketError(error) ?? errorFrom(connection, error, 'FATAL'));
      this.emit('connect');
      // With direct TLS the driver waits for this without asking.
      if (connection.sslNegotiation === 'direct') this.emit('sslconnect');
    });
  }

  private close(): void {
    const { connection } = this;
    connection._ending = true;
    this.session.control('close', ({ error }) => connection.stream.destroy(error && errorFrom(connection, error)));
  }

  /** The real `bind` converts the values, and throws for one that cannot be sent. */
  private bind(message: Bind): void {
    const { statement: name = '', valueMapper } = message;
    const values = valueMapper ? [] : message.values ?? [];
    const noting = (value: unknown): unknown => values[values.push(valueMapper!(value)) - 1];
    (getPrototypeOf(this.connection) as Connection).bind.call(this.connection, { ...message, valueMapper: valueMapper && noting });
    const { text = '', isTyped = false } = this.prepared.get(name) ?? {};
    this.bound = [text, { name, values, isTyped }];
  }

  private run(text: string, binding?: Binding): void {
    const statement = this.session.read(text);
    let wasFailed = false;
    this.session.run({
      statement,
      ...this.submitted,
      rejection(transaction) {
        wasFailed = transaction.failed;
        return rejection(statement, binding, transaction);
      },
    }, (reply) => {
      if (reply.error) return this.fail(errorFrom(this.connection, reply.error));
      if (statement.commands.length === 0) return this.emit('emptyQuery');
      if (reply.table) this.sendRows(reply.table);
      this.emit('commandComplete', { text: commandTag(statement, reply, wasFailed) });
    });
  }

  private fail(error: Error & { severity?: string }): void {
    this.emit('errorMessage', error);
    if (error.severity === 'FATAL' || error.severity === 'PANIC') this.connection.stream.destroy();
  }

  private sendRows(table: Table): void {
    const fields = table.names.map((name, i) => {
      const [dataTypeID, dataTypeSize] = typeOf(sampleOf(table, i));
      return { name, tableID: 0, columnID: 0, dataTypeID, dataTypeSize, dataTypeModifier: -1, format: 'text' };
    });
    this.emit('rowDescription', { fields });
    // The values are those that the parsers would have made.
    ('_activeQuery' in this.client ? this.client._activeQuery : this.client.activeQuery)?._result._parsers?.fill((value: unknown) => value);
    for (const row of table.rows) this.emit('dataRow', { fields: row });
  }
}

/** By their connections. */
const backends = new WeakMap<object, Backend>();

function recipes(copy: object): Recipe[] {
  const { server } = pg;
  const { Query } = copy.constructor as unknown as { Query: Callable };

  function refusal(client: Client, config: Query | undefined): Error | undefined {
    if ((client._connecting || client._connected) && !backends.has(client.connection)) return server.openedEarlier(copy);
    if (config?.rows) return server.unsupported(copy, 'cursors (the "rows" option)');
    const isCustom = typeof config?.submit === 'function' && !(config instanceof Query);
    return isCustom ? server.unsupported(copy, `cursors, streams and COPY (${(config as object).constructor.name})`) : undefined;
  }

  const connect = patchMethodRecipe(copy, 'connect', function (this: Client, ...args: unknown[]): unknown {
    if (!this.connection) throw server.unsupported(copy, 'pg-native', "Use pg's own client in tests.");
    if (!this._connecting && !this._connected) backends.set(this.connection, new Backend(copy, this));
    return apply(connect.callReal, this, args);
  });
  const query = patchMethodRecipe(copy, 'query', function (this: Client, ...args: [Query?]): unknown {
    const error = refusal(this, args[0]);
    if (!error) return apply(query.callReal, this, args);
    const submitted = args[0];
    if (!submitted?.handleError) throw error;
    // As pg itself fails a cursor or stream that it cannot send. knex would swallow a throw, and never end its stream.
    process.nextTick(() => submitted.handleError!(error, this.connection));
    return submitted;
  });
  const submit = patchMethodRecipe(Query, 'submit', function (this: Query, connection: Connection): unknown {
    const backend = backends.get(connection);
    if (backend) backend.submitted = { values: Array.isArray(this.values) ? [...(this.values as unknown[])] : [], byPosition: this._rowMode === 'array' };
    return apply(submit.callReal, this, [connection]);
  });
  return [connect, query, submit];
}

export const pg: Driver = {
  server: new Server(),
  lexicon: POSTGRES,
  naming: { fold: (word) => word.toLowerCase(), label: (_text, called) => called ?? '?column?' },
  canPing: false,
  file: /[\\/]lib[\\/]client\.js$/,
  copyIn: ({ Client }) => (typeof Client === 'function' ? pg.copyOf(Client.prototype as object) : undefined),
  copyOf(prototype) {
    const owner = ownerOf(prototype, '_pulseQueryQueue');
    return owner && hasOwn(owner.constructor, 'Query') ? owner : undefined;
  },
  recipes,
};

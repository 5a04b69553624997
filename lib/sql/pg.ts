/** Stands in for PostgreSQL at pg's `Connection`, so that its client, pool, queue and results are the real ones. */
import type { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { patchMethodRecipe } from '../functions/patch-method';
import { apply, type Callable } from '../registry/builtins';
import { type Adapter, finishing, override, Queue, Server } from './server';
import { type Answer, columnsOf, sampleOf, transactionStep, verbOf } from './statement';

interface Client {
  connection: EventEmitter & { stream: PassThrough; _connecting: boolean; _ending: boolean };
  _activeQuery?: Query;
  activeQuery?: Query;
}

interface Query {
  submit?: unknown;
  handleError?(error: Error, connection: unknown): void;
  rows?: number;
  _result: { _parsers?: unknown[] };
}

export interface Pg {
  Client: Callable;
  Query: Callable;
  DatabaseError: new (message: string, length: number, name: string) => Error;
}

export function isPg(driver: object): driver is Pg {
  return ['Client', 'Query', 'DatabaseError'].every((key) => typeof (driver as Record<string, unknown>)[key] === 'function');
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

function commandTag(text: string, { rows, result }: Answer): string {
  const verb = verbOf(text);
  const count = result?.affectedRows ?? rows?.length ?? (result?.insertId === undefined ? 0 : 1);
  if (verb === 'INSERT') return `INSERT 0 ${count}`;
  return ['SELECT', 'UPDATE', 'DELETE', 'MERGE', 'FETCH', 'MOVE', 'COPY'].includes(verb) ? `${verb} ${count}` : verb;
}

let lastProcessId = 0;

class Backend {
  private readonly queue = new Queue();
  private readonly prepared = new Map<string, string>();
  private bound = { text: '', values: [] as unknown[] };
  /** Idle, in a transaction, or in one that has failed. */
  private status: 'I' | 'T' | 'E' = 'I';

  constructor(
    private readonly pg: Pg,
    private readonly server: Server,
    private readonly client: Client,
  ) {
    const ignore = (): void => {};
    const ready = (): void => this.queue.later(() => this.emit('readyForQuery', { status: this.status }));
    override(client.connection, {
      connect: () => this.open(),
      requestSsl: () => this.emit('sslconnect'),
      startup: () => {
        this.emit('backendKeyData', { processID: ++lastProcessId, secretKey: 0 });
        ready();
      },
      query: (text: string) => {
        this.run(text, []);
        ready();
      },
      parse: ({ name, text }: { name?: string; text: string }) => {
        this.prepared.set(name ?? '', text);
        this.queue.later(() => this.emit('parseComplete'));
      },
      bind: ({ statement, values }: { statement?: string; values?: unknown[] }) => {
        this.bound = { text: this.prepared.get(statement ?? '') ?? '', values: [...(values ?? [])] };
      },
      execute: () => this.run(this.bound.text, this.bound.values),
      sync: ready,
      end: () => this.close(),
      describe: ignore, flush: ignore, close: ignore, ref: ignore, unref: ignore,
    });
  }

  private emit(event: string, message?: object): void {
    if (!this.client.connection.stream.destroyed) this.client.connection.emit(event, message);
  }

  private open(): void {
    const { connection } = this.client;
    connection._connecting = true;
    connection.stream = new PassThrough();
    connection.stream.on('close', () => connection.emit('end')).on('error', () => {});
    this.queue.later(() => {
      this.emit('connect');
      // With direct TLS the driver waits for this without asking.
      if ((connection as { sslNegotiation?: string }).sslNegotiation === 'direct') this.emit('sslconnect');
    });
  }

  private close(): void {
    const { connection } = this.client;
    connection._ending = true;
    this.server.ask({ kind: 'close', text: '', values: [] }, () => connection.stream.destroy());
  }

  private run(text: string, values: unknown[]): void {
    this.queue.add((next) => this.server.ask({ kind: 'statement', text, values }, (answer) => finishing(next, () => {
      const step = transactionStep(text);
      const failed = this.status === 'E';
      if (answer.error) this.status = this.status === 'I' || step ? 'I' : 'E';
      else if (step) this.status = step === 'begin' ? 'T' : 'I';
      else if (failed) this.status = 'T';
      if (answer.error) return this.emit('errorMessage', this.errorFrom(answer.error));
      if (verbOf(text) === '') return this.emit('emptyQuery');
      if (answer.rows) this.sendRows(answer);
      // PostgreSQL rolls back a failed transaction when it is asked to commit it.
      this.emit('commandComplete', { text: failed && step === 'commit' ? 'ROLLBACK' : commandTag(text, answer) });
    })));
  }

  private sendRows({ rows = [] }: Answer): void {
    const columns = columnsOf(rows);
    const fields = columns.map((name) => {
      const [dataTypeID, dataTypeSize] = typeOf(sampleOf(rows, name));
      return { name, tableID: 0, columnID: 0, dataTypeID, dataTypeSize, dataTypeModifier: -1, format: 'text' };
    });
    this.emit('rowDescription', { fields });
    // The values are those that the parsers would have made.
    ('_activeQuery' in this.client ? this.client._activeQuery : this.client.activeQuery)?._result._parsers?.fill((value: unknown) => value);
    for (const row of rows) this.emit('dataRow', { fields: columns.map((name) => row[name] ?? null) });
  }

  private errorFrom(given: { message?: string }): object {
    return given instanceof Error ? given : Object.assign(new this.pg.DatabaseError(given.message ?? '', 0, 'error'), { severity: 'ERROR' }, given);
  }
}

export function pgAdapter(pg: Pg): Adapter {
  const server = new Server('PostgreSQL 17.0 (stubguard)');
  const served = new WeakSet<Client>();

  function refusal(client: Client, config: Query | undefined): Error | undefined {
    if (client.connection._connecting && !served.has(client)) return server.openedEarlier();
    if (config?.rows) return server.unsupported('cursors (the "rows" option)');
    const isCustom = typeof config?.submit === 'function' && !(config instanceof pg.Query);
    return isCustom ? server.unsupported(`cursors, streams and COPY (${(config as object).constructor.name})`) : undefined;
  }

  return {
    server,
    canPing: false,
    recipes() {
      const connect = patchMethodRecipe(pg.Client, 'connect', function (this: Client, ...args: unknown[]): unknown {
        if (!this.connection._connecting) {
          served.add(this);
          new Backend(pg, server, this);
        }
        return apply(connect.callReal, this, args);
      });
      const query = patchMethodRecipe(pg.Client, 'query', function (this: Client, ...args: [Query?]): unknown {
        const error = refusal(this, args[0]);
        if (!error) return apply(query.callReal, this, args);
        const submitted = args[0];
        if (!submitted?.handleError) throw error;
        // As pg itself fails a cursor or stream that it cannot send. knex would swallow a throw, and never end its stream.
        process.nextTick(() => submitted.handleError!(error, this.connection));
        return submitted;
      });
      return [connect, query];
    },
  };
}

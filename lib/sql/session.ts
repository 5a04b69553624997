/** One connection, as the server sees it. It answers requests one after another, each in a later turn, as a socket would. */
import { StubguardError } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { columnsOf } from './columns';
import { needRows, type SqlResult } from './expectation';
import type { Answer, Driver, Request, Script } from './server';
import { schedule } from './stand-ins';
import { type Facts, startUpRows } from './start-up';
import { Statement } from './statement';
import { Misfit, type Table, tableOf } from './table';
import { Transaction } from './transaction';

export interface Query {
  statement: Statement;
  /** As the code gave them. */
  values: unknown[];
  /** Whether the driver was asked for rows as arrays. */
  byPosition: boolean;
  /** The fields of the error with which any real server would answer. Runs inside `unstubbed`. */
  rejection(transaction: Transaction): object | undefined;
}

export interface Reply {
  table?: Table;
  result?: SqlResult;
  /** An `Error`, or the fields for one of the driver's. */
  error?: object;
}

export class Session {
  private readonly jobs: ((next: () => void) => void)[] = [];
  private current = new Transaction();
  /** The mock that answered the last statement. */
  private script: Script | undefined;
  private isFresh = true;

  constructor(
    private readonly driver: Driver,
    private readonly copy: object,
    private readonly facts: Facts,
  ) {}

  /** A transaction ends with its mock, so that what one test leaves on a pool's connection cannot fail the next. */
  get transaction(): Transaction {
    if (this.script?.isLive() === false) this.reset();
    return this.current;
  }

  reset(): void {
    this.script = undefined;
    this.current = new Transaction();
  }

  read(text: string): Statement {
    return unstubbed(() => new Statement(text, this.driver.lexicon));
  }

  /** Runs `job` when all that was asked before has been answered, and never before this call returns. */
  later(job: () => void): void {
    const isIdle = this.jobs.length === 0;
    this.add((next) => (isIdle ? schedule(() => finishing(next, job)) : finishing(next, job)));
  }

  /** Asks for what needs no expectation, but can have one. */
  control(kind: Exclude<Request['kind'], 'statement'>, deliver: (reply: Reply) => void): void {
    this.ask((script) => script?.match({ kind, values: [] }, false) ?? {}, deliver);
  }

  run(query: Query, deliver: (reply: Reply) => void): void {
    this.ask((script) => {
      const { transaction } = this;
      this.script = script;
      const { rows, result, error, delay } = this.answer(query, script);
      const failure = error ?? unstubbed(() => query.rejection(transaction));
      const reply = failure ? { error: failure } : { result, ...this.layOut(rows, query) };
      unstubbed(() => transaction.follow(query.statement, !reply.error));
      return { ...reply, delay };
    }, deliver);
  }

  private answer({ statement, values }: Query, script: Script | undefined): Answer {
    const transfer = unstubbed(() => statement.bulkTransfer);
    if (transfer) return { error: this.driver.server.unsupported(this.copy, transfer) };
    const rows = unstubbed(() => startUpRows(statement.collapsed, this.facts, this.isFresh));
    this.isFresh &&= rows !== undefined;
    const request: Request = { kind: 'statement', statement, values };
    const answer = script?.match(request, rows !== undefined);
    if (rows) return { rows: rows.length > 0 ? rows : undefined, ...answer };
    return answer ?? {
      error: script?.unexpected(request) ?? new StubguardError('UNEXPECTED_CALL', `Unexpected call: ${statement.text}\n`
        + '  Its connection was opened under a sqlMock that has finished. Call sqlMock() again, or close the connection with its test.'),
    };
  }

  private layOut(given: Answer['rows'], { statement, values, byPosition }: Query): Reply {
    if (!given) return {};
    try {
      const rows = typeof given === 'function' ? needRows('The function of returnsRows(fn)', given(values)) : given;
      const table = tableOf(rows, unstubbed(() => columnsOf(statement, this.driver.naming)), byPosition);
      if (table instanceof Misfit) throw new StubguardError('AMBIGUOUS', `Cannot place the rows for: ${statement.collapsed}\n  ${table.reason}`);
      return { table };
    } catch (error) {
      if (error instanceof StubguardError) this.script?.remember(error);
      return { error: typeof error === 'object' && error !== null ? error : { message: String(error) } };
    }
  }

  private ask(decide: (script: Script | undefined) => Reply & { delay?: number }, deliver: (reply: Reply) => void): void {
    this.add((next) => {
      const script = this.driver.server.scriptFor(this.copy);
      const reply = decide(script);
      const arrive = (): void => finishing(next, () => deliver(reply));
      if (reply.delay) delayed(script!, reply.delay, arrive);
      else schedule(arrive);
    });
  }

  private add(job: (next: () => void) => void): void {
    if (this.jobs.push(job) === 1) this.start();
  }

  private start(): void {
    this.jobs[0]?.(() => {
      this.jobs.shift();
      this.start();
    });
  }
}

/** The delay is cut short when its mock finishes, so that the answer does not fall into a later test. */
function delayed(script: Script, milliseconds: number, arrive: () => void): void {
  // They are a pair, whether the clock is fake or real by then.
  const [timer, clear] = [setTimeout(end, milliseconds), clearTimeout];
  script.delayed.add(end);
  function end(): void {
    clear(timer);
    if (script.delayed.delete(end)) arrive();
  }
}

/** A callback that throws must not stall its connection. */
function finishing(next: () => void, job: () => void): void {
  try {
    job();
  } finally {
    next();
  }
}

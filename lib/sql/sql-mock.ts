import { types } from 'node:util';
import { isSinonMatcher } from '../doubles/sinon';
import { unexpectedCall } from '../expect/failures';
import { Ledger } from '../expect/ledger';
import { Matcher } from '../expect/matcher';
import { print, printList } from '../expect/print';
import type { Argument } from '../expect/types';
import { invalid, needObject } from '../registry/arguments';
import { type Callable, entryOf, isObject } from '../registry/builtins';
import { callerOf, type CallSite } from '../registry/call-site';
import { Change, type Recipe, undoAll } from '../registry/change';
import { refuse } from '../registry/errors';
import { SqlExpectation } from './expectation';
import { connectionPrototype, isMysql2, mysql2Adapter } from './mysql2';
import { isPg, pgAdapter } from './pg';
import type { Adapter, Script } from './server';
import { collapse, type Request, transactionStep, type TransactionStep } from './statement';

/** The options of `sqlMock`. */
export interface SqlMockOptions {
  /** Unless this is `false`, statements must come in the order of their expectations. */
  ordered?: boolean;
}

/** A whole statement, with its white space collapsed; or a pattern or matcher for that text. */
export type Sql = Argument<string> | RegExp;

function textMatcher(usage: string, sql: Sql): Matcher<string> {
  if (typeof sql === 'string') return new Matcher((text) => text === collapse(sql), () => print(collapse(sql)));
  if (types.isRegExp(sql)) return new Matcher((text: string) => text.search(sql) >= 0, () => String(sql));
  if (sql instanceof Matcher) return sql;
  return isSinonMatcher(sql) ? new Matcher((text) => sql.test(text), () => print(sql)) : invalid(usage, 'a string, RegExp or matcher', sql);
}

/** The expectations that answer one driver's connections. */
export class SqlMock {
  readonly #adapter: Adapter;
  readonly #ordered: boolean;
  readonly #ledger: Ledger;
  readonly #change: Change;
  #expectations: SqlExpectation[] = [];

  /** @internal */
  constructor(adapter: Adapter, ordered: boolean, site: CallSite) {
    this.#adapter = adapter;
    this.#ordered = ordered;
    const script: Script = {
      match: (request) => this.#candidates(request).find((each) => each.take([collapse(request.text), ...request.values]))?.answer,
      unexpected: (request) => {
        const args = [collapse(request.text), ...request.values];
        const describe = (): string => print(args[0]) + (request.values.length > 0 ? ` with [${printList(request.values)}]` : '');
        return this.#ledger.remember(unexpectedCall(describe, args, this.#candidates(request), script.unexpected));
      },
      remember: (error) => this.#ledger.remember(error),
    };
    const parts = adapter.recipes();
    const recipe: Recipe = {
      describe: () => 'sqlMock',
      apply(change) {
        change.put(adapter.server, script);
        for (const part of parts) part.apply(change);
      },
      beforeUndo: () => parts.forEach((part) => part.beforeUndo?.()),
    };
    this.#change = new Change(recipe, site, { undone() {} });
    this.#ledger = new Ledger(() => {}, () => undoAll([this.#change]));
  }

  /** Expects `BEGIN` or `START TRANSACTION`. */
  expectBegin(): SqlExpectation {
    return this.#expectStep('begin', this.expectBegin);
  }

  /** Expects `COMMIT`. */
  expectCommit(): SqlExpectation {
    return this.#expectStep('commit', this.expectCommit);
  }

  /** Expects `ROLLBACK`. One to a savepoint is an ordinary statement. */
  expectRollback(): SqlExpectation {
    return this.#expectStep('rollback', this.expectRollback);
  }

  /** Expects a statement that reads. */
  expectQuery(sql: Sql): SqlExpectation {
    return this.#expect('statement', textMatcher('expectQuery(sql)', sql), this.expectQuery);
  }

  /** Expects a statement that writes. The drivers send both kinds alike, so this differs from `expectQuery` only to the reader. */
  expectExec(sql: Sql): SqlExpectation {
    return this.#expect('statement', textMatcher('expectExec(sql)', sql), this.expectExec);
  }

  /** Requires a ping, which is otherwise allowed but not required. */
  expectPing(): SqlExpectation {
    if (!this.#adapter.canPing) refuse('UNSUPPORTED', () => "Cannot expect a ping: pg has none. Expect the statement that your code sends, such as 'SELECT 1'.");
    return this.#expect('ping', new Matcher(() => true, () => 'a ping'), this.expectPing);
  }

  /** Requires that a connection is closed, which is otherwise allowed but not required. */
  expectClose(): SqlExpectation {
    return this.#expect('close', new Matcher(() => true, () => 'a close'), this.expectClose);
  }

  /** Gives the driver back, and throws one error for all unexpected and missing statements. After that it is silent. */
  finish(): void {
    this.#ledger.finish();
  }

  /** `finish`, for a `using` declaration. */
  [Symbol.dispose](): void {
    this.finish();
  }

  #candidates(request: Request): SqlExpectation[] {
    return this.#expectations.filter(({ kind }) => kind === request.kind);
  }

  #expectStep(step: TransactionStep, entry: Callable): SqlExpectation {
    return this.#expect('statement', new Matcher((text) => transactionStep(text) === step, () => step.toUpperCase()), entry);
  }

  #expect(kind: Request['kind'], text: Matcher<string>, entry: Callable): SqlExpectation {
    if (!this.#change.live) {
      refuse('INVALID_ARGUMENT', () => 'Cannot add an expectation: this sqlMock has finished or was undone, and the driver is real again. Call sqlMock() again.');
    }
    const expectation = new SqlExpectation(kind, text, callerOf(entry));
    this.#ledger.add(expectation);
    if (this.#expectations.at(-1)?.dropped) this.#expectations = this.#expectations.filter(({ dropped }) => !dropped);
    if (this.#ordered) expectation.after(...this.#expectations.slice(-1));
    this.#expectations.push(expectation);
    return expectation;
  }
}

const adapters = new WeakMap<object, Adapter>();

function adapterFor(driver: object): Adapter | undefined {
  if (isPg(driver)) return entryOf(adapters, driver.Client, () => pgAdapter(driver));
  if (isMysql2(driver)) {
    return entryOf(adapters, driver.Connection, () => {
      const prototype = connectionPrototype(driver);
      return entryOf(adapters, prototype, () => mysql2Adapter(prototype));
    });
  }
  const inner = (driver as { default?: unknown }).default;
  return isObject(inner) && inner !== driver ? adapterFor(inner) : undefined;
}

/**
 * Makes every connection that `driver` opens from now on talk to expectations, and open no socket.
 * `driver` is your own `pg`, `mysql2` or `mysql2/promise` module. It lasts until `finish()`, which the mocha plugin calls for you.
 */
export function sqlMock(driver: object, options?: SqlMockOptions): SqlMock {
  const usage = 'sqlMock(driver)';
  needObject(usage, driver, 'driver');
  const adapter = adapterFor(driver) ?? invalid(usage, 'the module pg, mysql2 or mysql2/promise', driver);
  return new SqlMock(adapter, options?.ordered !== false, callerOf(sqlMock));
}

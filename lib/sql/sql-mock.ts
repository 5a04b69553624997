import { types } from 'node:util';
import { isSinonMatcher } from '../doubles/sinon-copies';
import { unexpectedCall } from '../expect/failures';
import { Ledger } from '../expect/ledger';
import { Matcher } from '../expect/matcher';
import { print, printList } from '../expect/print';
import type { Argument } from '../expect/types';
import { invalid, needObject } from '../registry/arguments';
import { type Callable, isObject, SafePromise } from '../registry/builtins';
import { callerOf, type CallSite } from '../registry/call-site';
import { Change, type Recipe, undoAll } from '../registry/change';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { forEachCopy } from './copies';
import { SqlExpectation } from './expectation';
import { mysql2 } from './mysql2';
import { pg } from './pg';
import type { Answer, Driver, Request, Script } from './server';
import { collapse, Statement, type TransactionStep } from './statement';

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

function argumentsOf({ statement, values }: Request): [string, ...unknown[]] {
  return [statement?.collapsed ?? '', ...values];
}

/** The expectations that answer one driver's connections. */
export class SqlMock {
  readonly #driver: Driver;
  readonly #ordered: boolean;
  readonly #ledger: Ledger;
  readonly #change: Change;
  #expectations: SqlExpectation[] = [];
  #ignored: SqlExpectation[] = [];

  /** @internal */
  constructor(driver: Driver, copy: object, ordered: boolean, site: CallSite) {
    this.#driver = driver;
    this.#ordered = ordered;
    const script: Script = {
      copy,
      delayed: new Set(),
      isLive: () => this.#change.live,
      match: (request, isOptional) => this.#match(request, isOptional),
      unexpected: (request) => this.#unexpected(request),
      remember: (error) => this.#ledger.remember(error),
    };
    let parts: Recipe[];
    const recipe: Recipe = {
      describe: () => 'sqlMock',
      apply(change) {
        parts = [];
        change.put(driver.server, script);
        forEachCopy(driver, copy, change, (each) => driver.recipes(each).forEach((part) => {
          parts.push(part);
          part.apply(change);
        }));
      },
      beforeUndo: () => parts.forEach((part) => part.beforeUndo?.()),
      // The code's callbacks must not run in the middle of an undo.
      afterUndo: () => script.delayed.forEach((end) => void SafePromise.resolve().then(end)),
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

  /** Answers matching statements with no rows, in any order and any number. An expectation that is as exact still takes its statement. */
  ignore(sql: Sql): void {
    const ignored = this.#add('statement', textMatcher('ignore(sql)', sql), this.ignore).anyTimes();
    this.#ignored = [...this.#ignored.filter(({ dropped }) => !dropped), ignored];
  }

  /** Requires a connect, which is otherwise allowed but not required. With `throws`, it fails as the driver would. */
  expectConnect(): SqlExpectation {
    return this.#expect('connect', new Matcher(() => true, () => 'a connect'), this.expectConnect);
  }

  /** Requires a ping, which is otherwise allowed but not required. */
  expectPing(): SqlExpectation {
    if (!this.#driver.canPing) refuse('UNSUPPORTED', () => "Cannot expect a ping: pg has none. Expect the statement that your code sends, such as 'SELECT 1'.");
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

  #match(request: Request, isOptional: boolean): Answer | undefined {
    const args = argumentsOf(request);
    const [text] = args;
    const candidates = this.#candidates(request);
    const ignored = request.statement ? this.#ignored.filter((each) => !each.dropped && each.accepts(text)) : [];
    // A broad pattern is meant for the test's own statements.
    const isAside = isOptional || ignored.some((each) => each.singlesOut(text));
    const taken = candidates.find((each) => (!isAside || (!each.spent && each.singlesOut(text))) && each.take(args));
    if (taken) return taken.answer;
    const isForbidden = !request.statement && candidates.some(({ max, dropped }) => max === 0 && !dropped);
    if (isForbidden) return { error: this.#unexpected(request) };
    return ignored.length > 0 ? {} : undefined;
  }

  #unexpected(request: Request): Error {
    const { kind, statement, values } = request;
    const describe = (): string => (statement ? print(statement.collapsed) : `a ${kind}`) + (values.length > 0 ? ` with [${printList(values)}]` : '');
    return this.#ledger.remember(unexpectedCall(describe, argumentsOf(request), this.#candidates(request), this.#unexpected));
  }

  #expectStep(step: TransactionStep, entry: Callable): SqlExpectation {
    const isStep = (text: string): boolean => unstubbed(() => new Statement(text, this.#driver.lexicon).step) === step;
    return this.#expect('statement', new Matcher(isStep, () => step.toUpperCase()), entry);
  }

  #expect(kind: Request['kind'], text: Matcher<string>, entry: Callable): SqlExpectation {
    const expectation = this.#add(kind, text, entry);
    if (this.#expectations.at(-1)?.dropped) this.#expectations = this.#expectations.filter(({ dropped }) => !dropped);
    if (this.#ordered) expectation.after(...this.#expectations.slice(-1));
    this.#expectations.push(expectation);
    return expectation;
  }

  #add(kind: Request['kind'], text: Matcher<string>, entry: Callable): SqlExpectation {
    if (!this.#change.live) {
      refuse('INVALID_ARGUMENT', () => 'Cannot add an expectation: this sqlMock has finished or was undone, and the driver is real again. Call sqlMock() again.');
    }
    const expectation = new SqlExpectation(kind, text, callerOf(entry));
    this.#ledger.add(expectation);
    return expectation;
  }
}

function identify(module: object): [Driver, copy: object] | undefined {
  const exported = module as Record<string, unknown>;
  for (const driver of [pg, mysql2]) {
    const copy = driver.copyIn(exported);
    if (copy) return [driver, copy];
  }
  return isObject(exported.default) && exported.default !== module ? identify(exported.default) : undefined;
}

/**
 * Makes every connection that any copy of `driver` opens from now on talk to expectations, and open no socket.
 * `driver` is your own `pg`, `mysql2` or `mysql2/promise` module. It lasts until `finish()`, which the mocha plugin calls for you.
 */
export function sqlMock(driver: object, options?: SqlMockOptions): SqlMock {
  const usage = 'sqlMock(driver)';
  needObject(usage, driver, 'driver');
  const found = identify(driver) ?? invalid(usage, 'the module pg, mysql2 or mysql2/promise', driver);
  return new SqlMock(...found, options?.ordered !== false, callerOf(sqlMock));
}

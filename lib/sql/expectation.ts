import { ExpectedCall } from '../expect/call';
import { is } from '../expect/is';
import type { Matcher } from '../expect/matcher';
import { printList } from '../expect/print';
import { invalid, needObject } from '../registry/arguments';
import { isArray, isObject } from '../registry/builtins';
import type { CallSite } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';
import type { Answer, Request } from './server';

/** What a statement that returns no rows reports. */
export interface SqlResult {
  /** MySQL alone has it. */
  insertId?: number;
  affectedRows?: number;
}

/** All but the words that a pattern for any statement of a kind would hold. */
const TELLING_WORDS = /\b(?!(?:SELECT|SHOW|INSERT|INTO|VALUES|UPDATE|DELETE|FROM|JOIN|WHERE|AS)\b)\w+/gi;

/** @internal */
export function needRows(usage: string, rows: readonly object[]): readonly object[] {
  const fits = (list: unknown): boolean => isArray(list) && list.every((row) => isObject(row) && isArray(row) === isArray(list[0]));
  return fits(rows) ? rows : invalid(usage, 'an array of objects, or of arrays', rows);
}

/** An expected statement, and its answer. The counts and `after` are those of any expectation. */
export class SqlExpectation extends ExpectedCall {
  /** @internal */
  readonly answer: Answer = {};
  readonly #text: Matcher<string>;
  #values: unknown[] | undefined;

  /** @internal */
  constructor(/** @internal */ readonly kind: Request['kind'], text: Matcher<string>, site: CallSite) {
    super(site);
    this.#text = text;
    this.want([text, is.rest()]);
  }

  /** Expects these parameters, as the code passes them to the driver. Without it, any will do. */
  withArgs(...values: unknown[]): this {
    this.want([this.#text, ...values]);
    this.#values = values;
    return this;
  }

  /**
   * Answers with these rows, or with those that a function makes from the array of parameters. A row is an object, or an array
   * in the order of the statement's columns. Give each value as the driver would return it: no type parser runs.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the parameters are whatever the code passes
  returnsRows(rows: readonly object[] | ((args: any[]) => readonly object[])): this {
    this.answer.rows = typeof rows === 'function' ? rows : needRows('returnsRows(rows)', rows);
    return this;
  }

  /** Answers as a write does. `affectedRows` is `rowCount` to pg, which has no `insertId`. */
  returnsResult(result: SqlResult): this {
    const usage = 'returnsResult({ insertId, affectedRows })';
    needObject(usage, result, 'argument');
    for (const key of Object.keys(result)) if (key !== 'insertId' && key !== 'affectedRows') invalid(usage, 'no other key', key);
    this.answer.result = result;
    return this;
  }

  /** Fails the request: with an `Error` as it is, or with the driver's own error made from fields such as `{ code, message }`. */
  throws(error: object): this {
    needObject('throws(error)', error, 'error');
    this.answer.error = error;
    return this;
  }

  /** Answers after that many milliseconds, of the fake clock if there is one. */
  delay(milliseconds: number): this {
    if (typeof milliseconds !== 'number' || !(milliseconds >= 0)) invalid('delay(ms)', 'a number of milliseconds', milliseconds);
    this.answer.delay = milliseconds;
    return this;
  }

  /** @internal Whether it matches `text` by more than its kind, as `/version/` does and `/^SELECT/` does not. */
  singlesOut(text: string): boolean {
    const blurred = unstubbed(() => text.replace(TELLING_WORDS, 'x'));
    return this.accepts(text) && !this.accepts(blurred);
  }

  /** @internal */
  accepts(text: string): boolean {
    try {
      return this.#text.test(text as never);
    } catch {
      return false;
    }
  }

  /** @internal */
  describe(): string {
    return this.#text.want() + (this.#values ? ` with [${printList(this.#values)}]` : '');
  }

  /** @internal */
  protected override nameArgument(index: number): string {
    return index === 0 ? 'the statement' : `argument ${index}`;
  }

  /** @internal */
  protected override get leadingArguments(): number {
    return 1;
  }
}

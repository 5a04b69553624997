import { append, type Callable, defineProperty, select, toText } from '../registry/builtins';
import type { CallSite } from '../registry/call-site';
import { Expectation, type Subject } from './expectation';
import { unexpectedCall } from './failures';
import type { Ledger } from './ledger';
import { printList } from './print';

/** One function, method or property under a controller: its expectations, and the calls that it got. */
export class Callee implements Subject {
  readonly calls: unknown[][] = [];
  real: Callable | undefined;
  /** Takes the calls. */
  readonly fn: Callable;
  private expectations: Expectation[] = [];
  /** Those before this index are used up. */
  private first = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly name: string,
    private readonly kind: 'call' | 'read' = 'call',
  ) {
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    const callee = this;
    this.fn = defineProperty(function mocked(this: unknown, ...args: unknown[]): unknown {
      return callee.answer(this, args);
    }, 'name', { value: toText(name) });
  }

  describe(args: ArrayLike<unknown>): string {
    return this.kind === 'read' ? `get ${this.name}` : `${this.name}(${printList(args)})`;
  }

  expect<Args extends unknown[], Result>(args: ArrayLike<unknown>, site: CallSite, override: boolean): Expectation<Args, Result> {
    const expectation: Expectation = new Expectation(this, args, site);
    this.ledger.add(expectation);
    for (let i = 0; override && i < this.expectations.length; i++) this.expectations[i].giveWayTo(expectation);
    if (this.expectations[this.expectations.length - 1]?.dropped) {
      this.expectations = select(this.expectations, ({ dropped }) => !dropped);
      this.first = 0;
    }
    append(this.expectations, expectation);
    return expectation as Expectation<Args, Result>;
  }

  private answer(receiver: unknown, args: unknown[]): unknown {
    const { expectations } = this;
    append(this.calls, args);
    for (let i = this.first; i < expectations.length; i++) {
      if (expectations[i].applies && expectations[i].take(args)) return expectations[i].perform(receiver, args);
      if (i === this.first && expectations[i].usedUp) this.first++;
    }
    throw this.ledger.remember(unexpectedCall(() => this.describe(args), args, select(expectations, ({ applies }) => applies), this.fn));
  }
}

/** Keeps a controller's expectations and failures until they are verified. */
import { append, copyOf, discard, select } from '../registry/builtins';
import type { StubguardError } from '../registry/errors';
import { currentLifetime, type Lifetime, type Verifiable } from '../registry/lifetime';
import type { ExpectedCall } from './call';
import { verdict } from './failures';

const MAX_REMEMBERED = 10;

/** What one lifetime added. So a test answers for its own expectations, also on a controller that its suite shares. */
interface Page extends Verifiable {
  lifetime: Lifetime | undefined;
  expected: ExpectedCall[];
  unexpected: StubguardError[];
  unexpectedCount: number;
}

export class Ledger {
  private readonly pages: Page[] = [];
  /** The expectations at the last finish. Late calls still match them, until the ledger is used again. */
  private stale: ExpectedCall[] = [];

  constructor(
    private readonly onFailure: (error: StubguardError) => void,
    private readonly onFinish: () => void,
  ) {
    this.page();
  }

  add(call: ExpectedCall): void {
    drop(this.stale);
    this.stale = [];
    append(this.page().expected, call);
  }

  /** Remembers an unexpected call, unless the ledger has finished. */
  remember(error: StubguardError): StubguardError {
    if (this.pages.length > 0) {
      const page = this.page();
      if (page.unexpectedCount++ < MAX_REMEMBERED) append(page.unexpected, error);
    }
    this.onFailure(error);
    return error;
  }

  satisfied(): boolean {
    return select(this.pages, (page) => page.unexpectedCount > 0 || select(page.expected, ({ met }) => !met).length > 0).length === 0;
  }

  finish(): void {
    this.close(copyOf(this.pages));
  }

  private page(): Page {
    const lifetime = currentLifetime();
    const last = this.pages[this.pages.length - 1] as Page | undefined;
    if (last && last.lifetime === lifetime) return last;
    const page: Page = {
      lifetime, expected: [], unexpected: [], unexpectedCount: 0, finish: () => this.close([page]), failure: () => page.unexpected[0],
    };
    append(this.pages, page);
    if (lifetime) append(lifetime.unfinished, page);
    return page;
  }

  private close(pages: Page[]): void {
    const expected: ExpectedCall[] = [];
    const unexpected: StubguardError[] = [];
    let count = 0;
    for (let i = 0; i < pages.length; i++) {
      const page = pages[i];
      discard(this.pages, page);
      if (page.lifetime) discard(page.lifetime.unfinished, page);
      for (let j = 0; j < page.expected.length; j++) append(expected, page.expected[j]);
      for (let j = 0; j < page.unexpected.length; j++) append(unexpected, page.unexpected[j]);
      count += page.unexpectedCount;
    }
    const error = verdict(unexpected, count, select(expected, ({ met }) => !met));
    if (this.pages.length > 0) drop(expected);
    else if (pages.length > 0) this.stale = expected;
    if (error) this.onFailure(error);
    try {
      if (this.pages.length === 0) this.onFinish();
    } finally {
      // eslint-disable-next-line no-unsafe-finally -- a failed expectation matters more than a failed undo
      if (error) throw error;
    }
  }
}

function drop(calls: ExpectedCall[]): void {
  for (let i = 0; i < calls.length; i++) calls[i].dropped = true;
}

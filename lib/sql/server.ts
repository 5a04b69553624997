/** The part of the database: it knows which mock answers a driver's connections. */
import type { Recipe } from '../registry/change';
import { StubguardError } from '../registry/errors';
import { sees } from '../registry/scope';
import { Slot } from '../registry/slot';
import type { Naming } from './columns';
import type { SqlResult } from './expectation';
import type { Statement } from './statement';
import type { Lexicon } from './tokens';

/** A request of the code under test. Only a statement has a text and values. */
export interface Request {
  kind: 'statement' | 'connect' | 'ping' | 'close';
  statement?: Statement;
  values: unknown[];
}

/** What an expectation says. */
export interface Answer {
  rows?: readonly object[] | ((values: unknown[]) => readonly object[]);
  result?: SqlResult;
  error?: object;
  delay?: number;
}

/** One `sqlMock`, as the server sees it. */
export interface Script {
  /** The copy of the driver that it was made for. */
  readonly copy: object;
  /** What delivers each answer that is being delayed. The mock calls them as it finishes. */
  readonly delayed: Set<() => void>;
  isLive(): boolean;
  /** Gives nothing for a request that it has no answer to. `isOptional` says that the server has one of its own. */
  match(request: Request, isOptional: boolean): Answer | undefined;
  /** Remembers a request that nothing matched, and gives its error. */
  unexpected(request: Request): Error;
  remember(error: StubguardError): StubguardError;
}

/** One driver, in all its versions. A copy of it is known by the prototype of its connections. */
export interface Driver {
  readonly server: Server;
  readonly lexicon: Lexicon;
  readonly naming: Naming;
  readonly canPing: boolean;
  /** Finds the file that exports the class of its connections. */
  readonly file: RegExp;
  /** The copy that `module` is an entry point of, if it is this driver. */
  copyIn(module: Record<string, unknown>): object | undefined;
  /** The copy that `prototype` is, or inherits from. */
  copyOf(prototype: object): object | undefined;
  /** The changes that make the copy's new connections talk to `server`. */
  recipes(copy: object): Recipe[];
}

/** A pool keeps its connections from one test to the next, so they belong to the server and not to a mock. */
export class Server extends Slot<Script> {
  /** The newest mock of that very copy, or else of any. */
  scriptFor(copy: object): Script | undefined {
    return (this.layers.findLast(({ value, scope }) => value.copy === copy && sees(scope)) ?? this.visible())?.value;
  }

  /** Refuses what no expectation could answer. The mock remembers it, in case the code swallows the error. */
  unsupported(copy: object, what: string, remedy = 'Use patch() on the function of your code that does this.'): StubguardError {
    const error = new StubguardError('UNSUPPORTED', `sqlMock does not support ${what}. ${remedy}`);
    return this.scriptFor(copy)?.remember(error) ?? error;
  }

  openedEarlier(copy: object): StubguardError {
    return this.unsupported(copy, 'a connection that was opened before it, which talks to a real server',
      'Call sqlMock() before the code connects: if a module connects as it loads, load it afterwards, as requireWith() can.');
  }

  protected save(): void {}
  protected show(): void {}
  protected restore(): void {}
}

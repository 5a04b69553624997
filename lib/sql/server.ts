/** The part of the database: it answers a driver's connections, from whichever mock is in force. */
import type { Recipe } from '../registry/change';
import { StubguardError } from '../registry/errors';
import { Slot } from '../registry/slot';
import { unstubbed } from '../registry/unstubbed';
import { type Answer, bulkTransfer, type Request, versionColumn } from './statement';

/** One `sqlMock`, as the server sees it. */
export interface Script {
  /** Gives nothing for a request that no expectation matches. */
  match(request: Request): Answer | undefined;
  /** Remembers a request that nothing matched, and gives its error. */
  unexpected(request: Request): Error;
  remember(error: StubguardError): StubguardError;
}

export interface Adapter {
  server: Server;
  canPing: boolean;
  /** The changes that make the driver's new connections talk to `server`. */
  recipes(): Recipe[];
}

const schedule = setImmediate;

/** A pool keeps its connections from one test to the next, so they belong to the server and not to a mock. */
export class Server extends Slot<Script> {
  constructor(private readonly version: string) {
    super();
  }

  /** Refuses what no expectation could answer. The mock remembers it, in case the code swallows the error. */
  unsupported(what: string, remedy = 'Use patch() on the function of your code that does this.'): StubguardError {
    const error = new StubguardError('UNSUPPORTED', `sqlMock does not support ${what}. ${remedy}`);
    return this.visible()?.value.remember(error) ?? error;
  }

  openedEarlier(): StubguardError {
    return this.unsupported('a connection that was opened before it, which talks to a real server',
      'Call sqlMock() before the code connects: if a module connects as it loads, load it afterwards, as requireWith() can.');
  }

  /** Decides the answer now, and gives it to `deliver` in a later turn, as a socket would. */
  ask(request: Request, deliver: (answer: Answer) => void): void {
    const answer = this.decide(request);
    if (answer.delay) setTimeout(() => deliver(answer), answer.delay);
    else schedule(() => deliver(answer));
  }

  private decide(request: Request): Answer {
    const script = this.visible()?.value;
    const transfer = unstubbed(() => bulkTransfer(request.text));
    if (transfer) return { error: this.unsupported(transfer) };
    const answer = script?.match(request);
    if (answer || request.kind !== 'statement') return answer ?? {};
    const column = unstubbed(() => versionColumn(request.text));
    if (column) return { rows: [{ [column]: this.version }] };
    return {
      error: script?.unexpected(request) ?? new StubguardError('UNEXPECTED_CALL', `Unexpected call: ${request.text}\n`
        + '  Its connection was opened under a sqlMock that has finished. Call sqlMock() again, or close the connection with its test.'),
    };
  }

  protected save(): void {}
  protected show(): void {}
  protected restore(): void {}
}

/** Runs one connection's jobs one after another. Each calls `next` when it is done. */
export class Queue {
  private readonly jobs: ((next: () => void) => void)[] = [];

  add(job: (next: () => void) => void): void {
    if (this.jobs.push(job) === 1) this.run();
  }

  /** Adds a job that needs no answer, but must not finish in the turn that asked for it. */
  later(job: () => void): void {
    this.add((next) => schedule(() => finishing(next, job)));
  }

  private run(): void {
    this.jobs[0]?.(() => {
      this.jobs.shift();
      this.run();
    });
  }
}

/** A callback that throws must not stall its connection. */
export function finishing(next: () => void, job: () => void): void {
  try {
    job();
  } finally {
    next();
  }
}

/** Gives one object a method of its own, which no listing of its keys shows. */
export function override(target: object, methods: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(methods)) Object.defineProperty(target, key, { value, writable: true, configurable: true });
}

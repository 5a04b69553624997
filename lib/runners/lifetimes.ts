/**
 * Lifetimes, for every runner. An adapter calls `setUp()` once, and then tells a `Stretch` of each file, suite and test.
 * Each `end` gives the errors to report: the first fails a test that had passed, and any other is that of a hook.
 */
import { readProject } from '../hosts/project';
import { explainMisses, startCounting, strictFailure, watchForMisses } from '../misses/notes';
import { undoInTurn } from '../registry/async-reset';
import { append, contains, copyOf, discard, SafeWeakMap, select } from '../registry/builtins';
import { type Change, liveChanges, Reset } from '../registry/change';
import { Lifetime } from '../registry/lifetime';
import { closeScope, openScope, runInScope, type Scope } from '../registry/scope';
import { WritesByHand } from './by-hand';
import { loadingFile } from './top-level';

const DEFAULT_TIMEOUT = 5000;

export function setUp(): void {
  watchForMisses(readProject().strict);
}

const stretches = new SafeWeakMap<Lifetime, Stretch>();

/** A file, a suite or a test. */
export class Stretch {
  protected readonly lifetime = new Lifetime();
  /** What went wrong before the end, which reports it. */
  protected readonly errors: unknown[] = [];
  /** The changes of a `describe` body, until its suite starts. */
  protected suspended: Change[] = [];
  private scope: Scope | undefined;
  private parent: Stretch | undefined;
  /** Those that began in it and have not ended. */
  private readonly children: Stretch[] = [];
  private writes: WritesByHand | undefined;
  protected readonly explained: unknown[] = [];
  private ended = false;

  /** Runs `work` as part of it. A concurrent one needs this around its hooks, its body and the start of its children. */
  run<T>(work: () => T): T {
    return this.scope ? runInScope(this.scope, work) : work();
  }

  /** Call it before the `afterEach` or `after` hooks. What they write by hand is left alone. */
  beforeCleanUp(): void {
    if (!this.ended) this.writes ??= this.run(() => new WritesByHand(this.changes()));
  }

  /** Adds the notes on misses to the error of a test or hook, once. After the end it does nothing. */
  explain(error: unknown): void {
    if (this.ended || contains(this.explained, error)) return;
    append(this.explained, error);
    this.run(() => explainMisses(error));
  }

  /**
   * Call it after the `afterEach` or `after` hooks. It verifies, undoes, and gives the errors. What has not `passed`, having failed
   * or been skipped, keeps its own outcome, and only a failed undo is given. `timeout` is for each async cleanup, with 0 for none.
   * Where no cleanup is async, all is undone before it returns. It never rejects, and is harmless twice.
   */
  end(passed: boolean, timeout = DEFAULT_TIMEOUT): Promise<unknown[]> {
    return this.run(async () => {
      const { children, errors, lifetime } = this;
      if (this.ended) return [];
      const repeatWrites = this.writes?.collect();
      this.verify(passed);
      this.ended = true;
      if (this.parent) discard(this.parent.children, this);
      // A suite that was never run, or a test that the runner abandoned.
      const abandoned: Promise<unknown[]>[] = [];
      while (children.length > 0) append(abandoned, children[children.length - 1].end(false, timeout));
      try {
        await undoInTurn(() => this.changes(), { cleanings: lifetime.cleanings, timeout }, () => {
          lifetime.close();
          if (this.scope) closeScope(this.scope);
          this.attempt(() => repeatWrites?.());
        });
      } catch (error) {
        append(errors, error);
      }
      for (let i = 0; i < abandoned.length; i++) {
        const more = await abandoned[i];
        for (let j = 0; j < more.length; j++) append(errors, more[j]);
      }
      return errors;
    });
  }

  protected open(concurrent = false): void {
    if (concurrent) this.scope = openScope();
    this.run(() => this.lifetime.open());
    stretches.set(this.lifetime, this);
    if (this.parent) discard(this.parent.children, this);
    this.parent = this.lifetime.parent && stretches.get(this.lifetime.parent);
    if (this.parent) append(this.parent.children, this);
  }

  protected changes(): Change[] {
    const suspended = select(this.suspended, (change) => change.suspended);
    return suspended.length > 0 ? suspended : liveChanges(({ lifetime }) => lifetime === this.lifetime);
  }

  protected attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      append(this.errors, error);
    }
  }

  /** What fails it although all was verified. */
  protected lastCheck(): Error | undefined {
    return undefined;
  }

  private verify(passed: boolean): void {
    const { errors } = this;
    // Finishing a controller undoes its patches, and what was known of them is lost.
    const missed = passed ? this.lastCheck() : undefined;
    const subjects = copyOf(this.lifetime.unfinished);
    for (let i = 0; i < subjects.length; i++) {
      try {
        subjects[i].finish();
      } catch (error) {
        if (passed) this.explain(error);
        if (passed || (error as { code?: unknown } | undefined)?.code === 'UNDO_FAILED') append(errors, error);
      }
    }
    if (missed && errors.length === 0) append(errors, missed);
  }
}

/** From before a spec file loads until its tests have run. */
export class File extends Stretch {
  /** Give its real `path` where later files will find the same modules loaded. What their top levels changed then stays. */
  constructor(path?: string) {
    super();
    if (path !== undefined) this.lifetime.disowns = (): boolean => (loadingFile() ?? path) !== path;
    this.open();
  }
}

/** A `describe` body, if the runner tells of it, and later the run of its suite. */
export class Suite extends Stretch {
  constructor() {
    super();
  }

  /** Call it before the body runs. */
  beforeBody(): void {
    const file = loadingFile();
    // A module loads once, so what its top level changes is not for this suite alone.
    this.lifetime.disowns = (): boolean => (loadingFile() ?? file) !== file;
    this.open();
  }

  /** Call it also if the body throws. */
  afterBody(): void {
    const changes = this.changes();
    const reset = new Reset();
    for (let i = changes.length - 1; i >= 0; i--) reset.suspend(changes[i]);
    this.attempt(() => reset.finish());
    this.suspended = changes;
    this.lifetime.disowns = undefined;
    this.lifetime.close();
  }

  /** Call it before the `before` hooks. It is `concurrent` if others run beside it. */
  start(concurrent = false): this {
    const { suspended } = this;
    this.open(concurrent);
    for (let i = 0; i < suspended.length; i++) if (suspended[i].suspended) this.attempt(() => this.run(() => suspended[i].resume()));
    return this;
  }
}

/** One attempt at a test, from before its `beforeEach` hooks. */
export class Test extends Stretch {
  /** It is `concurrent` if others run beside it. */
  constructor(concurrent = false) {
    super();
    this.open(concurrent);
    this.run(startCounting);
  }

  /** Whether its end has anything to verify. */
  get hasChecks(): boolean {
    return this.lifetime.unfinished.length > 0;
  }

  /** For a body that has passed: what fails the test already, before its `afterEach` hooks. It has its notes. */
  failure(): Error | undefined {
    const { unfinished } = this.lifetime;
    for (let i = 0; i < unfinished.length; i++) {
      const error = unfinished[i].failure?.();
      if (!error) continue;
      this.explain(error);
      return error;
    }
    return this.lastCheck();
  }

  protected override lastCheck(): Error | undefined {
    const error = this.run(strictFailure);
    if (error) append(this.explained, error);
    return error;
  }
}

/**
 * Lifetimes, for every runner. An adapter calls `setUp()` once, and then tells a `Stretch` of each file, suite and test.
 * Each end gives the errors to report: the first fails a test that had passed, and any other is that of a hook.
 */
import { existsSync, realpathSync } from 'node:fs';
import { noticeSinon } from '../doubles/sinon';
import { readProject } from '../hosts/project';
import { explainMisses, strictFailure, watchForMisses } from '../misses/notes';
import { startCounting } from '../misses/tally';
import { undoInTurn } from '../registry/async-reset';
import { append, contains, copyOf, discard, SafePromise, SafeWeakMap } from '../registry/builtins';
import { type Change, liveChanges, Reset } from '../registry/change';
import { currentLifetime, Lifetime } from '../registry/lifetime';
import { closeScope, openScope, runInScope, type Scope } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { watchWrites, writesOver } from './by-hand';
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
  protected readonly explained: unknown[] = [];
  /** The changes of a `describe` body. */
  protected bodyChanges: Change[] = [];
  /** That of a concurrent one. */
  private ownScope: Scope | undefined;
  private parent: Stretch | undefined;
  /** Those that began in it and have not ended. */
  private readonly children: Stretch[] = [];
  private stopWatching: (() => void) | undefined;
  private stopCounting: (() => void) | undefined;
  private ended = false;

  /** Runs `work` as part of it. A concurrent one needs this around its hooks, its body and the start of its children. */
  run<T>(work: () => T): T {
    const { scope } = this.lifetime;
    return scope ? runInScope(scope, work) : work();
  }

  /** For a runner that lets outer code run meanwhile: what is changed while `isForeign()` belongs to a stretch around it. */
  disown(isForeign: () => boolean): void {
    const earlier = this.lifetime.disowns;
    this.lifetime.disowns = earlier ? (): boolean => isForeign() || earlier() : isForeign;
  }

  /** Its live changes, oldest first. */
  changes(): Change[] {
    return liveChanges(({ lifetime }) => lifetime === this.lifetime);
  }

  /** Call it before the `afterEach` or `after` hooks. What they write by hand is left alone. */
  beforeCleanUp(): void {
    if (!this.ended) this.stopWatching ??= this.run(watchWrites);
  }

  /** For a runner that lets timers fire between its hooks: call this after each, and `beforeCleanUp` before the next. */
  afterCleanUp(): void {
    if (this.stopWatching) this.run(this.stopWatching);
    this.stopWatching = undefined;
  }

  /** Adds the notes on misses to the error of a test or hook, once. After the end it does nothing. */
  explain(error: unknown): void {
    if (this.ended || contains(this.explained, error)) return;
    append(this.explained, error);
    this.run(() => explainMisses(error));
  }

  /**
   * Call it after the `afterEach` or `after` hooks. It verifies, undoes, and gives the errors to `next`: before it returns, unless
   * a cleanup is async. What has not `passed`, having failed or been skipped, keeps its own outcome, and only a failed undo
   * is given. `timeout` is for each async cleanup, with 0 for none. It is harmless twice.
   */
  endThen(passed: boolean, timeout: number, next: (errors: unknown[]) => void): void {
    if (this.ended) return next([]);
    if (this.parent) discard(this.parent.children, this);
    const { errors, lifetime } = this;
    this.afterCleanUp();
    const repeatWrites = this.run(() => writesOver(this.changes()));
    // A suite that was never run ends with its parent, as does a test that the runner has abandoned.
    const family: Stretch[] = [this];
    for (let i = 0; i < family.length; i++) {
      const member = family[i];
      for (let j = 0; j < member.children.length; j++) append(family, member.children[j]);
      member.run(() => member.verify(passed && i === 0, errors));
      member.ended = true;
    }
    this.run(() => undoInTurn(() => Stretch.changesOf(family), { cleanings: lifetime.cleanings, timeout }, (reset) => {
      for (let i = family.length - 1; i >= 0; i--) family[i].close();
      this.attempt(() => reset.finish());
      this.attempt(repeatWrites);
      next(errors);
    }));
  }

  /** `endThen` as a promise, which never rejects. */
  end(passed: boolean, timeout = DEFAULT_TIMEOUT): Promise<unknown[]> {
    return new SafePromise((resolve) => this.endThen(passed, timeout, resolve));
  }

  protected open(concurrent = false): void {
    if (this.parent) discard(this.parent.children, this);
    const around = currentLifetime();
    this.parent = around && stretches.get(around);
    if (this.parent) append(this.parent.children, this);
    if (this.parent instanceof File) noticeSinon();
    stretches.set(this.lifetime, this);
    if (concurrent) runInScope((this.ownScope = openScope()), () => this.lifetime.open());
    else this.lifetime.open();
  }

  /** Opens it for a run. The misses of what is around it are not its own. */
  protected begin(concurrent: boolean): void {
    this.open(concurrent);
    this.stopCounting = this.run(startCounting);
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

  private static changesOf(family: Stretch[]): Change[] {
    const changes = liveChanges(({ lifetime }) => contains(family, lifetime && stretches.get(lifetime)));
    for (let i = 0; i < family.length; i++) {
      const { bodyChanges } = family[i];
      for (let j = 0; j < bodyChanges.length; j++) if (bodyChanges[j].suspended) append(changes, bodyChanges[j]);
    }
    return changes;
  }

  private verify(passed: boolean, errors: unknown[]): void {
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

  private close(): void {
    this.stopCounting?.();
    this.lifetime.close();
    if (this.ownScope) closeScope(this.ownScope);
    this.bodyChanges = [];
  }
}

/** From before a spec file loads until its tests have run. */
export class File extends Stretch {
  /** Where a later file will find the same modules loaded, give the `paths` that load anew. What the top level of any other changes stays. */
  constructor(paths?: string[]) {
    super();
    this.open();
    if (!paths) return;
    const own = unstubbed(() => paths.flatMap((path) => (existsSync(path) ? [path, realpathSync(path)] : [path])));
    this.disown(() => {
      const file = loadingFile();
      return file !== undefined && !contains(own, file);
    });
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
    this.open();
    // A module loads once, so what its top level changes is not for this suite alone.
    this.disown(() => (loadingFile() ?? file) !== file);
  }

  /** Call it also if the body throws. */
  afterBody(): void {
    const changes = (this.bodyChanges = this.changes());
    const reset = new Reset();
    for (let i = changes.length - 1; i >= 0; i--) reset.suspend(changes[i]);
    this.attempt(() => reset.finish());
    this.lifetime.disowns = undefined;
    this.lifetime.close();
  }

  /** Call it before the `before` hooks. It is `concurrent` if others run beside it. */
  start(concurrent = false): this {
    const { bodyChanges } = this;
    this.begin(concurrent);
    for (let i = 0; i < bodyChanges.length; i++) if (bodyChanges[i].suspended) this.attempt(() => this.run(() => bodyChanges[i].resume()));
    return this;
  }
}

/** One attempt at a test, from before its `beforeEach` hooks. */
export class Test extends Stretch {
  /** It is `concurrent` if others run beside it. */
  constructor(concurrent = false) {
    super();
    this.begin(concurrent);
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

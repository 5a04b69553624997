import { append, discard } from './builtins';
import type { Change } from './change';
import { currentScope, type Scope } from './scope';

/** Something that must be verified when its test or suite is over. */
export interface Verifiable {
  /** Throws if it fails. */
  finish(): void;
  /** What has gone wrong already, whatever is still to happen: an unexpected call. */
  failure?(): Error | undefined;
}

/** An async cleanup that has been started. `failures` never rejects. */
export interface Cleaning {
  readonly change: Change;
  readonly failures: Promise<unknown[]>;
}

const open: Lifetime[] = [];

/** A stretch of a test run. It owns what is changed or expected while it is the current one. `runners/` ends it. */
export class Lifetime {
  readonly unfinished: Verifiable[] = [];
  /** The cleanups that a reset by hand did not wait for. */
  readonly cleanings: Cleaning[] = [];
  /** It is current only for the code of this scope. */
  scope: Scope | undefined;
  /** Whether the running code is none of its business, and so that of one around it. */
  disowns: (() => boolean) | undefined;

  open(): void {
    this.scope = currentScope();
    append(open, this);
  }

  close(): void {
    discard(open, this);
  }
}

/** The lifetime of what the running code changes or expects. There is none without a runner's entry point. */
export function currentLifetime(): Lifetime | undefined {
  for (let scope = currentScope(); ; scope = scope.parent) {
    for (let i = open.length - 1; i >= 0; i--) if (open[i].scope === scope && !open[i].disowns?.()) return open[i];
    if (!scope) return undefined;
  }
}

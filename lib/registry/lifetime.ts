import { append, contains, copyOf, discard } from './builtins';
import { liveChanges, now, undoAll } from './change';

/** Something that must be verified when its test or suite is over. */
export interface Verifiable {
  finish(): void;
}

const open: Lifetime[] = [];

/** A stretch of a test run. What is changed or expected during it ends with it. Lifetimes nest. */
export class Lifetime {
  readonly unfinished: Verifiable[] = [];
  private readonly start = now();

  constructor() {
    append(open, this);
  }

  /** Verifies and undoes. Returns the errors, failed expectations first. Harmless twice. */
  end(): unknown[] {
    const errors: unknown[] = [];
    const attempt = (step: () => void): void => {
      try {
        step();
      } catch (error) {
        append(errors, error);
      }
    };
    if (!contains(open, this)) return errors;
    discard(open, this);
    const subjects = copyOf(this.unfinished);
    for (let i = 0; i < subjects.length; i++) attempt(() => subjects[i].finish());
    attempt(() => undoAll(liveChanges((change) => change.order > this.start)));
    return errors;
  }
}

/** The innermost lifetime. There is none without the plugin. */
export function currentLifetime(): Lifetime | undefined {
  return open[open.length - 1];
}

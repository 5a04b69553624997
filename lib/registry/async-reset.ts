/** A reset that waits for each async cleanup in its turn. */
import { SafeError, SafePromise } from './builtins';
import { type Change, Reset } from './change';
import type { Cleaning } from './lifetime';

const { setTimeout, clearTimeout } = globalThis;
const LONGEST_TIMER = 2 ** 31 - 1;

function failuresWithin(timeout: number, { failures }: Cleaning): Promise<unknown[]> {
  if (!(timeout > 0 && timeout <= LONGEST_TIMER)) return failures;
  return new SafePromise((resolve) => {
    const timer = setTimeout(() => resolve([new SafeError(`It had not finished after ${timeout} ms.`)]), timeout);
    void (async () => {
      resolve(await failures);
      clearTimeout(timer);
    })();
  });
}

export interface Waiting {
  /** The cleanups that are under way. Those that the reset starts are added. */
  cleanings: Cleaning[];
  /** How long one may take, in milliseconds. 0 is for ever. */
  timeout: number;
}

/**
 * Undoes what `changes` gives, newest first, and again if a cleanup has made more. Then it calls `done`, which is to finish
 * the reset. All this happens before it returns, unless a cleanup is async.
 */
export function undoInTurn(changes: () => Change[], { cleanings, timeout }: Waiting, done: (reset: Reset) => void): void {
  const reset = new Reset();
  let left: Change[] = [];
  let count = 0;
  let waited = 0;

  async function wait(cleaning: Cleaning): Promise<void> {
    reset.blame(cleaning.change, await failuresWithin(timeout, cleaning));
    proceed();
  }

  function proceed(): void {
    while (waited === cleanings.length) {
      if (count === 0) count = (left = changes()).length;
      if (count === 0) return done(reset);
      reset.undo(left[--count], cleanings);
    }
    void wait(cleanings[waited++]);
  }

  proceed();
}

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
 * Undoes what `changes` gives, newest first, and again if a cleanup has made more. It runs in one go unless a cleanup is async.
 * `afterwards` runs straight after the last undo.
 */
export async function undoInTurn(changes: () => Change[], { cleanings, timeout }: Waiting, afterwards: () => void): Promise<void> {
  const reset = new Reset();
  let waited = 0;
  for (let left = changes(), i = left.length; ;) {
    if (waited < cleanings.length) {
      const cleaning = cleanings[waited++];
      reset.blame(cleaning.change, await failuresWithin(timeout, cleaning));
    } else if (i > 0 || (i = (left = changes()).length) > 0) {
      reset.undo(left[--i], cleanings);
    } else {
      break;
    }
  }
  afterwards();
  reset.finish();
}

/** Hears of each failure as it happens. Jasmine's reporters do so only when a spec is over, and its hooks never. */
import { defineProperty, deleteProperty, getPrototypeOf } from '../../registry/builtins';
import { refuseRunner, wrapping } from '../wrap';

/** A failed `expect` has a message, and an exception an error. */
export interface Failure {
  message?: string;
  error?: unknown;
}

export const RUNNER = 'Jasmine';

const wrap = wrapping(RUNNER);

/** Jasmine 7 exports neither `Spec` nor `Suite`. So each class is taken from the first instance that assigns its `key`. */
function listen(key: string, listener: (failure: Failure) => void): void {
  defineProperty(Object.prototype, key, {
    configurable: true,
    set(this: Record<string, unknown>, value: unknown) {
      deleteProperty(Object.prototype, key);
      this[key] = value;
      wrap(getPrototypeOf(this)!, 'addExpectationResult', (
        { reportedDone }: { reportedDone?: boolean }, proceed: (passed: boolean, failure: Failure, isError: unknown) => void, passed, failure, isError,
      ) => {
        if (!passed && !reportedDone) listener(failure);
        proceed(passed, failure, isError);
      });
    },
  });
}

const SPEC_KEY = 'beforeAndAfterFns';
const SUITE_KEY = 'beforeAllFns';

export function onFailure(listener: (failure: Failure) => void): void {
  listen(SPEC_KEY, listener);
  listen(SUITE_KEY, listener);
}

/** Call it when a spec runs. */
export function needListening(): void {
  if (SPEC_KEY in Object.prototype) refuseRunner(RUNNER, 'its specs are not as we know them');
  deleteProperty(Object.prototype, SUITE_KEY);
}

/** Hears of each failure as it happens. Jasmine's reporters do so only when a spec is over, and its hooks never. */
import { defineProperty, deleteProperty, getPrototypeOf } from '../../registry/builtins';
import { refuseRunner, wrapping } from '../wrap';

/** A failed `expect` has a message, and an exception an error. */
export interface Failure {
  message?: string;
  error?: unknown;
}

interface Runnable {
  reportedDone?: boolean;
}

type Result = [passed: boolean, failure: Failure, isError: unknown];

export const RUNNER = 'Jasmine';
const SPEC_KEY = 'beforeAndAfterFns';
const SUITE_KEY = 'beforeAllFns';

const wrap = wrapping(RUNNER);

/** Jasmine 7 exports neither `Spec` nor `Suite`. So each class is taken from the first instance that assigns its `key`. */
function findClass(key: string, found: (prototype: object) => void): void {
  defineProperty(Object.prototype, key, {
    configurable: true,
    set(this: Record<string, unknown>, value: unknown) {
      deleteProperty(Object.prototype, key);
      this[key] = value;
      found(getPrototypeOf(this)!);
    },
  });
}

export function onFailure(listener: (failure: Failure) => void): void {
  const listen = (prototype: object): void =>
    wrap(prototype, 'addExpectationResult', (runnable: Runnable, proceed: (...args: Result) => void, passed, failure, isError) => {
      if (!passed && !runnable.reportedDone) listener(failure);
      proceed(passed, failure, isError);
    });
  findClass(SPEC_KEY, listen);
  findClass(SUITE_KEY, (prototype) => {
    listen(prototype);
    wrap(prototype, 'handleException', (suite: Runnable, proceed: (error: unknown) => void, error) => {
      if (!suite.reportedDone) listener({ error });
      proceed(error);
    });
  });
}

/** Call it when a spec runs. */
export function needListening(): void {
  if (SPEC_KEY in Object.prototype) refuseRunner(RUNNER, 'its specs are not as we know them');
  deleteProperty(Object.prototype, SUITE_KEY);
}

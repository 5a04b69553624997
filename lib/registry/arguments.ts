import { type Callable, isObject, toText } from './builtins';
import { refuse } from './errors';
import { describeValue } from './names';

/** Refuses an argument of the wrong kind. `usage` shows the call as it should be. */
export function invalid(usage: string, wanted: string, got: unknown): never {
  return refuse('INVALID_ARGUMENT', () => `${usage} needs ${wanted}, but got ${describeValue(got)}.`);
}

export function needObject(usage: string, value: unknown, role = 'target'): asserts value is object {
  if (!isObject(value)) invalid(usage, `an object as its ${role}`, value);
}

export function needFunction(usage: string, value: unknown, role: string): asserts value is Callable {
  if (typeof value !== 'function') invalid(usage, `a function as its ${role}`, value);
}

/** The key as the engine stores it, so that `0` and `'0'` name one property. */
export function needKey(usage: string, key: unknown): string | symbol {
  if (typeof key === 'string' || typeof key === 'symbol') return key;
  return typeof key === 'number' ? toText(key) : invalid(usage, 'a string, number or symbol as its key', key);
}

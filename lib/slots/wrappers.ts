/** Functions that sit in a slot on behalf of another function: our stand-ins, and the doubles of a user's own sinon. */
import { type Callable, defineProperty, ownValue, SafeWeakMap } from '../registry/builtins';

const standsFor = new SafeWeakMap<object, Callable>();

export function noteStandIn(standIn: Callable, real: Callable): void {
  standsFor.set(standIn, real);
}

/** The function that `value` stands in for, or else `value`. */
export function realOf<T>(value: T): T {
  return typeof value === 'function' ? ((standsFor.get(value) as T | undefined) ?? value) : value;
}

/** The method that sinon replaced with `value`, if it did. */
export function wrappedBySinon(value: unknown): unknown {
  return typeof value === 'function' && ownValue(value, 'isSinonProxy') ? ownValue(value, 'wrappedMethod') : undefined;
}

/** If `held` is a double that sinon put on top of `ours`, keeps it from bringing that back later. */
export function disarmOver(held: unknown, ours: unknown): void {
  if (ours !== undefined && wrappedBySinon(held) === ours) defineProperty(held, 'restore', { value: () => {}, writable: true, configurable: true });
}

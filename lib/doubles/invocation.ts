/** A double that can stand for a class. Under `new`, sinon alone would make an instance of a function of its own. */
import type { SinonStub } from 'sinon';
import { newTargetFor } from '../functions/redirect';
import {
  apply, type Callable, construct, defineProperty, deleteProperty, getPrototypeOf, hasOwn, inherits, isObject, ownValue,
} from '../registry/builtins';
import { classOf, isClass } from '../registry/classes';
import { createDouble } from './sinon';

export type Verb = 'spy' | 'fake';

/** Members of a double that sinon never uses itself, and that classes and clients often have too. */
const SPARE = ['get', 'set', 'value', 'reset', 'named', 'id'];
/** sinon looks for these on a double, which mostly lacks them, and must not find a class's, nor what a proxy makes up. */
const SOUGHT = ['func', 'parent', 'matchingArguments', 'sinonContext'];

function hide(double: Callable, key: string, value: unknown): void {
  defineProperty(double, key, { value, writable: true, configurable: true });
}

/** The class that `new` was used on, judged by the instance. `Base.call(this)` in an old-style subclass has none. */
function newTargetOf(instance: object, real: Callable): Callable | undefined {
  const prototype = getPrototypeOf(instance)!;
  if (prototype === real.prototype) return real;
  const type = classOf(prototype);
  return type && isClass(type) ? type : undefined;
}

/**
 * A double that calls through to `real`, and the count of its calls, which no reset of sinon's touches.
 * `patched` is the function whose patch will call it, which knows `new` for certain.
 */
export function doubleOver(verb: Verb, real: Callable, name: string, patched?: Callable): { made: SinonStub; calls: () => number } {
  let count = 0;
  const isInstance = (value: unknown): value is object => isObject(real.prototype) && inherits(real.prototype, value);
  function through(this: unknown, ...args: unknown[]): unknown {
    const newTarget = !isInstance(this) ? undefined : patched ? newTargetFor(patched) && real : newTargetOf(this, real);
    return newTarget ? construct(real, args, newTarget) : apply(real, this, args);
  }
  defineProperty(through, 'name', { value: ownValue(real, 'name') });
  defineProperty(through, 'length', { value: ownValue(real, 'length') });
  const made = createDouble(verb === 'spy' ? 'spy' : 'stub', through, name);
  made.prototype = real.prototype as unknown;
  const invoke = ownValue(made, 'invoke') as Callable;
  hide(made, 'invoke', function (this: unknown, behave: Callable, self: unknown, args: unknown[]): unknown {
    count++;
    if (!isInstance(self)) return apply(invoke, this, [behave, self, args]);
    let result: unknown;
    apply(invoke, this, [function onInstance(): unknown {
      result = apply(behave, self, args);
      return isObject(result) ? result : self;
    }, self, args]);
    return result;
  });
  return { made, calls: () => count };
}

/** Lets code find the members of `real` on a double that inherits from it, wherever sinon can do without the name. */
export function yieldToStatics(double: Callable, real: Callable): void {
  for (let i = 0; i < SPARE.length; i++) if (SPARE[i] in real) deleteProperty(double, SPARE[i]);
  for (let i = 0; i < SOUGHT.length; i++) if (!hasOwn(double, SOUGHT[i])) hide(double, SOUGHT[i], undefined);
}

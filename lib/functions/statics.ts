/** Lets code that finds a substitute under a function's name use that function's own members too. */
import { promisify } from 'node:util';
import { apply, type Callable, create, defineProperty, getOwnPropertyDescriptor, ownKeys, setPrototypeOf, sourceTextOf } from '../registry/builtins';
import { isClass } from '../registry/classes';
import { unstubbed } from '../registry/unstubbed';
import { customPromisified, promisifyStandIn } from './promisified';

function usesPrivate(member: unknown): member is Callable {
  return typeof member === 'function' && !isClass(member) && sourceTextOf(member).includes('this.#');
}

/** `type`, or an heir of it whose statics run on `type` where they need its private members, which no heir has. */
function staticsOf(type: Callable): object {
  let heir: object | undefined;
  for (const key of ownKeys(type)) {
    const descriptor = getOwnPropertyDescriptor(type, key)!;
    const roles = (['value', 'get', 'set'] as const).filter((role) => usesPrivate(descriptor[role]));
    for (const role of roles) {
      const member = descriptor[role] as Callable;
      descriptor[role] = (...args: unknown[]): unknown => apply(member, type, args);
    }
    if (roles.length > 0) defineProperty((heir ??= create(type) as object), key, descriptor);
  }
  return heir ?? type;
}

export function keepingMembers(substitute: Callable, fn: Callable): Callable {
  if (customPromisified(fn)) defineProperty(substitute, promisify.custom, { value: promisifyStandIn(fn, substitute, () => true) });
  return setPrototypeOf(substitute, isClass(fn) ? unstubbed(() => staticsOf(fn)) : fn) as Callable;
}

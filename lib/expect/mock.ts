/** Objects whose methods come into being when they are first asked for. */
import { inspect } from 'node:util';
import { originOf } from '../modules/identity';
import { type Callable, create, descriptorOf, getProperty, getPrototypeOf, hasOwn, SafeProxy, uncurry } from '../registry/builtins';
import { mocks } from './equality';

type Key = string | symbol;

/** What `await`, printers, serialisers, assertion libraries and containers look for on any value. */
const PROBED = /^(?:then|toJSON|inspect|asymmetricMatch|nodeType|isSinonProxy|_isMockFunction|[gs]etter|\$\$typeof|__esModule|__v_\w+|@@.+)$/;
/** The hooks that NestJS, Angular and Ts.ED call on each provider that has them. */
const LIFECYCLE = /^(?:onModule(?:Init|Destroy)|onApplicationBootstrap|(?:on|before)ApplicationShutdown|ngOnDestroy|\$(?:on|before|after)[A-Z]\w*)$/;
/** Deep equality sees this key, and a function of its own under it. */
const IDENTITY = Symbol('mock');
const ROOT = Object.prototype;
const { defineProperty } = Reflect;
const exec = uncurry<RegExp, [string], unknown>(RegExp.prototype.exec);

function fits(names: RegExp, key: Key): boolean {
  return typeof key === 'string' && exec(names, key) !== null;
}

export interface MockBehaviour {
  method(key: Key): Callable;
  /** Takes a read of one of the class's accessors. */
  read(key: Key): unknown;
}

/** Whether instances of `type` have a method of that name. */
export function classHas(type: Callable, key: Key): boolean {
  const descriptor = descriptorOf(type.prototype as object, key);
  if (descriptor) return typeof descriptor.value === 'function' && key !== 'constructor';
  for (let each: unknown = type; typeof each === 'function'; each = getPrototypeOf(each)) {
    if (originOf(each)?.members[key as string]) return true;
  }
  return false;
}

export function addMethod(mock: object, key: Key, fn: Callable): void {
  if (!hasOwn(mock, key)) defineProperty(mock, key, { value: fn, writable: true, configurable: true });
}

export function createMock(name: string, type: Callable | undefined, behaviour: MockBehaviour): object {
  // A mock has what is probed for only once it is expected.
  const isMethod = (key: Key): boolean => !(key in ROOT) && !fits(LIFECYCLE, key)
    && (type ? key !== 'then' && classHas(type, key) : typeof key === 'string' && !fits(PROBED, key));
  const make = (key: Key): Callable => {
    addMethod(mock, key, behaviour.method(key));
    return behaviour.method(key);
  };
  // The proxy is the prototype, so a method that exists is found at full speed.
  const mock = create(new SafeProxy(create((type?.prototype ?? ROOT) as object) as object, {
    get(base, key, receiver) {
      if (isMethod(key)) return make(key);
      if (key in ROOT && key !== 'constructor') return getProperty(ROOT, key, receiver) as unknown;
      if (key === 'constructor') return getProperty(base, key) as unknown;
      return typeof key === 'string' && descriptorOf(base, key)?.get ? behaviour.read(key) : undefined;
    },
    has: (base, key) => (isMethod(key) ? Boolean(make(key)) : key in base),
    set: (_base, key, value: unknown, receiver: object) => defineProperty(receiver, key, { value, writable: true, enumerable: true, configurable: true }),
  })) as object;
  defineProperty(mock, inspect.custom, { value: () => `[mock ${name}]` });
  defineProperty(mock, IDENTITY, { value: { [name]() {} }[name], enumerable: true });
  mocks.set(mock, true);
  return mock;
}

/**
 * Makes the copies of sinon in a process agree. A project has two when some files import it and others require it.
 * Each copy has a class of matchers of its own, and numbers calls by itself; since sinon 22, so does each sandbox.
 */
import type Sinon from 'sinon';
import { apply, type Callable, defineProperty, getPrototypeOf, isObject, ownValue, SafeWeakMap, setPrototypeOf } from '../registry/builtins';

export type Api = typeof Sinon;

/** Numbers the calls of a sandbox's doubles. `calledBefore` and `callOrder` compare those numbers. */
interface Counter {
  callId: number;
}

const joined = new SafeWeakMap<object, true>();
let count = 0;
/** The counter of a sinon before 22 cannot be set. Where one is loaded, the others draw their numbers from it. */
let drawFromOld: (() => number) | undefined;
let drawn: number | undefined;

/** Whether `value` is a matcher of any copy of sinon. */
export function isSinonMatcher(value: unknown): value is Sinon.SinonMatcher {
  return isObject(value) && typeof ownValue(value, 'test') === 'function' && typeof ownValue(value, 'message') === 'string'
    && 'and' in value && 'or' in value;
}

function share(counter: Counter): void {
  if (joined.has(counter)) return;
  joined.set(counter, true);
  if (counter.callId > count) count = counter.callId;
  defineProperty(counter, 'callId', { get: () => (drawn ??= drawFromOld?.() ?? count++), set: () => (drawn = undefined) });
}

/** Makes the doubles of `api`, in every sandbox, number their calls with those of the other copies. Call it inside `unstubbed`. */
export function shareCounters(api: Api): void {
  if (joined.has(api)) return;
  joined.set(api, true);
  const probe = api.spy() as Sinon.SinonSpy & { sinonContext?: Counter; callIds: number[] };
  if (!probe.sinonContext) {
    drawFromOld ??= () => {
      probe.resetHistory?.();
      probe();
      return probe.callIds[probe.callIds.length - 1];
    };
    return;
  }
  share(probe.sinonContext);
  // A sandbox shows its counter only as it makes a double, by `withContext.apply(maker, [counter, …])`.
  for (const maker of [api.spy, api.stub, api.fake]) {
    const { withContext } = maker as { withContext?: Callable };
    const value = (receiver: unknown, args: [Counter]): unknown => {
      share(args[0]);
      return apply(withContext!, receiver, args);
    };
    if (withContext) defineProperty(withContext, 'apply', { value, configurable: true });
  }
}

/** Makes the doubles of `api` take the matchers of `other`. sinon knows a matcher by its prototype, so it works one way only. */
export function acceptMatchers(api: Api, other: Api): void {
  if (other.match !== api.match) setPrototypeOf(getPrototypeOf(other.match.any), getPrototypeOf(api.match.any));
}

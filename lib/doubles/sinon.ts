/** Loads sinon on first use, and makes it work with the other copies that a user's specs may have loaded. */
import type Sinon from 'sinon';
import { nativeLoader } from '../modules/native-loader';
import { type Callable, isObject, ownValue } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';

type Api = typeof Sinon;

/** Numbers the calls of a sandbox's doubles. `calledBefore` and `callOrder` compare those numbers. */
interface Counter {
  callId: number;
}

let loaded: { api: Api; counter: Counter } | undefined;
let importsSeen = 0;
const joined = new WeakSet<object>();

/** Whether `value` is a matcher of any copy of sinon. */
export function isSinonMatcher(value: unknown): value is Sinon.SinonMatcher {
  return isObject(value) && typeof ownValue(value, 'test') === 'function' && typeof ownValue(value, 'message') === 'string'
    && 'and' in value && 'or' in value;
}

function counterOf(api: Api): Counter | undefined {
  return (api.spy() as { sinonContext?: Counter }).sinonContext;
}

function load(): NonNullable<typeof loaded> {
  // It takes longer to load than all of stubguard.
  const api = require('sinon') as Api;
  const match = api.match as unknown as { isMatcher: (value: unknown) => boolean };
  const { isMatcher } = match;
  match.isMatcher = (value) => isMatcher(value) || isSinonMatcher(value);
  return { api, counter: counterOf(api)! };
}

/** `import 'sinon'` gives a second copy, with a class of matchers and a counter of its own. */
function join(other: Api, { api, counter }: NonNullable<typeof loaded>): void {
  joined.add(other);
  Object.setPrototypeOf(Object.getPrototypeOf(other.match.any), Object.getPrototypeOf(api.match.any) as object);
  const theirs = counterOf(other);
  if (!theirs) return;
  counter.callId = Math.max(counter.callId, theirs.callId);
  Object.defineProperty(theirs, 'callId', { get: () => counter.callId, set: (id: number) => (counter.callId = id) });
}

export function sinon(): Api {
  if (!loaded || nativeLoader.importCount() !== importsSeen) {
    unstubbed(() => {
      loaded ??= load();
      importsSeen = nativeLoader.importCount();
      for (const wrap of nativeLoader.importedModules()) {
        const other = wrap?.url.endsWith('/sinon/pkg/sinon-esm.js') && nativeLoader.isEvaluated(wrap) && (wrap.getNamespace().default as Api);
        if (other && !joined.has(other)) join(other, loaded);
      }
    });
  }
  return loaded!.api;
}

/** A spy or stub over `method`. It counts its calls with the default sandbox, but is not kept alive by it. */
export function createDouble(kind: 'spy' | 'stub', method: Callable, name: string): Sinon.SinonStub {
  const make = sinon()[kind] as unknown as { withContext(counter: Counter, holder: object, key: string): Sinon.SinonStub };
  return unstubbed(() => make.withContext(loaded!.counter, { [name]: method }, name));
}

/** A double that stands in no place, so that its `restore` has nothing to do. */
export function anonymousDouble(kind: 'spy' | 'stub'): Sinon.SinonStub {
  const make = sinon()[kind] as unknown as { withContext(counter: Counter): Sinon.SinonStub };
  return unstubbed(() => Object.defineProperty(make.withContext(loaded!.counter), 'restore', { value() {}, writable: true, configurable: true }));
}

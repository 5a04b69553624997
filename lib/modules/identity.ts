/** Ties a function object to the check at its entry. */
import { apply, type Callable, SafeMap, SafeProxy, SafeWeakMap, sourceTextOf } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { type Entry, type Marker, Trait } from '../rewrite/contract';
import { fromLastMarker, readMarker } from '../rewrite/markers';
import { classTokens } from './runtime';
import { type Source, sourceOf } from './sources';

/** What the marker of a rewritten function says. */
export interface Origin extends Record<keyof typeof Trait, boolean> {
  source: Source;
  site: number;
  members: Marker['members'];
}

/** What tells a closure from others with its origin. */
export interface Closure {
  token: object;
  /** Whether `this` is the caller's to choose. If not, it is `receiver`. */
  takesReceiver: boolean;
  receiver?: unknown;
}

/** By the text of the marker. A weak table of the functions themselves would cost a new closure more than reading its text does. */
const origins = new SafeMap<string, Origin>();
/** Those whose whole text has been searched in vain. */
const unmarked = new SafeWeakMap<Callable, true>();

function readOrigin(ending: string): Origin | undefined {
  const marker = readMarker(ending);
  const source = marker && sourceOf(marker.source);
  if (!source) return undefined;
  const traits = Object.fromEntries(Object.entries(Trait).map(([name, letter]) => [name, marker.traits.includes(letter)]));
  const origin = { ...(traits as Record<keyof typeof Trait, boolean>), source, site: marker.site, members: marker.members };
  origins.set(ending, origin);
  return origin;
}

/** Gives nothing for a function that the load hook did not rewrite. */
export function originOf(fn: Callable): Origin | undefined {
  if (unmarked.has(fn)) return undefined;
  const ending = fromLastMarker(sourceTextOf(fn));
  if (ending === undefined) return void unmarked.set(fn, true);
  return origins.get(ending) ?? unstubbed(() => readOrigin(ending));
}

const ITERATOR = Symbol.iterator;
const PLENTY = 32;

function* plenty(): Generator<unknown> {
  for (let i = 0; i < PLENTY; i++) yield anything;
}

/** An argument that every pattern can take apart, and that leaves every default value unused. */
const anything: object = new SafeProxy({}, { get: (_target, key) => (key === ITERATOR ? plenty : anything) });
const probeArguments = [...plenty()];

/** Calls `fn` as far as its check, and gives what that reports. None of its body runs. */
function probe(fn: Callable, { source, site, late }: Origin): Entry | undefined {
  let reported: Entry | undefined;
  const previous = source.intercept(site, (entry) => {
    reported = entry;
    return late ? '' : undefined;
  });
  try {
    const result: unknown = apply(fn, anything, probeArguments);
    if (late) (result as Generator).next();
  } finally {
    source.intercept(site, previous);
  }
  return reported;
}

/** What a function that only returns a variable or property reads: the module and variable, or the holder and key. */
export function forwardedPlace(getter: Callable): [holder: unknown, key: unknown] | undefined {
  const origin = originOf(getter);
  try {
    return origin?.forwards ? probe(getter, origin)?.forwards?.() : undefined;
  } catch {
    // The variable that it reads is not initialised yet.
    return undefined;
  }
}

/** `this` at an entry. */
export function receiverOf(entry: Entry): unknown {
  try {
    return entry.readReceiver ? entry.readReceiver() : entry.receiver;
  } catch {
    // A derived constructor has not called `super` yet.
    return undefined;
  }
}

export function isRewrittenClass(fn: Callable): boolean {
  return classTokens.has(fn);
}

/** Gives nothing for a function whose check cannot be reached. */
export function closureOf(fn: Callable, origin: Origin): Closure | undefined {
  if (origin.unchecked) return undefined;
  if (isRewrittenClass(fn)) return { token: classTokens.get(fn)!, takesReceiver: true };
  const entry = probe(fn, origin);
  if (!entry) return undefined;
  const receiver = receiverOf(entry);
  return { token: entry.token, takesReceiver: receiver === anything, receiver };
}

/** Ties a function object to the check at its entry. */
import { apply, type Callable, SafeProxy, SafeWeakMap, sourceTextOf } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { type Entry, type Marker, Trait } from '../rewrite/contract';
import { looksRewritten, readMarker } from '../rewrite/markers';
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

const origins = new SafeWeakMap<Callable, Origin | null>();
const closures = new SafeWeakMap<Callable, Closure>();

function readOrigin(text: string): Origin | null {
  const marker = readMarker(text);
  const source = marker && sourceOf(marker.source);
  if (!source) return null;
  const traits = Object.fromEntries(Object.entries(Trait).map(([name, letter]) => [name, marker.traits.includes(letter)]));
  return { ...(traits as Record<keyof typeof Trait, boolean>), source, site: marker.site, members: marker.members };
}

/** Gives nothing for a function that the load hook did not rewrite. */
export function originOf(fn: Callable): Origin | undefined {
  let origin = origins.get(fn);
  if (origin === undefined) {
    const text = sourceTextOf(fn);
    origins.set(fn, (origin = looksRewritten(text) ? unstubbed(() => readOrigin(text)) : null));
  }
  return origin ?? undefined;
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
  let closure = closures.get(fn);
  if (closure || origin.unchecked) return closure;
  if (isRewrittenClass(fn)) return { token: classTokens.get(fn)!, takesReceiver: true };
  const entry = probe(fn, origin);
  if (!entry) return undefined;
  const receiver = receiverOf(entry);
  closure = { token: entry.token, takesReceiver: receiver === anything, receiver };
  closures.set(fn, closure);
  return closure;
}

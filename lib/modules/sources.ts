import { create, entryOf, SafeMap } from '../registry/builtins';
import { type Entry, type Outline, readEntry } from '../rewrite/contract';

/** Decides a call at a function's entry. It returns `RUN_REAL`, or what the call returns. */
export type Interceptor = (entry: Entry) => unknown;

export const RUN_REAL = Symbol('run the real function');

/** One rewritten source text, shared by all modules that were loaded from it. Each of its functions asks here on entry. */
export class Source {
  /** Whether any of its functions is intercepted. While this is false, a check does nothing more than read it. */
  on = false;
  private readonly interceptors = create(null) as Record<number, Interceptor | undefined>;
  private intercepted = 0;
  private returned: unknown;
  private parsed: Outline | undefined;

  constructor(private readonly outlineText: string) {}

  /** Read it inside `unstubbed` the first time. */
  get outline(): Outline {
    return (this.parsed ??= JSON.parse(this.outlineText) as Outline);
  }

  /** Sets or clears the interceptor of a site, and returns the one that it had. */
  intercept(site: number, interceptor: Interceptor | undefined): Interceptor | undefined {
    const previous = this.interceptors[site];
    this.interceptors[site] = interceptor;
    this.intercepted += (interceptor ? 1 : 0) - (previous ? 1 : 0);
    this.on = this.intercepted > 0;
    return previous;
  }

  /** Whether the function should return `result` at once. */
  enter(reported: unknown[]): boolean {
    const interceptor = this.interceptors[reported[0] as number];
    const outcome = interceptor ? interceptor(readEntry(reported)) : RUN_REAL;
    if (outcome === RUN_REAL) return false;
    this.returned = outcome;
    return true;
  }

  /** Can be read once, so that it keeps nothing alive. */
  get result(): unknown {
    const { returned } = this;
    this.returned = undefined;
    return returned;
  }
}

const sources = new SafeMap<string, Source>();

export function addSource(id: string, outline: string): Source {
  // V8 takes `on` for a constant until it changes in any object of the class. So each source gets a class of its own.
  return entryOf(sources, id, () => new (class extends Source { constructor() { super(outline); } })());
}

export function sourceOf(id: string): Source | undefined {
  return sources.get(id);
}

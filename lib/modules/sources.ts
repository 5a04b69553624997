import { append, copyOf, create, entryOf, SafeMap, select } from '../registry/builtins';
import { type Accessor, type Entry, type EntryList, type Gate, type Outline, readEntry } from '../rewrite/contract';

/** Decides a call at a function's entry. It returns `RUN_REAL`, or what the call returns. */
export type Interceptor = (entry: Entry) => unknown;

export const RUN_REAL = Symbol('run the real function');

/** Is told of a call whose real body is about to run. */
export type Listener = (entry: Entry) => void;

/** What waits at the entry of one function. */
class Checkpoint {
  interceptor: Interceptor | undefined;
  listeners: Listener[] = [];

  get busy(): boolean {
    return this.interceptor !== undefined || this.listeners.length > 0;
  }
}

/** The next call that runs the real code unseen: at this checkpoint, or of the method with this name. */
let bypass: Checkpoint | string | undefined;

/** Lets the first call that `work` makes of the function at that site, or of the method so named, run the real code. */
export function bypassing<T>(which: { source: Source; site: number } | string, work: () => T): T {
  const outer = bypass;
  bypass = typeof which === 'string' ? which : which.source.checkpoint(which.site);
  try {
    return work();
  } finally {
    bypass = outer;
  }
}

/** Whether this call of the method `name` is the one to let through. */
export function takeBypass(name: string | symbol | undefined): boolean {
  if (bypass === undefined || bypass !== name) return false;
  bypass = undefined;
  return true;
}

let returned: unknown;

const GATE = {
  __proto__: null,
  get r(): unknown {
    const result = returned;
    returned = undefined;
    return result;
  },
};

const GATES_PER_SHAPE = 16;
let shape: object;

/**
 * V8 takes a field for a constant until it changes in any object of that shape, and a shape is dear to make.
 * So a few sources that load together share one, and a patch leaves the checks of all others free.
 */
function createGate(): Gate {
  if (sources.size % GATES_PER_SHAPE === 0) shape = create(GATE) as object;
  const gate = create(shape) as Gate;
  gate.e = undefined;
  return gate;
}

/** One rewritten source text, shared by all modules that were loaded from it. Each of its functions asks here on entry. */
export class Source {
  readonly gate = createGate();
  private checkpoints: Record<number, Checkpoint | undefined> | undefined;
  private busy = 0;
  private parsed: Outline | undefined;

  /** `described` is the outline's text, or the accessor that gives it. */
  constructor(private described: Accessor | string) {}

  /** Read it inside `unstubbed` the first time. */
  get outline(): Outline {
    return (this.parsed ??= JSON.parse(this.detach()) as Outline);
  }

  /** Lets go of the first module that was loaded from it. Gives the outline's text. */
  detach(): string {
    const { described } = this;
    return (this.described = typeof described === 'string' ? described : (described() as string));
  }

  checkpoint(site: number): Checkpoint {
    return ((this.checkpoints ??= create(null) as Record<number, Checkpoint>)[site] ??= new Checkpoint());
  }

  private recount(checkpoint: Checkpoint, wasBusy: boolean): void {
    this.busy += +checkpoint.busy - +wasBusy;
    this.gate.e = this.busy > 0 ? this.enter : undefined;
  }

  /** Sets or clears the interceptor of a site, and returns the one that it had. */
  intercept(site: number, interceptor: Interceptor | undefined): Interceptor | undefined {
    const checkpoint = this.checkpoint(site);
    const { busy, interceptor: previous } = checkpoint;
    checkpoint.interceptor = interceptor;
    this.recount(checkpoint, busy);
    return previous;
  }

  /** Tells `listener` of each call at a site that runs the real body, unless it is let through by `bypassing`. Returns what ends that. */
  watch(site: number, listener: Listener): () => void {
    const checkpoint = this.checkpoint(site);
    const { busy } = checkpoint;
    // The list is replaced, never changed, so that a listener may end its own watch.
    append((checkpoint.listeners = copyOf(checkpoint.listeners)), listener);
    this.recount(checkpoint, busy);
    return () => {
      const wasBusy = checkpoint.busy;
      checkpoint.listeners = select(checkpoint.listeners, (each) => each !== listener);
      this.recount(checkpoint, wasBusy);
    };
  }

  private readonly enter = (...reported: EntryList): true | undefined => {
    const checkpoint = this.checkpoints![reported[0]];
    if (!checkpoint?.busy) return undefined;
    if (bypass === checkpoint) {
      bypass = undefined;
      return undefined;
    }
    const { interceptor, listeners } = checkpoint;
    const unseen = typeof bypass === 'string';
    const entry = readEntry(reported);
    const outcome = interceptor ? interceptor(entry) : RUN_REAL;
    if (outcome !== RUN_REAL) {
      returned = outcome;
      return true;
    }
    for (let i = 0; i < listeners.length && !unseen; i++) listeners[i](entry);
    return undefined;
  };
}

const sources = new SafeMap<string, Source>();

export function addSource(id: string, accessor: Accessor): Source {
  return entryOf(sources, id, () => new Source(accessor));
}

export function sourceOf(id: string): Source | undefined {
  return sources.get(id);
}

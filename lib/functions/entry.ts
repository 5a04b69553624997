/** Redirects rewritten functions, at the check on their entry. */
import { type Closure, type Origin, receiverOf } from '../modules/identity';
import { RUN_REAL, type Source, takeBypass } from '../modules/sources';
import { append, apply, type Callable, copyOf, getOwnPropertyDescriptor, isObject, SafeMap } from '../registry/builtins';
import type { Layer } from '../registry/slot';
import type { Entry } from '../rewrite/contract';
import { properties } from '../slots/property';
import { SlotTable } from '../slots/value-slot';
import { FunctionSlot } from './function-slot';
import type { Redirect } from './redirect';

const { asyncIterator: ASYNC_ITERATOR, iterator: ITERATOR } = Symbol;
const inheritedArguments = getOwnPropertyDescriptor(Function.prototype, 'arguments')!.get!;

function argumentsOf({ named, rest }: Entry, fn: Callable | undefined): ArrayLike<unknown> {
  // V8 has moved `arguments` from each sloppy function to their prototype.
  if (!named) return (getOwnPropertyDescriptor(fn, 'arguments')?.value ?? apply(inheritedArguments, fn, [])) as IArguments;
  if (!rest) return named;
  const args = copyOf(named);
  for (let i = 0; i < rest.length; i++) append(args, rest[i]);
  // An arrow cannot tell a last argument that is `undefined` from one that was left out.
  while (rest.length === 0 && args.length > 0 && args[args.length - 1] === undefined) args.length--;
  return args;
}

function fieldOf(instance: unknown, name: string | symbol): unknown {
  return isObject(instance) ? properties.at(instance, name).real : undefined;
}

// eslint-disable-next-line require-yield
function* returning(result: unknown): Generator<never, unknown> {
  return result;
}

/** A generator delegates to what its replacement returns. If that cannot be iterated, it is the generator's result. */
function asIterable(result: unknown): unknown {
  return isObject(result) && (ITERATOR in result || ASYNC_ITERATOR in result) ? result : returning(result);
}

/** The layers on one closure, or on all closures of a site. */
class EntrySlot extends FunctionSlot {
  constructor(
    private readonly site: Site,
    readonly key: unknown,
  ) {
    super();
  }

  protected save(): void {
    this.site.open(this);
  }

  protected restore(): void {
    this.site.close(this);
  }
}

const EVERY_CLOSURE = Symbol('every closure');

/** One function in a source text. */
class Site {
  /** Whether its closures share a token, and are told apart by `this`. */
  perInstance = false;
  /** Mostly there is one slot, and a map that is filled and emptied is slow. */
  private first: EntrySlot | undefined;
  private readonly others = new SafeMap<unknown, EntrySlot>();

  constructor(
    private readonly source: Source,
    private readonly number: number,
  ) {}

  slot(key: unknown): EntrySlot {
    return this.find(key) ?? new EntrySlot(this, key);
  }

  open(slot: EntrySlot): void {
    if (this.first) this.others.set(slot.key, slot);
    else this.first = slot;
    this.source.intercept(this.number, this.intercept);
  }

  close(slot: EntrySlot): void {
    if (this.first === slot) this.first = undefined;
    else this.others.delete(slot.key);
    if (!this.first && this.others.size === 0) this.source.intercept(this.number, undefined);
  }

  private find(key: unknown): EntrySlot | undefined {
    return this.first && this.first.key === key ? this.first : this.others.get(key);
  }

  private layerFor(entry: Entry, receiver: unknown): Layer<Redirect> | undefined {
    const own = this.find(this.perInstance ? receiver : entry.token)?.layerFor(receiver);
    const shared = this.find(EVERY_CLOSURE)?.layerFor(entry.owner ?? receiver);
    return own && shared && shared.order > own.order ? shared : (own ?? shared);
  }

  private readonly intercept = (entry: Entry): unknown => {
    const receiver = receiverOf(entry);
    const redirect = this.layerFor(entry, receiver)?.value;
    if (!redirect || takeBypass(redirect.method?.name)) return RUN_REAL;
    redirect.method?.entering(redirect.target ?? entry.itself ?? fieldOf(entry.owner ?? receiver, redirect.method.name));
    const args = argumentsOf(entry, redirect.target);
    const newTarget = entry.newTarget as Callable | undefined;
    if (newTarget) return redirect.isSuperCall(newTarget) ? RUN_REAL : redirect.construct(receiver, args, newTarget);
    const result = redirect.call(receiver, args);
    return entry.generator ? asIterable(result) : result;
  };
}

const sites = new SlotTable((source: Source, number: number) => new Site(source, number));

/** The slot of one closure. */
export function closureSlot({ source, site: number, perInstance }: Origin, closure: Closure): FunctionSlot {
  const site = sites.at(source, number);
  site.perInstance = perInstance;
  return site.slot(perInstance ? closure.receiver : closure.token);
}

/** The slot of all closures of a site, present and future. */
export function siteSlot(source: Source, number: number): FunctionSlot {
  return sites.at(source, number).slot(EVERY_CLOSURE);
}

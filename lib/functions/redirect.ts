/** Calls a replacement as its target was called. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { apply, type Callable, construct, create, inherits, isObject, isPromise } from '../registry/builtins';
import { isConstructor } from '../registry/classes';
import { refuse } from '../registry/errors';

/** Arguments that take as much stack as building an error does, and some calls besides. */
const BALLAST = { length: 16_384 };
const CHECK_EVERY = 16;
/** An async replacement recurses with no stack. After this many calls its depth is tracked, and may reach as many. */
const ASYNC_LIMIT = 5000;

function hasHeadroom(): boolean {
  try {
    apply(() => {}, undefined, BALLAST);
    return true;
  } catch {
    return false;
  }
}

/** Whether `replacement` makes objects of its own kind, or only initialises the `this` that it is given. */
function makesInstances(replacement: Callable, target: Callable | undefined): boolean {
  return isConstructor(replacement) && replacement.prototype !== target?.prototype;
}

let constructing: { target: Callable | undefined; newTarget: Callable } | undefined;

/** The class that `new` was used on, while a replacement of `target` is constructing. It may be a subclass. */
export function newTargetFor(target: Callable): Callable | undefined {
  return constructing?.target === target ? constructing.newTarget : undefined;
}

export interface Method {
  name: string | symbol;
  /** Whether it is patched for this receiver. */
  accepts(receiver: unknown): boolean;
  /** Hears which function a call is about to be redirected from. */
  entering(fn: unknown): void;
}

/** What all the layers of one patch share. */
export interface Patch {
  readonly replacement: Callable;
  /** How often the replacement has been called, in any build of the package. */
  readonly tally: { calls: number };
  /** Of the target. Runs inside `unstubbed`. */
  name(): string;
}

/** The value of a layer on a function. */
export class Redirect {
  private depth = 0;
  private promises = 0;
  private asyncDepth: AsyncLocalStorage<number> | undefined;
  private building: Callable | undefined;

  constructor(
    private readonly patch: Patch,
    /** The patched function. A field has one for each instance, and so none here. */
    readonly target: Callable | undefined,
    readonly method?: Method,
  ) {}

  call(receiver: unknown, args: ArrayLike<unknown>): unknown {
    return this.guarded(() => apply(this.patch.replacement, receiver, args));
  }

  /** Whether this `new` is the `super()` of a replacement that extends its target. That runs the real constructor. */
  isSuperCall(newTarget: Callable): boolean {
    return newTarget === this.building || newTarget === this.patch.replacement || inherits(this.patch.replacement, newTarget);
  }

  /** `receiver` is the instance, if the engine has made one yet. */
  construct(receiver: unknown, args: ArrayLike<unknown>, newTarget: Callable): object {
    const { patch: { replacement }, target, building } = this;
    const outer = constructing;
    constructing = { target, newTarget };
    try {
      if (makesInstances(replacement, target)) {
        if (newTarget !== target && target && inherits(target, replacement)) this.building = newTarget;
        return this.guarded(() => construct(replacement, args, newTarget === target ? replacement : newTarget)) as object;
      }
      const instance = (receiver ?? create(newTarget.prototype as object)) as object;
      const result = this.call(instance, args);
      return isObject(result) ? result : instance;
    } finally {
      constructing = outer;
      this.building = building;
    }
  }

  /** Call it when the layer is taken off. */
  close(): void {
    this.asyncDepth?.disable();
    this.promises = 0;
  }

  private guarded(work: () => unknown): unknown {
    this.patch.tally.calls++;
    try {
      if (++this.depth % CHECK_EVERY === 0 && !hasHeadroom()) this.refuseRecursion();
      if (this.promises > ASYNC_LIMIT) return this.tracked(work);
      const result = work();
      if (typeof result === 'object' && isPromise(result)) this.promises++;
      return result;
    } finally {
      this.depth--;
    }
  }

  private tracked(work: () => unknown): unknown {
    const depth = (this.asyncDepth ??= new AsyncLocalStorage()).getStore() ?? 0;
    if (depth > ASYNC_LIMIT) this.refuseRecursion();
    return this.asyncDepth.run(depth + 1, work);
  }

  private refuseRecursion(): never {
    return refuse('RECURSION', () => `The replacement of ${this.patch.name()} calls its own target without end. `
      + 'To run the real function from a replacement, call original(fn)(...args).');
  }
}

/** A method that a getter serves. Each receiver has its own, so the real one is asked for only when it is needed. */
import { apply, type Callable, deleteProperty, entryOf, hasOwn, inherits, isObject, SafeProxy, SafeWeakMap } from '../registry/builtins';
import { refuseNonFunction } from '../names/named';
import { Accessor, type PropertySlot } from '../slots/property';
import { noteStandIn, realOf } from '../slots/wrappers';

export class GetterMethod {
  /** Runs the real method of its `this`. */
  readonly callReal: Callable;
  private accessor: Accessor | undefined;
  /** The one receiver that reads the replacement itself. The others read it bound, as they might have the real method. */
  private first: object | undefined;
  private readonly bound = new SafeWeakMap<object, Callable>();
  private readonly kept = new SafeWeakMap<object, unknown>();

  constructor(
    private readonly usage: string,
    private readonly slot: PropertySlot,
  ) {
    const run = (self: unknown, args: unknown[]): unknown => {
      const receiver = this.isReceiver(self) ? self : (this.first ?? slot.holder);
      return apply(this.realFor(receiver), receiver, args);
    };
    this.callReal = function callReal(this: unknown, ...args: unknown[]): unknown {
      return run(this, args);
    };
  }

  /** The value of a layer that serves `replacement`. With `eager`, the getter still runs at each read. */
  serving(replacement: Callable, eager: boolean): Accessor {
    noteStandIn(replacement, this.callReal);
    return (this.accessor = new Accessor((receiver) => {
      if (!this.isReceiver(receiver)) return replacement;
      if (eager) this.realFor(receiver);
      if (receiver === (this.first ??= receiver)) return replacement;
      return entryOf(this.bound, receiver, () => this.bind(replacement, receiver));
    }));
  }

  private isReceiver(value: unknown): value is object {
    return isObject(value) && inherits(this.slot.holder, value);
  }

  /** A proxy, so that a double's own members can be read through it. */
  private bind(replacement: Callable, receiver: object): Callable {
    const bound = new SafeProxy(replacement, { apply: (_fn, self, args) => apply(replacement, this.isReceiver(self) ? self : receiver, args) });
    noteStandIn(bound, realOf(replacement));
    return bound;
  }

  private realFor(receiver: object): Callable {
    const { key } = this.slot;
    const had = hasOwn(receiver, key);
    const method = this.kept.get(receiver) ?? this.slot.readBeneath(this.accessor, receiver);
    // A getter that stores its result on the receiver would hide the change from then on.
    if (!had && hasOwn(receiver, key) && deleteProperty(receiver, key)) this.kept.set(receiver, method);
    return typeof method === 'function' ? method : refuseNonFunction(this.usage, this.slot, method);
  }
}

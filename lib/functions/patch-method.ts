/**
 * The recipe that redirects a method, a getter or a setter. It traps the function's code where it can, which reaches
 * bound copies too, and replaces the property where that is not enough.
 */
import { type Closure, closureOf, originOf } from '../modules/identity';
import { needHook } from '../modules/refusals';
import { moduleExporting } from '../modules/table';
import { functionNamed, slotNamed } from '../names/named';
import { catchUp, replaceName, syncWithoutFacades } from '../names/replace-name';
import { forEachTwin } from '../names/twins';
import { needFunction, needKey, needObject } from '../registry/arguments';
import {
  apply, type Callable, construct, defineProperty, descriptorOf, getOwnPropertyDescriptor, getProperty, getPrototypeOf, inherits, isObject, isProxy,
  ownerOf, ownKeys, ownValue,
} from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { classOf, isConstructor } from '../registry/classes';
import { refuse } from '../registry/errors';
import { describeMember, describeValue, keysOf, nearestKeys } from '../registry/names';
import { actingFor } from '../slots/locked';
import { Accessor, COMPUTED, properties, type PropertySlot } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { noteStandIn, realOf } from '../slots/wrappers';
import { closureSlot, siteSlot } from './entry';
import { GetterMethod } from './getter-method';
import { type Member, memberNamed, someClass } from './member';
import { original } from './original';
import { type Patch, Redirect } from './redirect';
import { keepingMembers } from './statics';

const USAGE = 'patchMethod(classOrInstance, name, replacement)';

type Key = string | symbol;

/** Whether `owner` has the function in more than one role. Its code cannot tell in which it was called. */
function isAliased(owner: object, fn: Callable): boolean {
  const keys = ownKeys(owner);
  let roles = 0;
  for (let i = 0; i < keys.length; i++) {
    const descriptor = getOwnPropertyDescriptor(owner, keys[i]);
    roles += Number(descriptor?.value === fn) + Number(descriptor?.get === fn) + Number(descriptor?.set === fn);
  }
  return roles > 1;
}

/** The closure of `fn`, if its check can stand for one member of `owner`. */
function trappable(owner: object, fn: Callable): Closure | undefined {
  const origin = originOf(fn);
  return origin && !origin.indistinct && !isAliased(owner, fn) ? closureOf(fn, origin) : undefined;
}

export class MethodRecipe implements Recipe, Patch {
  readonly target: object;
  readonly key: Key;
  readonly accessor: Member['accessor'];
  fn: Callable | undefined;
  /** Runs the real method on its own `this`. It is for the replacement to call, before any `await`. */
  readonly callReal: Callable;
  /** Whether `target` is known to be a class or its prototype. */
  private readonly forClass: boolean;

  constructor(
    { holder, key, accessor }: Member,
    readonly replacement: Callable,
    private readonly usage = USAGE,
    /** `entered` is the function that was last called as this method. Each instance has its own for a field. */
    readonly tally: { calls: number; entered?: unknown } = { calls: 0 },
  ) {
    this.target = holder;
    this.key = key;
    this.accessor = accessor;
    this.forClass = typeof holder === 'function' || classOf(holder) !== undefined;
    const real = (): Callable => original(this.tally.entered as Callable);
    this.callReal = function callReal(this: unknown, ...args: unknown[]): unknown {
      return apply(real(), this, args);
    };
  }

  name(): string {
    return `${this.accessor ? `${this.accessor} ` : ''}${describeMember(this.target, this.key)}`;
  }

  describe(): string {
    return `patchMethod ${this.name()}`;
  }

  calls(): number {
    return this.tally.calls;
  }

  apply(change: Change): void {
    const { key, accessor } = this;
    if (accessor) this.applyToAccessor(change, accessor);
    else this.applyToMethod(change);
    forEachTwin(change, this.target, (holder, via) => new MethodRecipe({ holder, key, accessor }, via(this.replacement), this.usage, this.tally).apply(change));
  }

  beforeUndo(): void {
    this.tally.entered = undefined;
    catchUp();
  }

  afterUndo(): void {
    syncWithoutFacades();
  }

  private applyToMethod(change: Change): void {
    const { target, key } = this;
    const trappedMembers = this.trapMembers(change);
    // Asking first lets a mock, which makes its methods on demand, make this one.
    if (!(key in target) && properties.at(target, key).read() === ABSENT) return trappedMembers ? undefined : this.refuseMissing();
    const owner = ownerOf(target, key) ?? target;
    const slot = slotNamed(target, key);
    const shown = functionNamed(this.usage, target, key);
    if (!shown) return this.serve(change, slot as PropertySlot);
    // Something above this holder may have stubbed the name: the real method lies beneath that.
    const real = actingFor(slot.holder === target ? properties.at(owner, key) : slot).real;
    const fn = (this.fn = realOf(typeof real === 'function' ? real : shown));
    // A getter or a proxy may make the function anew at each read.
    const lasting = (slot.real !== COMPUTED && !isProxy(owner) && !isProxy(target)) || getProperty(target, key) === shown;
    const closure = lasting ? this.trap(change, owner, fn) : undefined;
    if (!closure && owner === target && !this.forClass) this.trapBoundOriginal(change);
    const exported = slot.holder !== target || moduleExporting(target) !== undefined;
    // The trap goes by the receiver, which an object's own function loses when it is passed on.
    const detachable = owner === target && !this.forClass && !trappedMembers && closure?.takesReceiver === true;
    if (!closure || shown !== fn || exported || ((detachable || slot.real === COMPUTED) && isOpen(slot))) {
      replaceName(change, slot, this.wrapper(change, fn));
    }
  }

  private applyToAccessor(change: Change, accessor: 'get' | 'set'): void {
    const { target, key } = this;
    const slot = properties.at(target, key);
    const fn: Callable | undefined = slot.realDescriptor?.[accessor];
    if (!fn) return this.refuseMissingAccessor(slot, accessor);
    this.fn = realOf(fn);
    const owner = ownerOf(target, key) ?? target;
    // A stub of the property would hide the function, and a proxy chooses its receiver.
    const exposed = slot.layers.length + properties.at(owner, key).layers.length === 0 && !isProxy(target);
    const closure = exposed ? trappable(owner, fn) : undefined;
    if (closure && (closure.takesReceiver || owner === target)) {
      const accepts = (receiver: unknown): boolean => !closure.takesReceiver || this.covers(receiver);
      return change.put(closureSlot(originOf(fn)!, closure), this.redirect(fn, accepts));
    }
    const redirect = this.redirect(fn, () => true);
    function beneath(this: object, value?: unknown): unknown {
      return accessor === 'get' ? slot.readBeneath(layer, this) : slot.writeBeneath(layer, this, value);
    }
    const call = (receiver: unknown, args: unknown[]): unknown => {
      redirect.method!.entering(beneath);
      return redirect.call(receiver, args);
    };
    const layer: Accessor = accessor === 'get' ? new Accessor((receiver) => call(receiver, [])) : new Accessor(undefined, (receiver, value) => {
      call(receiver, [value]);
      return true;
    });
    change.put(slot, layer);
  }

  private serve(change: Change, slot: PropertySlot): void {
    const method = new GetterMethod(this.usage, slot);
    change.put(slot, method.serving(this.wrapper(change, method.callReal), false));
  }

  private redirect(fn: Callable | undefined, accepts: (receiver: unknown) => boolean): Redirect {
    const entering = (called: unknown): void => void (this.tally.entered = called);
    return new Redirect(this, fn, { name: this.key, accepts, entering });
  }

  /** Any object may be a prototype, with nothing to show for it. */
  private covers(receiver: unknown): boolean {
    return receiver === this.target || inherits(this.target, receiver);
  }

  /** Traps private methods and fields, which no prototype has. Says whether there were any. */
  private trapMembers(change: Change): boolean {
    const { target, key } = this;
    const own = classOf(target);
    // Static ones are called on the class, and a private method can be passed on with no receiver.
    const accepts = (receiver: unknown): boolean => this.covers(receiver)
      || (own !== undefined && (receiver === own || inherits(own, receiver) || !isObject(receiver)));
    return typeof target !== 'function' && someClass(target, (type) => {
      const origin = originOf(type);
      const sites = origin?.members[key as string] ?? [];
      for (let i = 0; i < sites.length; i++) change.put(siteSlot(origin!.source, sites[i]), this.redirect(undefined, accepts));
      return sites.length > 0;
    });
  }

  /** Traps the code of `fn`, and gives its closure, if that catches every call of it as this method. */
  private trap(change: Change, owner: object, fn: Callable): Closure | undefined {
    const ownMethod = this.forClass && owner === this.target;
    // `new` tells a constructor nothing of where it was found.
    const closure = ownMethod || !isConstructor(fn) ? trappable(owner, fn) : undefined;
    if (!closure || (!closure.takesReceiver && closure.receiver !== this.target)) return undefined;
    // A class's own method is patched for a borrower too, but not for another class that has the same function.
    const borrowed = (receiver: unknown): boolean => !isObject(receiver) || descriptorOf(receiver, this.key)?.value !== fn;
    change.put(closureSlot(originOf(fn)!, closure), this.redirect(fn, (receiver) => this.covers(receiver) || (ownMethod && borrowed(receiver))));
    return closure;
  }

  /** An instance's own method is often its class's, bound in the constructor and handed to others. */
  private trapBoundOriginal(change: Change): void {
    const owner = ownerOf(getPrototypeOf(this.target), this.key);
    const inherited = owner && properties.at(owner, this.key).real;
    if (typeof inherited === 'function') this.trap(change, owner!, inherited);
  }

  private wrapper(change: Change, fn: Callable): Callable {
    const redirect = this.redirect(fn, () => true);
    function method(this: unknown, ...args: unknown[]): unknown {
      // Code may have kept or bound this function while the patch was live.
      if (!change.live) return new.target ? construct(fn, args, realOf(new.target)) : apply(fn, this, args);
      redirect.method!.entering(fn);
      return new.target ? redirect.construct(undefined, args, realOf(new.target)) : redirect.call(this, args);
    }
    defineProperty(method, 'name', { value: ownValue(fn, 'name') });
    defineProperty(method, 'length', { value: ownValue(fn, 'length') });
    if (ownValue(fn, 'prototype')) defineProperty(method, 'prototype', { value: ownValue(fn, 'prototype') });
    noteStandIn(method, fn);
    return keepingMembers(method, fn);
  }

  private refuseMissing(): never {
    const { target, key } = this;
    const action = (): string => `patch ${this.name()}`;
    if (typeof key === 'string' && key[0] === '#') needHook(action);
    return refuse('MISSING_KEY', () => {
      const members: string[] = [];
      someClass(target, (type) => members.push(...Object.keys(originOf(type)?.members ?? {})) < 0);
      return `Cannot ${action()}: there is no such method. ${nearestKeys(key, [...keysOf(target), ...members])} `
        + 'A field is found only if the load hook saw a function written out as its value; otherwise pass an instance.';
    });
  }

  private refuseMissingAccessor(slot: PropertySlot, accessor: 'get' | 'set'): never {
    const { target, key } = this;
    const problem = (): string => `Cannot patch ${describeMember(target, key)}: it has no ${accessor}ter`;
    if (slot.real !== ABSENT) refuse('NOT_A_FUNCTION', () => `${problem()}. Use stub(target, ${describeValue(key)}, …) on the object that has it.`);
    return refuse('MISSING_KEY', () => `${problem()}, since it does not exist. ${nearestKeys(key, keysOf(target))} `
      + 'If a constructor defines it, pass an instance. A private accessor cannot be reached.');
  }
}

/** Whether a further layer can go on `slot`, in any scope. */
function isOpen(slot: ValueSlot): boolean {
  return slot.writable && slot.isolatable && !isProxy(slot.holder);
}

export function patchMethodRecipe(target: unknown, name: unknown, replacement: unknown): MethodRecipe {
  needObject(USAGE, target);
  needFunction(USAGE, replacement, 'replacement');
  return new MethodRecipe(memberNamed(target, needKey(USAGE, name)), replacement);
}

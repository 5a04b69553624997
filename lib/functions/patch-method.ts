/**
 * The recipe that redirects a method. It traps the method's code where it can, which reaches bound copies too,
 * and replaces the property where that is not enough.
 */
import { closureOf, originOf } from '../modules/identity';
import { needHook } from '../modules/refusals';
import { moduleExporting } from '../modules/table';
import { catchUp, replaceName, syncWithoutFacades } from '../names/replace-name';
import { functionNamed, slotNamed } from '../names/named';
import { needFunction, needKey, needObject } from '../registry/arguments';
import {
  apply, type Callable, defineProperty, descriptorOf, getPrototypeOf, hasOwn, inherits, isObject, ownerOf, ownKeys, ownValue,
} from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { describeMember, keysOf, nearestKeys } from '../registry/names';
import { COMPUTED, properties } from '../slots/property';
import { noteStandIn, realOf } from '../slots/wrappers';
import { closureSlot, siteSlot } from './entry';
import { original } from './original';
import { Redirect } from './redirect';

const USAGE = 'patchMethod(classOrInstance, name, replacement)';

type Key = string | symbol;

/** The class whose prototype `holder` is. */
function classOf(holder: object): Callable | undefined {
  const type = ownValue(holder, 'constructor');
  return typeof type === 'function' && ownValue(type, 'prototype') === holder ? type : undefined;
}

/** Calls `visit` with each class of which `holder` is an instance or the prototype, nearest first, until it returns true. */
function someClass(holder: object, visit: (type: Callable) => boolean): boolean {
  for (let each: object | null = holder; each !== null; each = getPrototypeOf(each)) {
    const type = classOf(each);
    if (type && visit(type)) return true;
  }
  return false;
}

function hasMember(holder: object, name: Key): boolean {
  return someClass(holder, (type) => originOf(type)?.members[name as string] !== undefined);
}

/** The object whose method is meant: a class stands for its prototype, unless the method is static. */
export function methodHolder(target: object, name: Key): object {
  const prototype = typeof target === 'function' ? ownValue(target, 'prototype') : undefined;
  if (!isObject(prototype)) return target;
  const isStatic = name in target && (hasOwn(target, name) ? !hasOwn(prototype, name) : !(name in prototype) && !hasMember(prototype, name));
  return isStatic ? target : prototype;
}

/** Whether `owner` has the function under another name too. Its code cannot tell by which it was called. */
function isAliased(owner: object, name: Key, fn: Callable): boolean {
  const keys = ownKeys(owner);
  for (let i = 0; i < keys.length; i++) if (keys[i] !== name && ownValue(owner, keys[i]) === fn) return true;
  return false;
}

export class MethodRecipe implements Recipe {
  fn: Callable | undefined;
  /** Runs the real method on its own `this`. It is for the replacement to call, before any `await`. */
  readonly callReal: Callable;
  /** The function that was last called as this method. Each instance has its own for a field. */
  private entered: unknown;
  /** Whether the patch is for all that inherit from `target`. */
  private readonly forClass: boolean;

  constructor(
    readonly target: object,
    readonly key: Key,
    private readonly replacement: Callable,
  ) {
    this.forClass = typeof target === 'function' || classOf(target) !== undefined;
    const real = (): Callable => original(this.entered as Callable);
    this.callReal = function callReal(this: unknown, ...args: unknown[]): unknown {
      return apply(real(), this, args);
    };
  }

  describe(): string {
    return `patchMethod ${describeMember(this.target, this.key)}`;
  }

  apply(change: Change): void {
    const { target, key } = this;
    const trappedMembers = this.trapMembers(change);
    // Asking first lets a mock, which makes its methods on demand, make this one.
    const owner = key in target ? ownerOf(target, key) ?? target : undefined;
    if (!owner) return trappedMembers ? undefined : this.refuseMissing();
    const slot = slotNamed(target, key);
    const shown = slot.real === COMPUTED || typeof slot.read() !== 'function' ? functionNamed(USAGE, target, key) : slot.read();
    // Something above this holder may have stubbed the name: the real method lies beneath that.
    const real = slot.holder === target ? properties.at(owner, key).real : slot.real;
    this.fn = realOf(typeof real === 'function' ? real : shown) as Callable;
    const trapped = this.trap(change, owner, this.fn);
    if (!trapped && owner === target && !this.forClass) this.trapBoundOriginal(change);
    const exported = slot.holder !== target || moduleExporting(target) !== undefined;
    if (!trapped || shown !== this.fn || exported) replaceName(change, slot, this.wrapper(this.fn));
  }

  beforeUndo(): void {
    this.entered = undefined;
    catchUp();
  }

  afterUndo(): void {
    syncWithoutFacades();
  }

  private redirect(fn: Callable | undefined, accepts: (receiver: unknown) => boolean): Redirect {
    const entering = (called: unknown): void => void (this.entered = called);
    return new Redirect(this.replacement, fn, () => describeMember(this.target, this.key), { name: this.key, accepts, entering });
  }

  private covers(receiver: unknown): boolean {
    return receiver === this.target || (this.forClass && inherits(this.target, receiver));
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

  /** Traps the code of `fn`, and says whether that catches every call of it as this method. */
  private trap(change: Change, owner: object, fn: Callable): boolean {
    const origin = originOf(fn);
    const closure = origin && !origin.indistinct && !isAliased(owner, this.key, fn) ? closureOf(fn, origin) : undefined;
    if (!closure || (!closure.takesReceiver && closure.receiver !== this.target)) return false;
    // A class's own method is patched for a borrower too, but not for another class that has the same function.
    const borrowed = (receiver: unknown): boolean => !isObject(receiver) || descriptorOf(receiver, this.key)?.value !== fn;
    const ownMethod = this.forClass && owner === this.target;
    change.put(closureSlot(origin!, closure), this.redirect(fn, (receiver) => this.covers(receiver) || (ownMethod && borrowed(receiver))));
    return true;
  }

  /** An instance's own method is often its class's, bound in the constructor and handed to others. */
  private trapBoundOriginal(change: Change): void {
    const owner = ownerOf(getPrototypeOf(this.target), this.key);
    const inherited = owner && properties.at(owner, this.key).real;
    if (typeof inherited === 'function') this.trap(change, owner!, inherited);
  }

  private wrapper(fn: Callable): Callable {
    const redirect = this.redirect(fn, () => true);
    function method(this: unknown, ...args: unknown[]): unknown {
      redirect.method!.entering(fn);
      return new.target ? redirect.construct(undefined, args, realOf(new.target)) : redirect.call(this, args);
    }
    defineProperty(method, 'name', { value: ownValue(fn, 'name') });
    defineProperty(method, 'length', { value: ownValue(fn, 'length') });
    noteStandIn(method, fn);
    return method;
  }

  private refuseMissing(): never {
    const { target, key } = this;
    const action = (): string => `patch ${describeMember(target, key)}`;
    if (typeof key === 'string' && key[0] === '#') needHook(action);
    return refuse('MISSING_KEY', () => {
      const members: string[] = [];
      someClass(target, (type) => members.push(...Object.keys(originOf(type)?.members ?? {})) < 0);
      return `Cannot ${action()}: there is no such method. ${nearestKeys(key, [...keysOf(target), ...members])} `
        + 'A field is found only if the load hook saw a function written out as its value; otherwise pass an instance.';
    });
  }
}

export function patchMethodRecipe(target: unknown, name: unknown, replacement: unknown): MethodRecipe {
  needObject(USAGE, target);
  needFunction(USAGE, replacement, 'replacement');
  const key = needKey(USAGE, name);
  return new MethodRecipe(methodHolder(realOf(target), key), key, replacement);
}

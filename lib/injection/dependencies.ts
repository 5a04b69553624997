/** What `requireWith` and `importWith` share: their arguments, and how a replacement joins the real dependency. */
import { invalid, needObject } from '../registry/arguments';
import { type Callable, isObject } from '../registry/builtins';
import { refuse } from '../registry/errors';

/** Replacements, by the specifier that the module imports them with. */
export type Dependencies = Record<string, unknown>;

/** The options of `requireWith` and `importWith`. */
export interface InjectionOptions {
  /** Unless this is `false`, members that a replacement leaves out come from the real dependency. */
  partial?: boolean;
}

export function checkArguments(usage: string, specifier: unknown, deps: unknown): void {
  if (typeof specifier !== 'string' || specifier === '') invalid(usage, "a module's path as its specifier", specifier);
  needObject(usage, deps, 'deps');
  for (const [key, value] of Object.entries(deps)) if (value === undefined) invalid(usage, `a replacement for '${key}'`, value);
}

export function refuseSpecifier(specifier: string, caller: string): never {
  return refuse('NOT_LOADED', () => `Cannot load '${specifier}': it resolves to no file from ${caller}. The path is relative to the calling file.`);
}

export function refuseDependency(key: string, module: string): never {
  return refuse('UNKNOWN_DEPENDENCY', () => `Cannot replace '${key}': it resolves to nothing from ${module}. `
    + 'Spell it as that module does. For a package that is not installed, pass { partial: false }.');
}

export function refuseDuplicate(key: string): never {
  return refuse('INVALID_ARGUMENT', () => `Cannot replace '${key}' twice: another key of deps names the same module. Merge the two.`);
}

/** Whether `replacement` offers `key`, beyond what all objects or functions have. */
export function offers(replacement: object, key: string | symbol): boolean {
  return key in replacement && (Object.hasOwn(replacement, key) || !(key in (typeof replacement === 'function' ? Function.prototype : Object.prototype)));
}

/** `replacement`, with the members of `real` that it lacks. Neither object is changed. */
export function overlay(replacement: unknown, real: unknown): unknown {
  if (!isObject(replacement) || !isObject(real) || Array.isArray(replacement)) return replacement;
  const called = (typeof replacement === 'function' ? replacement : real) as Callable;
  if (called === replacement && Object.keys(real).length === 0) return replacement;
  const assigned = Object.create(null) as object;
  const sourceOf = (key: string | symbol): object => (key in assigned ? assigned : offers(replacement, key) ? replacement : real);
  // The target has no locked property, so that the proxy is free to report what it likes.
  const merged: object = new Proxy(typeof called === 'function' ? function () {}.bind(undefined) : {}, {
    get: (_target, key) => Reflect.get(sourceOf(key), key) as unknown,
    set: (_target, key, value) => Reflect.set(assigned, key, value),
    defineProperty: (_target, key, descriptor) => Reflect.defineProperty(assigned, key, descriptor),
    deleteProperty: (_target, key) => Reflect.deleteProperty(assigned, key),
    has: (_target, key) => key in sourceOf(key),
    ownKeys: () => [...new Set([real, replacement, assigned].flatMap((each) => Reflect.ownKeys(each)))],
    getOwnPropertyDescriptor(_target, key) {
      const descriptor = Object.getOwnPropertyDescriptor(sourceOf(key), key);
      return descriptor && { ...descriptor, configurable: true };
    },
    getPrototypeOf: () => Reflect.getPrototypeOf(real),
    apply: (_target, receiver, args) => Reflect.apply(called, receiver, args) as unknown,
    construct: (_target, args, newTarget) => Reflect.construct(called, args, newTarget === merged ? called : newTarget) as object,
  });
  return merged;
}

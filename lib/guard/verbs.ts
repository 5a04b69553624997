/** The verbs of `Guard` as top-level functions, each of which opens a new guard; and those that span all guards. */
import { type Callable, ownValue } from '../registry/builtins';
import { locationOf, notingCaller } from '../registry/call-site';
import { type Change, liveChanges, undoAll } from '../registry/change';
import { currentScope, isWithin } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { Guard, inNewGuard } from './guard';
import { concerning } from './selection';

function opening<Name extends keyof Guard>(name: Name): Guard[Name] {
  const method = ownValue(Guard.prototype, name) as Callable;
  const verb = notingCaller((site, args) => inNewGuard(site, method, args));
  return Object.defineProperty(verb, 'name', { value: name }) as Guard[Name];
}

/** Replaces a property, an accessor, an export or a module-level variable, in a new guard. */
export const stub: Guard['stub'] = opening('stub');
/** `stub` for several keys, all or none, in a new guard. */
export const stubAll: Guard['stubAll'] = opening('stubAll');
/** Replaces a function with one that returns `result`, in a new guard. */
export const stubFunc: Guard['stubFunc'] = opening('stubFunc');
/** Sets or unsets an environment variable, in a new guard. */
export const stubEnv: Guard['stubEnv'] = opening('stubEnv');
/** Sets a `Map` entry, in a new guard. */
export const stubEntry: Guard['stubEntry'] = opening('stubEntry');
/** Replaces a whole module for every importer, in a new guard. */
export const stubModule: Guard['stubModule'] = opening('stubModule');
/** Makes a property or a `Map` entry absent, in a new guard. */
export const remove: Guard['remove'] = opening('remove');
/** Redirects a function or class for every caller, in a new guard. */
export const patch: Guard['patch'] = opening('patch');
/** Redirects a method of a class or of one instance, in a new guard. */
export const patchMethod: Guard['patchMethod'] = opening('patchMethod');
/** Puts a sinon spy over a function. Its `restore()`, `unpatchAll()` or the plugin undoes that. */
export const spy: Guard['spy'] = opening('spy');
/** Puts a sinon stub in place of a function. Its `restore()`, `unpatchAll()` or the plugin undoes that. */
export const fake: Guard['fake'] = opening('fake');
/** `fake` for every function of an object, a module or a class's instances. Gives the stubs by name. */
export const fakeAll: Guard['fakeAll'] = opening('fakeAll');
/** Installs sinon's fake clock. Its `restore()`, `unpatchAll()` or the plugin undoes that. */
export const fakeClock: Guard['fakeClock'] = opening('fakeClock');
/** Collects what is written to stdout and stderr, until `unpatchAll()` or the plugin undoes that. */
export const captureOutput: Guard['captureOutput'] = opening('captureOutput');

/** Inside `isolate`, the changes of that scope. Outside, all. */
function inReach(wanted: (change: Change) => boolean): Change[] {
  const scope = currentScope();
  return liveChanges((change) => isWithin(change.scope, scope) && wanted(change));
}

/** Undoes every guard's changes to one function, and says whether there were any. */
export function unpatch(fn: Callable): boolean;
/** Undoes every guard's changes to one key, and says whether there were any. */
export function unpatch(target: object, key: unknown): boolean;
export function unpatch(...thing: unknown[]): boolean {
  const changes = inReach(concerning(thing));
  undoAll(changes);
  return changes.length > 0;
}

/** Undoes every guard's changes, newest first. Inside `isolate` it undoes those of that scope alone. */
export function unpatchAll(): void {
  undoAll(inReach(() => true));
}

/** A change that has not been undone. */
export interface ActiveChange {
  /** The verb and its target, such as `patch fetchUser`. The wording may improve. */
  what: string;
  file: string;
  line: number;
}

/** The live changes, oldest first, each with the file and line that made it. */
export function active(): ActiveChange[] {
  const changes = liveChanges(({ recipe }) => recipe.describe !== undefined);
  return unstubbed(() => changes.map(({ recipe, site }) => ({ what: recipe.describe!(), ...locationOf(site) })));
}

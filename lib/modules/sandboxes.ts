/**
 * Hears which properties a user's own sinon saves, to put back later. A sandbox tells no one, and `replace()` and `value()`
 * leave no mark on the object. It takes each descriptor from one function, which gains a call.
 */
import { append, entryOf, isObject, SafeMap, SafeWeakMap, select } from '../registry/builtins';
import { RUNTIME } from '../rewrite/contract';

/** sinon deletes the property where `isOwn` is false, and defines it otherwise. */
export type SavedDescriptor = PropertyDescriptor & { isOwn?: boolean };

const FILES = /[/\\]sinon[/\\](?:pkg[/\\]sinon-esm|lib[/\\]sinon[/\\]util[/\\]core[/\\]get-property-descriptor)\.js$/;
const SAVING = 'descriptor.isOwn = isOwn;';
/** sinon looks at a property up to five times for one change, and sandboxes can be stacked. */
const KEPT = 16;

let byHolder: WeakMap<object, Map<PropertyKey, SavedDescriptor[]>> | undefined;

/** The source to run for that file of sinon's, and nothing for any other. */
export function tapSinon(source: string, file: string): string | undefined {
  return FILES.test(file) ? source.replace(SAVING, `${SAVING}typeof ${RUNTIME}=="object"&&${RUNTIME}.saved(object,property,descriptor);`) : undefined;
}

export function noteSaved(holder: unknown, key: PropertyKey, descriptor: SavedDescriptor): void {
  if (!isObject(holder)) return;
  const byKey = entryOf((byHolder ??= new SafeWeakMap()), holder, () => new SafeMap<PropertyKey, SavedDescriptor[]>());
  const saved = entryOf(byKey, key, () => []);
  append(saved, descriptor);
  if (saved.length > KEPT) byKey.set(key, select(saved, (each) => each !== saved[0]));
}

/** What sinon has lately saved of `holder[key]`, oldest first. These are the very objects that it will restore from. */
export function savedBySinon(holder: object, key: PropertyKey): SavedDescriptor[] | undefined {
  return byHolder?.get(holder)?.get(key);
}

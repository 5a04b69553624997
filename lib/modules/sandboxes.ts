/**
 * Hears which properties a user's own sinon saves, to put back later. A sandbox tells no one, and `replace()` and `value()`
 * leave no mark on the object. It takes each descriptor from one function, which gains a call.
 */
import { append, discard, entryOf, isObject, SafeMap, SafeWeakMap, uncurry } from '../registry/builtins';
import { RUNTIME } from '../rewrite/contract';

/** sinon deletes the property where `isOwn` is false, and defines it otherwise. */
export type SavedDescriptor = PropertyDescriptor & { isOwn?: boolean };

const FILES = /[/\\]sinon[/\\](?:pkg[/\\]sinon-esm|lib[/\\]sinon[/\\]util[/\\]core[/\\]get-property-descriptor)\.js$/;
const SAVING = 'descriptor.isOwn = isOwn;';
/** sinon looks at a property up to five times for one change, and sandboxes can be stacked. */
const KEPT = 16;

const SafeWeakRef = WeakRef;
const deref = uncurry<WeakRef<SavedDescriptor>, [], SavedDescriptor | undefined>(WeakRef.prototype.deref);

let byHolder: WeakMap<object, Map<PropertyKey, WeakRef<SavedDescriptor>[]>> | undefined;

/** The source to run for that file of sinon's, and nothing for any other. */
export function tapSinon(source: string, file: string): string | undefined {
  return FILES.test(file) ? source.replace(SAVING, `${SAVING}typeof ${RUNTIME}=="object"&&${RUNTIME}.saved(object,property,descriptor);`) : undefined;
}

export function noteSaved(holder: unknown, key: PropertyKey, descriptor: SavedDescriptor): void {
  if (!isObject(holder)) return;
  const byKey = entryOf((byHolder ??= new SafeWeakMap()), holder, () => new SafeMap<PropertyKey, WeakRef<SavedDescriptor>[]>());
  const refs = entryOf(byKey, key, () => []);
  // A descriptor may hold a double, with all that it has recorded.
  append(refs, new SafeWeakRef(descriptor));
  if (refs.length > KEPT) discard(refs, refs[0]);
}

/** What sinon has lately saved of `holder[key]`. These are the very objects that it will restore from. */
export function savedBySinon(holder: object, key: PropertyKey): SavedDescriptor[] | undefined {
  const refs = byHolder?.get(holder)?.get(key);
  if (!refs) return undefined;
  const saved: SavedDescriptor[] = [];
  for (let i = 0; i < refs.length; i++) if (deref(refs[i])) append(saved, deref(refs[i])!);
  return saved;
}

/** Lets a property that a user's sinon sandbox changes too be undone in either order. */
import { type SavedDescriptor, savedBySinon } from '../modules/sandboxes';
import { contains, deleteProperty, getOwnPropertyDescriptor, is, ownKeys, select, setProperty } from '../registry/builtins';

type Key = string | symbol;
type Own = PropertyDescriptor | undefined;

const FIELDS = ['value', 'writable', 'get', 'set'];

function holdSame(a: Own, b: Own): boolean {
  return a && b ? is(a.value, b.value) && a.get === b.get && a.set === b.set : a === b;
}

/** Whether the property, which we left as `shown`, is now as one of `earlier` has it. Then that sandbox has been restored. */
export function wasRestored(holder: object, key: Key, earlier: readonly SavedDescriptor[], shown: Own): boolean {
  const own = getOwnPropertyDescriptor(holder, key);
  return !holdSame(own, shown) && select(earlier, (saved) => holdSame(own, saved.isOwn ? saved : undefined)).length > 0;
}

/** Makes the sandboxes that have saved something of ours, which `isGone` knows, put `own` back in its place. */
export function correctSaved(
  holder: object, key: Key, earlier: readonly SavedDescriptor[] | undefined, isGone: (saved: PropertyDescriptor) => boolean, own: Own,
): void {
  const stale = select(savedBySinon(holder, key) ?? [], (saved) => saved.isOwn === true && !contains(earlier ?? [], saved) && isGone(saved));
  for (let i = 0; i < stale.length; i++) {
    stale[i].isOwn = own !== undefined;
    if (!own) continue;
    const fields = ownKeys(own);
    for (let j = 0; j < FIELDS.length; j++) deleteProperty(stale[i], FIELDS[j]);
    for (let j = 0; j < fields.length; j++) setProperty(stale[i], fields[j], own[fields[j] as keyof PropertyDescriptor]);
  }
}

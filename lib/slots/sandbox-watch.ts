/** Lets a property that a user's sinon sandbox changes too be undone in either order. */
import type { SavedDescriptor } from '../modules/sandboxes';
import { contains, deleteProperty, getOwnPropertyDescriptor, hasOwn, is, select, setProperty } from '../registry/builtins';
import { disarmOver } from './wrappers';

type Key = string | symbol;
type Own = PropertyDescriptor | undefined;

const FIELDS = ['value', 'writable', 'get', 'set', 'enumerable', 'configurable'] as const;

function holdSame(a: Own, b: Own): boolean {
  return a && b ? is(a.value, b.value) && a.get === b.get && a.set === b.set : a === b;
}

/** Whether the property, which we left as `shown`, is now as one of `earlier` has it. Then that sandbox has been restored. */
export function wasRestored(holder: object, key: Key, earlier: readonly SavedDescriptor[], shown: Own): boolean {
  const own = getOwnPropertyDescriptor(holder, key);
  return !holdSame(own, shown) && select(earlier, (saved) => holdSame(own, saved.isOwn ? saved : undefined)).length > 0;
}

/** Makes the sandboxes that have saved our `gone` since `earlier` put `own` back in its place. */
export function correctSaved(all: SavedDescriptor[], earlier: readonly SavedDescriptor[] | undefined, gone: PropertyDescriptor, own: Own): void {
  const later = select(all, (saved) => saved.isOwn === true && !contains(earlier ?? [], saved));
  for (let i = 0; i < later.length; i++) {
    const saved = later[i];
    disarmOver(saved.value, gone.value);
    if (saved.get ? saved.get !== gone.get : !is(saved.value, gone.value)) continue;
    saved.isOwn = own !== undefined;
    for (let j = 0; own && j < FIELDS.length; j++) {
      if (hasOwn(own, FIELDS[j])) setProperty(saved, FIELDS[j], own[FIELDS[j]]);
      else deleteProperty(saved, FIELDS[j]);
    }
  }
}

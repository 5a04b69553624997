/**
 * For `import * as m` or `import()` of CommonJS, swc, Babel and Vite give a copy of the exports, with those as its `default`.
 * A stub on such a copy is meant for the module.
 */
import { entryOf, hasOwn, isObject, ownValue, SafeWeakMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { COMPUTED } from '../slots/property';
import { isExported, isExports } from './all-exports';
import { copiesOf, EVERY_KEY, isReadFrom, tieCopies } from './copies';
import { locate } from './locate';

/** By the exports: the copies that no top-level variable holds, and that a change has named. */
const named = new SafeWeakMap<object, WeakRef<object>[]>();
const NONE: readonly object[] = [];

export function interopCopiesOf(exports: object): readonly object[] {
  const refs = named.get(exports);
  return refs ? unstubbed(() => refs.flatMap((ref) => ref.deref() ?? [])) : NONE;
}

function isTopLevelCopy(target: object, exports: object): boolean {
  tieCopies(EVERY_KEY);
  return copiesOf(exports).some(({ handle, link: { to } }) => to.variable !== undefined && handle.get()?.read(to.variable) === target);
}

function canFollow(target: object, exports: object, key: string | symbol): boolean {
  const [copy, source] = [locate(target, key), locate(exports, key)];
  return Boolean(copy?.writable && source && copy.real !== COMPUTED && isReadFrom(source, copy.real));
}

/** Gives the exports for such a copy, and any other object as it is. */
export function exportsBehindCopy(target: object, key: string | symbol): object {
  const exports = ownValue(target, 'default');
  if (!isObject(exports) || exports === target || key === 'default' || !hasOwn(exports, key)) return target;
  return unstubbed(() => {
    if (isTopLevelCopy(target, exports)) return exports;
    if (!canFollow(target, exports, key) || isExports(target) || !(isExports(exports) || isExported(exports))) return target;
    if (!interopCopiesOf(exports).includes(target)) entryOf(named, exports, () => []).push(new WeakRef(target));
    return exports;
  });
}

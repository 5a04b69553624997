/** Which changes `unpatch` means. */
import { changesMember } from '../functions/member';
import { locate } from '../names/locate';
import { invalid, needKey, needObject } from '../registry/arguments';
import { is, isMap } from '../registry/builtins';
import type { Change } from '../registry/change';
import { realOf } from '../slots/wrappers';

/** `thing` is the arguments of `unpatch`: a function, or a target and a key. */
export function concerning(thing: unknown[]): (change: Change) => boolean {
  const target = realOf(thing[0]);
  if (thing.length < 2) {
    return typeof target === 'function' ? ({ recipe }) => recipe.fn === target : invalid('unpatch(fn)', 'a function, or a target and a key', target);
  }
  const usage = 'unpatch(target, key)';
  needObject(usage, target);
  if (isMap(target)) return ({ recipe }) => recipe.target === target && is(recipe.key, thing[1]);
  const key = needKey(usage, thing[1]);
  const named = changesMember(target, key);
  const slot = locate(target, key);
  return ({ recipe }) => named(recipe) || (slot !== undefined && recipe.slot === slot);
}

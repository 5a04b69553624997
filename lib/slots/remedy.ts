/** The call that reaches a member whose property cannot be changed. Call all of this inside `unstubbed`. */
import { closureOf, originOf } from '../modules/identity';
import { moduleExporting } from '../modules/table';
import { descriptorOf, getOwnPropertyDescriptor, getPrototypeOf, is, isAccessor, isProxy, ownerOf } from '../registry/builtins';
import { classOf } from '../registry/classes';
import { describeValue } from '../registry/names';
import { routeTo } from './routes';
import { readThrough } from './served';
import { VariableSlot } from './variable';
import { realOf } from './wrappers';

function canBePatched(fn: unknown): boolean {
  if (typeof fn !== 'function') return false;
  const origin = originOf(realOf(fn));
  return origin !== undefined && !origin.indistinct && closureOf(realOf(fn), origin) !== undefined;
}

function isUnlocked(holder: object, key: string | symbol): boolean {
  const own = getOwnPropertyDescriptor(holder, key);
  return !isProxy(holder) && Boolean(own?.configurable || own?.writable);
}

/** A sentence, or nothing if only a change to whatever holds `holder` can help. */
export function remedyFor(holder: object, key: string | symbol): string | undefined {
  const descriptor = descriptorOf(holder, key);
  const owner = ownerOf(holder, key);
  const name = typeof key === 'string' ? describeValue(key) : 'key';
  if (owner && owner !== holder && isUnlocked(getPrototypeOf(holder)!, key)) {
    return `Change it on the prototype, as in stub(Object.getPrototypeOf(target), ${name}, …).`;
  }
  if (isAccessor(descriptor)) {
    const reached = typeof key === 'string' && !isProxy(holder) && canBePatched(descriptor.get);
    if (reached) return `Use patchMethod(target, ${describeValue(`get ${key}`)}, …), which redirects its getter.`;
    return classOf(holder) ? `Change it on an instance, as in stub(instance, ${name}, …).` : undefined;
  }
  const held = readThrough(holder, key);
  // A function that is made anew at each read would be patched to no effect.
  if (canBePatched(held) && is(held, readThrough(holder, key))) return `Use patch(target[${name}], …), which redirects the function itself.`;
  return owner && owner !== holder && isUnlocked(owner, key) ? 'Change it on the prototype that has it.' : undefined;
}

export function stubOfVariable({ holder, name }: VariableSlot): string {
  return `stub(internals(${JSON.stringify(holder.file)}), '${name}', replacement)`;
}

/** The call that replaces `object` as a whole, if a module exports it or holds it in a variable. */
export function replacementOf(object: object): string | undefined {
  const whole = moduleExporting(object);
  if (whole) return `stubModule(${JSON.stringify(whole.file)}, replacement)`;
  const holders = [...routeTo(object, new Map()).get(object)!].filter(({ writable }) => writable);
  // A module starts to load before those that it takes the object from.
  const exported = holders.findLast(({ holder, key }) => typeof key === 'string' && moduleExporting(holder)?.commonjs);
  if (exported) return `stub(require(${JSON.stringify(moduleExporting(exported.holder)!.file)}), ${describeValue(exported.key)}, replacement)`;
  const variable = holders.findLast((each): each is VariableSlot => each instanceof VariableSlot && each.name !== '');
  return variable && stubOfVariable(variable);
}

/** Notices when a static method runs where the instance method of that name was changed, or the reverse. */
import { receiverOf } from '../modules/identity';
import { descriptorOf, inherits, isObject, isProxy, ownValue } from '../registry/builtins';
import type { Change } from '../registry/change';
import { nameOf } from '../registry/names';
import { sees } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { framesBeneath } from './frames';
import { countMiss, type Witness } from './tally';
import { watchFunction } from './watch';

/** The class of a prototype, or the prototype of a class. */
function otherSide(holder: object): object | undefined {
  if (isProxy(holder)) return undefined;
  const other = ownValue(holder, typeof holder === 'function' ? 'prototype' : 'constructor');
  return isObject(other) && (typeof holder === 'function' || ownValue(other, 'prototype') === holder) ? other : undefined;
}

/** Starts to watch the namesake of the method that `change` is to, if it has one. Gives what ends that. */
export function watchNamesake(change: Change): (() => void) | undefined {
  const { target, key, slot } = change.recipe;
  const other = target && typeof key === 'string' ? otherSide(target) : undefined;
  const namesake: unknown = other && descriptorOf(other, key as string)?.value;
  if (typeof namesake !== 'function' || namesake === change.recipe.fn) return undefined;

  const replacement = slot?.layers[slot.layers.length - 1]?.value;
  let entered = false;
  const endReplacement = typeof replacement === 'function' ? watchFunction(replacement, () => (entered = true)) : undefined;
  // Where both ran, the test may mean both. So a replacement whose calls cannot be known gets no note.
  if (!endReplacement && !change.recipe.calls) return undefined;
  const staticRan = typeof other === 'function';
  const witness: Witness = {
    change,
    explain(calls) {
      if (entered || (change.recipe.calls?.() ?? 0) !== 0) return undefined;
      const [type, name] = [nameOf(staticRan ? other : target!), key as string];
      return staticRan
        ? [`It is on the instance method, and the static of that name ran ${calls}.`, `Use patchMethod(${type}, 'static ${name}', …).`]
        : [`It is on the static, and the instance method of that name ran ${calls}.`, `Use patchMethod(${type}.prototype, '${name}', …).`];
    },
  };
  const endNamesake = watchFunction(namesake, function listener(entry): void {
    const receiver = receiverOf(entry);
    if (entered || !sees(change.scope) || (change.recipe.calls?.() ?? 0) !== 0 || (receiver !== other && !inherits(other!, receiver))) return;
    unstubbed(() => {
      const callers = framesBeneath(listener).slice(1).filter(({ kind }) => kind !== 'engine');
      // A spy on the namesake shows that the test knows of it.
      if (callers[0]?.kind !== 'tool') countMiss(witness, callers.find(({ kind }) => kind === 'user'));
    });
  });
  return () => {
    endNamesake?.();
    endReplacement?.();
  };
}

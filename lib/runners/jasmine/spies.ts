/** Jasmine removes its spies after the last hook, and so puts back any stub of ours that a spy had covered. */
import { append, defineProperty, deleteProperty, getOwnPropertyDescriptor } from '../../registry/builtins';
import type { Change } from '../../registry/change';
import { PropertySlot } from '../../slots/property';
import { eachLayer } from '../by-hand';

/** Call it before the undo of `changes`, its result after the undo, and the result of that once Jasmine has removed its spies. */
export function guardAgainstSpies(changes: Change[], isSpy: (value: unknown) => boolean): () => () => void {
  const covered: PropertySlot[] = [];
  eachLayer(changes, ({ value }, slot) => {
    if (!(slot instanceof PropertySlot)) return;
    const own = getOwnPropertyDescriptor(slot.holder, slot.key);
    if (own && own.value !== value && (isSpy(own.value) || isSpy(own.get) || isSpy(own.set))) append(covered, slot);
  });
  return () => {
    const repairs: (() => void)[] = [];
    for (let i = 0; i < covered.length; i++) {
      const { holder, key } = covered[i];
      const own = getOwnPropertyDescriptor(holder, key);
      // A spy that was there before the stub is still Jasmine's to remove.
      if (!isSpy(own?.value) && !isSpy(own?.get)) append(repairs, () => void (own ? defineProperty(holder, key, own) : deleteProperty(holder, key)));
    }
    return () => {
      for (let i = 0; i < repairs.length; i++) repairs[i]();
    };
  };
}

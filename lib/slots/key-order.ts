/** Puts removed keys back where they stood, in whatever order they return. */
import { entryOf, SafeMap, SafeWeakMap, select } from '../registry/builtins';

export class KeyOrder<Key> {
  private readonly byHolder = new SafeWeakMap<object, { ranks: Map<Key, number>; away: number }>();

  /** Call it before one of `keys` is removed. */
  leaving(holder: object, keys: ArrayLike<Key>): void {
    const order = entryOf(this.byHolder, holder, () => ({ ranks: new SafeMap<Key, number>(), away: 0 }));
    for (let i = 0; i < keys.length; i++) entryOf(order.ranks, keys[i], () => order.ranks.size);
    order.away++;
  }

  /** Call it when `key` is back. Gives those of `keys` that must move behind it. */
  returned(holder: object, key: Key, keys: ArrayLike<Key>): Key[] {
    const order = this.byHolder.get(holder)!;
    if (--order.away === 0) this.byHolder.delete(holder);
    const rank = order.ranks.get(key)!;
    return select(keys, (other) => (order.ranks.get(other) ?? Infinity) > rank);
  }
}

/**
 * A `WeakMap` for keys that are often new. An entry whose value leads back to its key is dear to the garbage collector,
 * so the value is kept in a private field on the key itself, which no other code can see.
 */
import { inherits, isExtensible, isProxy, SafeWeakMap } from './builtins';

export interface SideTable<Key, Value> {
  get(key: Key): Value | undefined;
  /** Only for a key that has no value yet. */
  set(key: Key, value: Value): void;
}

/** The fields of a subclass go on the object that its base returns. */
class Given {
  constructor(key: object) {
    return key;
  }
}

/** The field's name, which the inspector shows. It is no part of the object's state. */
export const SIDE_FIELD = '#stubguard';

const [ROOT, GLOBAL] = [Object.prototype, globalThis];

/**
 * An engine may deny a field to an object that is not extensible. One of another realm may outlive this copy of the library,
 * as Node's modules do under Jest, and a field would keep the copy alive.
 */
function takesFields(key: object): boolean {
  return key !== GLOBAL && !isProxy(key) && isExtensible(key) && inherits(ROOT, key);
}

export function sideTable<Key extends object, Value>(): SideTable<Key, Value> {
  const others = new SafeWeakMap<Key, Value>();
  return class Field extends Given {
    readonly #stubguard: Value;

    constructor(key: Key, value: Value) {
      super(key);
      this.#stubguard = value;
    }

    static get(key: Key): Value | undefined {
      return #stubguard in key ? key.#stubguard : others.get(key);
    }

    static set(key: Key, value: Value): void {
      if (takesFields(key)) new Field(key, value);
      else others.set(key, value);
    }
  };
}

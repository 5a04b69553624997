import { type Callable, sourceTextOf } from '../registry/builtins';
import { asWritten } from '../rewrite/markers';

/** Makes `fn.toString()` give the text as written. The replacement passes for the built-in in its turn. */
export function hookToString(): void {
  const builtIn = Function.prototype.toString;
  // A method, because like a built-in it has no prototype and cannot be constructed.
  const { toString } = {
    toString(this: Callable): string {
      return asWritten(sourceTextOf(this === toString ? builtIn : this));
    },
  };
  // This fails where the intrinsics are frozen already. Functions then show their rewritten text.
  Reflect.defineProperty(Function.prototype, 'toString', { value: toString });
}

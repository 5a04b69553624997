import { type Callable, defineProperty, sourceTextOf } from '../registry/builtins';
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
  defineProperty(Function.prototype, 'toString', { value: toString });
}

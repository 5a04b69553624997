import { type Callable, defineProperty, sourceTextOf } from '../registry/builtins';
import { asWritten } from '../rewrite/markers';

/** Makes `fn.toString()` give the text as written. The replacement passes for the built-in in its turn. */
export function hookToString(): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only its text is read
  const builtIn = Function.prototype.toString;
  // A method, because like a built-in it has no prototype and cannot be constructed.
  // eslint-disable-next-line @typescript-eslint/unbound-method
  const { toString } = {
    toString(this: Callable): string {
      return asWritten(sourceTextOf(this === toString ? builtIn : this));
    },
  };
  defineProperty(Function.prototype, 'toString', { value: toString });
}

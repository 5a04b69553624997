/** Hears the calls of one closure at its entry check. */
import { closureOf, originOf, receiverOf } from '../modules/identity';
import type { Listener } from '../modules/sources';
import type { Callable } from '../registry/builtins';

/** Gives what ends the watch, or nothing if `fn` has no check that tells it from other functions. */
export function watchFunction(fn: Callable, listener: Listener): (() => void) | undefined {
  const origin = originOf(fn);
  const closure = origin && !origin.indistinct ? closureOf(fn, origin) : undefined;
  return closure && origin!.source.watch(origin!.site, (entry) => {
    if (origin!.perInstance ? receiverOf(entry) === closure.receiver : entry.token === closure.token) listener(entry);
  });
}

import { isRewrittenClass, type Origin, originOf } from '../modules/identity';
import { bypassing } from '../modules/sources';
import { twinInUse } from '../names/twins';
import { needFunction } from '../registry/arguments';
import { apply, type Callable, construct, defineProperty, entryOf, ownValue, SafeWeakMap, sourceTextOf } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { realOf } from '../slots/wrappers';
import { newTargetFor } from './redirect';

const originals = new SafeWeakMap<Callable, Callable>();

/** A generator with a late check reaches it at the first `next()`. */
function bypassFirstStep(generator: Generator, origin: Origin | string): Generator {
  const { next } = generator;
  let started = false;
  return defineProperty(generator, 'next', {
    value: (value: unknown): unknown => {
      if (started) return apply(next, generator, [value]);
      started = true;
      return bypassing(origin, () => apply(next, generator, [value]));
    },
    writable: true,
    configurable: true,
  });
}

/** A bound function hides its target, all but the name. */
function boundName(fn: Callable): string | undefined {
  const name = ownValue(fn, 'name');
  return typeof name === 'string' && name.startsWith('bound ') ? name.replace(/^(?:bound )+/, '') : undefined;
}

/** A plain function that calls or constructs `fn`, as `fn` requires. `which` is the check that it gets past. */
export function forwarder(fn: Callable, which?: Origin | string): Callable {
  const needsNew = isRewrittenClass(fn) || unstubbed(() => /^class\b(?!\s*\()/.test(sourceTextOf(fn)));
  function real(this: unknown, ...args: unknown[]): unknown {
    const given = new.target as Callable | undefined;
    // A call that comes from a package's other build runs that build's function.
    const twin = twinInUse(fn, this);
    if (twin) {
      const other = which === undefined ? twin : original(twin);
      return given ? construct(other, args) : apply(other, this, args);
    }
    const run = given || needsNew
      ? (): unknown => construct(fn, args, given && given !== real ? given : (newTargetFor(fn) ?? fn))
      : (): unknown => apply(fn, this, args);
    if (which === undefined) return run();
    return typeof which === 'object' && which.late ? bypassFirstStep(run() as Generator, which) : bypassing(which, run);
  }
  defineProperty(real, 'name', { value: ownValue(fn, 'name') });
  defineProperty(real, 'length', { value: ownValue(fn, 'length') });
  if (ownValue(fn, 'prototype')) real.prototype = fn.prototype as unknown;
  return real;
}

/** A function that runs the real `fn` while it is patched, also after an `await`. Calls that `fn` makes are patched as usual. */
export function original<F extends Callable>(fn: F): F {
  needFunction('original(fn)', fn, 'argument');
  const real = realOf(fn);
  return entryOf(originals, real, () => forwarder(real, originOf(real) ?? unstubbed(() => boundName(real)))) as F;
}

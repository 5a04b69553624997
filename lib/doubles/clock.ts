/** sinon's fake clock, with what it installs turned into layers. */
import type { SinonFakeTimers, SinonStatic } from 'sinon';
import { catchUp, replaceName, syncWithoutFacades } from '../names/replace-name';
import { append, defineProperty, deleteProperty, getOwnPropertyDescriptor, ownValue } from '../registry/builtins';
import { properties, type PropertySlot } from '../slots/property';
import type { Prepared } from './double';
import { sinon } from './sinon';

export type ClockOptions = Parameters<SinonStatic['useFakeTimers']>[0];

/** Streams, sockets and test runners stall without these, so they are faked only on request. */
const LEFT_REAL = ['nextTick', 'queueMicrotask'];

function timerSlots(): PropertySlot[] {
  const timers = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'];
  const globals = [...timers, 'Date', 'Intl', 'Temporal', 'performance', 'queueMicrotask', 'scheduler'];
  const slots = (holder: object, keys: string[]): PropertySlot[] => keys.filter((key) => key in holder).map((key) => properties.at(holder, key));
  return [
    ...slots(globalThis, globals),
    ...slots(process, ['hrtime', 'nextTick']),
    ...slots(require('node:timers') as object, timers),
    ...slots(require('node:timers/promises') as object, timers),
    ...slots((require('node:perf_hooks') as typeof import('node:perf_hooks')).performance, ['now']),
  ];
}

/** Shows `work` the real timers, and gives what it put in their place. They are as before afterwards. */
function rehearse(work: () => void): { slot: PropertySlot; value: unknown }[] {
  const before = timerSlots().map((slot) => ({ slot, own: getOwnPropertyDescriptor(slot.holder, slot.key), real: slot.readReal(slot.holder) }));
  const changed: { slot: PropertySlot; value: unknown }[] = [];
  for (const { slot, real } of before) defineProperty(slot.holder, slot.key, { value: real, writable: true, configurable: true });
  try {
    work();
  } finally {
    for (const { slot, own, real } of before) {
      const value = ownValue(slot.holder, slot.key);
      if (value !== real) append(changed, { slot, value });
      if (own) defineProperty(slot.holder, slot.key, own);
      else deleteProperty(slot.holder, slot.key);
    }
  }
  return changed;
}

export function prepareClock(options: ClockOptions): Prepared<SinonFakeTimers> {
  const api = sinon();
  const config = typeof options === 'object' && !('getTime' in options) ? options : { now: options ?? 0 };
  let made!: SinonFakeTimers;
  const fakes = rehearse(() => {
    made = api.createSandbox().useFakeTimers('toFake' in config || 'toNotFake' in config ? config : { ...config, toNotFake: LEFT_REAL } as typeof config);
  });
  const { uninstall } = made;
  return {
    made,
    recipe: {
      describe: () => 'fakeClock',
      apply(change) {
        catchUp();
        for (const { slot, value } of fakes) replaceName(change, slot, value);
      },
      beforeUndo: catchUp,
      afterUndo() {
        // This stops a clock that advances by itself.
        rehearse(uninstall);
        syncWithoutFacades();
      },
    },
  };
}

/** sinon's fake clock, with what it installs turned into layers. */
import { promisify } from 'node:util';
import type { SinonFakeTimers, SinonStatic } from 'sinon';
import { exportedCopies, topLevelCopies } from '../functions/module-holders';
import { boundTarget } from '../modules/inspector';
import { allModules } from '../modules/table';
import { counterparts } from '../names/late-holders';
import { catchUp, replaceName, syncWithoutFacades } from '../names/replace-name';
import { isSavedCopy } from '../names/saved-copies';
import { invalid } from '../registry/arguments';
import { append, type Callable, defineProperty, deleteProperty, entryOf, getOwnPropertyDescriptor, isArray, isObject, ownValue } from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { nameOf } from '../registry/names';
import { unstubbed } from '../registry/unstubbed';
import { properties, type PropertySlot } from '../slots/property';
import type { VariableSlot } from '../slots/variable';
import { realOf } from '../slots/wrappers';
import type { Prepared } from './double';
import { sinon } from './sinon';

type SinonOptions = Parameters<SinonStatic['useFakeTimers']>[0];
type Config = Exclude<SinonOptions, number | Date | undefined> & {
  /** Also reach the top-level copies of timers and `Date` in all rewritten modules, their promisified forms, and `AbortSignal.timeout`. */
  everywhere?: boolean;
};

export type ClockOptions = SinonOptions | Config;

interface Fake {
  slot: PropertySlot;
  real: unknown;
  value: unknown;
}

/** Streams, sockets and test runners stall without these, so they are faked only on request. */
const LEFT_REAL = ['nextTick', 'queueMicrotask'];

function timerSlots(): PropertySlot[] {
  const timers = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'clearImmediate'];
  const ofBrowsers = ['requestAnimationFrame', 'cancelAnimationFrame', 'requestIdleCallback', 'cancelIdleCallback'];
  const globals = [...timers, ...ofBrowsers, 'Date', 'Intl', 'Temporal', 'performance', 'queueMicrotask', 'scheduler'];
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
function rehearse(work: () => void): Fake[] {
  const before = timerSlots().map((slot) => ({ slot, own: getOwnPropertyDescriptor(slot.holder, slot.key), real: slot.readReal(slot.holder) }));
  const changed: Fake[] = [];
  for (const { slot, real } of before) defineProperty(slot.holder, slot.key, { value: real, writable: true, configurable: true });
  try {
    work();
  } finally {
    for (const { slot, own, real } of before) {
      const value = ownValue(slot.holder, slot.key);
      if (value !== real) append(changed, { slot, real, value });
      if (own) defineProperty(slot.holder, slot.key, own);
      else deleteProperty(slot.holder, slot.key);
    }
  }
  return changed;
}

/** Not every sinon knows `toNotFake`, and those that do take it to replace the default. So what is to stay real is left out here. */
function install(config: Config): { clock: SinonFakeTimers; fakes: Fake[] } {
  const { toNotFake = [], ...rest } = config;
  if (!isArray(toNotFake) || (config.toFake && config.toNotFake)) invalid('fakeClock({ toNotFake })', 'a list of names, and no toFake', toNotFake);
  delete rest.everywhere;
  const api = sinon();
  let clock!: SinonFakeTimers;
  const all = rehearse(() => (clock = api.createSandbox().useFakeTimers(rest)));
  // As in Node, a timer's promisified form is its namesake in timers/promises.
  for (const { slot, value } of all.filter(({ slot }) => slot.holder === globalThis)) {
    const promised = all.find((fake) => fake.slot.holder === require('node:timers/promises') && fake.slot.key === slot.key);
    if (promised && ownValue(value as object, promisify.custom)) defineProperty(value, promisify.custom, { value: promised.value });
  }
  const leftReal: unknown[] = config.toFake ? [] : [...LEFT_REAL, ...toNotFake];
  return { clock, fakes: all.filter(({ slot: { key } }) => !leftReal.includes(key === 'now' ? 'performance' : key)) };
}

/** Node times `AbortSignal.timeout` with timers of its own. */
function fakeSignals(clock: SinonFakeTimers): Fake {
  const slot = properties.at(AbortSignal, 'timeout');
  const real = slot.real as (delay: unknown) => AbortSignal;
  function timeout(delay: unknown): AbortSignal {
    // The real one words the error.
    if (!Number.isInteger(delay) || (delay as number) < 0) return real.call(AbortSignal, delay);
    const controller = new AbortController();
    clock.setTimeout(() => controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError')), delay as number);
    return controller.signal;
  }
  return { slot, real, value: timeout };
}

const boundTargets = new WeakMap<Callable, unknown>();

/** The fake for each real thing that a module may have copied: a timer, its promisified form, a member such as `Date.now`, or a bound one. */
function fakesByReal(fakes: Fake[]): Map<unknown, unknown> {
  const pairs = fakes.flatMap(({ real, value }) => (isObject(real) && isObject(value) ? [...counterparts(value, real)] : []));
  const byReal = new Map(pairs.map(([fake, real]) => [real, fake]));
  const names = new Set([...byReal.keys()].map((real) => `bound ${nameOf(real as object)}`));
  for (const { real } of topLevelCopies((held) => typeof held === 'function' && names.has(nameOf(held)))) {
    const target = entryOf(boundTargets, real as Callable, () => boundTarget(real as Callable) ?? null);
    if (byReal.has(target)) byReal.set(real, byReal.get(target));
  }
  return byReal;
}

class ClockRecipe implements Recipe {
  constructor(
    readonly fakes: Fake[],
    private readonly everywhere: boolean,
    private readonly uninstall: () => void,
  ) {}

  describe(): string {
    return 'fakeClock';
  }

  apply(change: Change): void {
    catchUp();
    for (const { slot, value } of this.fakes) replaceName(change, slot, value);
    if (!this.everywhere) return;
    const byReal = unstubbed(() => fakesByReal(this.fakes));
    const wanted = (real: unknown): boolean => byReal.has(realOf(real));
    const keyOf = (real: unknown): unknown => this.fakes.find((fake) => fake.real === real)?.slot.key ?? ownValue(real as object, 'name');
    const copies = unstubbed(() => [
      ...topLevelCopies(wanted).filter((copy) => !isSavedCopy(change, copy, keyOf(copy.real))),
      ...exportedCopies(allModules().flatMap(({ commonjs }) => commonjs ?? []), wanted),
    ]);
    for (const copy of copies) {
      if (copy.writable && !change.covers(copy)) change.put(copy, byReal.get(realOf(copy.real)));
    }
  }

  beforeUndo(): void {
    catchUp();
  }

  afterUndo(): void {
    // This stops a clock that advances by itself.
    rehearse(this.uninstall);
    syncWithoutFacades();
  }
}

/** If `recipe` is a clock's, the top-level variables that still hold something real which it fakes. Call it inside `unstubbed`. */
export function missedByClock(recipe: Recipe): VariableSlot[] | undefined {
  if (!(recipe instanceof ClockRecipe)) return undefined;
  const byReal = fakesByReal(recipe.fakes);
  return topLevelCopies((real) => byReal.has(real)).filter((copy) => copy.writable && byReal.has(copy.read()));
}

export function prepareClock(options: ClockOptions): Prepared<SinonFakeTimers> {
  const config: Config = isObject(options) && !('getTime' in options) ? options : { now: options ?? 0 };
  const { everywhere = false } = config;
  if (typeof everywhere !== 'boolean') invalid('fakeClock({ everywhere })', 'true or false', everywhere);
  const { clock, fakes } = install(config);
  if (everywhere && 'timeout' in AbortSignal && fakes.some(({ slot }) => slot.key === 'setTimeout')) fakes.push(fakeSignals(clock));
  return { made: clock, recipe: new ClockRecipe(fakes, everywhere, clock.uninstall) };
}

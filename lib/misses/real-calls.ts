/** Notices when the real function of a stubbed export or variable runs. Where a call may have been meant, it says nothing. */
import { promisify } from 'node:util';
import { originOf, receiverOf } from '../modules/identity';
import { modulesOf } from '../modules/table';
import { isExported } from '../names/all-exports';
import { type Callable, descriptorOf, getPrototypeOf, isNative, isObject, isProxy, ownValue } from '../registry/builtins';
import { runningFileOf } from '../registry/call-site';
import { type Change, liveChanges } from '../registry/change';
import { unstubbed } from '../registry/unstubbed';
import type { Entry } from '../rewrite/contract';
import { actingFor } from '../slots/locked';
import { PropertySlot } from '../slots/property';
import { ValueSlot } from '../slots/value-slot';
import { realOf } from '../slots/wrappers';
import { type Frame, framesBeneath } from './frames';
import { countMiss, type Witness } from './tally';
import { watchFunction } from './watch';
import { holderName } from './wording';

/** sinon records the arguments of a call before it, and the result after it. */
function isDoubleRunning(value: unknown): boolean {
  const [args, results] = ['args', 'returnValues'].map((key) => isObject(value) && ownValue(value, key));
  return Array.isArray(args) && Array.isArray(results) && args.length > results.length;
}

/** A bound function, a proxy and a promisified function call another with no frame of their own to show it. */
function hidesItsCalls(value: unknown): boolean {
  return typeof value === 'function' && !ownValue(value, 'isSinonProxy')
    && (isProxy(value) || ownValue(value, promisify.custom) === value || isNative(value));
}

class RealCalls implements Witness {
  /** Whether the slot is an export or a variable. It is found out at the first call of the real function. */
  private named: boolean | undefined;
  private inherited = false;
  /** The `fn` of the replacement's frames, once it has been called. */
  private replacementFrame: string | undefined;

  constructor(
    readonly change: Change,
    private readonly slot: ValueSlot,
    private readonly real: Callable,
    private readonly value: unknown,
  ) {}

  readonly replacementEntered = (): void => {
    this.replacementFrame ??= unstubbed(() => framesBeneath(this.replacementEntered)[0]?.fn);
  };

  readonly realEntered = (entry: Entry): void => {
    if (this.named === false || this.slot.visible()?.order !== this.change.order) return;
    unstubbed(() => {
      if (!isDoubleRunning(this.value) && this.concerns(entry)) this.judge(framesBeneath(this.realEntered));
    });
  };

  explain(calls: string): string[] {
    const [holder, key] = [holderName(this.change), String(this.change.recipe.key)];
    return [
      `The real function ran ${calls}, through a reference that a stub cannot reach.`,
      this.inherited ? `Use patchMethod(${holder}, '${key}', …).` : `Use patch(${holder}.${key}, …).`,
    ];
  }

  private concerns(entry: Entry): boolean {
    const { slot, real } = this;
    if (this.named === undefined) {
      const isProperty = this.change.recipe.slot instanceof PropertySlot;
      this.named = !hidesItsCalls(this.value) && (!isProperty || this.change.layers!.length > 1 || isExported(slot.holder));
      this.inherited = isProperty && descriptorOf(getPrototypeOf(slot.holder), slot.key as string)?.value === real;
    }
    // Other objects may inherit the same method; and the test may have put the function back, or under another name.
    return this.named && !(this.inherited && receiverOf(entry) !== slot.holder) && slot.read() !== real
      && liveChanges(({ layers }) => layers?.some(({ value }) => value === real) ?? false).length === 0;
  }

  private judge([entered, ...callers]: Frame[]): void {
    // Of a recursion, the outermost call is the one that counts.
    if (!entered || callers.some(({ fn }) => fn === entered.fn || fn === this.replacementFrame)) return;
    const direct = callers.find(({ kind }) => kind !== 'engine');
    if (direct?.kind === 'tool') return;
    // The file that made the change may have saved a copy. A timer, a promise or an emitter does not show who handed it the function.
    if (direct?.kind === 'user' ? direct.file === runningFileOf(this.change.site) : this.mayHaveBeenHandedOn()) return;
    countMiss(this, callers.find(({ kind }) => kind === 'user'));
  }

  private mayHaveBeenHandedOn(): boolean {
    return this.replacementFrame !== undefined || (this.change.recipe.calls?.() ?? 0) !== 0
      || modulesOf(runningFileOf(this.change.site))
        .some((module) => module.source.outline.variables.some((_, variable) => module.read(variable) === this.real));
  }
}

/** Starts to watch `change`, if it replaces a function by name. Gives what ends that. */
export function watchRealCalls(change: Change): (() => void) | undefined {
  const slot = change.recipe.slot instanceof ValueSlot ? actingFor(change.recipe.slot as ValueSlot) : undefined;
  if (typeof slot?.real !== 'function') return undefined;
  const real = realOf(slot.real);
  const layer = slot.layers[slot.layers.length - 1];
  if (layer?.order !== change.order || !originOf(real)) return undefined;
  const { value } = layer;
  const calls = new RealCalls(change, slot, real, value);
  const endReal = watchFunction(real, calls.realEntered);
  const endReplacement = endReal && typeof value === 'function' ? watchFunction(value, calls.replacementEntered) : undefined;
  return endReal && (() => {
    endReal();
    endReplacement?.();
  });
}

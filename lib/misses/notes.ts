/** What a runner calls, so that a failed test is told which of its changes missed. */
import { moduleCount } from '../modules/table';
import { SafeWeakMap } from '../registry/builtins';
import { type Change, liveChanges, observeChanges } from '../registry/change';
import { StubguardError } from '../registry/errors';
import { currentLifetime } from '../registry/lifetime';
import { sees } from '../registry/scope';
import { unstubbed } from '../registry/unstubbed';
import { appendNotes } from './append';
import { watchNamesake } from './namesakes';
import { watchRealCalls } from './real-calls';
import { copiesOfGlobal, copiesOfSourceless, otherVersions, readsAtLoad } from './searches';
import { currentTally } from './tally';
import { changeName, printList } from './wording';

interface Watched {
  /** How many modules had started to load when the change was made. */
  loaded: number;
  endRealCalls: (() => void) | undefined;
  endNamesake: (() => void) | undefined;
}

const watched = new SafeWeakMap<Change, Watched>();
let isStrict = false;

/** Starts to watch the changes that are made from now on. With `strict`, `strictFailure` reports the calls that got past one. */
export function watchForMisses(strict: boolean): void {
  isStrict = strict;
  observeChanges({
    made(change) {
      watched.set(change, { loaded: moduleCount(), endRealCalls: watchRealCalls(change), endNamesake: watchNamesake(change) });
    },
    undone(change) {
      watched.get(change)?.endRealCalls?.();
      watched.get(change)?.endNamesake?.();
    },
  });
}

/** A note for each change that a call is known to have got past. */
function missedCalls(): Map<Change, string> {
  return new Map(currentTally().flatMap(({ witness, count, callers }) => {
    const places = [...new Set(callers.map((caller) => caller.place()))];
    const lines = witness.explain(`${count === 1 ? 'once' : `${count} times`}${places.length > 0 ? `, called from ${printList(places)}` : ''}`);
    const heading = `${changeName(witness.change)} missed ${count === 1 ? 'a call' : `${count} calls`}.`;
    return lines ? [[witness.change, [heading, ...lines].join('\n  ')]] : [];
  }));
}

/** Code can swallow the error of an unexpected call, or wrap it in one that does not show it. Reporters print the stack. */
function hiddenFailures(error: unknown): string[] {
  const shown = String((error as Error | undefined)?.stack);
  return (currentLifetime()?.unfinished ?? []).flatMap((each) => {
    const failure = each.failure?.();
    return failure && failure !== error && !shown.includes(failure.message) ? failure.message : [];
  });
}

function allNotes(error: unknown): string[] {
  const missed = missedCalls();
  const others = liveChanges((change) => change.recipe.describe !== undefined && sees(change.scope) && !missed.has(change));
  const found = others.flatMap((change) =>
    readsAtLoad(change, watched.get(change)?.loaded ?? 0) ?? copiesOfGlobal(change) ?? copiesOfSourceless(change) ?? otherVersions(change) ?? []);
  const unused = others.filter(({ recipe }) => recipe.calls?.() === 0).map(changeName);
  const last = unused.length > 0 ? [`${printList(unused)} ${unused.length === 1 ? 'was' : 'were'} never called.`] : [];
  return [...hiddenFailures(error), ...missed.values(), ...found, ...last].map((note) => `stubguard: ${note}`);
}

/** Adds the notes to the error of a failed test. Call it in the test's scope, before its changes are undone. */
export function explainMisses(error: unknown): void {
  // The error of a strict run is made of them.
  if (error instanceof StubguardError && error.code === 'MISSED') return;
  try {
    unstubbed(() => appendNotes(error, allNotes(error)));
  } catch {
    // A search met a value that cannot be looked at, such as a revoked proxy. The test's own error is what matters.
  }
}

/** In a strict run, the error of a test that would have passed although a call got past one of its changes. */
export function strictFailure(): Error | undefined {
  const notes = isStrict && currentTally().length > 0 ? unstubbed(() => [...missedCalls().values()].map((note) => `stubguard: ${note}`).join('\n')) : '';
  return notes === '' ? undefined : new StubguardError('MISSED', notes);
}

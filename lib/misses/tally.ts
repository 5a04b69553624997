/** The calls that got past a change during the running test. Concurrent tests each have a tally, by their scope. */
import { SafeWeakMap } from '../registry/builtins';
import type { Change } from '../registry/change';
import { currentScope, type Scope } from '../registry/scope';
import type { Frame } from './frames';

/** What can say how a change missed. */
export interface Witness {
  readonly change: Change;
  /** The lines that follow the note's heading, or none if these calls were no miss after all. Runs inside `unstubbed`. */
  explain(calls: string): string[] | undefined;
}

export interface Miss {
  readonly witness: Witness;
  count: number;
  /** One for each place that a call came from. */
  readonly callers: Frame[];
}

const inScopes = new SafeWeakMap<Scope, Miss[]>();
let outside: Miss[] = [];

/** Call it when a test or suite starts, in its scope. Gives what puts the earlier tally back at its end. */
export function startCounting(): () => void {
  const scope = currentScope();
  const earlier = currentTally();
  const use = (tally: Miss[]): void => void (scope ? inScopes.set(scope, tally) : (outside = tally));
  use([]);
  return () => use(earlier);
}

export function currentTally(): Miss[] {
  let scope = currentScope();
  while (scope && !inScopes.has(scope)) scope = scope.parent;
  return scope ? inScopes.get(scope)! : outside;
}

/** Call it inside `unstubbed`, with the caller if the stack shows one. */
export function countMiss(witness: Witness, caller: Frame | undefined): void {
  const tally = currentTally();
  let miss = tally.find((each) => each.witness === witness);
  if (!miss) tally.push((miss = { witness, count: 0, callers: [] }));
  miss.count++;
  if (caller && !miss.callers.some((each) => each.isAt(caller))) miss.callers.push(caller);
}

/** What a runner calls, so that a failed test is told which of its changes missed. */
import { unstubbed } from '../registry/unstubbed';
import { appendNotes } from './append';

export function watchForMisses(strict: boolean): void {
  void strict;
}

export function startCounting(): void {}

export function explainMisses(error: unknown): void {
  unstubbed(() => appendNotes(error, []));
}

export function strictFailure(): Error | undefined {
  return undefined;
}

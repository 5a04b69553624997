/** The errors of failed expectations. */
import type { Callable } from '../registry/builtins';
import { describeSite } from '../registry/call-site';
import { StubguardError } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import type { ExpectedCall, Mismatch } from './call';
import { counted, snapshot } from './print';

const MAX_LISTED = 10;
/** Longer arguments are shown only where they differ. */
const MAX_WHOLE = 120;

function explain(call: ExpectedCall, { reason, got, want, place }: Mismatch): string {
  const whole = !place || (got !== want && got.length + want.length <= MAX_WHOLE) ? [`Got: ${got}`, `Want: ${want}`] : [];
  const inside = place ? [`At ${place.path}:`, `  Got: ${place.got}`, `  Want: ${place.want}`] : [];
  return [`  ${call.describe()}, expected at ${describeSite(call.site)}: ${reason}`, ...whole, ...inside].join('\n    ');
}

function andMore(count: number, noun: string): string[] {
  return count > MAX_LISTED ? [`  ... and ${counted(count - MAX_LISTED, `more ${noun}`)}`] : [];
}

/** `describe` gives the call that was made. `entry` is the function whose caller made it, where the stack should start. */
export function unexpectedCall(describe: () => string, args: ArrayLike<unknown>, candidates: ExpectedCall[], entry: Callable): StubguardError {
  return unstubbed(() => {
    const live = candidates.filter(({ dropped }) => !dropped);
    const ranked = [...live.filter(({ spent }) => !spent), ...live.filter(({ spent }) => spent).reverse()];
    const reasons = ranked.slice(0, MAX_LISTED).map((call) => explain(call, call.mismatch(args)));
    const lines = live.length > 0 ? [...reasons, ...andMore(live.length, 'expectation')] : ['  No such call is expected. Expect it first; anyTimes() allows it freely.'];
    const error = new StubguardError('UNEXPECTED_CALL', [`Unexpected call: ${describe()}`, ...lines].join('\n'));
    Error.captureStackTrace(error, entry);
    const given = Array.from(args);
    error.actual = snapshot(given);
    try {
      if (live.length > 0) error.expected = snapshot(ranked[0].wanted, { value: given });
    } catch {
      error.expected = snapshot(ranked[0].wanted);
    }
    // Where the arguments are right, a diff would be empty.
    return Object.assign(error, { showDiff: live.length > 0 && /match|arguments/.test(ranked[0].mismatch(args).reason) });
  });
}

/** One error for all that went wrong, or none. `count` is that of the unexpected calls, of which `unexpected` has the first. */
export function verdict(unexpected: StubguardError[], count: number, unmet: ExpectedCall[]): StubguardError | undefined {
  if (count + unmet.length === 0) return undefined;
  if (count === 1 && unmet.length === 0) return unexpected[0];
  return unstubbed(() => {
    const missing = unmet.slice(0, MAX_LISTED).map((call) =>
      `Missing call: ${call.describe()}, expected at ${describeSite(call.site)}\n    Got: ${counted(call.count, 'call')}\n    Want: ${call.describeCount()}`);
    const message = [
      ...unexpected.slice(0, MAX_LISTED).map((error) => error.message), ...andMore(count, 'unexpected call'),
      ...missing, ...andMore(unmet.length, 'missing call'),
    ].join('\n');
    const first = unexpected[0] as (StubguardError & { showDiff?: boolean }) | undefined;
    const error = new StubguardError(first ? 'UNEXPECTED_CALL' : 'MISSING_CALL', message);
    // The frames of the check itself would say nothing.
    const frames = first ? first.stack!.slice(first.stack!.indexOf(first.message) + first.message.length) : `\n    at ${describeSite(unmet[0].site)}`;
    return Object.assign(error, { stack: `${error.name}: ${message}${frames}` }, first
      ? { actual: first.actual, expected: first.expected, showDiff: first.showDiff }
      : { actual: unmet[0].count, expected: unmet[0].min });
  });
}

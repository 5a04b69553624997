/** Words for the place at which an argument differs. Call these inside `unstubbed`. */
import { type Difference, NOTHING, type Step } from './equality';
import { Matcher } from './matcher';
import { print } from './print';

/** Of a long string or buffer, this much is shown before the first difference. */
const CONTEXT = 20;
const LONG = 2 * CONTEXT;

/** The path within the argument, which is empty for the argument itself, and the values there. */
export interface Place {
  path: string;
  got: string;
  want: string;
}

function spell(step: Step): string {
  if (typeof step === 'object') return 'part' in step ? `.${step.part}` : `.get(${print(step.entry)})`;
  if (typeof step === 'string' && /^[\p{L}_$][\p{L}\d_$]*$/u.test(step)) return `.${step}`;
  return `[${typeof step === 'string' && /^\d+$/.test(step) ? step : print(step)}]`;
}

function isSequence(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || (ArrayBuffer.isView(value) && 'length' in value);
}

/** Where a string or buffer starts to be of interest. */
function startOf(want: string | Uint8Array, got: string | Uint8Array): number {
  let first = 0;
  while (first < want.length && want[first] === got[first]) first++;
  if (first === want.length && first === got.length) return 0;
  if (typeof want !== 'string') return first < 10 ? 0 : first;
  return first < LONG ? 0 : first - CONTEXT;
}

function remark({ cause, want }: Difference): string {
  if (cause === 'opaque') return ' (its state cannot be compared, so it equals only itself: use is.instanceOf or is.cond)';
  return cause === 'class' ? ' (of another class)' : ` (that very ${typeof want})`;
}

export function placeOf(difference: Difference): Place {
  const { want, got } = difference;
  const path = difference.path.map(spell).reverse().join('');
  const start = isSequence(want) && isSequence(got) ? startOf(want, got) : 0;
  const show = (value: unknown): string => (value === NOTHING ? 'nothing' : print(start > 0 ? (value as string).slice(start) : value));
  const shown = want instanceof Matcher && want.got ? want.got(got as never) : show(got);
  const unclear = difference.cause === 'opaque' || shown === show(want);
  return {
    path: (start > 0 ? `${path}.slice(${start})` : path).replace(/^\./, ''),
    got: shown,
    want: show(want) + (unclear ? remark(difference) : ''),
  };
}

/**
 * The comments that the rewrite leaves in function text. They make that text self-describing: which function it is,
 * and how it read before, follow from it alone, and no second copy of the source stays in memory.
 */
import type { Marker } from './contract';

// Built from parts, so that this file does not look rewritten.
const TAG = '/*$' + 'sg';
// The space keeps a division sign before it from starting a line comment.
const OPEN = ` ${TAG}{`;
const CLOSE = `${TAG}}*/`;
const MARK = `${TAG}:`;

const { indexOf, lastIndexOf, slice } = String.prototype;
const { apply } = Reflect;
const find = (text: string, part: string, from = 0): number => apply(indexOf, text, [part, from]);
const cut = (text: string, start: number, end?: number): string => apply(slice, text, [start, end]);

export function looksRewritten(text: string): boolean {
  return find(text, TAG) >= 0;
}

/** `added` in place of `removed`, in a form that `asWritten` reverses. */
export function reversible(added: string, removed: string): string {
  return `${OPEN}${removed}*/${added}${CLOSE}`;
}

/** The text as its author wrote it. It may start or end inside an addition, as an arrow function's text can. */
export function asWritten(text: string): string {
  if (!looksRewritten(text)) return text;
  let open = find(text, OPEN);
  const firstClose = find(text, CLOSE);
  let from = firstClose >= 0 && (open < 0 || firstClose < open) ? firstClose + CLOSE.length : 0;
  let written = '';
  for (; open >= 0; open = find(text, OPEN, from)) {
    const removedEnd = find(text, '*/', open);
    written += cut(text, from, open) + cut(text, open + OPEN.length, removedEnd);
    const close = find(text, CLOSE, removedEnd);
    if (close < 0) return written;
    from = close + CLOSE.length;
  }
  return written + cut(text, from);
}

/** What `reversible` gave, and where it stands in rewritten code. */
export interface Addition {
  start: number;
  end: number;
  removed: string;
  added: string;
  addedAt: number;
}

/** Those of a whole module. */
export function additionsIn(code: string): Addition[] {
  const found: Addition[] = [];
  for (let start = find(code, OPEN); start >= 0; start = find(code, OPEN, start + 1)) {
    const addedAt = find(code, '*/', start) + 2;
    const close = find(code, CLOSE, addedAt);
    found.push({ start, end: close + CLOSE.length, removed: cut(code, start + OPEN.length, addedAt - 2), added: cut(code, addedAt, close), addedAt });
  }
  return found;
}

export function printMarker({ source, site, traits }: Omit<Marker, 'members'>, members?: Map<string, number[]>): string {
  // The escapes leave no slash that could end the comment.
  const listed = members?.size ? encodeURIComponent(JSON.stringify([...members])) : '';
  return `${MARK}${source}:${site}:${traits}:${listed}*/`;
}

export function fromLastMarker(text: string): string | undefined {
  const start = apply(lastIndexOf, text, [MARK]);
  return start < 0 ? undefined : cut(text, start);
}

/** Reads what `fromLastMarker` gave for a function. Its own marker stands last, so that of a nested function is never mistaken for it. */
export function readMarker(text: string): Marker | undefined {
  const end = text.indexOf('*/');
  const rest = text.slice(end + 2);
  if (rest !== '}' && rest !== `${CLOSE}}`) return undefined;
  const [source, site, traits, listed] = text.slice(MARK.length, end).split(':');
  const members = Object.create(null) as Marker['members'];
  if (listed) for (const [name, sites] of JSON.parse(decodeURIComponent(listed)) as [string, number[]][]) members[name] = sites;
  return { source, site: Number(site), traits, members };
}

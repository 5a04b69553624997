import { reversible } from './markers';

/** `text` replaces the source from `start` up to `end`. Neither holds a line break, so every line keeps its number. */
export interface Edit {
  start: number;
  end: number;
  text: string;
}

interface Draft extends Edit {
  /** An edit that moves no text, and that no `toString` can show, need not be reversible. */
  bare: boolean;
}

const TRIVIA = /(?:\s+|\/\*[^]*?\*\/|(?:\/\/|<!--|-->).*)*/y;

/** Collects the edits to one source text. Those at one position apply in the order in which they were made. */
export class Edits {
  private readonly drafts: Draft[] = [];

  constructor(readonly source: string) {}

  /** Returns the edit, whose text can be filled in once it is known. An empty one leaves no trace. */
  insert(at: number, text = ''): Edit {
    return this.replace(at, '', text);
  }

  replace(start: number, token: string, text: string, bare = false): Edit {
    const draft = { start, end: start + token.length, text, bare };
    this.drafts.push(draft);
    return draft;
  }

  /** Where the next token starts, at or after `from`. */
  nextToken(from: number): number {
    TRIVIA.lastIndex = from;
    TRIVIA.test(this.source);
    return TRIVIA.lastIndex;
  }

  /** Where `token` starts. Only punctuation, keywords and comments may stand between `from` and it. */
  find(token: string, from: number): number {
    let at = this.nextToken(from);
    while (!this.source.startsWith(token, at)) {
      if (at >= this.source.length) throw new Error(`no ${token} after offset ${from}`);
      at = this.nextToken(at + 1);
    }
    return at;
  }

  /** The edits in source order, with their final text. */
  list(): Edit[] {
    return this.drafts
      .filter(({ start, end, text }) => text !== '' || end > start)
      .sort((a, b) => a.start - b.start || a.end - b.end)
      .map(({ start, end, text, bare }) => ({
        start,
        end,
        text: bare ? text : reversible(text, this.source.slice(start, end)),
      }));
  }
}

export function applyEdits(source: string, edits: Edit[]): string {
  let code = '';
  let from = 0;
  for (const { start, end, text } of edits) {
    code += source.slice(from, start) + text;
    from = end;
  }
  return code + source.slice(from);
}

/** A string literal on one line. */
export function quote(text: string): string {
  // eslint-disable-next-line no-control-regex
  const escaped = text.replace(/['\\\0-\x1f\u2028\u2029\ud800-\udfff]|(?<=\*)\//g, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `'${escaped}'`;
}

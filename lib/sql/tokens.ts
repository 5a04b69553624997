/** Cuts SQL into words, quoted parts and brackets. It knows no grammar. */

type Kind = 'word' | 'name' | 'literal' | 'parameter' | 'symbol' | 'group';

export interface Token {
  kind: Kind;
  /** As it is written. A group's includes its brackets. */
  text: string;
  /** A word in upper case, a symbol, or the bracket that opens a group. Empty for all that is quoted. */
  key: string;
  start: number;
  /** What a group holds. */
  inner: Token[];
}

/** Finds the next token, in the group of its kind. A quote or comment that never ends is `unclosed`. */
export type Lexicon = RegExp;

function lexicon(parts: Record<string, RegExp>): Lexicon {
  const all = { ...parts, word: /[\w$\x80-\uffff]+/, unclosed: /['"`]|\/\*/, symbol: /::|[^]/ };
  return new RegExp(Object.entries(all).map(([kind, { source }]) => `(?<${kind}>${source})`).join('|'), 'g');
}

export const POSTGRES = lexicon({
  // Comments nest. Two levels are followed.
  blank: /\s+|--.*|\/\*(?:\/\*[^]*?\*\/|[^])*?\*\//,
  literal: /[eE]'[^'\\]*(?:(?:\\[^]|'')[^'\\]*)*'|(?:'[^']*')+|(?<tag>\$(?:[A-Za-z_]\w*)?\$)[^]*?\k<tag>|\d+(?:\.\d+)?/,
  name: /(?:"[^"]*")+/,
  parameter: /\$\d+/,
});

export const MYSQL = lexicon({
  // The server runs what stands in a comment that starts with `/*!`, so only the marks of that are blank.
  blank: /\s+|(?:--(?=\s|$)|#).*|\/\*M?!\d*|\/\*[^]*?\*\/|\*\/(?!\*)/,
  literal: /(?:'[^'\\]*(?:\\[^][^'\\]*)*')+|(?:"[^"\\]*(?:\\[^][^"\\]*)*")+|\d+(?:\.\d+)?\b/,
  name: /(?:`[^`]*`)+/,
  parameter: /\?/,
});

const KINDS = ['word', 'name', 'literal', 'parameter', 'symbol'] as const;

export interface Tokens {
  /** Those outside all brackets. */
  top: Token[];
  /** Those at any depth, in the order of the text. */
  all: Token[];
  /** Whether every quote, comment and bracket is closed. */
  balanced: boolean;
}

export function tokenize(sql: string, language: Lexicon): Tokens {
  const tokens: Tokens = { top: [], all: [], balanced: true };
  const open: Token[] = [];
  for (const { 0: text, index: start, groups } of sql.matchAll(language)) {
    if (groups!.unclosed) tokens.balanced = false;
    const kind = KINDS.find((each) => groups![each]);
    if (!kind) continue;
    if (text === ')' || text === ']') {
      const group = open.pop();
      if (group) group.text = sql.slice(group.start, start + 1);
      else tokens.balanced = false;
      continue;
    }
    const key = kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '';
    const token: Token = { kind: key === '(' || key === '[' ? 'group' : kind, text, key, start, inner: [] };
    (open.at(-1)?.inner ?? tokens.top).push(token);
    tokens.all.push(token);
    if (token.kind === 'group') open.push(token);
  }
  tokens.balanced &&= open.length === 0;
  return tokens;
}

/** The runs of tokens between each `separator`. Empty ones are left out. */
export function split(tokens: Token[], separator: string): Token[][] {
  const runs: Token[][] = [[]];
  for (const token of tokens) {
    if (token.key === separator) runs.push([]);
    else runs.at(-1)!.push(token);
  }
  return runs.filter((run) => run.length > 0);
}

/** What a word or a quoted name stands for. */
export function unquoted({ kind, text }: Token): string {
  return kind === 'word' ? text : text.slice(1, -1).replaceAll(text[0] + text[0], text[0]);
}

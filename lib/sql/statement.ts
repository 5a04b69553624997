/** The little that is known of a text of SQL: what it is meant to do, and what it has to be given. */
import { type Lexicon, split, type Token, tokenize } from './tokens';

export function collapse(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export type TransactionStep = 'begin' | 'commit' | 'rollback';

const STEPS: [TransactionStep, RegExp][] = [
  ['begin', /^(?:BEGIN|START TRANSACTION)\b(?! NOT ATOMIC)/],
  ['commit', /^(?:COMMIT|END)\b(?! PREPARED)/],
  ['rollback', /^(?:ROLLBACK|ABORT)\b(?!.* (?:TO|PREPARED)\b)/],
];

/** The verbs that read or write rows. */
export const ROW_VERBS = ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'MERGE', 'REPLACE', 'VALUES'];

/** One of the commands that semicolons part. */
export class Command {
  /** From the verb on: what `WITH` defines is left out, and so are brackets around a query. */
  readonly tokens: Token[];
  /** The word that says what it does, in upper case. */
  readonly verb: string;
  /** Its words and symbols outside brackets, in upper case. */
  readonly outline: string;

  constructor(tokens: Token[]) {
    while (tokens[0]?.key === '(') tokens = tokens[0].inner;
    const start = tokens[0]?.key === 'WITH' ? tokens.findIndex(({ key }) => ROW_VERBS.includes(key)) : 0;
    this.tokens = start < 0 ? new Command(tokens.slice(1).findLast(({ key }) => key === '(')?.inner ?? []).tokens : tokens.slice(start);
    this.verb = this.tokens[0]?.key ?? '';
    this.outline = this.tokens.map(({ key }) => key).join(' ');
  }

  get step(): TransactionStep | undefined {
    return STEPS.find(([, pattern]) => pattern.test(this.outline))?.[0];
  }

  /** Whether it starts a stored program or a block, whose semicolons are its own. */
  get opensBlock(): boolean {
    return !ROW_VERBS.includes(this.verb) && / (?:BEGIN|ATOMIC|THEN|DO|LOOP)\b|^REPEAT\b/.test(this.outline);
  }
}

/** One text that a driver sends. Make it inside `unstubbed`. */
export class Statement {
  /** What expectations are compared with. */
  readonly collapsed: string;
  readonly commands: Command[];
  /** That of the first command. */
  readonly verb: string;
  /** The placeholders, such as `$1` or `?`. */
  readonly parameters: string[];
  /** Whether no grammar could accept it: something is not closed, or a list after `IN` is empty. */
  readonly malformed: boolean;

  constructor(readonly text: string, language: Lexicon) {
    const { top, all, balanced } = tokenize(text, language);
    const commands = split(top, ';').map((tokens) => new Command(tokens));
    const block = commands.findIndex(({ opensBlock }) => opensBlock);
    this.collapsed = collapse(text);
    this.commands = block < 0 ? commands : commands.slice(0, block + 1);
    this.verb = commands[0]?.verb ?? '';
    this.parameters = all.filter(({ kind }) => kind === 'parameter').map((token) => token.text);
    this.malformed = !balanced || all.some(({ key, inner }, i) => key === '(' && inner.length === 0 && all[i - 1]?.key === 'IN');
  }

  /** The step of a transaction that it is, if it is nothing else. */
  get step(): TransactionStep | undefined {
    return this.commands.length === 1 ? this.commands[0].step : undefined;
  }

  /** The name of the bulk transfer that it starts, if it does. Its data would travel outside any statement. */
  get bulkTransfer(): string | undefined {
    if (this.commands.some(({ outline }) => /^COPY\b.*\b(?:STDIN|STDOUT)\b/.test(outline))) return 'COPY';
    return this.commands.some(({ outline }) => /^LOAD DATA\b.*\bLOCAL\b/.test(outline)) ? 'LOAD DATA LOCAL' : undefined;
  }
}

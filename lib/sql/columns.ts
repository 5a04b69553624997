/** The columns that a statement asks for, as far as the list after its `SELECT` or `RETURNING` tells. */
import { collapse, type Statement } from './statement';
import { split, type Token, unquoted } from './tokens';

export interface Column {
  /** Its item of the list, as written. */
  text: string;
  /** Its alias, or the name of the table's column. An expression with no alias has none. */
  name: string | undefined;
  /** What the server calls it. */
  label: string;
  /** The keys by which a row can mean it, the most exact first. */
  keys: string[];
  /** Whether it is `*`, which stands for columns that only the server knows. */
  wild: boolean;
}

/** How a server names columns. */
export interface Naming {
  /** For a name that is written without quotes. */
  fold(word: string): string;
  /** For an expression with no alias. `called` is the function that it is a call of. */
  label(text: string, called: string | undefined): string;
}

const MODIFIER = /^(?:ALL|DISTINCT(?:ROW)?|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_(?:\w+_RESULT|NO_CACHE|CACHE|CALC_FOUND_ROWS))$/;
const CLAUSES = ['FROM', 'INTO', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'OFFSET', 'FETCH', 'FOR', 'UNION', 'INTERSECT', 'EXCEPT'];
/** After these, the word of a clause starts none. */
const NO_CLAUSE_AFTER = ['.', '@', 'AS', 'DISTINCT', 'WITHIN'];

function isKeyword(tokens: Token[], i: number, words: string[]): boolean {
  return words.includes(tokens[i].key) && !NO_CLAUSE_AFTER.includes(tokens[i - 1]?.key);
}

function listOf({ commands }: Statement): Token[] {
  if (commands.length !== 1) return [];
  const [{ verb, tokens }] = commands;
  let start = verb === 'SELECT' ? 1 : tokens.findIndex((_, i) => isKeyword(tokens, i, ['RETURNING'])) + 1;
  if (start === 0) return [];
  while (MODIFIER.test(tokens[start]?.key)) start++;
  if (tokens[start]?.key === 'ON') start += 2;
  const end = tokens.findIndex((_, i) => i >= start && isKeyword(tokens, i, CLAUSES));
  return tokens.slice(start, end < 0 ? undefined : end);
}

function isName(token: Token): boolean {
  return token.kind === 'name' || (token.kind === 'word' && !['END', 'NULL', 'TRUE', 'FALSE'].includes(token.key));
}

/** Whether the tokens spell a name such as `users.id`. */
function isPath(tokens: Token[]): boolean {
  return tokens.length % 2 === 1 && tokens.every((token, i) => (i % 2 === 0 ? isName(token) : token.key === '.'));
}

function hasAlias(item: Token[]): boolean {
  const before = item.at(-2);
  if (!before || before.key === 'AS') return before !== undefined;
  const endsValue = before.kind === 'group' || before.kind === 'literal' || before.key === 'END';
  return isName(item.at(-1)!) && (endsValue || isPath(item.slice(0, -1)));
}

function columnOf(item: Token[], sql: string, naming: Naming): Column {
  const last = item.at(-1)!;
  const text = collapse(sql.slice(item[0].start, last.start + last.text.length));
  const nameOf = (token: Token): string => (token.kind === 'word' ? naming.fold(token.text) : unquoted(token));
  const cast = item.findIndex(({ key }) => key === '::');
  const value = cast < 0 ? item : item.slice(0, cast);
  const path = hasAlias(item) ? [nameOf(last)] : isPath(value) ? value.filter(isName).map(nameOf) : [];
  const name = path.at(-1);
  const isCall = value[0]?.kind === 'word' && value[1]?.key === '(' && [undefined, 'OVER', 'FILTER', 'WITHIN'].includes(value[2]?.key);
  const called = isCall ? nameOf(value[0]) : undefined;
  const label = name ?? naming.label(text, called);
  return { text, name, label, keys: name === undefined ? [text, called ?? label] : [path.slice(-2).join('.'), name], wild: last.key === '*' };
}

/** None, if the statement has no such list. Runs inside `unstubbed`. */
export function columnsOf(statement: Statement, naming: Naming): Column[] {
  return split(listOf(statement), ',').map((item) => columnOf(item, statement.text, naming));
}

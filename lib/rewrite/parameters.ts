/**
 * An arrow has no `arguments`, and a pattern can throw before the check runs. So where needed, a function takes plain
 * parameters, and its own become a declaration after the check. No text moves:
 *
 *     ({ a }, b = 1) => { … }
 *     ($0, $1 = void 0, ...$r) => { check; let { 0: { a }, 1: b = 1 } = [$0, $1]; … }
 */
import type { Rewriter } from './context';
import { type EntryCode, RUNTIME } from './contract';
import { boundBy, declaredInBody } from './declarations';
import { type Edit, quote } from './edits';
import { forEachChild, type FunctionNode, keyName, type Node, statementsOf } from './syntax';

function patternOf(param: Node): Node {
  return param.type === 'AssignmentPattern' ? param.left : param.type === 'RestElement' ? param.argument : param;
}

export function hasPattern({ params }: FunctionNode): boolean {
  return params.some((param) => patternOf(param).type !== 'Identifier');
}

export function hasDefault({ params }: FunctionNode): boolean {
  return params.some((param) => param.type === 'AssignmentPattern');
}

/** Whether the parameters mean the same when they are declared in the body. */
export function canMoveParameters(fn: FunctionNode, strict: boolean): boolean {
  const mentioned = new Set<string>();
  const collect = (node: Node): void => {
    if (node.type === 'Identifier') mentioned.add(node.name);
    else if (node.type === 'Property' && !node.computed) collect(node.value);
    else if (node.type === 'MemberExpression' && !node.computed) collect(node.object);
    else if (node.type !== 'Literal') forEachChild(node, collect);
  };
  fn.params.forEach(collect);
  if (mentioned.has('eval') || boundBy(fn.params).some(({ name }) => name === 'let' || name === 'arguments')) return false;
  return !declaredInBody(statementsOf(fn), !strict).some(({ name }) => mentioned.has(name));
}

/** Where the parenthesis that opens the parameters stands, or the only parameter if it has none. */
function parametersStart({ edits }: Rewriter, fn: FunctionNode): number {
  const from = ('id' in fn ? fn.id?.end : undefined) ?? fn.start!;
  let at = edits.nextToken(from);
  while (at !== fn.params[0]?.start && edits.source[at] !== '(') at = edits.nextToken(at + 1);
  return at;
}

/** V8 words the error for a null argument differently in a parameter list, so a real one is made to throw it. */
function checkedArgument(param: Node, name: string): string {
  const pattern = patternOf(param);
  if (pattern.type === 'Identifier' || param.type === 'RestElement') return name;
  const optional = param.type === 'AssignmentPattern';
  const first = pattern.type === 'ObjectPattern' ? pattern.properties[0] : undefined;
  const key = first?.type === 'Property' && !first.computed ? keyName(first.key, false) : undefined;
  const shape = pattern.type === 'ArrayPattern' ? '[_]' : key === undefined ? '{}' : `{${quote(key)}:_}`;
  const thrower = `(${shape}${optional ? '={}' : ''})=>{}`;
  return `${name}${optional ? '===' : '=='}null?${RUNTIME}.fail(${thrower},${name}):${name}`;
}

export interface Parameters {
  /** How the check reports the arguments. */
  reported: EntryCode;
  /** Where the check goes, if the parameters were moved behind it. */
  prologue?: Edit;
  /** For a generator: puts the question into its parameters, and gives the statement that acts on the answer. */
  atCall?: (question: string) => string;
}

/** Moves the parameters behind the check. `visit` is called for each, in source order. */
export function moveParameters(rewriter: Rewriter, fn: FunctionNode, visit: (param: Node) => void): Parameters {
  const { edits, prefix } = rewriter;
  const arrow = fn.type === 'ArrowFunctionExpression';
  const rest = `${prefix}r`;
  const names = fn.params.map((param, i) => (param.type === 'RestElement' ? rest : `${prefix}p${i}`));
  const named = names.filter((name) => name !== rest);
  const plain = named.map((name, i) => (fn.params[i].type === 'AssignmentPattern' ? `${name}=void 0` : name));
  // The last one keeps the list non-simple, so that `arguments` stays unmapped in sloppy mode.
  plain.push(arrow || names.includes(rest) ? `...${rest}` : `${rest}=void 0`);

  const afterOpening = parametersStart(rewriter, fn) + 1;
  edits.insert(afterOpening, `${plain.join()})${arrow ? '=>' : ''}{`);
  const prologue = edits.insert(afterOpening);
  edits.insert(afterOpening, 'let{');
  fn.params.forEach((param, i) => {
    edits.replace(param.start!, param.type === 'RestElement' ? '...' : '', `${i}:`);
    visit(param);
    // These defaults are never used. V8 quotes them in errors, where they read as a parameter's do.
    if (param.type === 'ObjectPattern') edits.insert(param.end!, '=undefined');
    if (param.type === 'ArrayPattern') edits.insert(param.end!, '=[]');
  });

  const closing = edits.find(')', fn.params[fn.params.length - 1].end!);
  edits.replace(closing, ')', `}=[${fn.params.map((param, i) => checkedArgument(param, names[i])).join()}];`);
  if (arrow) edits.replace(edits.find('=>', closing), '=>', '');
  if (fn.body!.type === 'BlockStatement') edits.replace(fn.body.start!, '{', '');
  return { reported: { named: `[${named.join()}]`, rest }, prologue };
}

/** Starts a rest parameter at the end of a list in parentheses. The caller adds its name. */
export function openRest(rewriter: Rewriter, fn: FunctionNode): Edit {
  const { edits } = rewriter;
  if (fn.params.length === 0) return edits.insert(parametersStart(rewriter, fn) + 1, '...');
  const next = edits.nextToken(fn.params[fn.params.length - 1].end!);
  return edits.source[next] === ',' ? edits.insert(next + 1, '...') : edits.insert(next, ',...');
}

/** Gives an arrow whose parameters are all names a rest parameter, if it has none and may have one. */
export function extendParameters(rewriter: Rewriter, fn: FunctionNode, mayAddRest: boolean): Parameters {
  const { edits, prefix } = rewriter;
  const names = boundBy(fn.params).map(({ name }) => name);
  const last = fn.params[fn.params.length - 1] as Node | undefined;
  if (last?.type === 'RestElement') return { reported: { rest: names.pop(), named: `[${names.join()}]` } };
  if (!mayAddRest) return { reported: { named: `[${names.join()}]`, rest: '[]' } };

  const rest = `${prefix}r`;
  if (last && parametersStart(rewriter, fn) === last.start) {
    edits.insert(last.start, '(');
    edits.insert(last.end!, `,...${rest})`);
  } else {
    openRest(rewriter, fn).text += rest;
  }
  return { reported: last ? { named: `[${names.join()}]`, rest } : { named: rest } };
}

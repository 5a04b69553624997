/** Questions about the syntax tree that need no context. */
import type { ESTree } from 'meriyah';

export type Node = ESTree.Node;
export type FunctionNode = ESTree.FunctionDeclaration | ESTree.FunctionExpression | ESTree.ArrowFunctionExpression;
export type ClassNode = ESTree.ClassDeclaration | ESTree.ClassExpression;

export function isFunction(node: Node): node is FunctionNode {
  return node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression' || node.type === 'FunctionDeclaration';
}

export function isClass(node: Node): node is ClassNode {
  return node.type === 'ClassExpression' || node.type === 'ClassDeclaration';
}

type Visit<Given> = (child: Node, given: Given) => void;

function forEachOf<Given>(nodes: (Node | null)[], visit: Visit<Given>, given: Given): void {
  for (let i = 0; i < nodes.length; i++) if (nodes[i]) visit(nodes[i]!, given);
}

function forEachInKeys<Given>(node: Node, visit: Visit<Given>, given: Given): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, unknown>)[key];
    if (typeof value !== 'object' || value === null || !Object.hasOwn(node, key)) continue;
    if (Array.isArray(value)) forEachOf(value as Node[], visit, given);
    else if ('type' in value) visit(value as Node, given);
  }
}

/** In source order. `given` is passed on to `visit`. The commonest kinds are spelt out, which is several times faster. */
export function forEachChild<Given = undefined>(node: Node, visit: Visit<Given>, given = undefined as Given): void {
  switch (node.type) {
    case 'Identifier':
    case 'Literal':
    case 'ThisExpression':
      return;
    case 'MemberExpression':
      visit(node.object, given);
      return visit(node.property, given);
    case 'CallExpression':
      visit(node.callee, given);
      return forEachOf(node.arguments, visit, given);
    case 'Property':
      visit(node.key, given);
      return visit(node.value, given);
    case 'ExpressionStatement':
      return visit(node.expression, given);
    case 'AssignmentExpression':
      visit(node.left, given);
      return visit(node.right, given);
    case 'BlockStatement':
      return forEachOf(node.body, visit, given);
    case 'VariableDeclaration':
      return forEachOf(node.declarations, visit, given);
    case 'VariableDeclarator':
      visit(node.id, given);
      return node.init ? visit(node.init, given) : undefined;
    case 'ObjectExpression':
      return forEachOf(node.properties, visit, given);
    case 'ArrayExpression':
      return forEachOf(node.elements, visit, given);
    case 'ReturnStatement':
    case 'UnaryExpression':
      return node.argument ? visit(node.argument, given) : undefined;
    default:
      return forEachInKeys(node, visit, given);
  }
}

/** The statements of a function; none if its body is an expression. */
export function statementsOf(fn: FunctionNode): Node[] {
  return fn.body?.type === 'BlockStatement' ? fn.body.body : [];
}

/** The directives, such as `'use strict'`, that open a list of statements. */
export function directivesOf(statements: Node[]): ESTree.ExpressionStatement[] {
  const directives: ESTree.ExpressionStatement[] = [];
  for (const statement of statements) {
    if (statement.type !== 'ExpressionStatement' || statement.directive === undefined) break;
    directives.push(statement);
  }
  return directives;
}

export function hasDirective(statements: Node[], text: string): boolean {
  return directivesOf(statements).some(({ directive }) => directive === text);
}

export function stringOf(node: Node | null | undefined): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The name of a property or member, unless it is only known at run time. */
export function keyName(key: Node | null, computed: boolean | undefined): string | undefined {
  if (key?.type === 'PrivateIdentifier') return `#${key.name}`;
  return key?.type === 'Identifier' && !computed ? key.name : stringOf(key);
}

/** The last name in what is called: `f` in `f()`, `a.f()` and `(0, a.f)()`. swc calls its helpers as `_helper._()`. */
export function calleeName({ callee }: ESTree.CallExpression): string {
  const called = valueOf(callee);
  if (called.type === 'Identifier') return called.name;
  if (called.type !== 'MemberExpression') return '';
  const name = keyName(called.property, called.computed) ?? '';
  return name === '_' && called.object.type === 'Identifier' ? called.object.name : name;
}

/** The expression that gives `node` its value, without nyc's counters and esbuild's `__name(…)` around it. */
export function valueOf(node: Node): Node {
  if (node.type === 'SequenceExpression') return valueOf(node.expressions[node.expressions.length - 1]);
  const isNaming = node.type === 'CallExpression' && node.arguments.length === 2 && /^__name\d*$/.test(calleeName(node));
  return isNaming ? valueOf(node.arguments[0]) : node;
}

/** The function, class or first value of each plain name that `statements` declare. */
export function declaredValues(statements: Node[]): Map<string, Node> {
  const values = new Map<string, Node>();
  for (const each of statements) {
    const statement = each.type === 'ExportNamedDeclaration' ? each.declaration : each;
    if ((statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration') && statement.id) values.set(statement.id.name, statement);
    for (const { id, init } of statement?.type === 'VariableDeclaration' ? statement.declarations : []) {
      if (id.type === 'Identifier' && init) values.set(id.name, valueOf(init));
    }
  }
  return values;
}

function isCoverageCounter(statement: Node): boolean {
  if (statement.type !== 'ExpressionStatement' || statement.expression.type !== 'UpdateExpression') return false;
  let counter: Node = statement.expression.argument;
  while (counter.type === 'MemberExpression') counter = counter.object;
  return counter.type === 'CallExpression' && calleeName(counter).startsWith('cov_');
}

/** The variable or property that `fn` returns, if it does nothing else. Compilers write export getters so. */
export function forwardedBy(fn: Node): ESTree.Identifier | ESTree.MemberExpression | undefined {
  if (!isFunction(fn) || fn.params.length > 0 || fn.async || fn.generator || !fn.body) return undefined;
  let result: Node | null | undefined = fn.body;
  if (result.type === 'BlockStatement') {
    const first = result.body.find((statement) => !isCoverageCounter(statement));
    result = first?.type === 'ReturnStatement' && first === result.body[result.body.length - 1] ? first.argument : undefined;
  }
  if (result?.type === 'Identifier') return result;
  if (result?.type !== 'MemberExpression' || result.object.type !== 'Identifier') return undefined;
  return result.property.type === 'Identifier' || stringOf(result.property) !== undefined ? result : undefined;
}

import { forEachChild, isClass, isFunction, type Node, statementsOf } from './syntax';

export interface Declaration {
  name: string;
  /** The statement or parameter that declares it. */
  node: Node;
}

/** Visits what a pattern binds or assigns to. `shorthand` says that the name is also its key, as in `{ a }`. */
export function forEachTarget(pattern: Node | null, visit: (target: Node, shorthand: boolean) => void, shorthand = false): void {
  switch (pattern?.type) {
    case undefined:
      return;
    case 'ObjectPattern':
      return pattern.properties.forEach((property) => forEachTarget(property, visit));
    case 'Property':
      return forEachTarget(pattern.value, visit, pattern.shorthand);
    case 'ArrayPattern':
      return pattern.elements.forEach((element) => forEachTarget(element, visit));
    case 'AssignmentPattern':
      return forEachTarget(pattern.left, visit, shorthand);
    case 'RestElement':
      return forEachTarget(pattern.argument, visit);
    default:
      return visit(pattern!, shorthand);
  }
}

export function boundBy(patterns: (Node | null)[], node?: Node): Declaration[] {
  const found: Declaration[] = [];
  for (const pattern of patterns) {
    forEachTarget(pattern, (target) => {
      if (target.type === 'Identifier') found.push({ name: target.name, node: node ?? pattern! });
    });
  }
  return found;
}

export function declaredBy(statement: Node | null): Declaration[] {
  switch (statement?.type) {
    case 'VariableDeclaration':
      return boundBy(statement.declarations.map(({ id }) => id), statement);
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return boundBy([statement.id], statement);
    case 'ImportDeclaration':
      return boundBy(statement.specifiers.map(({ local }) => local), statement);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return declaredBy(statement.declaration);
    case 'LabeledStatement':
      return declaredBy(statement.body);
    default:
      return [];
  }
}

/** What a function body or module declares for all of itself. `blockFunctions` adds those that sloppy mode hoists. */
export function declaredInBody(statements: Node[], blockFunctions: boolean): Declaration[] {
  const found: Declaration[] = [];
  const hoist = (node: Node): void => {
    if (node.type === 'VariableDeclaration' ? node.kind === 'var' : node.type === 'FunctionDeclaration' && blockFunctions) {
      for (const declaration of declaredBy(node)) found.push(declaration);
    }
    if (node.type !== 'ExpressionStatement' && /Statement$|^SwitchCase$|^CatchClause$/.test(node.type)) forEachChild(node, hoist);
  };
  for (const statement of statements) {
    const own = declaredBy(statement);
    for (const declaration of own) found.push(declaration);
    if (own.length === 0) hoist(statement);
  }
  return found;
}

function declaredInScope(scope: Node, strict: boolean): Declaration[] {
  if (isFunction(scope)) {
    const own = scope.type === 'FunctionExpression' ? [scope.id ?? null] : [];
    return [...boundBy([...own, ...scope.params]), ...declaredInBody(statementsOf(scope), !strict)];
  }
  if (isClass(scope)) return boundBy([scope.id]);
  switch (scope.type) {
    case 'StaticBlock':
      return declaredInBody(scope.body, false);
    case 'BlockStatement':
      return scope.body.flatMap(declaredBy);
    case 'SwitchStatement':
      return scope.cases.flatMap(({ consequent }) => consequent.flatMap(declaredBy));
    case 'CatchClause':
      return boundBy([scope.param]);
    case 'ForStatement':
      return declaredBy(scope.init);
    case 'ForInStatement':
    case 'ForOfStatement':
      return declaredBy(scope.left);
    default:
      return [];
  }
}

const known = new WeakMap<Node, Set<string>>();

/** Whether `scope`, a function, class, block or loop, gives `name` a meaning of its own. */
export function declares(scope: Node, name: string, strict: boolean): boolean {
  let names = known.get(scope);
  if (!names) known.set(scope, (names = new Set(declaredInScope(scope, strict).map((found) => found.name))));
  return names.has(name);
}

/** Lists what a module reads of `process` while it loads. A later stub cannot reach that, and a failed test is told so. */
import { declaredValues, forEachChild, isFunction, keyName, type Node, stringOf, valueOf } from './syntax';
import type { TopLevel } from './top-level';

/** The keys that lead from `process` to a value. */
type Path = string[];

const MAX_CALLS = 64;

const isProcessModule = (specifier: Node | undefined): boolean => /^(?:node:)?process$/.test(stringOf(specifier) ?? '');

class ReadFinder {
  readonly reads = new Set<string>();
  /** The variables that hold `process` or its `env`. */
  private readonly aliases = new Map<string, Path>([['process', []]]);
  private readonly calls = new Set<string>();
  /** The first parameter of the function being read, where its caller gives a string: `setting('PORT')`. */
  private given: { name: string; text: string } | undefined;

  /** Those of the module's own functions that it calls while it loads are read too, once for each first argument. */
  constructor(private readonly declared: Map<string, Node>) {}

  private textOf(node: Node | undefined): string | undefined {
    return node?.type === 'Identifier' && node.name === this.given?.name ? this.given.text : stringOf(node);
  }

  private call(name: string, argument: Node | undefined): void {
    const fn = this.declared.get(name);
    if (!fn || !isFunction(fn) || !fn.body || fn.generator) return;
    // A string matters only as the name of a variable, and a table can call one function with thousands of others.
    const text = /^[A-Z_][A-Z\d_]*$/.exec(this.textOf(argument) ?? '')?.[0];
    if (this.calls.size > MAX_CALLS || this.calls.size === this.calls.add(`${name} ${text}`).size) return;
    const outer = this.given;
    this.given = text !== undefined && fn.params[0]?.type === 'Identifier' ? { name: fn.params[0].name, text } : undefined;
    this.visit(fn.body);
    this.given = outer;
  }

  private pathOf(expression: Node): Path | undefined {
    const node = valueOf(expression);
    if (node.type === 'Identifier') return this.aliases.get(node.name);
    if (node.type === 'ChainExpression') return this.pathOf(node.expression);
    // `require('process')`, also inside a compiler's helper.
    if (node.type === 'CallExpression') return this.isRequire(node) ? [] : undefined;
    if (node.type !== 'MemberExpression') return undefined;
    const key = node.computed ? this.textOf(node.property) : keyName(node.property, false);
    if (key === 'process' && node.object.type === 'Identifier' && /^global(?:This)?$/.test(node.object.name)) return [];
    const holder = key === undefined ? undefined : this.pathOf(node.object);
    return holder && (key === 'default' && holder.length === 0 ? holder : [...holder, key!]);
  }

  private isRequire(node: Node | undefined): boolean {
    if (node?.type !== 'CallExpression' || node.callee.type !== 'Identifier') return false;
    return node.callee.name === 'require' ? isProcessModule(node.arguments[0]) : this.isRequire(node.arguments[0]);
  }

  /** Notes a read, unless `path` ends at an object that is read again on each use. Says whether it did. */
  private read(path: Path): boolean {
    const length = path[0] === 'env' ? 2 : 1;
    if (path.length >= length) this.reads.add(path.slice(0, length).join('.'));
    return path.length >= length;
  }

  private bind(target: Node, path: Path): void {
    if (this.read(path)) return;
    if (target.type === 'Identifier') this.aliases.set(target.name, path);
    if (target.type === 'AssignmentPattern') this.bind(target.left, path);
    for (const property of target.type === 'ObjectPattern' ? target.properties : []) {
      const key = property.type === 'Property' ? keyName(property.key, property.computed) : undefined;
      if (property.type === 'Property' && key !== undefined) this.bind(property.value, [...path, key]);
    }
  }

  visit(node: Node): void {
    if (isFunction(node) || node.type === 'Literal' || (node.type === 'PropertyDefinition' && !node.static)) return;
    if (node.type === 'UnaryExpression' && node.operator === 'delete') return;
    if (node.type === 'AssignmentExpression' && node.operator === '=') return this.visit(node.right);
    if (node.type === 'ImportDeclaration' && isProcessModule(node.source)) {
      for (const each of node.specifiers) {
        const name = each.type === 'ImportSpecifier' ? keyName(each.imported, false)! : 'default';
        this.aliases.set(each.local.name, name === 'default' ? [] : [name]);
      }
    }
    if (node.type === 'CallExpression' && node.callee.type === 'Identifier') this.call(node.callee.name, node.arguments[0]);
    const value = node.type === 'VariableDeclarator' ? node.init : node.type === 'MemberExpression' ? node : undefined;
    const path = value && this.pathOf(value);
    if (path) this.bind(node.type === 'VariableDeclarator' ? node.id : node, path);
    // Generated code joins thousands of strings with `+`.
    for (; node.type === 'BinaryExpression' && node.left.type === 'BinaryExpression'; node = node.left) this.visit(node.right);
    forEachChild(node, (child) => this.visit(child));
  }
}

/** Gives names such as `env.PORT` and `platform`. */
export function findProcessReads({ scopes }: TopLevel): string[] {
  const statements = scopes.flatMap((scope) => scope.statements);
  const finder = new ReadFinder(declaredValues(statements));
  for (const statement of statements) finder.visit(statement);
  return [...finder.reads];
}

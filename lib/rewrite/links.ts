/**
 * CommonJS has no bindings between modules, only copies: `const { x } = require(m)` takes one, `exports.x = x` gives
 * one. This lists the copies that a module's top level appears to make, so that a stub can follow them.
 */
import type { ESTree } from 'meriyah';
import type { Link, Place } from './contract';
import { calleeName, forEachChild, forwardedBy, isClass, isFunction, keyName, type Node, stringOf, valueOf } from './syntax';
import type { TopLevel, TopScope } from './top-level';

/** The helpers with which compilers import a module. The first kind may copy its members into a new object. */
const COPIES_MODULE = /wildcard|importStar|interopNamespace/i;
const WRAPS_MODULE = /toESM|interop|importDefault/i;
const COPIES_EXPORTS = /^(?:assign|extend|_*(?:assign|extends|export|spreadValues|object_?Spread\d?))$/i;

/** The object that a key holds, as a place to take further keys from. */
function inside({ key, ...place }: Place): Place {
  return { ...place, path: [...(place.path ?? []), key!] };
}

class LinkFinder {
  readonly links: Link[] = [];
  /** Variables that hold a module, or something that was taken from one. */
  private readonly modules = new Set<number>();
  private scope!: TopScope;

  constructor(private readonly topLevel: TopLevel) {
    for (const scope of topLevel.scopes) {
      this.scope = scope;
      for (const statement of scope.statements) this.visit(statement);
    }
  }

  private variable(node: Node | null | undefined): number | undefined {
    if (node?.type !== 'Identifier') return undefined;
    let scope: TopScope | undefined = this.scope;
    while (scope && !scope.variables.has(node.name)) scope = scope.parent;
    return scope?.variables.get(node.name);
  }

  /** The module that `expression` evaluates to, or the part of one. */
  private module(expression: Node): Place | undefined {
    const node = valueOf(expression);
    const variable = this.variable(node);
    if (variable !== undefined) return this.modules.has(variable) ? { variable } : undefined;
    const member = this.imported(node);
    if (member) return inside(member);
    let specifier: string | undefined;
    if (node.type === 'AwaitExpression' && node.argument.type === 'ImportExpression') specifier = stringOf(node.argument.source);
    if (node.type === 'CallExpression' && node.arguments.length > 0) {
      const name = calleeName(node);
      if (COPIES_MODULE.test(name) || WRAPS_MODULE.test(name)) return this.module(node.arguments[0]);
      if (/^_*require\d*$/.test(name)) specifier = stringOf(node.arguments[0]);
    }
    return specifier === undefined ? undefined : { specifier };
  }

  /** The export of another module that `node` reads, or the member of an export. */
  private imported(node: Node): Place | undefined {
    if (node.type !== 'MemberExpression') return undefined;
    const [module, key] = [this.module(node.object), keyName(node.property, node.computed)];
    return module && key !== undefined ? { ...module, key } : undefined;
  }

  private take(target: Node, init: Node): void {
    let value = valueOf(init);
    const variable = this.variable(target);
    // In `const x = exports.x = …` both sides hold one value.
    for (; value.type === 'AssignmentExpression'; value = valueOf(value.right)) this.give(value.left, target);
    const module = this.module(value);
    if (variable !== undefined) {
      const from = this.imported(value);
      if (from) this.links.push({ from, to: { variable } });
      if (!module) return;
      this.modules.add(variable);
      if (value.type === 'CallExpression' && COPIES_MODULE.test(calleeName(value))) {
        this.links.push({ from: { ...module, key: '*' }, to: { variable, key: '*' } });
      }
    } else if (module) {
      this.destructure(target, module);
    }
  }

  private destructure(pattern: Node, source: Place): void {
    for (const property of pattern.type === 'ObjectPattern' ? pattern.properties : []) {
      if (property.type !== 'Property') continue;
      const from = { ...source, key: keyName(property.key, property.computed) };
      if (from.key === undefined) continue;
      const target = property.value.type === 'AssignmentPattern' ? property.value.left : property.value;
      const variable = this.variable(target);
      if (variable === undefined) {
        this.destructure(target, inside(from));
      } else {
        this.links.push({ from, to: { variable } });
        this.modules.add(variable);
      }
    }
  }

  private give(target: Node, value: Node): void {
    if (target.type === 'MemberExpression') this.giveAs(keyName(target.property, target.computed), value);
  }

  /** The object that gets `key` may or may not be the exports. Only the values can tell. */
  private giveAs(key: string | undefined, expression: Node): void {
    if (key === undefined || key === 'exports' || this.topLevel.format === 'module') return;
    const value = valueOf(expression);
    if (value.type === 'AssignmentExpression') {
      this.giveAs(key, value.left);
      return this.giveAs(key, value.right);
    }
    const read = forwardedBy(value) ?? value;
    const variable = this.variable(read);
    const from = variable === undefined ? this.imported(read) : { variable };
    if (from) this.links.push({ from, to: { key } });
  }

  private giveAll(source: Node): void {
    const module = this.topLevel.format === 'commonjs' ? this.module(source) : undefined;
    if (module) this.links.push({ from: { ...module, key: '*' }, to: { key: '*' } });
  }

  private call(node: ESTree.CallExpression): void {
    const name = calleeName(node);
    if (COPIES_EXPORTS.test(name)) node.arguments.forEach((argument) => this.giveAll(argument));
    const descriptor = node.arguments[2] as Node | undefined;
    if (name !== 'defineProperty' || descriptor?.type !== 'ObjectExpression') return;
    for (const property of descriptor.properties) {
      if (property.type === 'Property') this.giveAs(stringOf(node.arguments[1]), property.value);
    }
  }

  /** An ES module shares bindings, but a CommonJS importer knows an export only by the name that it has here. */
  private renamed(from: string | undefined, to: string | undefined, source: ESTree.Literal): void {
    if (from !== to) this.links.push({ from: { specifier: stringOf(source), key: from }, to: { key: to } });
  }

  private visit(node: Node): void {
    if (isFunction(node) || isClass(node)) return;
    switch (node.type) {
      case 'Literal':
      case 'BinaryExpression':
        return;
      case 'ImportDeclaration':
        for (const { local } of node.specifiers) this.modules.add(this.variable(local)!);
        return;
      case 'ExportNamedDeclaration':
        for (const { local, exported } of node.source ? node.specifiers : []) {
          this.renamed(keyName(local, false), keyName(exported, false), node.source!);
        }
        break;
      case 'ExportDefaultDeclaration': {
        const variable = this.variable(valueOf(node.declaration));
        if (variable !== undefined) this.links.push({ from: { variable }, to: { key: 'default' } });
        break;
      }
      case 'VariableDeclarator':
        if (node.init) this.take(node.id, node.init);
        break;
      case 'AssignmentExpression':
        this.take(node.left, node.right);
        this.give(node.left, node.right);
        break;
      case 'Property':
        this.giveAs(keyName(node.key, node.computed), node.value);
        break;
      case 'SpreadElement':
        this.giveAll(node.argument);
        break;
      case 'CallExpression':
        this.call(node);
        break;
    }
    forEachChild(node, (child) => this.visit(child));
  }
}

export function findLinks(topLevel: TopLevel): Link[] {
  return [...new Map(new LinkFinder(topLevel).links.map((link) => [JSON.stringify(link), link])).values()];
}

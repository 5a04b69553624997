/**
 * CommonJS has no bindings between modules, only copies: `const { x } = require(m)` takes one, `exports.x = x` gives
 * one. This lists the copies that a module's top level appears to make, so that a stub can follow them.
 */
import type { ESTree } from 'meriyah';
import type { Link, Place } from './contract';
import { membersMadeBy } from './made-exports';
import { copiesModule, LOADS, memberOf, MERGES, Origins, UNKNOWN } from './origins';
import { calleeName, declaredValues, forEachChild, isClass, isFunction, keyName, type Node, statementsOf, stringOf, valueOf } from './syntax';
import type { TopLevel, TopScope } from './top-level';

const LISTS_KEYS = /^(?:keys|entries|ownKeys|getOwnProperty(?:Names|Descriptors))$/;
const LOOPS = /^(?:forEach|map|reduce)$/;

function isExports(node: Node): boolean {
  return keyName(node.type === 'MemberExpression' ? node.property : node, false) === 'exports';
}

/** What `node` returns in the end, if it can be a getter. */
function returnedBy(node: Node): Node | undefined {
  if (!isFunction(node) || node.params.length > 0 || !node.body) return undefined;
  const last = node.body.type === 'BlockStatement' ? statementsOf(node).at(-1) : node.body;
  return last?.type === 'ReturnStatement' ? last.argument ?? undefined : last;
}

function loadsModules(node: Node): boolean {
  let found = node.type === 'CallExpression' && LOADS.test(calleeName(node));
  forEachChild(node, (child) => (found ||= loadsModules(child)));
  return found;
}

class LinkFinder {
  readonly links: Link[] = [];
  private readonly origins: Origins;
  /** A getter may come before the variable that it reads, so these wait until all variables are known. */
  private readonly given: { scope: TopScope; key: string; read: Node }[] = [];
  /** What is exported as a whole, or as the default, in each scope. These wait too. */
  private readonly wholes = new Map<TopScope, Node[]>();

  constructor(private readonly topLevel: TopLevel) {
    const origins = (this.origins = new Origins(topLevel));
    for (const scope of topLevel.scopes) {
      origins.scope = scope;
      // Imports are hoisted, and Vite puts the copies that it makes of them first.
      for (const statement of scope.statements) if (statement.type === 'ImportDeclaration') this.imports(statement);
      for (const statement of scope.statements) this.visit(statement);
    }
    for (const { scope, key, read } of this.given) {
      origins.scope = scope;
      const variable = origins.variable(read);
      if (variable !== undefined && !this.isImport(variable)) this.links.push({ from: { variable }, to: { key } });
      else this.link(origins.of(read), { key });
    }
    for (const [scope, values] of this.wholes) {
      origins.scope = scope;
      const declared = declaredValues(scope.statements);
      for (const [key, places] of values.flatMap((value) => membersMadeBy(value, declared, origins))) this.link(places, { key });
    }
  }

  private giveWhole(value: Node): void {
    const { scope } = this.origins;
    this.wholes.set(scope, [...(this.wholes.get(scope) ?? []), value]);
  }

  private isImport(variable: number | undefined): boolean {
    return variable !== undefined && this.topLevel.variables[variable].fixed === 'import';
  }

  private link(places: Place[], to: Place): void {
    for (const from of this.origins.members(places)) this.links.push({ from, to });
  }

  private linkAll(holders: Place[], to: Place): void {
    for (const holder of holders) this.links.push({ from: memberOf(holder, '*'), to: { ...to, key: '*' } });
  }

  private take(target: Node, init: Node): void {
    const { origins } = this;
    let value = valueOf(init);
    // In `const x = exports.x = …` both sides hold one value.
    for (; value.type === 'AssignmentExpression'; value = valueOf(value.right)) this.give(value.left, target);
    if (target.type === 'ArrayPattern' && value.type === 'ArrayExpression') {
      return value.elements.forEach((element, i) => element && target.elements[i] && this.take(target.elements[i], element));
    }
    if (target.type === 'MemberExpression') return;
    this.bind(target, target.type === 'ObjectPattern' ? origins.holders(value) : origins.of(value), value);
    const variable = origins.variable(target);
    if (variable !== undefined && value.type === 'CallExpression' && copiesModule(value)) this.linkAll(origins.of(value), { variable });
  }

  /** Notes that the variable or pattern `target` gets what is in one of `places`. */
  private bind(target: Node, places: Place[], value?: Node): void {
    const { origins } = this;
    const variable = origins.variable(target);
    if (variable !== undefined) {
      this.link(places, { variable });
      origins.note(variable, [...places.filter(({ key }) => key === undefined), ...origins.members(places)], value);
    } else if (target.type === 'AssignmentPattern') {
      this.bind(target.left, [...places, ...origins.of(target.right!)]);
    } else if (target.type === 'MemberExpression') {
      const key = keyName(target.property, target.computed);
      if (key !== undefined) this.link(places, { key });
    } else if (target.type === 'ArrayPattern') {
      // What a call gave may be a list of modules, as with `await Promise.all([import(a), import(b)])`.
      target.elements.forEach((element, i) => element && this.bind(element, places.map((place) => (place.unsure ? UNKNOWN : memberOf(place, String(i))))));
    } else if (target.type === 'ObjectPattern') {
      for (const property of target.properties as Node[]) this.bindProperty(property, places);
    }
  }

  private bindProperty(property: Node, holders: Place[]): void {
    if (property.type === 'Property') {
      const key = this.origins.key(property.key, property.computed);
      if (key !== undefined) this.bind(property.value, holders.map((holder) => memberOf(holder, key)));
    } else if (property.type === 'RestElement') {
      this.giveAll(holders);
    }
  }

  private give(target: Node, value: Node): void {
    if (target.type !== 'MemberExpression') return;
    if (isExports(target)) this.giveWhole(value);
    else this.giveAs(keyName(target.property, target.computed), value);
  }

  /** The object that gets `key` may or may not be the exports. Only the values can tell. */
  private giveAs(key: string | undefined, expression: Node): void {
    if (key === undefined || key === 'exports' || this.topLevel.format === 'module') return;
    const value = valueOf(expression);
    if (value.type === 'AssignmentExpression') {
      this.giveAs(key, value.left);
      this.giveAs(key, value.right);
    } else if (value.type !== 'Literal') {
      this.given.push({ scope: this.origins.scope, key, read: returnedBy(value) ?? value });
    }
  }

  private giveAll(holders: Place[]): void {
    if (this.topLevel.format === 'commonjs') this.linkAll(holders.filter(({ unsure, variable }) => !unsure || variable !== undefined), {});
  }

  /** A loop that loads modules may put their members into the exports, under names that only the run will show. */
  private loop(node: Node): void {
    if (this.topLevel.format === 'commonjs' && loadsModules(node)) this.linkAll([UNKNOWN], {});
  }

  private call(node: ESTree.CallExpression): void {
    const name = calleeName(node);
    const args = node.arguments as Node[];
    if (LOOPS.test(name)) this.loop(node);
    if (MERGES.test(name) || LISTS_KEYS.test(name) || args.some(isExports)) this.giveAll(args.flatMap((argument) => this.origins.of(argument)));
    if (name !== 'defineProperty' || args[2]?.type !== 'ObjectExpression') return;
    for (const property of args[2].properties) {
      if (property.type === 'Property') this.giveAs(stringOf(args[1]), property.value);
    }
  }

  private imports({ specifiers, source }: ESTree.ImportDeclaration): void {
    for (const each of specifiers) {
      const key = each.type === 'ImportSpecifier' ? keyName(each.imported, false) : each.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
      this.origins.note(this.origins.variable(each.local)!, [{ specifier: stringOf(source), key }]);
    }
  }

  /** An ES module shares bindings, but a CommonJS importer knows an export only by the name that it has here. */
  private exports({ specifiers, source }: ESTree.ExportNamedDeclaration): void {
    for (const { local, exported } of specifiers) {
      const [from, key] = [keyName(local, false), keyName(exported, false)!];
      if (source && from !== key) this.links.push({ from: { specifier: stringOf(source), key: from }, to: { key } });
      if (!source && this.isImport(this.origins.variable(local))) this.given.push({ scope: this.origins.scope, key, read: local });
    }
  }

  /** A default export that is an object of the module's members, `export default { send }`, re-exports those. */
  private exportsDefault(declaration: Node): void {
    const { scope } = this.origins;
    const value = valueOf(declaration);
    this.given.push({ scope, key: 'default', read: value });
    this.giveWhole(value);
    const object = value.type === 'CallExpression' && calleeName(value) === 'freeze' ? value.arguments[0] as Node | undefined : value;
    for (const property of object?.type === 'ObjectExpression' ? object.properties : []) {
      const key = property.type === 'Property' ? keyName(property.key, property.computed) : undefined;
      if (key !== undefined) this.given.push({ scope, key, read: valueOf((property as ESTree.Property).value) });
    }
  }

  private visit(node: Node): void {
    if (isFunction(node) || isClass(node)) return;
    switch (node.type) {
      case 'Literal':
      case 'BinaryExpression':
        return;
      case 'ImportDeclaration':
        return;
      case 'ExportNamedDeclaration':
        this.exports(node);
        break;
      case 'ExportDefaultDeclaration':
        this.exportsDefault(node.declaration);
        break;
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
        this.giveAll(this.origins.of(node.argument));
        break;
      case 'ForInStatement':
        this.giveAll(this.origins.of(node.right));
        break;
      case 'ForOfStatement':
      case 'ForStatement':
        this.loop(node);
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

/** Exports that a module's own constructor or factory fills: `module.exports = new Api()`, with `this.send = mail.send` inside. */
import type { Place } from './contract';
import { memberOf, type Origins } from './origins';
import { type ClassNode, forEachChild, type FunctionNode, isClass, isFunction, keyName, type Node, valueOf } from './syntax';

export type Member = [key: string, places: Place[]];

/** One run of the constructor or factory. */
class Run {
  readonly members: Member[] = [];
  /** Where its parameters and variables have their values from, and under `this.key` the members of its instance. */
  private readonly locals = new Map<string, Place[]>();

  constructor(private readonly origins: Origins) {}

  enter(maker: FunctionNode | ClassNode, args: Node[]): void {
    if (isFunction(maker)) {
      maker.params.forEach((param, i) => this.bind(param, i < args.length ? this.origins.of(args[i]) : []));
      if (maker.body) this.visit(maker.body);
      return;
    }
    for (const each of maker.body.body) {
      if (each.type === 'PropertyDefinition' && !each.static && each.value) this.give(keyName(each.key, each.computed), each.value, true);
    }
    for (const each of maker.body.body) if (each.type === 'MethodDefinition' && each.kind === 'constructor') this.enter(each.value, args);
  }

  private placesOf(expression: Node): Place[] {
    const node = valueOf(expression);
    if (node.type === 'Identifier') return this.locals.get(node.name) ?? this.origins.of(node);
    if (node.type === 'LogicalExpression') return [...this.placesOf(node.left), ...this.placesOf(node.right)];
    if (node.type !== 'MemberExpression') return this.origins.of(node);
    const key = keyName(node.property, node.computed);
    if (key === undefined) return [];
    return node.object.type === 'ThisExpression' ? this.locals.get(`this.${key}`) ?? [] : this.placesOf(node.object).map((place) => memberOf(place, key));
  }

  private bind(target: Node, places: Place[]): void {
    if (target.type === 'Identifier') this.locals.set(target.name, places);
    if (target.type === 'AssignmentPattern') this.bind(target.left, [...places, ...this.placesOf(target.right!)]);
    for (const property of target.type === 'ObjectPattern' ? target.properties : []) {
      if (property.type !== 'Property') continue;
      const key = keyName(property.key, property.computed);
      this.bind(property.value, key === undefined ? [] : places.map((place) => memberOf(place, key)));
    }
  }

  private give(key: string | undefined, value: Node, toInstance: boolean): void {
    if (key === undefined) return;
    // Each `a || b` can double the list.
    const places = this.placesOf(value).slice(0, 8);
    if (toInstance) this.locals.set(`this.${key}`, places);
    this.members.push([key, places]);
  }

  private visit(node: Node): void {
    if (isFunction(node) || isClass(node) || node.type === 'BinaryExpression') return;
    if (node.type === 'VariableDeclarator') this.bind(node.id, node.init ? this.placesOf(node.init).slice(0, 8) : []);
    if (node.type === 'Property') this.give(keyName(node.key, node.computed), node.value, false);
    if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression') {
      this.give(keyName(node.left.property, node.left.computed), node.right, node.left.object.type === 'ThisExpression');
    }
    forEachChild(node, (child) => this.visit(child));
  }
}

/** The members that `exported` may get, if it is a call of a function or class that `declared` has. */
export function membersMadeBy(exported: Node, declared: Map<string, Node>, origins: Origins): Member[] {
  const resolve = (expression: Node): Node => {
    const node = valueOf(expression);
    if (node.type === 'AssignmentExpression') return resolve(node.right);
    return (node.type === 'Identifier' && declared.get(node.name)) || node;
  };
  const call = resolve(exported);
  if (call.type !== 'NewExpression' && call.type !== 'CallExpression') return [];
  const maker = resolve(call.callee);
  if (!isFunction(maker) && !isClass(maker)) return [];
  const run = new Run(origins);
  run.enter(maker, call.arguments);
  return run.members;
}

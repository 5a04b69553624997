import type { ESTree } from 'meriyah';
import { rewriteClass } from './classes';
import { type Context, type Membership, nestedActivation, type Rewriter, tokenName } from './context';
import { forEachTarget } from './declarations';
import type { Edits } from './edits';
import { rewriteFunction } from './functions';
import { noteAssignedMembers } from './members';
import { forEachChild, type Node } from './syntax';
import type { TopLevel } from './top-level';

/** The deepest syntax tree that is rewritten. */
export const MAX_NESTING = 1000;

type Loop = ESTree.ForStatement | ESTree.ForInStatement | ESTree.ForOfStatement | ESTree.WhileStatement | ESTree.DoWhileStatement;

/** Visits every node once, in source order, and hands each kind to the part that rewrites it. */
export class Walker implements Rewriter {
  readonly scopes: Rewriter['scopes'] = [];
  readonly memberships = new Map<Node, Membership>();
  sites = 0;
  private nesting = 0;

  constructor(
    readonly edits: Edits,
    readonly prefix: string,
    readonly sourceId: string,
    readonly spare: string,
    readonly topLevel: TopLevel,
  ) {}

  readonly visit = (node: Node | null | undefined, context: Context): void => {
    if (!node) return;
    const { type } = node;
    if (type === 'Identifier' || type === 'Literal') return;
    if (++this.nesting > MAX_NESTING) throw new RangeError('too deeply nested');
    if (type === 'MemberExpression') forEachChild(node, this.visit, context);
    else this.dispatch(node, context);
    this.nesting--;
  };

  private dispatch(node: Node, context: Context): void {
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return rewriteFunction(this, node, context);
      case 'ClassDeclaration':
      case 'ClassExpression':
        return rewriteClass(this, node, context);
      case 'Property':
        if (node.computed) this.visit(node.key, context);
        if (node.value.type !== 'FunctionExpression' || (node.kind === 'init' && !node.method)) return this.visit(node.value, context);
        return rewriteFunction(this, node.value, context, node.kind === 'set' ? 'setter' : 'method');
      case 'BlockStatement':
      case 'StaticBlock':
      case 'CatchClause':
        return this.inScope(node, context, () => this.children(node, context));
      case 'SwitchStatement':
        this.visit(node.discriminant, context);
        return this.inScope(node, context, () => node.cases.forEach((clause) => this.visit(clause, context)));
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return this.inScope(node, context, () => this.loop(node, context));
      case 'WithStatement':
        this.visit(node.object, context);
        return this.visit(node.body, { ...context, sealed: true });
      case 'BinaryExpression':
      case 'LogicalExpression':
        return this.operands(node, context);
      case 'IfStatement':
        return this.branches(node, context);
      case 'AssignmentExpression':
        this.assignment(node.left, context);
        break;
      case 'UpdateExpression':
        this.assignment(node.argument, context);
        break;
      case 'CallExpression':
        if ((node.callee as Node).type === 'Identifier' && (node.callee as ESTree.Identifier).name === 'eval') this.topLevel.evaluated(this.scopes);
        break;
      case 'ExpressionStatement':
        noteAssignedMembers(this, node, context);
        break;
    }
    this.children(node, context);
  }

  private children(node: Node, context: Context): void {
    forEachChild(node, this.visit, context);
  }

  private inScope(node: Node, { strict }: Context, work: () => void): void {
    this.scopes.push({ node, strict });
    work();
    this.scopes.pop();
  }

  /** Generated code joins thousands of strings with `+`. Such a chain is long, not nested. */
  private operands(node: Node, context: Context): void {
    const operands: Node[] = [];
    for (; node.type === 'BinaryExpression' || node.type === 'LogicalExpression'; node = node.left) operands.push(node.right);
    this.visit(node, context);
    for (let i = operands.length - 1; i >= 0; i--) this.visit(operands[i], context);
  }

  /** So is a chain of `else if`. */
  private branches(node: Node | null, context: Context): void {
    for (; node?.type === 'IfStatement'; node = node.alternate) {
      this.visit(node.test, context);
      this.visit(node.consequent, context);
    }
    this.visit(node, context);
  }

  private assignment(pattern: Node, context: Context): void {
    forEachTarget(pattern, (target, shorthand) => {
      if (target.type === 'Identifier') this.topLevel.assigned(target, shorthand, this.scopes, context.sealed);
    });
  }

  /** Each turn of a loop is an activation. Its head has no place for a token, so closures made there are indistinct. */
  private loop(node: Loop, context: Context): void {
    const eachTurn: Context = { ...context, repeats: 'freely' };
    if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
      if (node.left.type !== 'VariableDeclaration') this.assignment(node.left, context);
      this.visit(node.left, eachTurn);
      this.visit(node.right, context);
    } else {
      if (node.type === 'ForStatement') this.visit(node.init, context);
      this.visit(node.test, eachTurn);
      if (node.type === 'ForStatement') this.visit(node.update, eachTurn);
    }
    const activation = nestedActivation(context);
    const opening = this.edits.insert(node.body.start!);
    this.visit(node.body, { ...context, activation, repeats: 'never' });
    if (!activation.used) return;
    opening.text = `{let ${tokenName(this.prefix, activation)};`;
    this.edits.insert(node.body.end!, '}');
  }
}

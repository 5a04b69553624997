/** Finds the methods that live on no prototype: private ones, and functions that a class stores on each instance. */
import type { ESTree } from 'meriyah';
import type { Context, Members, Rewriter } from './context';
import { calleeName, isFunction, keyName, type Node, stringOf, valueOf } from './syntax';

interface Member {
  key: Node | null;
  computed?: boolean;
  value: Node | null | undefined;
}

/** The helpers with which esbuild, swc and Babel define a field for older targets. */
const DEFINES_FIELD = /publicField|define_?property/i;

/** `statement` is the one of a constructor that stores the value. */
export function noteMember(rewriter: Rewriter, { key, computed, value }: Member, members: Members, statement?: Node): void {
  const name = keyName(key, computed);
  const fn = value && valueOf(value);
  // A name that starts with # is taken to be private.
  if (name === undefined || !fn || !isFunction(fn) || stringOf(key)?.startsWith('#')) return;
  rewriter.memberships.set(fn, { name, members, before: statement && rewriter.edits.insert(statement.start!) });
}

/** Notes `this.name = function`, and what compilers make of a field. Below ES2015 they spell `this` as `_this`. */
export function noteAssignedMembers(rewriter: Rewriter, statement: ESTree.ExpressionStatement, context: Context): void {
  const { members } = context;
  if (!members || context.sealed) return;
  const isThis = (node: Node | undefined): boolean =>
    node?.type === 'ThisExpression' || (node?.type === 'Identifier' && /^(?:_this\d*|self|that)$/.test(node.name));
  const { expression } = statement;
  const steps = expression.type === 'SequenceExpression' ? expression.expressions : [expression];
  // In `super(), this.name = …` there is no `this` in front of the statement.
  const anchor = context.thisMayBeUnbound && steps.length > 1 ? undefined : statement;
  for (const step of steps) {
    if (step.type === 'AssignmentExpression' && step.left.type === 'MemberExpression' && isThis(step.left.object)) {
      const bound = !context.thisMayBeUnbound || step.left.object.type === 'ThisExpression';
      noteMember(rewriter, { key: step.left.property, computed: step.left.computed, value: step.right }, members, bound ? anchor : undefined);
    } else if (step.type === 'CallExpression' && isThis(step.arguments[0]) && DEFINES_FIELD.test(calleeName(step))) {
      noteMember(rewriter, { key: step.arguments[1], computed: true, value: step.arguments[2] }, members, anchor);
    }
  }
}

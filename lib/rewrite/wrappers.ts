import { type FunctionNode, isFunction, type Node, valueOf } from './syntax';

function asWrapper(node: Node): FunctionNode | undefined {
  const fn = valueOf(node);
  return isFunction(fn) && !fn.generator && fn.body?.type === 'BlockStatement' ? fn : undefined;
}

function wrappersIn(node: Node | null | undefined): FunctionNode[] {
  switch (node?.type) {
    case 'ExpressionStatement':
      return wrappersIn(node.expression);
    case 'VariableDeclaration':
      return node.declarations.flatMap(({ init }) => wrappersIn(init));
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return wrappersIn(node.declaration);
    case 'SequenceExpression':
      return node.expressions.flatMap(wrappersIn);
    case 'UnaryExpression':
      return wrappersIn(node.argument);
    case 'AssignmentExpression':
      return wrappersIn(node.right);
    case 'CallExpression': {
      const callee = node.callee as Node;
      const factories = node.arguments.flatMap((argument) => asWrapper(argument) ?? []);
      if (callee.type === 'Identifier' && callee.name === 'define') return factories;
      const viaCall = callee.type === 'MemberExpression' && callee.property.type === 'Identifier'
        && (callee.property.name === 'call' || callee.property.name === 'apply');
      const invoked = asWrapper(viaCall ? callee.object : callee);
      return invoked ? [invoked, ...factories] : [];
    }
    default:
      return [];
  }
}

/** The functions that `statements` run at once and whose variables are in effect the module's: IIFEs, UMD and AMD factories. */
export function wrappersOf(statements: Node[]): FunctionNode[] {
  return statements.flatMap(wrappersIn);
}

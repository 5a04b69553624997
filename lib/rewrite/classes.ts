import type { ESTree } from 'meriyah';
import { type Context, type Members, type Rewriter, useToken } from './context';
import { RUNTIME, Trait } from './contract';
import { printCheck, rewriteFunction } from './functions';
import { printMarker } from './markers';
import { noteMember } from './members';
import type { ClassNode } from './syntax';

function defaultConstructor(rewriter: Rewriter, node: ClassNode, site: number, token: string): string {
  const check = (receiver?: string): string => printCheck(rewriter, { site: `${site}`, token, receiver, newTarget: 'new.target', named: 'arguments' });
  return node.superClass
    ? `constructor(){${check()}super(...${RUNTIME}.spread(arguments))}`
    : `constructor(){${check('this')}}`;
}

function rewriteField(rewriter: Rewriter, field: ESTree.PropertyDefinition, context: Context, members: Members): void {
  const repeats = field.static || context.repeats !== 'never' ? context.repeats : 'per instance';
  noteMember(rewriter, field, members);
  rewriter.visit(field.value, { ...context, repeats, thisMayBeUnbound: false, members: undefined });
}

/**
 * Gives a class a constructor with a check. It also makes the class report its token when it is defined:
 * asking the constructor, as is done for functions, would run the field initialisers.
 */
export function rewriteClass(rewriter: Rewriter, node: ClassNode, outer: Context): void {
  const { edits, spare } = rewriter;
  const context: Context = { ...outer, strict: true };
  const site = rewriter.sites++;
  const members: Members = { sites: new Map() };
  rewriter.scopes.push({ node, strict: true });
  rewriter.visit(node.superClass, context);
  const opening = edits.insert(node.body.start! + 1);

  // Coverage counts a class's static code as one function. Ours joins that, or can be told by its semicolon.
  const firstStatic = node.body.body.find((element) => element.type === 'StaticBlock' || (element.type === 'PropertyDefinition' && element.static));
  const defining = firstStatic ? edits.insert(firstStatic.start!) : opening;

  let hasConstructor = false;
  for (const element of node.body.body) {
    if ('computed' in element && element.computed) rewriter.visit(element.key, context);
    if (element.type === 'PropertyDefinition') {
      rewriteField(rewriter, element, context, members);
    } else if (element.type !== 'MethodDefinition') {
      rewriter.visit(element, { ...context, thisMayBeUnbound: false, members: undefined });
    } else if (element.kind === 'constructor') {
      hasConstructor = true;
      rewriteFunction(rewriter, element.value, context, node.superClass ? 'derived constructor' : 'constructor', { site, members });
    } else {
      if (element.kind === 'method' && element.key?.type === 'PrivateIdentifier') noteMember(rewriter, element, members);
      rewriteFunction(rewriter, element.value, context, element.kind === 'set' ? 'setter' : 'method');
    }
  }
  rewriter.scopes.pop();
  if (context.sealed) return;

  const token = useToken(rewriter, outer.activation);
  defining.text = `static{${spare}${RUNTIME}.defined(this,${token})}${firstStatic ? '' : ';'}`;
  if (!hasConstructor) opening.text += defaultConstructor(rewriter, node, site, token);
  const traits = outer.repeats === 'never' ? '' : Trait.indistinct;
  edits.insert(node.body.end! - 1, printMarker({ source: rewriter.sourceId, site, traits }, members.sites));
}

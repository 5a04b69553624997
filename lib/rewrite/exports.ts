import type { ESTree } from 'meriyah';
import type { Rewriter } from './context';
import { type Outline, RUNTIME } from './contract';
import { declaredBy } from './declarations';
import { isClass, isFunction, keyName, type Node } from './syntax';

export interface Exports extends Pick<Outline, 'exports' | 'star'> {
  /** Statements to run when the module starts. */
  setUp: string;
  /** Declarations to add at its end. */
  declarations: string;
}

/** `export default <expression>` has a binding that no code can name. This gives it a name, and keeps the value's. */
function nameDefault(rewriter: Rewriter, statement: ESTree.ExportDefaultDeclaration, name: string, found: Exports): void {
  const { edits } = rewriter;
  const value = statement.declaration as Node;
  if (value.type === 'FunctionDeclaration') {
    edits.insert(edits.find('(', value.start!), ` ${name}`);
    found.setUp = `${RUNTIME}.nameDefault(${name});`;
    return;
  }
  const anonymous = (isFunction(value) || isClass(value)) && !('id' in value && value.id);
  edits.replace(statement.start!, 'export', `let ${name}=`);
  edits.replace(edits.find('default', statement.start!), 'default', anonymous ? '{default:' : '');
  if (anonymous) edits.insert(statement.end! - (edits.source[statement.end! - 1] === ';' ? 1 : 0), '}.default;');
  found.declarations = `export{${name} as default};`;
}

/** Adds what `statement` exports to `found`. Call it right after the statement's walk, so that its edits nest properly. */
export function noteExports(rewriter: Rewriter, statement: Node, found: Exports): void {
  const { topLevel, prefix } = rewriter;
  const add = (exported: string, local?: string): void => {
    const variable = local === undefined ? undefined : topLevel.scopes[0].variables.get(local);
    found.exports.push([exported, variable === undefined || topLevel.variables[variable].fixed === 'import' ? null : variable]);
  };
  if (statement.type === 'ExportAllDeclaration') {
    if (statement.exported) add(keyName(statement.exported, false)!);
    else found.star = true;
  } else if (statement.type === 'ExportNamedDeclaration') {
    for (const { name } of declaredBy(statement)) add(name, name);
    for (const { local, exported } of statement.specifiers) {
      add(keyName(exported, false)!, statement.source ? undefined : keyName(local, false));
    }
  } else if (statement.type === 'ExportDefaultDeclaration') {
    const name = declaredBy(statement)[0]?.name ?? `${prefix}d`;
    if (name === `${prefix}d`) {
      topLevel.addVariable(name);
      nameDefault(rewriter, statement, name, found);
    }
    add('default', name);
  }
}

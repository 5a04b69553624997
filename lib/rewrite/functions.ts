/** Adds the check at a function's entry, and the marker at its end. */
import { type Context, type Members, nestedActivation, newToken, type Rewriter, tokenName, useToken } from './context';
import { type EntryCode, printEntry, RUNTIME, Trait } from './contract';
import { declares } from './declarations';
import { quote } from './edits';
import { canCheckAtCall, visitWithRest } from './generators';
import { printMarker } from './markers';
import { canMoveParameters, extendParameters, hasDefault, hasPattern, moveParameters, type Parameters } from './parameters';
import { directivesOf, forwardedBy, type FunctionNode, hasDirective, keyName, statementsOf } from './syntax';

export type Role = 'function' | 'method' | 'setter' | 'constructor' | 'derived constructor';

/** A constructor shares its site and its members with its class. */
export interface ClassSite {
  site: number;
  members: Members;
}

function printQuestion({ prefix, topLevel }: Rewriter, entry: EntryCode): string {
  // In an import cycle, a hoisted function can be called before its module has started.
  const enter = `${prefix}${topLevel.format === 'module' ? '?' : ''}.e`;
  // Until V8 has optimised the code, it calls a routine to test for truth, but not for this.
  return `${enter}?.(${printEntry(entry)})!==void 0`;
}

/** The check. While nothing in the module is patched it costs one load and one test, and nothing in optimised code. */
export function printCheck(rewriter: Rewriter, entry: EntryCode): string {
  return `if(${rewriter.spare}${printQuestion(rewriter, entry)})return ${entry.generator ? 'yield*' : ''}${rewriter.prefix}.r;`;
}

function forwardField({ topLevel, prefix, scopes }: Rewriter, fn: FunctionNode): string | undefined {
  const result = topLevel.format === 'commonjs' ? forwardedBy(fn) : undefined;
  if (result?.type === 'MemberExpression' && result.object.type === 'Identifier') {
    const key = keyName(result.property, result.computed);
    const { name } = result.property as { name: string };
    return `()=>[${result.object.name},${key === undefined ? name : quote(key)}]`;
  }
  const variable = result?.type === 'Identifier' ? topLevel.resolve(result.name, scopes) : undefined;
  return variable === undefined ? undefined : `()=>[${prefix}m,${variable}]`;
}

function addReceiver(fields: EntryCode, rewriter: Rewriter, fn: FunctionNode, role: Role, context: Context): void {
  const arrow = fn.type === 'ArrowFunctionExpression';
  if (arrow && context.thisMayBeUnbound) fields.readReceiver = '()=>this';
  else if (role !== 'derived constructor') fields.receiver = 'this';
  if (arrow) return;
  if (role !== 'method' && role !== 'setter' && !fn.async && !fn.generator) fields.newTarget = 'new.target';
  const membership = rewriter.memberships.get(fn);
  if (membership?.before) {
    // A plain function can be called without its instance, so the constructor leaves that where the check finds it.
    const owner = (membership.members.ownerVariable ??= `${rewriter.prefix}o${context.activation.depth}`);
    membership.before.text = `${owner}=this,`;
    fields.owner = owner;
  }
}

/** Naming `arguments` makes every call of a sloppy function slow. V8 has them in `fn.arguments` for nothing. */
function hasArgumentsProperty(rewriter: Rewriter, fn: FunctionNode, role: Role, strict: boolean): boolean {
  return !strict && role === 'function' && !fn.async && !fn.generator && !rewriter.memberships.has(fn)
    && fn.params.every(({ type }) => type === 'Identifier');
}

/** Rewrites the parameters. Gives nothing if the raw arguments cannot be had without changing the function. */
function rewriteParameters(rewriter: Rewriter, fn: FunctionNode, role: Role, outer: Context, inner: Context): Parameters | undefined {
  const arrow = fn.type === 'ArrowFunctionExpression';
  const inPlace = hasArgumentsProperty(rewriter, fn, role, inner.strict);
  const shadowed = !arrow && !inPlace && !inner.strict && declares(fn, 'arguments', false);
  // A generator binds its parameters when it is called, and runs its body later.
  const wantsMove = arrow ? hasPattern(fn) || hasDefault(fn) : hasPattern(fn) && !fn.generator && role !== 'setter';
  if (wantsMove && !shadowed && canMoveParameters(fn, inner.strict)) {
    const moved = moveParameters(rewriter, fn, (param) => rewriter.visit(param, inner));
    return arrow ? moved : { ...moved, reported: { named: 'arguments' } };
  }
  const inParameters: Context = { ...inner, activation: outer.activation, repeats: 'freely' };
  if (fn.generator && !shadowed && canCheckAtCall(rewriter, fn, outer.strict)) {
    return { reported: { named: 'arguments' }, atCall: visitWithRest(rewriter, fn, (param) => rewriter.visit(param, inParameters)) };
  }
  for (const param of fn.params) rewriter.visit(param, inParameters);
  if (!arrow) return shadowed ? undefined : { reported: inPlace ? {} : { named: 'arguments' } };
  // A function that turns strict mode on may not have a rest parameter.
  return hasPattern(fn) ? undefined : extendParameters(rewriter, fn, outer.strict || !inner.strict);
}

function traitsOf(fn: FunctionNode, { repeats }: Context): string {
  if (repeats === 'never') return '';
  return repeats === 'per instance' && fn.type === 'ArrowFunctionExpression' ? Trait.perInstance : Trait.indistinct;
}

function contextInside(fn: FunctionNode, role: Role, outer: Context, members: Members | undefined, wrapper: boolean): Context {
  const statements = statementsOf(fn);
  const arrow = fn.type === 'ArrowFunctionExpression';
  return {
    activation: nestedActivation(outer, wrapper),
    repeats: 'never',
    strict: outer.strict || hasDirective(statements, 'use strict'),
    thisMayBeUnbound: arrow ? outer.thisMayBeUnbound : role === 'derived constructor',
    sealed: outer.sealed || hasDirective(statements, 'use asm'),
    members,
  };
}

export function rewriteFunction(rewriter: Rewriter, fn: FunctionNode, outer: Context, role: Role = 'function', owner?: ClassSite): void {
  const mayConstruct = role === 'function' && fn.type !== 'ArrowFunctionExpression';
  const inner = contextInside(fn, role, outer, owner?.members ?? (mayConstruct ? { sites: new Map() } : undefined), rewriter.topLevel.isWrapper(fn));
  const scope = { node: fn, strict: inner.strict };
  rewriter.scopes.push(scope);
  if (inner.sealed) {
    for (const node of [...fn.params, fn.body]) rewriter.visit(node, inner);
  } else {
    instrument(rewriter, fn, role, outer, inner, owner?.site ?? rewriter.sites++);
  }
  rewriter.scopes.pop();
}

function instrument(rewriter: Rewriter, fn: FunctionNode, role: Role, outer: Context, inner: Context, site: number): void {
  const { edits, prefix, topLevel } = rewriter;
  const body = fn.body!;
  const block = body.type === 'BlockStatement';
  const membership = rewriter.memberships.get(fn);
  membership?.members.sites.set(membership.name, [...(membership.members.sites.get(membership.name) ?? []), site]);

  const parameters = rewriteParameters(rewriter, fn, role, outer, inner);
  const moved = parameters?.prologue;
  const directives = directivesOf(statementsOf(fn));
  // A function that gained a rest parameter may not say 'use strict' again; behind the check it is a plain string.
  const keepsDirectives = directives.length > 0 && !(outer.strict && (fn.generator || fn.type === 'ArrowFunctionExpression'));
  const bodyStart = block
    ? keepsDirectives ? directives[directives.length - 1].end! : body.start! + 1
    : edits.find('=>', fn.params[fn.params.length - 1]?.end ?? fn.start!) + 2;
  const opening = edits.insert(bodyStart);

  if (block) for (const statement of body.body) rewriter.visit(statement, inner);
  else rewriter.visit(body, inner);

  const forward = forwardField(rewriter, fn);
  const { activation, members } = inner;
  let prologue = members?.ownerVariable ? `var ${members.ownerVariable};` : '';
  if (activation.used) prologue += `var ${tokenName(prefix, activation)}${activation.once ? `=${newToken(rewriter)}` : ''};`;
  if (parameters) {
    const entry: EntryCode = {
      site: `${site}`,
      token: useToken(rewriter, outer.activation),
      named: parameters.reported.named,
      rest: parameters.reported.rest,
      itself: membership?.name.startsWith('#') ? `${membership.name} in ${RUNTIME}.boxed(this)&&this.${membership.name}` : undefined,
      generator: fn.generator ? '1' : undefined,
      forwards: forward,
    };
    addReceiver(entry, rewriter, fn, role, outer);
    prologue += parameters.atCall ? parameters.atCall(printQuestion(rewriter, entry)) : printCheck(rewriter, entry);
  }
  prologue += topLevel.registration(fn);
  // V8 counts the calls that get past the check only if a statement follows it.
  if (block && body.body.length === directives.length) prologue += '0;';

  if (moved) moved.text = prologue;
  else opening.text = (block ? ';' : '{') + prologue;
  // The expression may start on the next line. After a parenthesis, V8 would compile a function there at once.
  if (!block) opening.text += 'return 0,';

  const traits = traitsOf(fn, outer) + (parameters ? '' : Trait.unchecked) + (forward ? Trait.forwards : '')
    + (fn.generator && !parameters?.atCall ? Trait.late : '');
  const marker = printMarker({ source: rewriter.sourceId, site, traits }, role === 'function' ? inner.members?.sites : undefined);
  if (block) edits.insert(body.end! - 1, marker);
  else edits.insert(fn.end!, `${marker}}`);
}

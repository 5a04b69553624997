/**
 * A generator's body runs at the first `next()`, but its parameters are bound at the call. So the question goes into a rest
 * pattern, as the default value of a key that no array has. That leaves `length` alone:
 *
 *     function* (a, ...more) { … }
 *     function* (a, ...{ $g = question ? result : 0, $r: more = rest(arguments, 1) }) { if ($g) return yield* $g; … }
 */
import type { Rewriter } from './context';
import { RUNTIME } from './contract';
import { openRest } from './parameters';
import { type FunctionNode, hasDirective, type Node, statementsOf } from './syntax';

/** Whether a rest pattern leaves the generator as it was. `strict` is the mode around it. */
export function canCheckAtCall({ edits }: Rewriter, fn: FunctionNode, strict: boolean): boolean {
  const names = fn.params.flatMap((param) => (param.type === 'Identifier' ? param.name : []));
  if (strict || names.length < fn.params.length) return true;
  // Only with plain parameters may it turn strict mode on, repeat a name, or have an `arguments` that is tied to them.
  return !hasDirective(statementsOf(fn), 'use strict') && new Set(names).size === names.length
    && !/\b(?:arguments|eval)\b|\\u/.test(edits.source.slice(fn.body!.start, fn.body!.end));
}

/** Calls `visit` for each parameter, and makes room for the question. */
export function visitWithRest(rewriter: Rewriter, fn: FunctionNode, visit: (param: Node) => void): (question: string) => string {
  const { edits, prefix } = rewriter;
  const last = fn.params[fn.params.length - 1] as Node | undefined;
  const own = last?.type === 'RestElement' ? edits.insert(last.argument.start!) : undefined;
  fn.params.forEach((param) => visit(param));
  if (own) edits.insert(last!.end!, `=${RUNTIME}.rest(arguments,${fn.params.length - 1})}`);
  const opening = own ?? openRest(rewriter, fn);
  const answer = `${prefix}g`;
  return (question) => {
    opening.text += `{${answer}=${question}?${prefix}.r:0${own ? `,${prefix}r:` : '}'}`;
    // V8's coverage counts a block from the end of an `if` to the next branch. The last statement keeps that among our own code.
    return `if(${answer})return yield*${answer};${answer}&&0;`;
  };
}

/** What can be told of a getter without running it. Call it inside `unstubbed`. */
import { type Callable, sourceTextOf } from '../registry/builtins';
import { asWritten } from '../rewrite/markers';

const ONLY_RETURNS = /^[^{]*\{\s*return\b([^;]*);?\s*\}$/;
const STRING = /'[^'\\]*'|"[^"\\]*"|`[^`\\]*`/g;
const BRACKETED = /\([^()[\]{}]*\)|\[[^()[\]{}]*\]|\{[^()[\]{}]*\}/g;
/** Outside brackets, these choose among operands or make a function, and a slash may start a comment or a pattern. */
const MAY_BE_FUNCTION = /[?,]|&&|\|\||=>|^\/|\/[/*]|\b(?:function|class)\b|(?<![=!<>])=(?!=)/;
const IS_VALUE = /^(?:[\d.]+|true|false|null|§)$|\.(?:length|size)$|[-+*/%<>!]|==/;

/** Whether its text shows that `getter` gives no function: it returns a literal, a count, a sum or a comparison. */
export function givesNoFunction(getter: Callable): boolean {
  let expression = ONLY_RETURNS.exec(asWritten(sourceTextOf(getter)))?.[1].replace(STRING, '§').trim() ?? '';
  for (let before = ''; before !== expression;) {
    before = expression;
    expression = expression.replace(BRACKETED, (group) => (group[0] === '(' ? '¶' : '§'));
  }
  return !MAY_BE_FUNCTION.test(expression) && IS_VALUE.test(expression);
}

/** Adds notes to an error, where every reporter shows them. Call it inside `unstubbed`. */
import { isObject, SafeWeakMap } from '../registry/builtins';

interface Texts {
  message?: unknown;
  stack?: unknown;
  showDiff?: unknown;
}

/** One error object can fail several tests, and each gets its own notes. */
const added = new SafeWeakMap<object, string>();

/** Of a message such as chai's `label: expected 1 to equal 2`, mocha shows only the label, the diff and the rest of the stack. */
const CUT_BY_MOCHA = /^[^:]+: expected/;

function setText(error: object, key: keyof Texts, value: string): void {
  Reflect.defineProperty(error, key, { value, writable: true, configurable: true });
}

export function appendNotes(error: unknown, notes: string[]): void {
  if (!isObject(error) || (notes.length === 0 && !added.has(error))) return;
  const { message: fullMessage, stack: fullStack, showDiff } = error as Texts;
  if (typeof fullMessage !== 'string') return;
  const bare = (text: string): string => text.replaceAll(added.get(error) ?? '', '');
  const message = bare(fullMessage);
  const text = notes.length > 0 ? `\n\n${notes.join('\n')}` : '';
  setText(error, 'message', message + text);
  if (typeof fullStack === 'string') {
    const stack = bare(fullStack);
    const at = message === '' ? -1 : stack.indexOf(message);
    const end = at >= 0 ? at + message.length : stack.search(/\n\s+at |$/);
    setText(error, 'stack', stack.slice(0, end) + text + (showDiff && CUT_BY_MOCHA.test(message) ? text : '') + stack.slice(end));
  }
  added.set(error, text);
}

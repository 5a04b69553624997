/** Adds notes to an error, where every reporter shows them. Call it inside `unstubbed`. */
import { isObject, SafeWeakMap } from '../registry/builtins';

interface Texts {
  message?: unknown;
  stack?: unknown;
  showDiff?: unknown;
}

/** One error object can fail several tests, and each gets its own notes. */
const added = new SafeWeakMap<object, string>();

/** Of a message such as chai's `label: expected 1 to equal 2`, mocha (9 to 12) shows only the label. A second space prevents that. */
const CUT_BY_MOCHA = /^([^:]+:)(?= expected)/;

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
  const noted = (showDiff ? message.replace(CUT_BY_MOCHA, '$1 ') : message) + text;
  setText(error, 'message', noted);
  if (typeof fullStack === 'string') {
    const stack = bare(fullStack);
    const at = message === '' ? -1 : stack.indexOf(message);
    const frames = stack.search(/\n\s+at |$/);
    setText(error, 'stack', at >= 0 ? stack.slice(0, at) + noted + stack.slice(at + message.length) : stack.slice(0, frames) + text + stack.slice(frames));
  }
  added.set(error, text);
}

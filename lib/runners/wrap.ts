import { OWN_FOLDER } from '../modules/own-files';
import { append, apply, type Callable, isObject } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';

export function unknownRunner(runner: string, problem: string): string {
  return `Cannot reset changes under this version of ${runner}: ${problem}. `
    + 'Use a version that docs/runners.md lists; or load stubguard/register instead, and call unpatchAll() after each test.';
}

/** Refuses to run under a runner whose private parts are not as we know them, since nothing would be reset. */
export function refuseRunner(runner: string, problem: string): never {
  return refuse('UNSUPPORTED', () => unknownRunner(runner, problem));
}

/** Gives a function that puts `around` in place of a method of `runner`. */
export function wrapping(runner: string) {
  return function wrap<This, Args extends unknown[], Result>(
    holder: object | undefined,
    name: string,
    around: (self: This, proceed: (...args: Args) => Result, ...args: Args) => Result,
  ): void {
    const methods = holder as Record<string, Callable> | undefined;
    const inner = methods?.[name];
    if (typeof inner !== 'function') refuseRunner(runner, `it has no method ${name}`);
    methods![name] = function wrapped(this: This, ...args: Args): Result {
      const all: unknown[] = [this, (...given: Args): unknown => apply(inner, this, given)];
      for (let i = 0; i < args.length; i++) append(all, args[i]);
      return apply(around, undefined, all) as Result;
    };
  };
}

/** Our wrappers are beneath every test, and would show in every failure. */
export function dropOwnFrames(error: unknown): void {
  if (!isObject(error)) return;
  const { stack } = error as { stack?: unknown };
  if (typeof stack !== 'string') return;
  unstubbed(() => Reflect.set(error, 'stack', stack.replace(/\n\s+at .*/g, (frame) => (frame.includes(OWN_FOLDER) ? '' : frame))));
}

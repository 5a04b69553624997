/**
 * The resolve hook of `importWith`. Where Node's synchronous hooks are missing or unsound, it runs on the hooks thread,
 * so it shares no state with the rest of the library: all that it needs comes to it in specifiers.
 */
import type { HookContext, Resolved } from '../modules/native-loader';

export const COMMAND = 'stubguard:';

export type Command =
  /** Gives a module whose default export is the `Resolved`, or `null`. */
  | { resolve: string; from: string }
  /** Gives the copy at that URL. `replacements` has the URL of a module for each `keyOf` a dependency. */
  | { copy: string; replacements: Record<string, string> };

const copies = new Map<string, Record<string, string>>();

export function dataModule(source: string): string {
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** One name for all spellings of a dependency, also of one that does not exist. */
export function keyOf(specifier: string, parent: string, resolved: Resolved | null): string {
  return resolved?.url ?? (specifier.startsWith('.') ? new URL(specifier, parent).href : specifier);
}

/** The hook's logic for both kinds of hook. It yields what it needs resolved, and is given the answer or the error. */
function* steps(specifier: string, context: HookContext): Generator<[string, HookContext], Resolved, Resolved> {
  function* attempt(asked: string, parentURL: string): Generator<[string, HookContext], Resolved | null, Resolved> {
    try {
      return yield [asked, { ...context, parentURL }];
    } catch {
      return null;
    }
  }
  if (specifier.startsWith(COMMAND)) {
    const command = JSON.parse(decodeURIComponent(specifier.slice(COMMAND.length))) as Command;
    if ('resolve' in command) {
      return { url: dataModule(`export default ${JSON.stringify(yield* attempt(command.resolve, command.from))}`), shortCircuit: true };
    }
    const copy = yield [command.copy, context];
    copies.set(copy.url, command.replacements);
    return { ...copy, shortCircuit: true };
  }
  const parent = context.parentURL ?? '';
  const replacements = copies.get(parent);
  const url = replacements?.[keyOf(specifier, parent, yield* attempt(specifier, parent))];
  return url ? { url, format: 'module', importAttributes: {}, shortCircuit: true } : yield [specifier, context];
}

function concernsUs(specifier: string, { parentURL }: HookContext): boolean {
  return specifier.startsWith(COMMAND) || copies.has(parentURL!);
}

export function resolveSync(specifier: string, context: HookContext, next: (specifier: string, context: HookContext) => Resolved): Resolved {
  if (!concernsUs(specifier, context)) return next(specifier, context);
  const run = steps(specifier, context);
  let step = run.next();
  while (!step.done) {
    let answer: Resolved;
    try {
      answer = next(...step.value);
    } catch (error) {
      step = run.throw(error);
      continue;
    }
    step = run.next(answer);
  }
  return step.value;
}

export async function resolve(
  specifier: string,
  context: HookContext,
  next: (specifier: string, context: HookContext) => Promise<Resolved>,
): Promise<Resolved> {
  if (!concernsUs(specifier, context)) return next(specifier, context);
  const run = steps(specifier, context);
  let step = run.next();
  while (!step.done) step = await next(...step.value).then((answer) => run.next(answer), (error: unknown) => run.throw(error));
  return step.value;
}

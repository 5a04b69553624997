/** The replacements that CommonJS modules took while they loaded, so that their top-level copies follow a stub of a member. */
import type { LoadedModule } from '../modules/table';
import { entryOf, isObject, SafeMap, SafeWeakMap } from '../registry/builtins';
import { offers } from './members';

const given = new SafeWeakMap<NodeJS.Module, Map<string, unknown>>();

export function noteGiven(module: NodeJS.Module | undefined, request: string, replacement: unknown): void {
  if (module && !module.loaded) entryOf(given, module, () => new SafeMap<string, unknown>()).set(request, replacement);
}

/** Gives nothing for a member that came from the real module. */
export function givenTo({ commonjs }: LoadedModule, specifier: string, key?: string): unknown {
  const replacement = commonjs && given.get(commonjs)?.get(specifier);
  return isObject(replacement) && key !== undefined && offers(replacement, key) ? replacement : undefined;
}

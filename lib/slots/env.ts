/** The environment. On Windows it ignores the case of names, though not in a worker thread or in a copy of it. */
import { entryOf, ownKeys, SafeMap, SafeWeakMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';

const startingEnv = process.env;

export function isEnv(holder: object): boolean {
  return holder === startingEnv || holder === process.env;
}

/** For an environment that ignores case: the spelling under which each name was last changed, by its upper case. */
const spellings = new SafeWeakMap<object, Map<string, string> | null>();

function namesIn(env: object): string[] {
  return ownKeys(env).filter((name) => typeof name === 'string');
}

function ignoresCase(env: object): boolean {
  const names = namesIn(env);
  const unlisted = names.flatMap((name) => [name.toLowerCase(), name.toUpperCase()]).find((name) => !names.includes(name));
  return unlisted !== undefined && unlisted in env;
}

/** The one spelling of a variable: that of a live change, or else the environment's own. */
export function spellingIn(env: object, name: string, isChanged: (spelling: string) => boolean): string {
  const known = entryOf(spellings, env, () => (unstubbed(() => ignoresCase(env)) ? new SafeMap<string, string>() : null));
  return !known ? name : unstubbed(() => {
    const upper = name.toUpperCase();
    const last = known.get(upper);
    if (last !== undefined && isChanged(last)) return last;
    const spelling = namesIn(env).find((other) => other.toUpperCase() === upper) ?? name;
    known.set(upper, spelling);
    return spelling;
  });
}

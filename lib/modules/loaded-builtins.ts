/** The built-in modules that are in use. Looking at any other would make Node load it. */
import { builtinModules } from 'node:module';
import { runInThisContext } from 'node:vm';

const PUBLIC = new Set(builtinModules.filter((name) => !name.startsWith('_') && !['sys', 'punycode', 'module'].includes(name)));
// In Jest's sandbox, `process` is a copy that was made at the start.
const { moduleLoadList } = runInThisContext('process') as { moduleLoadList: string[] };

/** Grows whenever Node loads a part of itself. */
export function builtinLoads(): number {
  return moduleLoadList.length;
}

/** Their exports. Call it inside `unstubbed`. */
export function loadedBuiltins(): object[] {
  return moduleLoadList.map((entry) => entry.replace('NativeModule ', '')).filter((name) => PUBLIC.has(name)).map((name) => require(name) as object);
}

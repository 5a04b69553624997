import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { baseFile } from '../modules/files';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { ownFile } from '../modules/own-files';
import { callerOf, locationOf } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';
import {
  checkArguments, type Dependencies, type InjectionOptions, refuseDependency, refuseDuplicate, refuseSpecifier,
} from './dependencies';
import { COMMAND, type Command, keyOf, resolveSync } from './import-hooks';
import { type RealDependency, replacementModule } from './replacement-module';
import { requireCopy } from './require-with';

type Namespace = Record<string, unknown>;

let lastCopy = 0;
let hooked = false;

function send(command: Command): Promise<Namespace> {
  if (!hooked) nativeLoader.hookResolve(resolveSync, ownFile('import-hooks.js'));
  hooked = true;
  return import(COMMAND + encodeURIComponent(JSON.stringify(command))) as Promise<Namespace>;
}

async function resolveFrom(from: string, specifier: string): Promise<Resolved | null> {
  return (await send({ resolve: specifier, from })).default as Resolved | null;
}

/** Where no `package.json` gives a file's type, Node goes by its syntax. */
function isCommonJs({ url, format }: Resolved): boolean {
  if (format && format !== 'typescript') return format.startsWith('commonjs');
  try {
    return unstubbed(() => Boolean(compileFunction(readFileSync(new URL(url), 'utf8').replace(/^\uFEFF?#!/, '//'))));
  } catch {
    return false;
  }
}

async function loadReal(resolved: Resolved): Promise<RealDependency> {
  const { url } = resolved;
  const json = url.endsWith('.json');
  const namespace = (await (json ? import(url, { with: { type: 'json' } }) : import(url))) as Namespace;
  return { url, namespace, json, whole: json || url.startsWith('node:') || isCommonJs(resolved) };
}

async function importCopy(specifier: string, caller: string, deps: Dependencies, partial: boolean): Promise<unknown> {
  checkArguments('importWith(specifier, deps)', specifier, deps);
  const target = await resolveFrom(pathToFileURL(caller).href, specifier);
  if (!target?.url.startsWith('file:') || !unstubbed(() => existsSync(new URL(target.url)))) refuseSpecifier(specifier, caller);
  const file = fileURLToPath(target.url);
  if (isCommonJs(target)) {
    const exports = requireCopy(file, caller, deps, partial) as Namespace;
    return exports.__esModule ? exports : { ...exports, default: exports };
  }

  const found = new Map<string, { replacement: unknown; real?: RealDependency }>();
  for (const [key, replacement] of Object.entries(deps)) {
    const resolved = await resolveFrom(target.url, key);
    if (partial && !resolved) refuseDependency(key, file);
    const name = keyOf(key, target.url, resolved);
    if (found.has(name)) refuseDuplicate(key);
    found.set(name, { replacement, real: partial ? await loadReal(resolved!) : undefined });
  }
  const copy = new URL(target.url);
  copy.searchParams.set('stubguard', String(++lastCopy));
  const replacements = Object.fromEntries([...found].map(([name, { replacement, real }]) => [name, replacementModule(replacement, real)]));
  return send({ copy: copy.href, replacements });
}

/**
 * Imports a fresh copy of a module, with some of its own imports answered by `deps`.
 * `specifier` is relative to the calling file, and the keys of `deps` to the module. Node never frees the copy.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `import()` of a computed path does
export function importWith<T = any>(specifier: string, deps: Dependencies, options?: InjectionOptions): Promise<T> {
  return importCopy(specifier, baseFile(locationOf(callerOf(importWith, 3)).file), deps, options?.partial !== false) as Promise<T>;
}

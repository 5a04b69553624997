/** What may have kept a change from its code, as the table of modules shows it. Call all of this inside `unstubbed`. */
import { missedByClock } from '../doubles/clock';
import { keysToSearch, topLevelCopies } from '../functions/module-holders';
import { originOf } from '../modules/identity';
import { packageOf, readManifest } from '../modules/packages';
import { allModules, LoadedModule, moduleExporting } from '../modules/table';
import { isObject, ownKeys, ownValue } from '../registry/builtins';
import { runningFileOf } from '../registry/call-site';
import type { Change } from '../registry/change';
import { isEnv, PropertySlot } from '../slots/property';
import { ValueSlot } from '../slots/value-slot';
import type { VariableSlot } from '../slots/variable';
import { realOf } from '../slots/wrappers';
import { changeName, holderName, moduleName, printList, shortPath } from './wording';

/** The modules that `change` could have missed, the user's own first. */
function otherModules(change: Change): LoadedModule[] {
  const file = runningFileOf(change.site);
  const rank = (module: LoadedModule): number => (packageOf(module.file) ? 1 : 0);
  return allModules().filter((module) => module.file !== file).sort((a, b) => rank(a) - rank(b));
}

function isGlobal(holder: object): boolean {
  return holder === globalThis || holder === process || holder === performance
    || ownKeys(globalThis).some((key) => ownValue(globalThis, key) === holder);
}

/** The top-level variables that still hold the real value of the global that `change` is to. */
function missedByStub({ recipe: { slot } }: Change): VariableSlot[] {
  if (!(slot instanceof PropertySlot) || !isGlobal(slot.holder)) return [];
  const real = realOf(slot.real);
  if (real === slot.visible()?.value) return [];
  // Any variable may hold an equal number or string, so there its name must agree too.
  return topLevelCopies((held) => held === real).filter((copy) => copy.read() === real && (isObject(real) || copy.name === slot.key));
}

export function copiesOfGlobal(change: Change): string | undefined {
  const ofClock = missedByClock(change.recipe);
  const all = ofClock ?? missedByStub(change);
  const copies = all.length === 0 ? [] : otherModules(change).flatMap((module) => all.filter(({ holder, name }) => holder === module && name !== ''));
  if (copies.length === 0) return undefined;
  const { holder, name, real } = copies[0];
  const remedy = ofClock ? 'fakeClock({ everywhere: true })'
    : typeof real === 'function' ? `patch(${holderName(change)}.${String(change.recipe.key)}, …)`
    : `stub(internals(${moduleName(holder.file)}), '${name}', …)`;
  return `${changeName(change)} does not reach copies of the real ${ofClock ? 'clock' : 'value'}.\n`
    + `  Saved while loading: ${printList(copies.map((copy) => `${copy.name} in ${shortPath(copy.holder.file)}`))}.\n`
    + `  If the test depends on one, use ${remedy}.`;
}

/** The keys that lead from `holder` to each of its members that is `fn`, to `depth` levels. */
function pathsTo(fn: unknown, holder: unknown, depth: number): string[][] {
  return depth === 0 ? [] : keysToSearch(holder).flatMap((key) => {
    const held = ownValue(holder as object, key);
    return (held === fn ? [[]] : pathsTo(fn, held, depth - 1)).map((path) => [key, ...path]);
  });
}

/** A stand-in is not put into a project's private objects, since test utilities keep real functions in those. */
export function copiesOfSourceless(change: Change): string | undefined {
  const { fn } = change.recipe;
  if (!fn || originOf(fn)) return undefined;
  const copies = otherModules(change).filter(({ file }) => !packageOf(file)).flatMap((module) =>
    module.source.outline.variables.flatMap(({ name, fixed, given }, variable) =>
      (fixed || given || name === '' ? [] : pathsTo(fn, module.read(variable), 2)).map((keys) => ({ file: module.file, name, keys }))));
  if (copies.length === 0) return undefined;
  const spell = (name: string, keys: string[]): string => name + keys.map((key) => (/^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `['${key}']`)).join('');
  const { file, name, keys } = copies[0];
  return `${changeName(change)} does not reach a module's private objects.\n`
    + `  The real function is still in: ${printList(copies.map((copy) => `${spell(copy.name, copy.keys)} in ${shortPath(copy.file)}`))}.\n`
    + `  If the test depends on one, use stub(internals(${moduleName(file)}).${spell(name, keys.slice(0, -1))}, '${keys.at(-1)}', …).`;
}

/** `loaded` is how many modules had started to load when the change was made. */
export function readsAtLoad(change: Change, loaded: number): string | undefined {
  const { slot } = change.recipe;
  if (!(slot instanceof PropertySlot) || !(isEnv(slot.holder) || slot.holder === process) || isObject(slot.real)) return undefined;
  if (slot.read() === slot.real) return undefined;
  const read = `${isEnv(slot.holder) ? 'env.' : ''}${String(slot.key)}`;
  const files = otherModules(change).filter(({ serial, source }) => serial <= loaded && source.outline.reads?.includes(read));
  // A module that was loaded again under the change has seen it.
  const fresh = new Set(allModules().filter(({ serial }) => serial > loaded).map(({ file }) => file));
  const stale = [...new Set(files.map(({ file }) => file))].filter((file) => !fresh.has(file));
  if (stale.length === 0) return undefined;
  const verb = files.find(({ file }) => file === stale[0])!.commonjs ? 'requireWith' : 'importWith';
  return `${changeName(change)} came after the value was read.\n`
    + `  Read while loading by ${printList(stale.map(shortPath))}.\n`
    + `  If the test depends on that, load a fresh copy after the stub with ${verb}(path, {}), or stub the module's variable through internals().`;
}

/** The module that the changed thing comes from. */
function homeOf({ recipe: { target, slot, fn } }: Change): LoadedModule | undefined {
  if (slot instanceof ValueSlot && slot.holder instanceof LoadedModule) return slot.holder;
  const real = realOf(fn ?? (slot instanceof ValueSlot ? slot.real : undefined));
  const source = typeof real === 'function' ? originOf(real)?.source : undefined;
  return (target && moduleExporting(target)) ?? (source && allModules().find((module) => module.source === source));
}

function describeCopy(folder: string): string {
  try {
    const { version = 'no version' } = readManifest(folder) as { version?: string };
    return `${shortPath(folder)} (${version})`;
  } catch {
    return shortPath(folder);
  }
}

export function otherVersions(change: Change): string | undefined {
  const home = packageOf(homeOf(change)?.file ?? '');
  if (!home) return undefined;
  const folders = new Set(allModules().flatMap(({ file }) => {
    const owner = packageOf(file);
    return owner?.name === home.name && owner.folder !== home.folder ? [owner.folder] : [];
  }));
  if (folders.size === 0) return undefined;
  const [first] = folders;
  return `${changeName(change)} is on one of several installed copies of ${home.name}.\n`
    + `  It changed ${describeCopy(home.folder)}. Also loaded: ${printList([...folders].map(describeCopy))}.\n`
    + `  If the code uses another, make the change on that one: require(path.resolve('${shortPath(first).replaceAll('\\', '/')}')).`;
}

/** Finds the variable behind an export of an ES module. */
import { allModules, type LoadedModule, UNSET } from '../modules/table';
import { entryOf, getProperty, is, SafeMap, SafeWeakMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { facadeExports, facades } from '../slots/facade';
import type { ValueSlot } from '../slots/value-slot';
import { variables } from '../slots/variable';

const known = new SafeWeakMap<object, Map<string, ValueSlot>>();

/** Gives `UNSET` for an export that is not initialised yet. */
export function readExport(namespace: object, name: string): unknown {
  try {
    return getProperty(namespace, name) as unknown;
  } catch {
    return UNSET;
  }
}

/** Puts a value that nothing else has in `slot`, for as long as `look` takes to say whether it shows. */
export function showsThrough(slot: ValueSlot, look: (mark: symbol) => boolean): boolean {
  const [held, mark] = [slot.read(), Symbol('mark')];
  slot.write(mark);
  try {
    return look(mark);
  } finally {
    slot.write(held);
  }
}

function* slotsHolding(value: unknown): Generator<ValueSlot> {
  for (const module of allModules()) {
    for (const [, variable] of module.url ? module.source.outline.exports : []) {
      if (variable !== null && is(module.read(variable), value)) yield variables.at(module, variable);
    }
  }
  for (const wrap of facades()) {
    const namespace = wrap.getNamespace();
    for (const name of Object.keys(namespace)) if (is(namespace[name], value)) yield facadeExports.at(wrap, name);
  }
}

function search(namespace: object, name: string): ValueSlot | undefined {
  const value = readExport(namespace, name);
  let fixed: ValueSlot | undefined;
  for (const slot of value === UNSET ? [] : slotsHolding(value)) {
    if (!slot.writable) fixed = slot;
    else if (showsThrough(slot, (mark) => readExport(namespace, name) === mark)) return slot;
  }
  // It cannot be tried, but it will refuse any change, and say why.
  return fixed;
}

/**
 * The variable or façade export that `namespace[name]` reads, through any number of re-exports.
 * Gives nothing if it is in a module that was not rewritten.
 */
export function bindingOf(namespace: object, name: string): ValueSlot | undefined {
  const bindings = entryOf(known, namespace, () => new SafeMap<string, ValueSlot>());
  let slot = bindings.get(name);
  // A runner's namespace can be given another getter.
  if (slot && !is(slot.read(), readExport(namespace, name))) slot = undefined;
  if (!slot && (slot = unstubbed(() => search(namespace, name)))) bindings.set(name, slot);
  return slot;
}

/** The module of a namespace, judged by the exports that it declares itself. Call it inside `unstubbed`. */
export function moduleDeclaring(namespace: object): LoadedModule | undefined {
  const names = Reflect.ownKeys(namespace).filter((name) => typeof name === 'string' && name !== '__esModule') as string[];
  const fits = allModules().filter((module) => {
    const { exports, star } = module.source.outline;
    return module.url !== undefined && exports.some(([, variable]) => variable !== null)
      && (star || exports.length === names.length)
      && exports.every(([name, variable]) =>
        names.includes(name) && (variable === null || bindingOf(namespace, name) === variables.at(module, variable)));
  });
  return fits.length === 1 ? fits[0] : undefined;
}

/** Finds the other slots that go by a stubbed name: importers' copies, re-exports, and the module's own variable. */
import type { Source } from '../modules/sources';
import { type LoadedModule, moduleExporting } from '../modules/table';
import { append, contains, entryOf, hasOwn, is, isObject, SafeMap, SafeWeakMap } from '../registry/builtins';
import type { CallSite } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';
import type { Place } from '../rewrite/contract';
import { originalOf } from '../slots/changed-copy';
import { facadeExports, FacadeSlot, facadesOf } from '../slots/facade';
import { actingFor } from '../slots/locked';
import { COMPUTED, PropertySlot } from '../slots/property';
import { ABSENT, type ValueSlot } from '../slots/value-slot';
import { variables, VariableSlot } from '../slots/variable';
import { realOf, wrappedBySinon } from '../slots/wrappers';
import { type Copy, copiesOf, EVERY_KEY, showsLayerOf, tieCopies } from './copies';
import { interopCopiesOf } from './interop-copies';
import { locate } from './locate';
import { isChangingFile } from './saved-copies';

/** How a module's variables and its exports relate. */
interface OwnExports {
  /** The names under which each variable is exported, or copied to an export. */
  names: Map<number, string[]>;
  /** The variable that an export was copied from. A value that serves several exports belongs to its namesake alone. */
  copiedFrom: Map<string, number[]>;
  /** Of an ES module: the variable that is each export. */
  bindings: Map<string, number>;
}

const ownExports = new SafeWeakMap<Source, OwnExports>();

function ownExportsOf({ source }: LoadedModule): OwnExports {
  return entryOf(ownExports, source, () => unstubbed(() => {
    const own: OwnExports = { names: new SafeMap(), copiedFrom: new SafeMap(), bindings: new SafeMap() };
    const copies = source.outline.links.filter(({ from }) => from.key === undefined);
    for (const { from, to } of copies) entryOf(own.names, from.variable!, () => []).push(to.key!);
    for (const { from, to } of copies) {
      const namesake = source.outline.variables[from.variable!].name === to.key;
      if (namesake || own.names.get(from.variable!)!.length === 1) entryOf(own.copiedFrom, to.key!, () => []).push(from.variable!);
    }
    for (const [name, variable] of source.outline.exports) {
      if (variable === null) continue;
      own.bindings.set(name, variable);
      entryOf(own.names, variable, () => []).push(name);
    }
    return own;
  }));
}

class Search {
  readonly found: ValueSlot[] = [];
  /** Getters that seem to read the name. They need no change, but what was read from them may. */
  private readonly passed: ValueSlot[] = [];
  private readonly seenHolders: object[] = [];
  private readonly seenKeys: unknown[] = [];
  private readonly real: unknown;

  constructor(
    private readonly origin: ValueSlot,
    private readonly site: CallSite | undefined,
  ) {
    this.real = realOf(actingFor(origin).real);
    this.spread(origin);
  }

  /** The source suggests a copy; this confirms it. A module that loaded during a stub has copied the stub. */
  private holdsCopy(slot: ValueSlot): boolean {
    const value = realOf(actingFor(slot).real);
    if (value === COMPUTED || !(slot.writable || slot instanceof PropertySlot)) return false;
    // A getter cannot be asked for its value, and a façade's export is never assigned to.
    if (is(value, this.real) || this.real === COMPUTED || slot instanceof FacadeSlot) return true;
    if (value === undefined && this.real === ABSENT) return true;
    return (typeof value === 'function' && value === wrappedBySinon(this.real)) || showsLayerOf(actingFor(this.origin), value);
  }

  private accept(slot: ValueSlot | undefined): slot is ValueSlot {
    if (!slot || slot === this.origin || contains(this.found, slot) || !this.holdsCopy(slot)) return false;
    append(this.found, slot);
    return true;
  }

  private spread(slot: ValueSlot): void {
    if (slot instanceof PropertySlot) this.named(slot.holder, slot.key);
    else if (slot instanceof FacadeSlot) tieCopies(slot.key);
    else if (slot instanceof VariableSlot) this.exported(slot);
    // Following a copy can tie more, so the list is asked for again each time.
    for (let i = 0; i < copiesOf(slot).length; i++) this.follow(copiesOf(slot)[i]);
  }

  private exported({ holder: module, key: variable }: VariableSlot): void {
    const own = ownExportsOf(module);
    const names = own.names.get(variable) ?? [];
    for (let i = 0; i < names.length; i++) {
      this.reach(module, { key: names[i] });
      if (own.bindings.get(names[i]) === variable) this.ownVariable(module, names[i]);
    }
  }

  private ownVariable(module: LoadedModule, key: string): void {
    const sources = ownExportsOf(module).copiedFrom.get(key) ?? [];
    for (let i = 0; i < sources.length; i++) this.accept(variables.at(module, sources[i]));
  }

  /** Notes that `holder[key]` shows the stub. */
  named(holder: object, key: string | symbol): void {
    if (typeof key !== 'string') return;
    for (let i = 0; i < this.seenHolders.length; i++) if (this.seenHolders[i] === holder && this.seenKeys[i] === key) return;
    append(this.seenHolders, holder);
    append(this.seenKeys, key);
    tieCopies(key);
    const module = moduleExporting(holder);
    if (module) this.ownVariable(module, key);
    const wraps = key === 'default' ? undefined : facadesOf(holder);
    for (let i = 0; wraps && i < wraps.length; i++) {
      const slot = key in wraps[i].getNamespace() ? facadeExports.at(wraps[i], key) : undefined;
      if (this.accept(slot)) this.spread(slot);
    }
    const wholesale = copiesOf(holder);
    for (let i = 0; i < wholesale.length; i++) this.follow(wholesale[i], key);
    const interop = interopCopiesOf(holder);
    for (let i = 0; i < interop.length; i++) {
      const slot = hasOwn(interop[i], key) ? locate(interop[i], key) : undefined;
      if (this.accept(slot)) this.spread(slot);
    }
  }

  private follow({ handle, link: { from, to }, nearer }: Copy, key = to.key): void {
    const module = handle.get();
    if (module && !nearer?.layers.length) this.reach(module, { variable: to.variable, key }, from.key === EVERY_KEY ? key : from.key);
  }

  /** `takenAs` is the name that the copy was taken by. */
  private reach(module: LoadedModule, { variable, key }: Place, takenAs?: string): void {
    if (key === undefined) return this.take(variables.at(module, variable!), module, takenAs);
    if (variable !== undefined) return this.member(module.read(variable), key, module, takenAs);
    if (module.commonjs) return this.member(module.commonjs.exports, key, module, takenAs);
    tieCopies(key);
    const { bindings } = ownExportsOf(module);
    if (bindings.has(key)) this.take(variables.at(module, bindings.get(key)!), module, takenAs);
    if (bindings.has('default')) this.member(module.read(bindings.get('default')!), key, module, takenAs);
  }

  private member(holder: unknown, key: string, module: LoadedModule, takenAs: string | undefined): void {
    const slot = isObject(holder) && hasOwn(holder, key) ? locate(holder, key) : undefined;
    if (!slot) return;
    this.take(slot, module, takenAs);
    if (slot === this.origin || contains(this.found, slot)) {
      this.named(originalOf(holder as object), key);
    } else if (slot.real === COMPUTED && this.real !== COMPUTED && !contains(this.passed, slot)) {
      append(this.passed, slot);
      this.spread(slot);
    }
  }

  /** `const realSend = mail.send` is how a test keeps the real function. One that was taken during the stub has to be given back. */
  private take(slot: ValueSlot, module: LoadedModule, takenAs: string | undefined): void {
    const { origin, site } = this;
    const renamed = takenAs !== undefined && slot !== origin && takenAs !== (slot instanceof VariableSlot ? slot.name : slot.key);
    if (renamed && site && !showsLayerOf(actingFor(origin), slot.real) && isChangingFile(module, site, origin)) return;
    if (this.accept(slot)) this.spread(slot);
  }
}

/** Most properties belong to no module's exports and were never copied. They need no search. */
function standsAlone(slot: PropertySlot): boolean {
  const { holder, key } = slot;
  tieCopies(key);
  return !moduleExporting(holder) && !facadesOf(holder) && copiesOf(holder).length + copiesOf(slot).length + interopCopiesOf(holder).length === 0;
}

const NONE: readonly ValueSlot[] = [];

/** With the `site` of a change, it leaves out the copies that the changing file saved under another name. */
export function followersOf(origin: ValueSlot, site?: CallSite): readonly ValueSlot[] {
  tieCopies(EVERY_KEY);
  return origin instanceof PropertySlot && standsAlone(origin) ? NONE : new Search(origin, site).found;
}

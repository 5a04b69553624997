/**
 * Node's loaders read through the public `fs`, and so do compilers. From the first stub of a function that they use, this
 * lifts our stubs while a module is found and read, and puts them back while its code runs. Other tools' changes stay in place.
 */
import fs = require('node:fs');
import Module = require('node:module');
import { append, apply, type Callable, defineProperty, getOwnPropertyDescriptor } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { properties, type PropertySlot } from '../../slots/property';
import { internal } from './internals';
import { major } from './version';

const READING = ['access', 'close', 'exists', 'fstat', 'lstat', 'open', 'read', 'readFile', 'readdir', 'readlink', 'realpath', 'stat'];
/** What a compiler needs to keep its cache. */
const WRITING = ['mkdir', 'rename', 'write', 'writeFile'];
/** Each version of the ES loader has some of these. They do their reading before they return, and run no module. */
const ES_LOADING = [
  'resolve', 'resolveSync', 'load', 'getModuleJobForRequire', 'loadAndTranslateForImportInRequiredESM', 'loadAndTranslateForRequireInImportedCJS',
];

const slots: PropertySlot[] = [];
/** The stubs that are off, while a module is being found or read. */
let lifted: { slot: PropertySlot; shown: PropertyDescriptor }[] | undefined;

function setLifted(wanted: boolean): void {
  if (wanted === (lifted !== undefined)) return;
  for (let i = 0; lifted && i < lifted.length; i++) defineProperty(lifted[i].slot.holder, lifted[i].slot.key, lifted[i].shown);
  lifted = wanted ? [] : undefined;
  for (let i = 0; lifted && i < slots.length; i++) {
    const slot = slots[i];
    const shown = slot.layers.length > 0 ? getOwnPropertyDescriptor(slot.holder, slot.key) : undefined;
    if (!shown?.configurable) continue;
    append(lifted, { slot, shown });
    defineProperty(slot.holder, slot.key, slot.realDescriptor!);
  }
}

function running(work: Callable, lift: boolean): Callable {
  return function (this: unknown, ...args: unknown[]): unknown {
    const before = lifted !== undefined;
    setLifted(lift);
    try {
      return apply(work, this, args);
    } finally {
      setLifted(before);
    }
  };
}

function wrap(holder: object | undefined, key: string, lift: boolean): void {
  const methods = holder as Record<string, Callable | undefined> | undefined;
  if (methods?.[key]) methods[key] = running(methods[key], lift);
}

let wrapped = false;

function wrapLoaders(): void {
  if (wrapped) return;
  wrapped = true;
  unstubbed(() => {
    wrap(Module, '_resolveFilename', true);
    wrap(Module.prototype, 'load', true);
    wrap(Module.prototype, '_compile', false);
    // These keep the functions that `fs` has when they first load.
    for (const id of ['load', 'resolve']) internal(id);
    const loader = internal<{ getOrInitializeCascadedLoader?(): object }>('loader')?.getOrInitializeCascadedLoader?.();
    for (const key of loader ? ES_LOADING : []) wrap(Object.getPrototypeOf(loader) as object, key, true);
    const translators = internal<{ translators?: Map<string, Callable> }>('translators')?.translators;
    // The named imports of `fs` itself must get the stubs.
    translators?.forEach((translate, format) => translators.set(format, running(translate, format !== 'builtin')));
  });
}

export function keepLoadersOnRealFs(): void {
  for (const name of [...READING, ...WRITING]) append(slots, properties.at(fs, `${name}Sync`));
  // Before 22, the ES loader reads with this.
  if (major < 22) append(slots, properties.at(fs.promises, 'readFile'));
  for (const slot of slots) slot.beforeUse = wrapLoaders;
}

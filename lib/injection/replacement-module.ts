/** Makes ES modules that export a test's values. */
import { pathToFileURL } from 'node:url';
import type { ModuleWrap } from '../modules/native-loader';
import { ownFile } from '../modules/own-files';
import { catchUp, noteLoad } from '../names/replace-name';
import { descriptorOf, isObject, SafeMap } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { addFacade } from '../slots/facade';
import { membersOf, offers } from './members';

export type Exports = Record<string, unknown>;

const waiting = new SafeMap<number, ReplacementModule>();
let lastId = 0;

/** A replacement module imports this file, and calls this once. */
export function take(id: number, assign: (exports: Exports) => void): void {
  const module = waiting.get(id)!;
  waiting.delete(id);
  (module.assign = assign)(module.exports);
}

/** Like Node's façade of a CommonJS module, it holds copies of an object's members. */
export class ReplacementModule implements ModuleWrap {
  readonly url: string;
  assign: ((exports: Exports) => void) | undefined;

  /** It has `exports`, and what else the module at the URL `rest` has. */
  constructor(readonly exports: Exports, rest?: string) {
    const id = ++lastId;
    waiting.set(id, this);
    this.url = unstubbed(() => {
      const names = Object.keys(exports).map((name) => JSON.stringify(name));
      const source = [
        `import source from ${JSON.stringify(pathToFileURL(ownFile('replacement-module.js')).href)};`,
        `let ${names.map((_, i) => `v${i}`).join()};`,
        `source.take(${id}, (exports) => { ${names.map((name, i) => `v${i} = exports[${name}];`).join('')} });`,
        `export { ${names.map((name, i) => `v${i} as ${name}`).join()} };`,
        rest ? `export * from ${JSON.stringify(rest)};` : '',
      ];
      return `data:text/javascript,${encodeURIComponent(source.join(''))}`;
    });
  }

  /** Makes its exports follow the stubs of the members of `replacement`, those that are live already too. */
  follow(replacement: unknown): this {
    if (!isObject(replacement)) return this;
    addFacade(this, replacement);
    noteLoad();
    catchUp();
    return this;
  }

  getNamespace(): Exports {
    return this.exports;
  }

  setExport(name: string, value: unknown): void {
    this.exports[name] = value;
    this.assign?.(this.exports);
  }
}

/** The members of `replacement` as named exports, and `main` as the default. A mock offers members that only `real` lists. */
export function exportsOf(replacement: unknown, main: unknown, real?: unknown): Exports {
  const exports = Object.create(null) as Exports;
  if (isObject(replacement)) {
    // Only the module that asks for it may run the getter of a class.
    const listed = membersOf(replacement).filter((key) => Object.hasOwn(replacement, key) || !descriptorOf(replacement, key)?.get);
    for (const key of [...listed, ...membersOf(real).filter((each) => offers(replacement, each))]) {
      if (typeof key === 'string' && key !== 'module.exports') exports[key] = (replacement as Exports)[key];
    }
  }
  exports.default = main;
  return exports;
}

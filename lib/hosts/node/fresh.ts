/** Loads a fresh copy of a CommonJS module, with proxyquire. */
import Module = require('node:module');
import type { Requests } from '../../modules/native-loader';
import { append, apply, create, defineProperty } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { answerImportCalls } from './import-calls';
import { forgetRequired } from './internals';
import { loadUnhooked } from './requires';

/** proxyquire's class. The package's entry point would tie it to our file, where the caller's is needed. */
interface Proxyquire {
  load(request: string, stubs: object): unknown;
  /** Starts to intercept the modules that load, and returns what ends that. */
  _overrideExtensionHandlers(): () => void;
}
type ProxyquireClass = { prototype: Proxyquire } & ((this: Proxyquire, parent: Module) => void);

let Class: ProxyquireClass | undefined;

function connect(module: Module, requests: Requests): void {
  const value = (request: string): unknown => {
    const load = (): unknown => apply(Module.prototype.require, module, [request]);
    return typeof request === 'string' ? requests.require(request, load) : load();
  };
  defineProperty(module, 'require', { value, writable: true, configurable: true });
  answerImportCalls(module, requests.import);
}

/** A module that first loaded in a cycle with the copy holds the copy, and with it the replacements. */
function forgetHoldersOf([copy, ...others]: Module[]): void {
  const holders = new Set([copy]);
  for (const held of holders) for (const module of others) if (module.children.includes(held)) holders.add(module);
  holders.delete(copy);
  forgetRequired(new Set([...holders].map(({ filename }) => filename)));
}

/** Connects the child of `parent` before it runs. Returns what ends the watch. */
function watchLoads(parent: Module, adopt: (module: Module) => Requests): () => void {
  const prototype = Module.prototype as unknown as { load: (this: Module, file: string) => void };
  const { load } = prototype;
  let loaded: Module[] | undefined = [];
  function watch(this: Module, file: string): void {
    if (loaded) append(loaded, this);
    if (this === parent.children[0]) connect(this, adopt(this));
    apply(load, this, [file]);
  }
  prototype.load = watch;
  return () => {
    if (prototype.load === watch) prototype.load = load;
    if (loaded!.length > 1) unstubbed(() => forgetHoldersOf(loaded!));
    loaded = undefined;
  };
}

export function requireFresh(file: string, caller: string, adopt: (module: Module) => Requests): unknown {
  Class ??= unstubbed(() => require('proxyquire/lib/proxyquire') as ProxyquireClass);
  // A parent of its own, so that no list of children keeps the copy alive.
  const parent = new Module(caller);
  parent.filename = caller;
  parent.require = (request: string) => apply(loadUnhooked, Module, [request, parent]);
  const loader = create(Class.prototype) as Proxyquire;
  apply(Class, loader, [parent]);
  // proxyquire's own would stay on every module that loads meanwhile, read the deprecated `module.parent`, and miss `import()`.
  loader._overrideExtensionHandlers = () => watchLoads(parent, adopt);
  return loader.load(file, {});
}

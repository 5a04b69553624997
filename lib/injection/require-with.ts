import Module = require('node:module');
import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { baseFile } from '../modules/files';
import { nativeLoader } from '../modules/native-loader';
import { entryOf, isModuleNamespaceObject, isObject, ownValue } from '../registry/builtins';
import { callerOf, locationOf } from '../registry/call-site';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import {
  checkArguments, type Dependencies, type InjectionOptions, offers, overlay, refuseDependency, refuseDuplicate, refuseSpecifier,
} from './dependencies';

/** proxyquire's class. The package's entry point would tie it to our file, where the caller's is needed. */
interface Proxyquire {
  _noCallThru: boolean;
  load(request: string, stubs: Dependencies): unknown;
  _resolveModule(from: string, request: string): string;
  _require(module: Module, stubs: Dependencies, request: string): unknown;
}

const { _load: loadReal } = Module as unknown as { _load: (request: string, parent: Module) => unknown };

function resolveFrom(file: string, request: string): string | undefined {
  if (isBuiltin(request)) return request.replace(/^(?:node:)?/, 'node:');
  try {
    return createRequire(file).resolve(request);
  } catch {
    return undefined;
  }
}

/** One name for all spellings of a dependency. proxyquire's own resolver knows neither `exports` maps nor TypeScript. */
function canonical(file: string, request: string): string {
  return resolveFrom(file, request) ?? (request.startsWith('.') ? resolve(dirname(file), request).replace(/\.[cm]?[jt]s$/, '') : request);
}

/** Compiled `import` statements look for `default` only on exports that say `__esModule`. */
function combine(replacement: unknown, real: unknown): unknown {
  if (typeof replacement === 'function' && isObject(real) && ownValue(real, '__esModule') && !offers(replacement, 'default')) {
    return overlay(replacement, overlay({ default: replacement }, real));
  }
  const hasDefault = typeof replacement === 'object' && replacement !== null && Object.hasOwn(replacement, 'default');
  const whole = overlay(replacement, real);
  return hasDefault ? overlay(Object.defineProperty({}, '__esModule', { value: true }), whole) : whole;
}

/** A module that first loaded in a cycle with the copy holds the copy, and with it the replacements. */
function forgetHoldersOf(copy: Module, others: Set<Module>): void {
  const holders = new Set([copy]);
  for (const held of holders) for (const module of others) if (module.children.includes(held)) holders.add(module);
  holders.delete(copy);
  nativeLoader.forgetRequired(new Set([...holders].map(({ filename }) => filename)));
}

/** `file` is absolute, and `caller` is the file that asked for it. */
export function requireCopy(file: string, caller: string, deps: Dependencies, partial: boolean): unknown {
  // It loads on first use.
  const Class = unstubbed(() => require('proxyquire/lib/proxyquire') as { prototype: Proxyquire } & ((this: Proxyquire, parent: Module) => void));
  const named = new Set<string>();
  for (const key of Object.keys(deps)) {
    if (partial && deps[key] !== null && !unstubbed(() => resolveFrom(file, key))) refuseDependency(key, file);
    if (named.size === named.add(unstubbed(() => canonical(file, key))).size) refuseDuplicate(key);
  }

  // A parent of its own, so that no list of children keeps the copy alive.
  const parent = Object.assign(new Module(caller), { filename: caller });
  const combined = new Map<string, unknown>();
  const others = new Set<Module>();
  const loader = Object.create(Class.prototype) as Proxyquire;
  Class.call(loader, parent);
  loader._noCallThru = true;
  loader._resolveModule = (from, request) => unstubbed(() => canonical(from, request));
  loader._require = (module, stubs, request) => {
    if (module.parent !== parent) {
      // proxyquire has given this module a `require` too. It is the only instance, and must not keep that.
      Reflect.deleteProperty(module, 'require');
      others.add(module);
      return module.require(request) as unknown;
    }
    const name = loader._resolveModule(file, request);
    const required = Class.prototype._require.call(loader, module, stubs, request);
    return named.has(name) ? entryOf(combined, name, () => combine(required, partial ? loadReal(request, module) : undefined)) : required;
  };
  try {
    return loader.load(file, deps);
  } finally {
    if (parent.children[0]) unstubbed(() => forgetHoldersOf(parent.children[0], others));
    others.clear();
  }
}

/**
 * Requires a fresh copy of a CommonJS module, with some of its own `require` calls answered by `deps`.
 * `specifier` is relative to the calling file, and the keys of `deps` to the module. The module cache stays as it is.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `require` does
export function requireWith<T = any>(specifier: string, deps: Dependencies, options?: InjectionOptions): T {
  checkArguments('requireWith(specifier, deps)', specifier, deps);
  const caller = baseFile(locationOf(callerOf(requireWith, 3)).file);
  const file = unstubbed(() => resolveFrom(caller, specifier));
  if (file === undefined || isBuiltin(file)) refuseSpecifier(specifier, caller);
  const copy = requireCopy(file, caller, deps, options?.partial !== false);
  if (isModuleNamespaceObject(copy)) {
    refuse('UNSUPPORTED', () => `Cannot replace the imports of ${file} with requireWith(): it is an ES module. Use await importWith().`);
  }
  return copy as T;
}

/** Vitest as the host. This runs in its workers, where Vite's module runner loads the project and leaves packages to Node. */
import { isBuiltin } from 'node:module';
import { isAbsolute, normalize } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileOf } from '../../modules/files';
import { useHost } from '../../modules/host';
import type { ModuleWrap } from '../../modules/native-loader';
import { runtime } from '../../modules/runtime';
import { IS_SANDBOXED, markHosted } from '../../modules/state';
import { type LoadedModule, modulesOf, noteExports, type Untouched } from '../../modules/table';
import { hookToString } from '../../modules/to-string';
import { append, apply, defineProperty, entryOf, getOwnPropertyDescriptor, is, isObject, isProxy, SafeWeakMap } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { RUNTIME } from '../../rewrite/contract';
import { EVALUATED, listModules, sandboxNamespace } from '../facades';
import { createFilter } from '../filter';
import { nodeHost } from '../node/host';
import { install } from '../node/install';
import { readProject } from '../project';

/** Vite's record of a module that has been imported. */
export interface ModuleNode {
  id: string;
  url: string;
  file: string | null;
  exports?: unknown;
  meta?: { externalize?: string; code?: string };
}

/** What Vite tries after a path with no extension. */
const ENDINGS = ['', '/index'].flatMap((index) => ['mjs', 'js', 'mts', 'ts', 'jsx', 'tsx'].map((extension) => `${index}.${extension}`));

let nodes: ReadonlyMap<string, ModuleNode>;
const byNamespace = new SafeWeakMap<object, LoadedModule>();
const externals = new SafeWeakMap<object, string | null>();
const facades: ModuleWrap[] = [];

function fileIn({ file, meta }: ModuleNode): string | undefined {
  const name = meta?.externalize ?? file ?? '';
  return isBuiltin(name) ? name : fileOf(name) ?? (isAbsolute(name) ? normalize(name) : undefined);
}

function loadedNodes(): ModuleNode[] {
  return [...nodes.values()].filter(({ id, meta }) => meta && meta.code !== '' && !id.startsWith('mock:'));
}

/** Vitest hands out a package that has a default export behind a proxy. Call this before `vi.resetModules()` forgets which. */
export function noteExternals(): void {
  unstubbed(() => {
    for (const node of nodes.values()) {
      if (node.meta?.externalize && isProxy(node.exports)) externals.set(node.exports as object, fileIn(node) ?? null);
    }
  });
}

/** The file of the package that `value` is the proxy of. */
function externalBehind(value: unknown): string | null {
  if (!isObject(value) || !isProxy(value)) return null;
  if (!externals.has(value)) noteExternals();
  return entryOf(externals, value, () => null);
}

function inlinedNode(file: string): ModuleNode | undefined {
  return loadedNodes().find((node) => !node.meta!.externalize && fileIn(node) === file);
}

function externalExports(file: string): unknown {
  return nodeHost.exportsOf(file) ?? sandboxNamespace(file);
}

function resolve(specifier: string, parent: string): string[] {
  // The rewrite sees imports after Vite has resolved them to its own URLs.
  const imported = loadedNodes().filter(({ url }) => url === specifier).flatMap((node) => fileIn(node) ?? []);
  const found = [...imported, ...nodeHost.resolve(specifier, parent)];
  return found.length > 0 || !specifier.startsWith('.') ? found : ENDINGS.flatMap((ending) => nodeHost.resolve(specifier + ending, parent));
}

/** The main process did the rewriting, and the reasons stayed there. */
function untouched(): [string, Untouched][] {
  const whyExcluded = createFilter(readProject());
  const inVmPool = "a vm pool of Vitest loads packages itself. Use the pool forks or threads, or import it as one of server.deps.inline";
  const inlined = loadedNodes().flatMap((node) => (node.meta?.externalize ? [] : fileIn(node) ?? []));
  const external = IS_SANDBOXED ? [...loadedNodes().flatMap((node) => fileIn(node) ?? []), ...Object.keys(require.cache)] : [];
  return [...new Set([...inlined, ...external])].filter((file) => !isBuiltin(file) && modulesOf(file).length === 0).map((file) => {
    const reason = whyExcluded(file) ?? (inlined.includes(file) ? undefined : inVmPool);
    return [file, reason ? { code: 'EXCLUDED', reason } : { code: 'UNPARSABLE', reason: 'it is not JavaScript that the rewrite can parse' }];
  });
}

/** The namespace of inlined CommonJS holds copies of its exports, as Node's façades do. The module itself reads them too. */
export function ranCommonJs(namespace: Record<string, unknown>): void {
  const module = byNamespace.get(namespace)!;
  module.commonjs!.loaded = true;
  noteExports(module);
  if (!isObject(namespace.default)) return;
  const real = unstubbed(() => Object.getOwnPropertyDescriptors(namespace));
  append(facades, {
    url: unstubbed(() => pathToFileURL(module.file).href),
    synthetic: true,
    getStatus: () => EVALUATED,
    getNamespace: () => namespace,
    setExport(name, value) {
      const own = getOwnPropertyDescriptor(real, name)?.value as PropertyDescriptor | undefined;
      const isReal = own && is(own.get ? apply(own.get, namespace, []) : own.value, value);
      defineProperty(namespace, name, isReal ? own : { value, writable: true });
    },
  });
}

/** `evaluated` has the modules that Vite's runner has imported, by their ids. */
export function useVite(evaluated: ReadonlyMap<string, ModuleNode>): void {
  nodes = evaluated;
  if (IS_SANDBOXED) {
    defineProperty(globalThis, RUNTIME, { value: runtime, configurable: true });
    hookToString();
  } else {
    install();
  }
  useHost({
    ...nodeHost,
    resolve,
    untouched,
    isNamespace: (value) => nodeHost.isNamespace(value) || byNamespace.has(value as object) || externalBehind(value) !== null,
    exportsOf: (file) => inlinedNode(file)?.exports ?? externalExports(file),
    codeOf: (file) => inlinedNode(file)?.meta!.code,
    opened(module) {
      if (module.namespace) byNamespace.set(module.namespace, module);
    },
    behind(target, key) {
      // The proxy keeps a copy of the default export, which nothing can change.
      const file = key === 'default' ? null : externalBehind(target);
      const exports = file && unstubbed(() => externalExports(file));
      return isObject(exports) ? exports : undefined;
    },
  });
  listModules(facades);
  markHosted();
}

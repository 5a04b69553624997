/** Vitest as the host. This runs in its workers, where Vite's module runner loads the project and leaves packages to Node. */
import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { useHost } from '../../modules/host';
import type { ModuleWrap } from '../../modules/native-loader';
import { runtime } from '../../modules/runtime';
import { IS_SANDBOXED, markHosted } from '../../modules/state';
import { type Handle, modulesOf, noteExports, type Untouched } from '../../modules/table';
import { hookToString } from '../../modules/to-string';
import { append, apply, defineProperty, getOwnPropertyDescriptor, is, isObject, SafeWeakMap } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { RUNTIME } from '../../rewrite/contract';
import { EVALUATED, listModules } from '../facades';
import { createFilter } from '../filter';
import { nodeHost } from '../node/host';
import { install } from '../node/install';
import { readProject } from '../project';
import { behindExternal, externalExports, fileNamed, isExternal, noteExternal } from './externals';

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
const byNamespace = new SafeWeakMap<object, Handle>();
const facades: ModuleWrap[] = [];

function fileIn({ file, meta }: ModuleNode): string | undefined {
  return fileNamed(meta?.externalize ?? file ?? '');
}

function loadedNodes(): ModuleNode[] {
  return [...nodes.values()].filter(({ id, meta }) => meta && meta.code !== '' && !id.startsWith('mock:'));
}

function inlinedNode(file: string): ModuleNode | undefined {
  return loadedNodes().find((node) => !node.meta!.externalize && fileIn(node) === file);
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
  const inVmPool = 'a vm pool of Vitest loads it itself. Use the pool forks or threads, or list an imported package under server.deps.inline';
  const inlined = loadedNodes().flatMap((node) => (node.meta?.externalize ? [] : fileIn(node) ?? []));
  const external = IS_SANDBOXED ? [...loadedNodes().flatMap((node) => fileIn(node) ?? []), ...Object.keys(nodeHost.required())] : [];
  return [...new Set([...inlined, ...external])].filter((file) => !isBuiltin(file) && modulesOf(file).length === 0).map((file) => {
    const reason = whyExcluded(file) ?? (inlined.includes(file) ? undefined : inVmPool);
    return [file, reason ? { code: 'EXCLUDED', reason } : { code: 'UNPARSABLE', reason: 'it is not JavaScript that the rewrite can parse' }];
  });
}

/** The namespace of inlined CommonJS holds copies of its exports, as Node's façades do. The module itself reads them too. */
export function ranCommonJs(namespace: Record<string, unknown>): void {
  const module = byNamespace.get(namespace)!.get()!;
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

/** Vitest keeps only the namespace of a test file that has run. The table must not keep its variables. */
export function releaseFile(file: string): void {
  unstubbed(() => {
    for (const { source, handle } of modulesOf(file)) {
      source.detach();
      handle.weaken();
    }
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
    isNamespace: (value) => nodeHost.isNamespace(value) || byNamespace.has(value as object) || isExternal(value),
    exportsOf: (file) => inlinedNode(file)?.exports ?? externalExports(file),
    codeOf: (file) => inlinedNode(file)?.meta!.code,
    opened(module) {
      if (module.namespace) byNamespace.set(module.namespace, module.handle);
    },
    behind: behindExternal,
  });
  for (const { meta, exports } of nodes.values()) if (meta?.externalize) noteExternal(meta.externalize, exports);
  listModules(facades);
  markHosted();
}

/** Node as the host. It needs no load hook. */
import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { givenTo } from '../../injection/given';
import { type Host, useHost } from '../../modules/host';
import { useNativeLoader } from '../../modules/native-loader';
import { isModuleNamespaceObject } from '../../registry/builtins';
import { requireFresh } from './fresh';
import { hookImports, resolveImport } from './imports';
import {
  forgetImport, forgetRequired, hasInternals, importCount, importedModules, importedNamespace, isEvaluated, isFacade, requireCache, urlOfNamespace,
} from './internals';
import { hookRequires } from './requires';
import { resolveFile, resolveFiles } from './resolve';

export const nodeHost: Host = {
  isNamespace: isModuleNamespaceObject,
  resolve: resolveFiles,
  exportsOf: (file): unknown => (isBuiltin(file) ? require(file) : requireCache()[file]?.exports ?? importedNamespace(pathToFileURL(file).href)),
  required: requireCache,
  givenTo,
};

/** Node is the host until a runner's entry point names another. */
export function useNode(): void {
  useHost(nodeHost);
  useNativeLoader({
    forgetImport, forgetRequired, hasInternals, hookImports, hookRequires, importCount, importedModules, isEvaluated, isFacade,
    requireFresh, resolveFile, resolveImport, urlOfNamespace,
  });
}

/** Node as the host. It needs no load hook. */
import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type Host, useHost } from '../../modules/host';
import { useNativeLoader } from '../../modules/native-loader';
import { isModuleNamespaceObject } from '../../registry/builtins';
import { hookResolve } from './hooks';
import {
  forgetRequired, hasInternals, importCount, importedModules, importedNamespace, isEvaluated, isFacade, urlOfNamespace,
} from './internals';
import { resolveFiles } from './resolve';

export const nodeHost: Host = {
  isNamespace: isModuleNamespaceObject,
  resolve: resolveFiles,
  exportsOf: (file): unknown => (isBuiltin(file) ? require(file) : require.cache[file]?.exports ?? importedNamespace(pathToFileURL(file).href)),
  required: () => require.cache,
};

/** Node is the host until a runner's entry point names another. */
export function useNode(): void {
  useHost(nodeHost);
  useNativeLoader({ forgetRequired, hasInternals, hookResolve, importCount, importedModules, isEvaluated, isFacade, urlOfNamespace });
}

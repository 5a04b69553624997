/** Vitest leaves packages and built-ins to Node, and hands out those that have a default export behind a proxy. */
import { isBuiltin } from 'node:module';
import { isAbsolute, normalize } from 'node:path';
import { fileOf } from '../../modules/files';
import { nativeLoader } from '../../modules/native-loader';
import { getProperty, hasOwn, isObject, isProxy, SafeProxy, SafeWeakMap } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { sandboxNamespace } from '../facades';
import { nodeHost } from '../node/host';

interface External {
  exports: object | undefined;
  /** What `default` is read from. Where this is missing, importers have a copy that nothing can change. */
  holderOfDefault?: object;
}

const externals = new SafeWeakMap<object, External>();

/** The file or built-in that one of Vite's ids names. Call this and the next inside `unstubbed`. */
export function fileNamed(id: string): string | undefined {
  return isBuiltin(id) ? id.replace(/^(?:node:)?/, 'node:') : fileOf(id) ?? (isAbsolute(id) ? normalize(id) : undefined);
}

export function externalExports(file: string): unknown {
  return nodeHost.exportsOf(file) ?? sandboxNamespace(file);
}

/** Notes what Vitest gave for the external `id`. */
export function noteExternal(id: string, given: unknown): External | undefined {
  if (!isProxy(given)) return undefined;
  const exports = unstubbed(() => externalExports(fileNamed(id) ?? id));
  const external = { exports: isObject(exports) ? exports : undefined };
  externals.set(given as object, external);
  return external;
}

function namespaceOf(id: string): object | undefined {
  const file = fileNamed(id);
  return nativeLoader.importedModules().findLast((wrap) => wrap && nativeLoader.isEvaluated(wrap) && fileNamed(wrap.url) === file)?.getNamespace();
}

/** What importers are to get in place of `given`. Vitest's proxy keeps the default export as it first was, and this reads it anew. */
export function liveExternal(id: string, given: unknown): unknown {
  const external = noteExternal(id, given);
  if (!external) return given;
  const { exports } = external;
  const compiled = exports && '__esModule' in exports && hasOwn(exports, 'default');
  const holder = compiled || nodeHost.isNamespace(exports) ? exports : unstubbed(() => namespaceOf(id));
  if (!holder || getProperty(holder, 'default') !== getProperty(given as object, 'default')) return given;
  const live = new SafeProxy(given as object, { get: (theirs, key): unknown => getProperty(key === 'default' ? holder : theirs, key) });
  externals.set(live, { exports, holderOfDefault: holder });
  return live;
}

export function isExternal(value: unknown): boolean {
  return externals.has(value as object);
}

export function behindExternal(target: object, key?: PropertyKey): object | undefined {
  return externals.get(target)?.[key === 'default' ? 'holderOfDefault' : 'exports'];
}

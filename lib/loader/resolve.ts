import { existsSync, realpathSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { importedNamespace } from './node-internals';

export function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** The file to resolve from when the caller has none, as in the REPL. */
export function baseFile(caller: string): string {
  return isAbsolute(caller) ? caller : join(process.cwd(), 'caller');
}

/** `require` reads a specifier as a path, and `import` as a URL. */
function pathsOf(specifier: string, parent: string): string[] {
  const plain = resolve(dirname(parent), specifier);
  try {
    return [plain, fileURLToPath(new URL(specifier, pathToFileURL(parent)))];
  } catch {
    return [plain];
  }
}

/** The files that `specifier` can mean in `parent`, to `require` or to `import`. A built-in gives its `node:` name. */
export function resolveFiles(specifier: string, parent: string): string[] {
  if (isBuiltin(specifier)) return [specifier.replace(/^(?:node:)?/, 'node:')];
  const files: string[] = [];
  try {
    files.push(createRequire(parent).resolve(specifier));
  } catch {
    // It may still be a URL, or the compiled name of a TypeScript file.
  }
  if (/^(?:\.\.?\/|\/|file:)/.test(specifier)) {
    const spellings = pathsOf(specifier, parent).flatMap((path) => [path, path.replace(/js(x?)$/, 'ts$1'), `${path}.ts`]);
    files.push(...spellings.filter((file) => existsSync(file)).map((file) => realpathSync(file)));
  }
  return files;
}

/** The exports of what `specifier` means in `parent`, if that is loaded. Loads nothing but a built-in. */
export function loadedExports(specifier: string, parent: string): unknown {
  for (const file of resolveFiles(specifier, baseFile(parent))) {
    const exports: unknown = isBuiltin(file) ? require(file) : require.cache[file]?.exports ?? importedNamespace(pathToFileURL(file).href);
    if (exports !== undefined) return exports;
  }
  return undefined;
}

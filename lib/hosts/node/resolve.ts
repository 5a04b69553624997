import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isPath } from '../../modules/files';

/** `require` reads a specifier as a path, and `import` as a URL. */
function pathsOf(specifier: string, parent: string): string[] {
  const plain = resolve(dirname(parent), specifier);
  try {
    return [plain, fileURLToPath(new URL(specifier, pathToFileURL(parent)))];
  } catch {
    return [plain];
  }
}

/** Windows takes a drive's letter in either case, and Node loads a file once for each. The case that `parent` has comes first. */
function driveSpellings(file: string, parent: string): string[] {
  if (!/^[a-z]:\\/i.test(file)) return [file];
  const spellings = [file[0].toUpperCase(), file[0].toLowerCase()].map((letter) => letter + file.slice(1));
  return spellings[1][0] === parent[0] ? spellings.reverse() : spellings;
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
  if (isPath(specifier)) {
    const spellings = pathsOf(specifier, parent).flatMap((path) => [path, path.replace(/js(x?)$/, 'ts$1'), `${path}.ts`]);
    files.push(...spellings.filter((file) => existsSync(file) && statSync(file).isFile()).map((file) => realpathSync(file)));
  }
  return files.flatMap((file) => driveSpellings(file, parent));
}

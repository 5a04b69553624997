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

function* candidates(specifier: string, parent: string): Generator<string, void, void> {
  if (isBuiltin(specifier)) return yield specifier.replace(/^(?:node:)?/, 'node:');
  try {
    yield createRequire(parent).resolve(specifier);
  } catch {
    // It may still be a URL, or the compiled name of a TypeScript file.
  }
  for (const path of isPath(specifier) ? pathsOf(specifier, parent) : []) {
    for (const file of [path, path.replace(/js(x?)$/, 'ts$1'), `${path}.ts`]) if (existsSync(file) && statSync(file).isFile()) yield realpathSync(file);
  }
}

/** The files that `specifier` can mean in `parent`, to `require` or to `import`. A built-in gives its `node:` name. */
export function resolveFiles(specifier: string, parent: string): string[] {
  return [...candidates(specifier, parent)].flatMap((file) => driveSpellings(file, parent));
}

/** The likeliest of those files, in each of its spellings. */
export function resolveFile(specifier: string, parent: string): string[] {
  const [file] = candidates(specifier, parent);
  return file === undefined ? [] : driveSpellings(file, parent);
}

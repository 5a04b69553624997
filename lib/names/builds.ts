/** Which loaded files are the `import` and the `require` build of one entry point of a package. Call it inside `unstubbed`. */
import { dirname, isAbsolute, join } from 'node:path';
import { packageOf, readManifest } from '../modules/packages';
import { entryOf, isObject } from '../registry/builtins';

/** The files of one package that have run in one format, each with its URL if it is an ES module. */
export type Build = Map<string, string | undefined>;

export interface Entry {
  build: Build;
  file: string;
}

interface Manifest {
  name?: unknown;
  exports?: unknown;
  main?: unknown;
  module?: unknown;
}

function manifestIn(folder: string): Manifest | undefined {
  try {
    return readManifest(folder);
  } catch {
    return undefined;
  }
}

/** Every file that a value of `exports` names, under whatever conditions. */
function targetsOf(value: unknown): string[] {
  return typeof value === 'string' ? [value] : isObject(value) ? Object.values(value).flatMap(targetsOf) : [];
}

class Package {
  readonly imported: Build = new Map();
  readonly required: Build = new Map();
  /** The files of each entry point. A `*` in them stands for one text. */
  private entries: string[][] | undefined;

  constructor(private readonly folder: string) {}

  /** The files that serve the same entry point as `file`. */
  siblingsOf(file: string): string[] {
    return (this.entries ??= this.readEntries()).flatMap((targets) => {
      if (targets.includes(file)) return targets;
      const [before, after] = targets.filter((target) => target.includes('*')).map((target) => target.split('*'))
        .find((parts) => file.startsWith(parts[0]) && file.endsWith(parts[1])) ?? [];
      return before === undefined ? [] : targets.map((target) => target.replace('*', () => file.slice(before.length, file.length - after.length)));
    });
  }

  private readEntries(): string[][] {
    const manifest = manifestIn(this.folder);
    const exports = manifest?.exports ?? [manifest?.main, manifest?.module];
    const bySubpath = isObject(exports) && Object.keys(exports).some((key) => key.startsWith('.'));
    return (bySubpath ? Object.values(exports) : [exports]).map((entry) => targetsOf(entry).map((target) => join(this.folder, target)));
  }
}

const packages = new Map<string, Package>();

/** A workspace is not under `node_modules`. A `package.json` that only sets the format of a folder starts no package. */
function packageAround(folder: string): Package {
  return entryOf(packages, folder, () => {
    const manifest = manifestIn(folder);
    return manifest?.name || manifest?.exports || dirname(folder) === folder ? new Package(folder) : packageAround(dirname(folder));
  });
}

/** Notes that `file` has run. Gives each pair of it and its sibling in the other format, the ES module first. */
export function pairsWith(file: string, url: string | undefined): [imported: Entry, required: Entry][] {
  if (!isAbsolute(file)) return [];
  const installed = packageOf(file)?.folder;
  const owner = installed ? entryOf(packages, installed, () => new Package(installed)) : packageAround(dirname(file));
  const [build, other] = url ? [owner.imported, owner.required] : [owner.required, owner.imported];
  build.set(file, url);
  const siblings = other.size === 0 ? [] : [...new Set(owner.siblingsOf(file))].filter((sibling) => other.has(sibling));
  return siblings.map((sibling) => (url ? [{ build, file }, { build: other, file: sibling }] : [{ build: other, file: sibling }, { build, file }]));
}

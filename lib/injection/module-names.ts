/** Tells whether two specifiers mean one module, also one that does not exist. */
import { dirname, resolve } from 'node:path';
import { fileOf } from '../modules/files';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { contains, select } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';

export interface ModuleName {
  /** What it resolves to, for `require` first. A package can have another file for `import`. A built-in has its `node:` name. */
  files: string[];
  /** What is left to go by where it resolves to nothing. */
  spelling: string;
}

/** `imported` is what `import` makes of the specifier, where that matters. */
export function nameModule(specifier: string, parent: string, imported?: Resolved): ModuleName {
  return unstubbed(() => {
    const [required, other] = [nativeLoader.resolveFile(specifier, parent), fileOf(imported?.url)];
    return {
      files: [...new Set(other ? [...required, other] : required)],
      spelling: specifier.startsWith('.') ? resolve(dirname(parent), specifier).replace(/\.[cm]?[jt]s$/, '') : specifier,
    };
  });
}

export function sameModule(a: ModuleName, b: ModuleName): boolean {
  return a.files.length > 0 && b.files.length > 0 ? select(a.files, (file) => contains(b.files, file)).length > 0 : a.spelling === b.spelling;
}

export function refuseSpecifier(verb: string, specifier: string, caller: string): never {
  return refuse('NOT_LOADED', () => `Cannot ${verb} '${specifier}': it resolves to no file from ${caller}. The path is relative to the calling file.`);
}

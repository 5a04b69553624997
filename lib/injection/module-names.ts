/** Tells whether two specifiers mean one module, also one that does not exist. */
import { dirname, resolve } from 'node:path';
import { fileOf } from '../modules/files';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';

export interface ModuleName {
  /** What it resolves to, for `require` first. A package can have another file for `import`. A built-in has its `node:` name. */
  files: string[];
  /** What is left to go by where it resolves to nothing. */
  spelling: string;
}

export function isPath(specifier: string): boolean {
  return /^(?:\.\.?(?:[/\\]|$)|[/\\]|file:|[a-z]:[/\\])/i.test(specifier);
}

/** `imported` is what `import` makes of the specifier, where that matters. */
export function nameModule(specifier: string, parent: string, imported?: Resolved): ModuleName {
  return unstubbed(() => {
    const found = [nativeLoader.resolveFiles(specifier, parent)[0], fileOf(imported?.url)];
    // Windows has two spellings of each.
    const spelt = (file: string): string[] => nativeLoader.resolveFiles(file, parent).filter((each) => each.slice(1) === file.slice(1));
    return {
      files: [...new Set(found.flatMap((file) => (file === undefined ? [] : /^[a-z]:\\/i.test(file) ? spelt(file) : [file])))],
      spelling: specifier.startsWith('.') ? resolve(dirname(parent), specifier).replace(/\.[cm]?[jt]s$/, '') : specifier,
    };
  });
}

export function sameModule(a: ModuleName, b: ModuleName): boolean {
  return unstubbed(() => (a.files.length > 0 && b.files.length > 0 ? a.files.some((file) => b.files.includes(file)) : a.spelling === b.spelling));
}

export function refuseSpecifier(verb: string, specifier: string, caller: string): never {
  return refuse('NOT_LOADED', () => `Cannot ${verb} '${specifier}': it resolves to no file from ${caller}. The path is relative to the calling file.`);
}

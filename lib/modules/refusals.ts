/** Says why some code was not rewritten. */
import { readFileSync } from 'node:fs';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { fileOf } from './files';
import { host } from './host';
import { nativeLoader } from './native-loader';
import { isOwnFile } from './own-files';
import { isRewriting, refuseWithoutHook } from './state';
import { modulesOf, type Untouched, untouchedFiles } from './table';

function allUntouched(): Map<string, Untouched> {
  return new Map([...host().untouched?.() ?? [], ...untouchedFiles()]);
}

/** Refuses `action`, which completes "Cannot …", unless the load hook can have seen the user's modules. */
export function needHook(action: () => string): void {
  if (!isRewriting()) refuseWithoutHook(action);
}

/** Refuses `action` on a file that is loaded but was not rewritten. */
export function refuseUntouched(action: () => string, file: string): never {
  needHook(action);
  const why = unstubbed(() => allUntouched().get(file));
  if (why?.code === 'EXCLUDED') refuse(why.code, () => `Cannot ${action()}: ${file} is excluded from the load hook: ${why.reason}.`);
  if (why) {
    refuse(why.code, () => `Cannot ${action()}: ${file} was loaded untouched, because ${why.reason}. `
      + 'Use stub() on the export or variable that its callers use.');
  }
  return refuse('LOADED_BEFORE_HOOK', () => `Cannot ${action()}: ${file} was loaded before the load hook. `
    + 'Put stubguard/mocha or stubguard/register first among the modules that are required or imported at start-up.'
    + (nativeLoader.hasInternals() ? '' : ' ES modules also need Node 22.22.3, 24.11.1 or later where the inspector is not available.'));
}

/** Every file that Node has loaded. Call this and the next two inside `unstubbed`. */
export function loadedFiles(): string[] {
  const imported = nativeLoader.importedModules().flatMap((wrap) => fileOf(wrap?.url) ?? []);
  return [...new Set([...allUntouched().keys(), ...Object.keys(host().required()), ...imported])];
}

export function fileExporting(exports: unknown): string | undefined {
  const required = Object.keys(host().required()).findLast((file) => host().required()[file]?.exports === exports);
  return required ?? fileOf(nativeLoader.urlOfNamespace(exports))
    ?? host().untouched?.().find(([file]) => host().exportsOf(file) === exports)?.[0];
}

/** The loaded file, not rewritten, in which `text` stands. */
export function untouchedFileWith(text: string): string | undefined {
  return loadedFiles().find((file) => {
    try {
      return !isOwnFile(file) && modulesOf(file).length === 0 && (host().codeOf?.(file) ?? readFileSync(file, 'utf8')).includes(text);
    } catch {
      return false;
    }
  });
}

import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** Whether `specifier` names a file by its place, and not a package. */
export function isPath(specifier: string): boolean {
  return /^(?:\.\.?(?:[/\\]|$)|[/\\]|file:|[a-z]:[/\\])/i.test(specifier);
}

/** The file to resolve from when the caller has none, as in the REPL. */
export function baseFile(caller: string): string {
  return isAbsolute(caller) ? caller : join(process.cwd(), 'caller');
}

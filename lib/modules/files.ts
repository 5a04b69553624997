import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** The file to resolve from when the caller has none, as in the REPL. */
export function baseFile(caller: string): string {
  return isAbsolute(caller) ? caller : join(process.cwd(), 'caller');
}

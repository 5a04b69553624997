/** Where stubguard itself is. The build puts this code beside the entry points. */
import { join, sep } from 'node:path';

export const OWN_FOLDER = __dirname + sep;

export function ownFile(name: string): string {
  return join(OWN_FOLDER, name);
}

export function isOwnFile(file: string): boolean {
  return file.startsWith(OWN_FOLDER);
}

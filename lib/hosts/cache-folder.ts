/** Where the caches are. This imports nothing of ours, so that it can run before the rest is compiled. */
import fs = require('node:fs');
import path = require('node:path');

export const REWRITTEN = 'stubguard';
export const COMPILED = 'stubguard-compiled';

/** A cache holds code that will run, so nobody else may be able to write it, or to swap its folder. */
function isPrivate(folder: string): boolean {
  const own = fs.lstatSync(folder);
  if (!own.isDirectory()) return false;
  const parent = path.dirname(folder);
  const user = process.getuid?.();
  // Windows shows no owner and no access list. A folder inherits the list of `node_modules`, unless a link or junction leads elsewhere.
  if (user === undefined) return fs.lstatSync(parent).isDirectory();
  const openToAll = (each: string): boolean => (fs.statSync(each).mode & 0o1002) === 0o0002;
  return own.uid === user && (own.mode & 0o022) === 0 && !openToAll(parent) && !openToAll(path.dirname(parent));
}

/** The place of a cache, in the nearest `node_modules` at or above `start`. */
export function placeOf(name: string, start: string): string | undefined {
  const packages = path.join(start, 'node_modules');
  if (fs.existsSync(packages)) return path.join(packages, '.cache', name);
  return path.dirname(start) === start ? undefined : placeOf(name, path.dirname(start));
}

/** Makes the folder, and gives it if it is safe to use. */
export function cacheFolder(name: string, start: string): string | undefined {
  try {
    const folder = placeOf(name, start);
    if (folder === undefined) return undefined;
    if (!fs.existsSync(folder)) {
      fs.mkdirSync(path.dirname(folder), { recursive: true });
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    }
    return isPrivate(folder) ? folder : undefined;
  } catch {
    return undefined;
  }
}

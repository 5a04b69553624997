/**
 * Turns on Node's compile cache, which wins back the time that V8 needs for our additions and for stubguard itself.
 * Node checks each entry against a checksum of the text. Import this first, so that the rest is cached too.
 */
import fs = require('node:fs');
import Module = require('node:module');
import { cacheFolder, COMPILED, placeOf, REWRITTEN } from '../cache-folder';
import { MEASURING_COVERAGE } from '../measuring';

const { enableCompileCache } = Module as { enableCompileCache?: (folder: string) => unknown };

function isWorthwhile(): boolean {
  // V8 counts no blocks in code from that cache. A runner with a loader of its own may count them without saying so.
  if (MEASURING_COVERAGE || process.env.JEST_WORKER_ID || process.env.VITEST) return false;
  // On Windows, Node can leave a draft behind. And where no cache has survived, as on most CI machines, writing one is a waste.
  return process.platform !== 'win32' && fs.existsSync(placeOf(REWRITTEN, process.cwd()) ?? '');
}

const folder = enableCompileCache && isWorthwhile() ? cacheFolder(COMPILED, process.cwd()) : undefined;
if (folder) enableCompileCache!(folder);

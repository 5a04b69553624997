/** Loads stubguard into a worker of Vitest's. Every rewritten module imports this. It is no entry point of the package. */
import Module, { createRequire } from 'node:module';
import { inject } from 'vitest';
import type * as Worker from './vitest-worker.js';

const { enableCompileCache } = Module as { enableCompileCache?: (folder: string) => unknown };
const folder = (inject as (key: string) => string | undefined)('stubguard');

// Each test file gets a new worker, and compiling would be half of what we add to it. Node has this from 22.8.
if (folder) enableCompileCache?.(folder);

export const { ranCommonJs, startFile } = createRequire(import.meta.url)('./vitest-worker.js') as typeof Worker;

/** The set-up file that `stubguard/vitest` adds. Vite loads it, so its `vitest` is the one that runs. It is no entry point of the package. */
import Module, { createRequire } from 'node:module';
import * as vitest from 'vitest';
import type * as Worker from './vitest-worker.js';

// Each test file gets a new worker, and compiling would be half of what we add to it. Node has this cache from 22.8.
const folder = (vitest.inject as (key: string) => string | undefined)('stubguard');
if (folder) (Module as { enableCompileCache?(folder: string): unknown }).enableCompileCache?.(folder);

const { startFile } = createRequire(import.meta.url)('./vitest-worker.js') as typeof Worker;
await startFile(vitest as unknown as Parameters<typeof startFile>[0]);

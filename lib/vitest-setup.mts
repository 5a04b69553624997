/** The set-up file that `stubguard/vitest` adds. It is no entry point of the package. */
import * as vitest from 'vitest';
import worker from './vitest-worker.js';

await worker.startFile(vitest as unknown as Parameters<typeof worker.startFile>[0]);

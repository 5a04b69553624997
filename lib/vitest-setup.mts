/** The set-up file that `stubguard/vitest` adds. It is no entry point of the package. */
import * as vitest from 'vitest';
import { startFile } from './vitest-runtime.mjs';

await startFile(vitest as unknown as Parameters<typeof startFile>[0]);

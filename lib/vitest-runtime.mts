/** Every module that is rewritten under Vitest imports this. It is no entry point of the package. */
import { createRequire } from 'node:module';
import type * as Worker from './vitest-worker.js';

export const { ranCommonJs } = createRequire(import.meta.url)('./vitest-worker.js') as typeof Worker;

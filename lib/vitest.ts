/** `stubguard/vitest`: the rewrite, automatic reset and verification under Vitest. */
import { createPlugin } from './runners/vitest/plugin';

/** The plugin for Vitest's configuration: `plugins: [stubguard()]`. */
function stubguard(): { name: string } {
  return createPlugin();
}

// For a configuration that is compiled to CommonJS.
stubguard.default = stubguard;

export = stubguard;

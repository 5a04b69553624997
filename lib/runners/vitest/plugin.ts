/** The plugin, which runs in Vitest's main process. Under Vite alone it does nothing, so one configuration can serve both. */
import { readFileSync } from 'node:fs';
import { digest } from '../../hosts/cache';
import { readProject } from '../../hosts/project';
import { createViteTransform, type ViteTransform } from '../../hosts/vite/transform';
import { OWN_FOLDER, ownFile } from '../../modules/own-files';

type DefineCacheKey = (generate: () => string) => void;

interface TestConfig {
  setupFiles: string[];
  sequence: { setupFiles?: string };
  browser: { enabled: boolean };
}

interface Context {
  project: { config: TestConfig };
  defineCacheKeyGenerator?: DefineCacheKey;
  /** Its name in Vitest 4. */
  experimental_defineCacheKeyGenerator?: DefineCacheKey;
}

/** Vite spells paths with slashes on Windows too. */
const SET_UP = ownFile('vitest-setup.mjs').replaceAll('\\', '/');

export function createPlugin(): { name: string } {
  let transform: ViteTransform | undefined;
  const plugin = {
    name: 'stubguard',
    enforce: 'post',
    // Vitest runs a set-up file anew for each test file only if it is listed this early.
    config: () => ({ test: { setupFiles: [SET_UP] } }),

    configureVitest({ project: { config }, ...context }: Context): void {
      config.setupFiles = config.setupFiles.filter((file) => file !== SET_UP);
      if (config.browser.enabled) return;
      config.setupFiles.unshift(SET_UP);
      config.sequence.setupFiles = 'list';
      const project = readProject();
      transform ??= createViteTransform(project, ownFile('vitest-worker.js'));
      const key = digest([OWN_FOLDER, JSON.stringify(project), ...['rewrite.js', 'extras.js'].map((name) => readFileSync(ownFile(name), 'latin1'))].join());
      (context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator)?.(() => key);
    },

    transform: {
      // After TypeScript, the hoisting of `vi.mock` and istanbul.
      order: 'post',
      handler(this: { environment: { name: string } }, code: string, id: string): ReturnType<ViteTransform> {
        // Vitest's own environments load what runs outside the tests, such as a global set-up.
        return this.environment.name.startsWith('__vitest') ? undefined : transform?.(code, id);
      },
    },
  };
  return plugin;
}

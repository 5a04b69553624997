/** The plugin, which runs in Vitest's main process. Under Vite alone it does nothing, so one configuration can serve both. */
import { dirname, join } from 'node:path';
import { readProject } from '../../hosts/project';
import { createTransform, toolchain, type Transform } from '../../hosts/transform';
import { type Measured, withoutAdditions } from '../../hosts/vite/coverage';
import { createViteTransform, type ViteTransform } from '../../hosts/vite/transform';
import { OWN_FOLDER, ownFile } from '../../modules/own-files';
import { wrapping } from '../wrap';

type DefineCacheKey = (generate: () => string) => void;

interface TestConfig {
  setupFiles: string[];
  sequence: { setupFiles?: string };
  browser: { enabled: boolean };
}

interface Context {
  vitest: { config: { coverage: { enabled: boolean } }; initCoverageProvider?: unknown };
  project: { config: TestConfig; vite: { config: { cacheDir: string; server: { fs: { allow: string[] } } } }; provide(key: string, value: unknown): void };
  defineCacheKeyGenerator?: DefineCacheKey;
  /** Its name in Vitest 4. */
  experimental_defineCacheKeyGenerator?: DefineCacheKey;
}

/** Vite spells paths with slashes on Windows too. */
const SET_UP = ownFile('vitest-setup.mjs').replaceAll('\\', '/');

const wrap = wrapping('Vitest');
/** The projects of a run share its provider. */
const corrected = new WeakSet<object>();

function correctCoverage(vitest: Context['vitest'], rewrite: Transform): void {
  if (corrected.has(vitest) || !(vitest.initCoverageProvider || vitest.config.coverage.enabled)) return;
  corrected.add(vitest);
  wrap(vitest, 'initCoverageProvider', async (_vitest, init: () => Promise<{ name: string } | null | undefined>) => {
    const provider = await init();
    if (provider?.name !== 'v8' || corrected.has(provider)) return provider;
    corrected.add(provider);
    type Remap = (url: string, wrapperLength: number, text: Measured['text'], functions: Measured['functions']) => unknown;
    wrap(provider, 'remapCoverage', (_provider, remap: Remap, url, wrapperLength, text, functions) => {
      const own = withoutAdditions(url, { text, functions }, !wrapperLength && functions.length > 0, rewrite);
      return remap(url, wrapperLength, own.text, own.functions);
    });
    return provider;
  });
}

export function createPlugin(): { name: string } {
  let transform: ViteTransform | undefined;
  const plugin = {
    name: 'stubguard',
    enforce: 'post',
    // Vitest runs a set-up file anew for each test file only if it is listed this early.
    config: () => ({ test: { setupFiles: [SET_UP] } }),

    configureVitest({ vitest, project, ...context }: Context): void {
      const { config, vite } = project;
      config.setupFiles = config.setupFiles.filter((file) => file !== SET_UP);
      if (config.browser.enabled) return;
      config.setupFiles.unshift(SET_UP);
      config.sequence.setupFiles = 'list';
      // Under jsdom Vite serves only the workspace, and a store or a link may keep us outside it.
      vite.config.server.fs.allow.push(dirname(SET_UP));
      // V8 counts less exactly in code from its compile cache.
      if (!vitest.config.coverage.enabled) project.provide('stubguard', join(vite.config.cacheDir, 'stubguard'));
      const settings = readProject();
      const rewrite = createTransform(settings);
      transform = createViteTransform(rewrite, ownFile('vitest-runtime.mjs'));
      correctCoverage(vitest, rewrite);
      const key = [OWN_FOLDER, toolchain(), JSON.stringify(settings)].join();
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

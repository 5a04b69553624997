/** What `stubguard/vitest` loads into each worker. Loading it installs the runtime of rewritten code. */
import './index';
import Module = require('node:module');
import { normalize } from 'node:path';
import { watchVmModules } from './hosts/facades';
import { type ModuleNode, noteExternals, useVite } from './hosts/vite/host';
import { IS_SANDBOXED } from './modules/state';
import { setUp } from './runners/lifetimes';
import { shareWithSpies } from './runners/spies';
import { refuseRunner, wrapping } from './runners/wrap';
import { manageFile, type TestRunner } from './runners/vitest/adapter';

export { ranCommonJs } from './hosts/vite/host';

interface WorkerState {
  filepath: string;
  config: { isolate: boolean; setupFiles: string[] };
  evaluatedModules?: { idToModuleMap?: Map<string, ModuleNode> };
}

const state = (): WorkerState | undefined => (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__;

useVite(state()?.evaluatedModules?.idToModuleMap ?? refuseRunner('Vitest', 'its worker does not list the modules that it has loaded'));
setUp();
const stopWatching = IS_SANDBOXED ? watchVmModules() : () => {};
let started = false;

function endFile(): void {
  stopWatching();
  // Vitest ends a worker before Node would write its compile cache.
  (Module as { flushCompileCache?(): void }).flushCompileCache?.();
}

/** The set-up file calls this before each test file, with the exports of `vitest`. */
export function startFile(vitest: { TestRunner?: TestRunner; vi: object }): Promise<void> {
  const { filepath, config } = state()!;
  if (!started) {
    const wrap = wrapping('Vitest');
    shareWithSpies(vitest.vi, wrap);
    wrap(vitest.vi, 'resetModules', (_vi, reset: () => unknown) => {
      noteExternals();
      return reset();
    });
  }
  started = true;
  const isolated = config.isolate || IS_SANDBOXED;
  return manageFile(vitest.TestRunner, isolated ? undefined : [filepath, ...config.setupFiles].map(normalize), endFile);
}

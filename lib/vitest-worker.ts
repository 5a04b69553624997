/** What `stubguard/vitest` loads into each worker. Loading it installs the runtime of rewritten code. */
import './index';
import Module = require('node:module');
import { normalize } from 'node:path';
import { watchVmModules } from './hosts/facades';
import { liveExternal } from './hosts/vite/externals';
import { type ModuleNode, releaseFile, useVite } from './hosts/vite/host';
import { IS_SANDBOXED } from './modules/state';
import { setUp } from './runners/lifetimes';
import { type OwnStub, shareWith, SPY_ON } from './runners/own-stubs';
import { refuseRunner, wrapping } from './runners/wrap';
import { manageFile, type TestRunner } from './runners/vitest/adapter';

export { ranCommonJs } from './hosts/vite/host';

interface WorkerState {
  filepath: string;
  config: { isolate: boolean; setupFiles: string[]; experimental?: { viteModuleRunner?: boolean } };
  evaluatedModules?: { idToModuleMap?: Map<string, ModuleNode> };
}

const OWN_STUBS: OwnStub[] = [
  SPY_ON,
  { verb: 'stubGlobal', undoAll: 'unstubAllGlobals', holder: () => globalThis },
  { verb: 'stubEnv', undoAll: 'unstubAllEnvs', holder: () => process.env },
];

const globals = globalThis as { __vitest_worker__?: WorkerState; __vitest_mocker__?: { moduleRunner?: { evaluator?: object } } };
const wrap = wrapping('Vitest');

useVite(globals.__vitest_worker__?.evaluatedModules?.idToModuleMap ?? refuseRunner('Vitest', 'its worker does not list the modules that it has loaded'));
if (globals.__vitest_worker__!.config.experimental?.viteModuleRunner !== false) {
  wrap(globals.__vitest_mocker__?.moduleRunner?.evaluator, 'runExternalModule', async (_evaluator, load: (id: string) => Promise<unknown>, id: string) =>
    liveExternal(id, await load(id)));
}
setUp();
const stopWatching = IS_SANDBOXED ? watchVmModules() : () => {};
let started = false;

function endFile(file: string): void {
  releaseFile(file);
  stopWatching();
  // Vitest ends a worker before Node would write its compile cache.
  (Module as { flushCompileCache?(): void }).flushCompileCache?.();
}

/** The set-up file calls this before each test file, with the exports of `vitest`. */
export function startFile(vitest: { TestRunner?: TestRunner; vi: object }): Promise<void> {
  const { filepath, config } = globals.__vitest_worker__!;
  for (const stub of started ? [] : OWN_STUBS) shareWith(vitest.vi, stub, wrap);
  started = true;
  const files = [filepath, ...config.setupFiles].map(normalize);
  return manageFile(vitest.TestRunner, config.isolate || IS_SANDBOXED ? undefined : files, () => endFile(files[0]));
}

/** A subclass of the running Jest's `Runtime`, of which each test file gets one. This runs outside the sandbox. */
import { createRequire } from 'node:module';
import { type Context, runInContext } from 'node:vm';
import { loadBundles } from '../../hosts/jest/bundles';
import { type Measured, measuredAsWritten, rewriting, type Transformer } from '../../hosts/jest/transformer';
import { baseFile } from '../../modules/files';
import { isOwnFile, ownFile } from '../../modules/own-files';
import type { Untouched } from '../../modules/table';
import { RUNTIME } from '../../rewrite/contract';
import { refuseRunner } from '../wrap';
import type { CircusEvent, CircusState } from './adapter';
import type * as Sandbox from './sandbox';

interface Environment {
  moduleMocker: object;
  getVmContext(): Context;
  handleTestEvent?(event: CircusEvent, state: CircusState): unknown;
}

type Arguments = [
  config: { cacheDirectory: string }, environment: Environment, resolver: unknown, transformer: Transformer,
  cacheFS: unknown, coverage: unknown, testPath: string, ...rest: unknown[],
];

interface JestRuntime {
  requireInternalModule(from: string, to?: string): unknown;
  requireModuleOrMock(from: string, specifier: string): unknown;
  getAllV8CoverageInfoCopy(): Measured[];
  teardown(): void;
}

type RuntimeClass = new (...args: Arguments) => JestRuntime;

/** The one beside the runner that is loading us. A project seldom depends on `jest-runtime` itself. */
function findRuntime(): RuntimeClass {
  const runner = Object.keys(require.cache).findLast((file) => /[/\\]jest-runner[/\\]build[/\\]/.test(file));
  const { default: found } = createRequire(runner ?? baseFile(''))('jest-runtime') as { default?: { prototype: Record<string, unknown> } };
  for (const name of ['requireInternalModule', 'requireModuleOrMock', 'getAllV8CoverageInfoCopy', 'teardown']) {
    if (typeof found?.prototype[name] !== 'function') refuseRunner('Jest', `its runtime has no method ${name}`);
  }
  return found as unknown as RuntimeClass;
}

export class Runtime extends findRuntime() {
  readonly #bundles: Map<string, unknown>;
  readonly #sandbox: typeof Sandbox;
  readonly #started: Sandbox.Started;

  constructor(...[config, environment, resolver, transformer, cacheFS, coverage, testPath, ...rest]: Arguments) {
    if (typeof transformer?.transform !== 'function' || typeof testPath !== 'string') refuseRunner('Jest', 'it gives its runtime other arguments');
    let toldOfTests = false;
    const loading = (file: string, why?: Untouched): void => {
      if (file === testPath && !toldOfTests) refuseRunner('Jest', 'its testRunner sends none of the events that jest-circus does');
      if (why) this.#sandbox.noteUntouched(file, why);
    };
    super(config, environment, resolver, rewriting(transformer, config.cacheDirectory, loading), cacheFS, coverage, testPath, ...rest);

    // What an internal module requires outlives `jest.resetModules()`, and no mock replaces it.
    this.#bundles = loadBundles(environment.getVmContext(), this.requireInternalModule(ownFile('jest-require.js')) as NodeJS.Require);
    this.#sandbox = (this.#bundles.get('./extras.js') as Record<string, () => typeof Sandbox>)['runners/jest/sandbox.ts']();
    const declare = runInContext(`let ${RUNTIME}; (value) => { ${RUNTIME} = value; }`, environment.getVmContext()) as (value: object) => void;
    declare(this.#sandbox.runtime);
    const started = (this.#started = this.#sandbox.start(environment.moduleMocker));

    const theirs = environment.handleTestEvent?.bind(environment);
    environment.handleTestEvent = (event, state) => {
      toldOfTests ||= event.name === 'setup';
      const ours = started.handle(event, state);
      if (!theirs) return ours;
      // The environment is to see how a test ended. Other events cannot all wait: Jest sends some synchronously.
      return event.name === 'test_done' ? ours.then(() => theirs(event, state)) : Promise.all([ours, theirs(event, state)]);
    };
  }

  override requireModuleOrMock(from: string, specifier: string): unknown {
    // An entry point that a test requires must find the registry of the sandbox.
    if (this.#bundles.has(specifier) && isOwnFile(from)) return this.#bundles.get(specifier);
    const exports = super.requireModuleOrMock(from, specifier);
    this.#sandbox.noteGiven(from, specifier, exports);
    return exports;
  }

  override getAllV8CoverageInfoCopy(): Measured[] {
    return super.getAllV8CoverageInfoCopy().map(measuredAsWritten);
  }

  override teardown(): void {
    this.#started.stop();
    super.teardown();
  }
}

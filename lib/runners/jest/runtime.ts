/** A subclass of the running Jest's `Runtime`, of which each test file gets one. This runs outside the sandbox. */
import { createRequire } from 'node:module';
import { type Context, runInContext } from 'node:vm';
import { rewriting, type Transformer } from '../../hosts/jest/transformer';
import { baseFile } from '../../modules/files';
import { isOwnFile, ownFile } from '../../modules/own-files';
import type { Untouched } from '../../modules/table';
import { RUNTIME } from '../../rewrite/contract';
import { refuseRunner } from '../wrap';
import type { CircusEvent, CircusState } from './adapter';
import type * as Sandbox from '../../jest-sandbox';

interface Environment {
  moduleMocker: object;
  getVmContext(): Context;
  handleTestEvent?(event: CircusEvent, state: CircusState): unknown;
}

type Arguments = [
  config: { cacheDirectory: string }, environment: Environment, resolver: unknown, transformer: Transformer,
  cacheFS: unknown, coverage: unknown, testPath: string, ...rest: unknown[],
];

declare class JestRuntime {
  constructor(...args: Arguments);
  requireInternalModule(from: string, to?: string): unknown;
  requireModule(...args: unknown[]): unknown;
  requireModuleOrMock(from: string, specifier: string): unknown;
  teardown(): void;
}

/** The one beside the runner that is loading us. A project seldom depends on `jest-runtime` itself. */
function findRuntime(): typeof JestRuntime {
  const runner = Object.keys(require.cache).findLast((file) => /[/\\]jest-runner[/\\]build[/\\]/.test(file));
  const { default: found } = createRequire(runner ?? baseFile(''))('jest-runtime') as { default?: { prototype: Record<string, unknown> } };
  for (const name of ['requireInternalModule', 'requireModule', 'requireModuleOrMock', 'teardown']) {
    if (typeof found?.prototype[name] !== 'function') refuseRunner('Jest', `its runtime has no method ${name}`);
  }
  return found as unknown as typeof JestRuntime;
}

export class Runtime extends findRuntime() {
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

    // Internal modules outlive `jest.resetModules()`, and no mock replaces them.
    this.#sandbox = this.requireInternalModule(ownFile('jest-sandbox.js')) as typeof Sandbox;
    const declare = runInContext(`let ${RUNTIME}; (value) => { ${RUNTIME} = value; }`, environment.getVmContext()) as (value: object) => void;
    declare(this.#sandbox.runtime);
    const started = (this.#started = this.#sandbox.start(environment.moduleMocker));

    const theirs = environment.handleTestEvent?.bind(environment);
    environment.handleTestEvent = (event, state) => {
      toldOfTests ||= event.name === 'setup';
      // Some events are not waited for. The environment should find a test's outcome settled.
      const ours = started.handle(event, state);
      return theirs && event.name === 'test_done' ? ours.then(() => theirs(event, state)) : theirs ? Promise.all([ours, theirs(event, state)]) : ours;
    };
  }

  override requireModule(...args: unknown[]): unknown {
    // The constructor comes here for the sandbox's own part.
    const depth = this.#sandbox?.beforeLoad();
    try {
      return super.requireModule(...args);
    } finally {
      if (depth !== undefined) this.#sandbox.afterLoad(depth);
    }
  }

  override requireModuleOrMock(from: string, specifier: string): unknown {
    // An entry point that a test requires must find the registry of the sandbox.
    if (isOwnFile(from) && /^\.\/(?:core|extras)\.js$/.test(specifier)) return this.requireInternalModule(from, specifier);
    const depth = this.#sandbox.beforeLoad();
    try {
      const exports = super.requireModuleOrMock(from, specifier);
      this.#sandbox.afterLoad(depth);
      this.#sandbox.noteGiven(from, specifier, exports);
      return exports;
    } finally {
      this.#sandbox.afterLoad(depth);
    }
  }

  override teardown(): void {
    this.#started.stop();
    super.teardown();
  }
}

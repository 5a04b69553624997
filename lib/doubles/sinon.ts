/** Finds the sinon that a spec would get itself, and builds doubles with it. None is loaded before the first double. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Sinon from 'sinon';
import { baseFile } from '../modules/files';
import { host } from '../modules/host';
import { ownFile } from '../modules/own-files';
import { readManifest } from '../modules/packages';
import { modulesOf } from '../modules/table';
import { apply, type Callable, defineProperty, entryOf, SafeMap, SafeWeakMap } from '../registry/builtins';
import { type CallSite, runningFileOf } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';
import { acceptMatchers, type Api, shareCounters } from './sinon-copies';

/** Older doubles lack members that ours have, such as `firstArg` and `calledOnceWithMatch`. */
const OLDEST = '9.1.0';
const OWN = ownFile('index.js');

/** One installed sinon. */
interface Installed {
  /** The files that `require` and `import` load. */
  main: string;
  esm: string;
  serves: boolean;
  load(): Api;
}

const byCaller = new SafeMap<string, Installed | null>();
const sandboxes = new SafeWeakMap<Api, Sinon.SinonSandbox>();
let sandbox: Sinon.SinonSandbox;

function resolveFrom(file: string): Installed | null {
  try {
    const load = createRequire(file);
    const found = load.resolve('sinon');
    const folder = join(found, '..', '..');
    const esm = join(folder, 'pkg', 'sinon-esm.js');
    // Under jsdom, Jest resolves with the browser's condition, to a build that it cannot require.
    const main = found === esm ? join(folder, 'lib', 'sinon.js') : found;
    const { version } = readManifest(folder) as { version: string };
    const serves = version.localeCompare(OLDEST, 'en', { numeric: true }) >= 0;
    return { main, esm, serves, load: () => load(main) as Api };
  } catch {
    return null;
  }
}

function installedFor(file: string): Installed | null {
  return entryOf(byCaller, file, () => resolveFrom(file));
}

function loadedFrom(file: string | undefined): Api | undefined {
  const exports = file === undefined ? undefined : (host().exportsOf(file) as (Api & { default?: Api }) | undefined);
  return [exports?.default, exports].find((api) => api?.match);
}

function isModule(file: string): boolean {
  return modulesOf(file).some(({ commonjs }) => !commonjs) || /\.m[jt]s$/.test(file);
}

/** The copy that we depend on. The clock always comes from it: older ones fake less, and nothing of a spec's has to agree with it. */
export function sinon(): Api {
  return unstubbed(() => require(installedFor(OWN)?.main ?? 'sinon') as Api);
}

/** Joins the counters of the project's sinon, if it is loaded, before a sandbox's doubles have numbered any call by themselves. */
export function noticeSinon(): void {
  unstubbed(() => {
    const theirs = installedFor(baseFile(''));
    for (const copy of [loadedFrom(theirs?.main), loadedFrom(theirs?.esm)]) if (copy) shareCounters(copy);
  });
}

/** Makes the next doubles come from the sinon of the file that called a verb. */
export function chooseSinon(site: CallSite): void {
  unstubbed(() => {
    const file = baseFile(runningFileOf(site));
    const theirs = installedFor(file) ?? installedFor(baseFile(''));
    const [required, imported] = [loadedFrom(theirs?.main), loadedFrom(theirs?.esm)];
    // The required build can take the matchers of both. But before 22 the two cannot share a counter, and the caller's must serve.
    const importedServes = imported && (!required || (!('withContext' in imported.spy) && isModule(file)));
    const api = !theirs?.serves ? sinon() : importedServes ? imported : required ?? theirs.load();
    for (const copy of [api, required, imported, loadedFrom(installedFor(OWN)?.main)]) if (copy) shareCounters(copy);
    for (const copy of importedServes && theirs?.serves ? [] : [required, imported]) if (copy) acceptMatchers(api, copy);
    sandbox = entryOf(sandboxes, api, () => api.createSandbox());
  });
}

/** The sandbox lets go of the double at once, so that only its own `restore` ends it and nothing keeps it alive. */
function make(kind: 'spy' | 'stub', args: unknown[]): Sinon.SinonStub {
  return unstubbed(() => {
    const double = apply(sandbox[kind], sandbox, args) as Sinon.SinonStub;
    sandbox.restore();
    return double;
  });
}

/** A spy or stub over `method`. */
export function createDouble(kind: 'spy' | 'stub', method: Callable, name: string): Sinon.SinonStub {
  return make(kind, [{ [name]: method }, name]);
}

/** A double that stands in no place, so that its `restore` has nothing to do. */
export function anonymousDouble(kind: 'spy' | 'stub'): Sinon.SinonStub {
  return defineProperty(make(kind, []), 'restore', { value() {}, writable: true, configurable: true });
}

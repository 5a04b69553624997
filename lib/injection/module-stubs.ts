/** The live stubs of whole modules, and who asks for which module meanwhile. */
import { host } from '../modules/host';
import { nativeLoader } from '../modules/native-loader';
import { isOwnFile } from '../modules/own-files';
import { isTool } from '../modules/packages';
import { append, discard, select } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';
import { noteGiven } from './given';
import { type ModuleName, nameModule, sameModule } from './module-names';

export interface ModuleStub {
  readonly name: ModuleName;
  /** As the user gave them. */
  readonly exports: unknown;
  /** What `require` gives. */
  readonly required: unknown;
  /** What `import` loads. */
  readonly url: string;
  /** The files that were given the stub. */
  readonly users: Set<string>;
  /** The files that asked for each other file while the stub was live. */
  readonly askers: Map<string, Set<string>>;
  /** Is told just before the file `user` is given the stub. */
  giving(user: string): void;
}

/** An ES module that first loaded under a stub, which has been undone. */
export interface Stale {
  readonly name: ModuleName;
  /** Is said once, when the module is asked for again. */
  warning: string | undefined;
}

const live: ModuleStub[] = [];
/** By file. */
export const stale = new Map<string, Stale>();
/** Whether one of our own dependencies is loading, which must get the real modules. */
let loadingOwn = false;

/** The live stubs of a module, oldest first. */
export function stubsOf(name: ModuleName): ModuleStub[] {
  return select(live, (stub) => sameModule(stub.name, name));
}

export function stubOf(name: ModuleName): ModuleStub | undefined {
  const stubs = stubsOf(name);
  return stubs[stubs.length - 1];
}

export function watchesRequests(): boolean {
  return live.length > 0 || unstubbed(() => [...stale.values()].some(({ warning }) => warning));
}

function warnIfStale(file: string): void {
  const module = stale.get(file);
  // Under another stub of the same module, its imports follow that.
  if (!module?.warning || stubOf(module.name)) return;
  process.emitWarning(module.warning, { type: 'StubguardWarning', code: 'STUBGUARD_STALE_MODULE' });
  module.warning = undefined;
}

/** Notes that the file `parent` asks for a module, and gives the stub that answers, if any. */
export function noteRequest(name: ModuleName, parent: string): ModuleStub | undefined {
  return unstubbed(() => {
    const stub = stubOf(name);
    stub?.giving(parent);
    for (const file of stub ? [] : name.files) {
      warnIfStale(file);
      for (const { askers } of live) askers.set(file, (askers.get(file) ?? new Set<string>()).add(parent));
    }
    return stub;
  });
}

function answerRequire(request: string, parent: string, load: () => unknown): unknown {
  if (loadingOwn) return load();
  const [own, tool] = unstubbed(() => [isOwnFile(parent), isTool(parent)]);
  const stub = tool ? undefined : noteRequest(nameModule(request, parent), parent);
  if (stub) {
    noteGiven(host().required()[parent], request, stub.exports);
    return stub.required;
  }
  loadingOwn = own;
  try {
    return load();
  } finally {
    loadingOwn = false;
  }
}

export function addStub(stub: ModuleStub): void {
  append(live, stub);
  nativeLoader.hookRequires(answerRequire);
}

export function removeStub(stub: ModuleStub): void {
  discard(live, stub);
  if (!watchesRequests()) nativeLoader.hookRequires(undefined);
}

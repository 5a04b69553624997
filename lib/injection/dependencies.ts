/** What `requireWith` and `importWith` share: their arguments, and which replacement answers a request. */
import { pathToFileURL } from 'node:url';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { foreignRunner } from '../modules/state';
import { invalid, needObject } from '../registry/arguments';
import { isObject, ownValue } from '../registry/builtins';
import type { CallSite } from '../registry/call-site';
import { messageOf, refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { hideLoans } from './members';
import { type ModuleName, nameModule, sameModule } from './module-names';
import { stubOf } from './module-stubs';
import { noteUsed, reportUnused } from './unused';

/** Replacements, by the specifier that the module imports them with. */
export type Dependencies = Record<string, unknown>;

/** The options of `requireWith` and `importWith`. */
export interface InjectionOptions {
  /** Unless this is `false`, members that a replacement leaves out come from the real dependency. */
  partial?: boolean;
}

const FLAGS = ['@noCallThru', '@global', '@runtimeGlobal'];
const LIKE_A_FLAG = /^@(?:no[-_]?call[-_]?thr(?:u|ough)|(?:runtime[-_]?)?global)$/i;

export function checkArguments(verb: string, specifier: unknown, deps: unknown, options: unknown): void {
  const usage = `${verb}(specifier, deps, options)`;
  if (typeof specifier !== 'string' || specifier === '') invalid(usage, "a module's path as its specifier", specifier);
  needObject(usage, deps, 'deps');
  if (typeof deps === 'function' || Symbol.iterator in deps) invalid(usage, 'deps in the form { specifier: replacement }', deps);
  for (const [key, value] of Object.entries(deps)) {
    if (value === undefined) invalid(usage, `a replacement for '${key}'`, value);
    const misspelt = [key, ...(isObject(value) ? Object.keys(value) : [])].find((name, i) => LIKE_A_FLAG.test(name) && (i === 0 || !FLAGS.includes(name)));
    if (misspelt) invalid(usage, `a flag to be one of ${FLAGS.join(', ')}, on a replacement`, misspelt);
  }
  if (options === undefined) return;
  needObject(usage, options, 'options');
  for (const [key, value] of Object.entries(options)) {
    if (key !== 'partial') invalid(usage, "no option but 'partial'", key);
    if (value !== undefined && typeof value !== 'boolean') invalid(usage, "true or false as 'partial'", value);
  }
}

/** One key of `deps`. */
export interface Dependency {
  readonly key: string;
  readonly replacement: unknown;
  readonly name: ModuleName;
  /** What `import` makes of the key. */
  readonly imported: Resolved | undefined;
  readonly partial: boolean;
  /** Whether the module's dependencies get it too. */
  readonly global: boolean;
  used: boolean;
}

function flag(replacement: unknown, name: string): unknown {
  return isObject(replacement) ? ownValue(replacement, name) : undefined;
}

/** The replacements of one call, for the copy of `file`. */
export class Injection {
  readonly dependencies: Dependency[] = [];
  private loaded = false;
  private readonly runtimeGlobal: boolean;

  constructor(readonly verb: string, readonly file: string, readonly site: CallSite, deps: Dependencies, options?: InjectionOptions) {
    for (const [key, replacement] of Object.entries(deps)) {
      const imported = unstubbed(() => nativeLoader.resolveImport(key, pathToFileURL(file).href));
      const name = nameModule(key, file, imported);
      const partial = replacement !== null && !(flag(replacement, '@noCallThru') ?? options?.partial === false);
      if (partial && name.files.length === 0 && !stubOf(name)) {
        refuse('UNKNOWN_DEPENDENCY', () => `Cannot replace '${key}': it resolves to nothing from ${file}. `
          + 'Spell it as that module does, or remove it. For a package that is not installed, pass { partial: false }.');
      }
      if (this.dependencies.some((other) => sameModule(other.name, name))) {
        refuse('INVALID_ARGUMENT', () => `Cannot replace '${key}' twice: another key of deps names the same module. Merge the two.`);
      }
      const global = Boolean(flag(replacement, '@global') ?? flag(replacement, '@runtimeGlobal'));
      this.dependencies.push({ key, replacement, name, imported, partial, global, used: false });
    }
    this.runtimeGlobal = Object.values(deps).some((replacement) => flag(replacement, '@runtimeGlobal'));
  }

  /** Whether a dependency that is asked for now must be a copy too, so that global replacements reach it. */
  get copiesDependencies(): boolean {
    return this.runtimeGlobal || (!this.loaded && this.dependencies.some(({ global }) => global));
  }

  /** The replacement for a request of the copy of `parent`, which counts as used. */
  answer(name: ModuleName, parent: string): Dependency | undefined {
    const dependency = this.dependencies.find((each) => (each.global || parent === this.file) && sameModule(each.name, name));
    if (dependency && !dependency.used) {
      dependency.used = true;
      noteUsed(this.file, dependency);
    }
    return dependency;
  }

  /** Call this when the copy has loaded, or failed to. */
  finishLoading(): void {
    this.loaded = true;
    for (const { replacement } of this.dependencies) hideLoans(replacement);
  }

  /** Refuses a key that the copy has not asked for and never can. */
  checkUse(): void {
    for (const dependency of this.dependencies) if (!dependency.used) unstubbed(() => reportUnused(this, dependency));
  }
}

const UNLOADABLE = /^(?:NOT_LOADED|UNSUPPORTED|ERR_(?:MODULE_NOT_FOUND|UNKNOWN_FILE_EXTENSION|UNSUPPORTED_\w+))$/;

/** Under Vitest the copy comes from Node's loader, which knows neither the runner's compilers nor its aliases. */
export function explainFailure(verb: string, error: unknown): never {
  const runner = foreignRunner();
  const unloadable = error instanceof SyntaxError || UNLOADABLE.test(String((error as { code?: unknown } | undefined)?.code));
  if (!runner || !unloadable) throw error;
  return refuse('UNSUPPORTED', () => `Cannot use ${verb}() for a module that only ${runner.name} can load. Use ${runner.mock}.\n${messageOf(error)}`, error);
}

/** What a replacement of `null` does. */
export function notFound(specifier: string, code: string): never {
  throw Object.assign(new Error(`Cannot find module '${specifier}'`), { code });
}

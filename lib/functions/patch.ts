/** The recipe that redirects a function by identity. */
import { relative } from 'node:path';
import { host } from '../modules/host';
import { closureOf, type Origin, originOf } from '../modules/identity';
import { needHook, refuseUntouched, untouchedFileWith } from '../modules/refusals';
import { moduleExporting, modulesOf } from '../modules/table';
import { syncWithoutFacades } from '../names/replace-name';
import { forEachTwin } from '../names/twins';
import { needFunction } from '../registry/arguments';
import { type Callable, isNative, isObject, ownValue, sourceTextOf } from '../registry/builtins';
import type { Change, Recipe } from '../registry/change';
import { refuse } from '../registry/errors';
import { nameOf } from '../registry/names';
import { realOf } from '../slots/wrappers';
import { builtinHolders, isInBuiltinModule } from './builtin-holders';
import { closureSlot } from './entry';
import type { FunctionSlot } from './function-slot';
import { type Patch, Redirect } from './redirect';
import { standInSlot } from './stand-in';

function untouchedFileExporting(fn: Callable): string | undefined {
  return Object.keys(host().required()).findLast((file) => {
    const exports: unknown = host().required()[file]?.exports;
    return modulesOf(file).length === 0 && isObject(exports)
      && (exports === fn || Object.keys(exports).some((key) => ownValue(exports, key) === fn));
  });
}

/** A stand-in would miss the calls inside the function's own file. So if it has a file, the user hears why that was not rewritten. */
function vetSourceless(fn: Callable): void {
  if (isNative(fn)) return;
  const isGlobal = builtinHolders(fn).length > 0;
  if (isGlobal && isInBuiltinModule(fn)) return;
  // A package may export a function of Node's, such as `fetch`, without having made it.
  const file = untouchedFileWith(sourceTextOf(fn)) ?? (isGlobal ? undefined : untouchedFileExporting(fn));
  if (file) refuseUntouched(() => `patch ${nameOf(fn)}`, file);
}

function rewrittenSlot(fn: Callable, origin: Origin): FunctionSlot {
  if (origin.indistinct) {
    refuse('AMBIGUOUS', () => `Cannot patch ${nameOf(fn)}: it cannot be told from other closures of the same code, because it is made in `
      + "a parameter list, a loop's head or a field's initialiser. Use stub() or patchMethod() on the object that holds it.");
  }
  const closure = closureOf(fn, origin) ?? refuse('UNREACHABLE', () => `Cannot patch ${nameOf(fn)}: a check at its entry would change `
    + 'what its parameters mean. Use stub() on the export or variable that holds it.');
  return closureSlot(origin, closure);
}

class PatchRecipe implements Recipe, Patch {
  private sourceless = false;

  constructor(
    readonly fn: Callable,
    readonly replacement: Callable,
    readonly tally = { calls: 0 },
  ) {}

  name(): string {
    return nameOf(this.fn);
  }

  calls(): number {
    return this.tally.calls;
  }

  describe(): string {
    // A package whose export is the function seldom gives it a name.
    const file = ownValue(this.fn, 'name') ? undefined : moduleExporting(this.fn)?.file;
    return `patch ${file ? `the export of ${relative(process.cwd(), file)}` : nameOf(this.fn)}`;
  }

  apply(change: Change): void {
    const { fn } = this;
    const origin = originOf(fn);
    this.sourceless = !origin;
    if (!origin) needHook(() => this.describe());
    const slot = origin ? rewrittenSlot(fn, origin) : standInSlot(fn, () => vetSourceless(fn));
    change.put(slot, new Redirect(this, fn));
    this.afterUndo();
    forEachTwin<object>(change, fn, (twin, via) => {
      // An ES module's namespace is the twin of CommonJS exports that are a function.
      if (typeof twin === 'function') new PatchRecipe(twin, via(this.replacement), this.tally).apply(change);
    });
  }

  afterUndo(): void {
    if (this.sourceless) syncWithoutFacades();
  }
}

export function patchRecipe(usage: string, fn: unknown, replacement: unknown): Recipe {
  needFunction(usage, fn, 'target');
  needFunction(usage, replacement, 'replacement');
  if (realOf(fn) === realOf(replacement)) {
    refuse('RECURSION', () => `Cannot patch ${nameOf(fn)} with itself: it would call itself without end. To let it run, pass original(fn).`);
  }
  return new PatchRecipe(realOf(fn), replacement);
}

/** Lets a hook answer the `require` calls of every module. */
import Module = require('node:module');
import type { RequireHook } from '../../modules/native-loader';
import { apply } from '../../registry/builtins';

type Load = (request: string, parent?: Module | null, ...rest: unknown[]) => unknown;

const loader = Module as unknown as { _load: Load };
export const { _load: loadUnhooked } = loader;

let hook: RequireHook | undefined;
/** Our newest wrapper of `_load`. Other tools wrap that too, and may put back what they found. */
let wrapping: { wrapper: Load; wrapped: Load } | undefined;

function ask(request: string, parent: Module | null | undefined, load: () => unknown): unknown {
  return hook && parent?.filename && typeof request === 'string' ? hook(request, parent.filename, load) : load();
}

export function hookRequires(next: RequireHook | undefined): void {
  hook = next;
  const outermost = loader._load === wrapping?.wrapper;
  if (outermost && !next) loader._load = wrapping!.wrapped;
  if (outermost || !next) return;
  const wrapped = loader._load;
  const wrapper: Load = function _load(this: unknown, ...args) {
    return ask(args[0], args[1], () => apply(wrapped, this, args));
  };
  wrapping = { wrapper, wrapped };
  loader._load = wrapper;
}

/** The `require` that the ES loader gives `module` does not call `_load`. This is the same, but seen by the hook. */
export function intercepted(module: Module, theirRequire: (request: string) => unknown): (request: string) => unknown {
  return (request) => ask(request, module, () => theirRequire(request));
}

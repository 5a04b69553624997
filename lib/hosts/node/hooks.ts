/** `module.registerHooks`, which the oldest supported Node lacks, and so do its type declarations. */
import Module = require('node:module');
import type { HookContext, Resolve, Resolved } from '../../modules/native-loader';
import { major, minor, patch } from './version';

export type SourceText = string | ArrayBuffer | NodeJS.TypedArray;

export interface Loaded {
  format?: string | null;
  source?: SourceText | null;
}

export interface SyncHooks {
  load?(url: string, context: HookContext, next: (url: string, context: HookContext) => Loaded): Loaded;
  resolve?(specifier: string, context: HookContext, next: Resolve): Resolved;
}

type RegisterHooks = (hooks: SyncHooks) => { deregister(): void };

const loader = Module as unknown as { registerHooks: RegisterHooks };

/** `firsts` has the first release of each line before 26 that qualifies. */
function isSince(firsts: Record<number, number[] | undefined>): boolean {
  const first = firsts[major];
  return major >= 26 || (first !== undefined && (minor - first[0] || patch - first[1]) >= 0);
}

/** Whether synchronous hooks can be mixed with another tool's asynchronous ones. */
export const HAS_SOUND_HOOKS = isSince({ 22: [22, 3], 24: [11, 1], 25: [1, 0] });

export function registerHooks(hooks: SyncHooks): void {
  loader.registerHooks(hooks);
}

/** Registers `hooks`, and keeps them outside all that are registered later, so that they see what a compiler puts out. */
export function registerOutermost(hooks: SyncHooks): void {
  const register = loader.registerHooks;
  let registered = register(hooks);
  loader.registerHooks = function registerHooks(later) {
    const theirs = register(later);
    registered.deregister();
    registered = register(hooks);
    return theirs;
  };
  Module.syncBuiltinESMExports();
}

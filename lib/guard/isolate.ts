import { needFunction } from '../registry/arguments';
import { undoInTurn } from '../registry/async-reset';
import { SafePromise } from '../registry/builtins';
import { liveChanges, type Reset } from '../registry/change';
import { closeScope, openScope, runInScope } from '../registry/scope';

/**
 * Shows the patches and property stubs made inside `work` to that async context alone, and undoes them when it settles.
 * Scopes nest. The environment and module-level variables cannot be isolated, and are refused.
 */
export async function isolate<T>(work: () => T): Promise<Awaited<T>> {
  needFunction('isolate(fn)', work, 'argument');
  const scope = openScope();
  const end = (): Promise<Reset> => new SafePromise((resolve) => runInScope(scope, () =>
    undoInTurn(() => liveChanges((change) => change.scope === scope), { cleanings: [], timeout: 0 }, (reset) => {
      closeScope(scope);
      resolve(reset);
    })));
  let result: Awaited<T>;
  try {
    result = await runInScope(scope, work);
  } catch (error) {
    // The test's own error is the one that its author needs, and not that of an undo.
    await end();
    throw error;
  }
  (await end()).finish();
  return result;
}

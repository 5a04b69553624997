import type { Runtime } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import type { Callable } from '../registry/builtins';
import { IS_SANDBOXED } from './state';

type Scopes = ArrayLike<{ object: Record<string, unknown> }>;

/** How values reach the inspector and come back. Like the runtime, it is a lexical global that nothing lists. */
const BOX = `__stubguard_box_${process.hrtime.bigint()}__`;
let box: { fn?: Callable; scopes?: Scopes } | undefined;

function scopesOf(fn: Callable): Scopes {
  // This throws in a build of Node without it.
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
  // A session on its own thread answers before `post` returns.
  const post = <T>(method: string, params: object): T => {
    let answer: unknown;
    session.post(method, params, (_error, result) => (answer = result));
    return answer as T;
  };
  box ??= runInThisContext(`const ${BOX} = {}; ${BOX}`) as object;
  session.connect();
  try {
    box.fn = fn;
    const { objectId } = post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: `${BOX}.fn` }).result;
    const { internalProperties } = post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', { objectId, ownProperties: true });
    const scopes = internalProperties!.find(({ name }) => name === '[[Scopes]]')!.value!;
    post('Runtime.callFunctionOn', { objectId: scopes.objectId, functionDeclaration: `function () { ${BOX}.scopes = this; }` });
    return box.scopes!;
  } finally {
    box.fn = box.scopes = undefined;
    session.disconnect();
  }
}

/**
 * The values of variables that `fn` closes over, read with an in-process inspector session: no port is opened and
 * nothing pauses. Gives none where Node has no inspector or does not permit it. Call it inside `unstubbed`.
 */
export function closedOver(fn: Callable, ...names: string[]): unknown[] {
  // In a runner's sandbox, Node's loader is not the one that loads the user's modules.
  if (IS_SANDBOXED) return [];
  try {
    const scopes = Array.from(scopesOf(fn)).slice(0, -1);
    return names.map((name) => scopes.find(({ object }) => Object.hasOwn(object, name))?.object[name]);
  } catch {
    return [];
  }
}

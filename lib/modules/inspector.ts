import type { Runtime } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import type { Callable } from '../registry/builtins';
import { IS_SANDBOXED } from './state';

type Scopes = ArrayLike<{ object: Record<string, unknown> }>;
type Described = Runtime.GetPropertiesReturnType & { privateProperties?: Runtime.PropertyDescriptor[] };

/** How values reach the inspector and come back. Like the runtime, it is a lexical global that nothing lists. */
const BOX = `__stubguard_box_${process.hrtime.bigint()}__`;
let box: { value?: unknown } | undefined;

/** Gives `read` what the inspector sees in `subject`, and a way to fetch the values that it names. No port is opened and nothing pauses. */
function inspecting<T>(subject: object, read: (described: Described, fetch: (remote: Runtime.RemoteObject) => unknown) => T): T {
  // This throws in a build of Node without it.
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
  // A session on its own thread answers before `post` returns.
  const post = <Answer>(method: string, params: object): Answer => {
    let answer: unknown;
    session.post(method, params, (_error, result) => (answer = result));
    return answer as Answer;
  };
  const shared = (box ??= runInThisContext(`const ${BOX} = {}; ${BOX}`) as { value?: unknown });
  session.connect();
  try {
    shared.value = subject;
    const { objectId } = post<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: `${BOX}.value` }).result;
    return read(post('Runtime.getProperties', { objectId, ownProperties: true }), (remote) => {
      const argument = { objectId: remote.objectId, value: remote.value as unknown, unserializableValue: remote.unserializableValue };
      post('Runtime.callFunctionOn', { objectId, functionDeclaration: `(value) => { ${BOX}.value = value; }`, arguments: [argument] });
      return shared.value;
    });
  } finally {
    shared.value = undefined;
    session.disconnect();
  }
}

/** The values of variables that `fn` closes over. Gives none where Node has no inspector or does not permit it. Call it inside `unstubbed`. */
export function closedOver(fn: Callable, ...names: string[]): unknown[] {
  // In a runner's sandbox, Node's loader is not the one that loads the user's modules.
  if (IS_SANDBOXED) return [];
  try {
    const all = inspecting(fn, ({ internalProperties }, fetch) => fetch(internalProperties!.find(({ name }) => name === '[[Scopes]]')!.value!));
    const scopes = Array.from(all as Scopes).slice(0, -1);
    return names.map((name) => scopes.find(({ object }) => Object.hasOwn(object, name))?.object[name]);
  } catch {
    return [];
  }
}

/** The `#private` fields of `instance`, or nothing where there is no inspector. Call it inside `unstubbed`. */
export function privateFieldsOf(instance: object): [name: string, value: unknown][] | undefined {
  try {
    return inspecting(instance, ({ privateProperties = [] }, fetch) => privateProperties.flatMap(({ name, value }) => (value ? [[name, fetch(value)]] : [])));
  } catch {
    return undefined;
  }
}

/** The function that `bound` calls, if it adds no argument. Call it inside `unstubbed`. */
export function boundTarget(bound: Callable): unknown {
  try {
    return inspecting(bound, ({ internalProperties = [] }, fetch) => {
      const [target, args] = ['[[TargetFunction]]', '[[BoundArgs]]'].map((slot) => fetch(internalProperties.find(({ name }) => name === slot)!.value!));
      return (args as unknown[]).length === 0 ? target : undefined;
    });
  } catch {
    return undefined;
  }
}

/** What an instance holds beside its enumerable keys, and whether that can be compared at all. Call these inside `unstubbed`. */
import { isDeepStrictEqual, types } from 'node:util';
import { privateFieldsOf } from '../modules/inspector';
import { type Callable, entryOf, ownValue, SafeWeakMap, sourceTextOf } from '../registry/builtins';
import { SIDE_FIELD } from '../registry/side-table';

/** Parts of a value, each under the name that it has in a path. */
export type State = Record<string, unknown>;

interface Kind {
  /** The nearest class of the engine or the web platform, other than `Object`. */
  builtIn: string | undefined;
  /** The text of the classes that were written in JavaScript, up to that one. */
  source: string;
}

/** What tsc, esbuild, Babel and swc make of `#private` fields for older targets. */
const COMPILED_PRIVATE = /__privateGet|_class_?private_?field/i;

const kinds = new SafeWeakMap<object, Kind>();

function isNative(type: unknown): type is Callable {
  return typeof type === 'function' && /^function [\w$]*\(\) \{\s+\[native code\]\s+\}$/.test(sourceTextOf(type));
}

/** Iterators have no class of their own. A global that a program has assigned is enumerable. */
function isPlatformName(tag: string): boolean {
  return /(?:Iterator(?: Helper)?|Generator)$/.test(tag) || Object.getOwnPropertyDescriptor(globalThis, tag)?.enumerable === false;
}

function kindOf(prototype: object | null): Kind {
  if (prototype === null) return { builtIn: undefined, source: '' };
  return entryOf(kinds, prototype, () => {
    const [type, tag] = [ownValue(prototype, 'constructor'), ownValue(prototype, Symbol.toStringTag)];
    const parent = kindOf(Object.getPrototypeOf(prototype) as object | null);
    if (typeof tag === 'string' && (isPlatformName(tag) || isNative(type))) return { builtIn: tag, source: '' };
    if (isNative(type)) return { builtIn: type.name === 'Object' ? parent.builtIn : type.name, source: '' };
    return { builtIn: parent.builtIn, source: (typeof type === 'function' ? sourceTextOf(type) : '') + parent.source };
  });
}

/** The name of the built-in class that made `value`. A fake clock's dates are of a subclass, and each names `Date` as its constructor. */
function builtInMaker(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  const disguise = types.isDate(value) ? ownValue(value, 'constructor') : undefined;
  const type = disguise ?? (prototype && ownValue(prototype, 'constructor'));
  return isNative(type) && (disguise !== undefined || type.prototype === prototype) ? type.name : undefined;
}

/** Whether two values with different prototypes are of one built-in class, as in the two realms of a test under Jest. */
export function areTwins(a: object, b: object): boolean {
  return builtInMaker(a) !== undefined && builtInMaker(a) === builtInMaker(b);
}

/** The kinds whose content Node compares, and in which no matcher can stand. */
export function isAtom(value: object): boolean {
  return types.isDate(value) || types.isRegExp(value) || types.isBoxedPrimitive(value) || types.isAnyArrayBuffer(value)
    || ArrayBuffer.isView(value) || types.isKeyObject(value) || types.isCryptoKey(value);
}

/** For two values of one class. Node would tell those of two realms apart by that alone, so it gets copies of them. */
export function sameAtom(want: object, got: object): boolean {
  if (Object.getPrototypeOf(want) === Object.getPrototypeOf(got)) return isDeepStrictEqual(want, got);
  const { deserialize, serialize } = require('node:v8') as typeof import('node:v8');
  const copy = (value: object): object => Object.assign(deserialize(serialize(value)) as object, types.isStringObject(value) ? {} : value);
  return isDeepStrictEqual(copy(want), copy(got));
}

function read(value: object, names: string[]): State {
  return Object.fromEntries(names.filter((name) => name in value).map((name) => [name, (value as State)[name]]));
}

/** The values that are not enumerable. A function among them is a method, made anew for each instance. */
function unlisted(value: object): State {
  return read(value, Object.entries(Object.getOwnPropertyDescriptors(value))
    .filter(([, each]) => !each.enumerable && 'value' in each && typeof each.value !== 'function').map(([name]) => name));
}

const ofError = (error: object): State => ({ ...read(error, ['name', 'message', 'code', 'cause', 'errors']), ...unlisted(error), stack: undefined });
const ofList = (list: object): State => ({ 'entries()': [...(list as Iterable<unknown>)] });

/** How to read the classes of the web platform that show all their state. A body is a stream, which does not. */
const WEB: Record<string, ((value: object) => State) | undefined> = {
  URL: (url) => read(url, ['href']),
  URLSearchParams: ofList,
  Headers: ofList,
  FormData: ofList,
  Request: (request) => ({ ...read(request, [
    'method', 'url', 'headers', 'body', 'cache', 'credentials', 'integrity', 'keepalive', 'mode', 'redirect', 'referrer', 'referrerPolicy',
  ]), 'signal.aborted': (request as Request).signal?.aborted }),
  Response: (response) => read(response, ['status', 'statusText', 'headers', 'body', 'url', 'type', 'redirected']),
  DOMException: ofError,
  TextEncoder: () => ({}),
};

function builtInState(value: object, builtIn: string): State | undefined {
  if (Array.isArray(value) || types.isMap(value) || types.isSet(value) || isAtom(value)) return {};
  if (builtIn.endsWith('Error')) return ofError(value);
  if (builtIn.startsWith('Temporal.') || builtIn === 'Intl.Locale') return { 'toString()': (value as Date).toString() };
  return Object.hasOwn(WEB, builtIn) ? WEB[builtIn]!(value) : undefined;
}

/** The state of `value` that no enumerable key shows, or nothing if some of it cannot be read. */
export function stateOf(value: object): State | undefined {
  // Node compares keys, and in later versions keeps a native handle in a private field of each.
  if (types.isKeyObject(value)) return {};
  const { builtIn, source } = kindOf(Object.getPrototypeOf(value) as object | null);
  const isBare = builtIn === undefined && Object.keys(value).length === 0;
  if (COMPILED_PRIVATE.test(source) || (isBare && source.includes('.set(this,'))) return undefined;
  const state = builtIn === undefined ? (isBare ? unlisted(value) : {}) : builtInState(value, builtIn);
  const fields = /\.#[\p{L}_$]/u.test(source) ? privateFieldsOf(value)?.filter(([name]) => name !== SIDE_FIELD) : [];
  if (!state || !fields) return undefined;
  // A class and its parent may each have a field of one name.
  return fields.reduce((all, [name, held]) => ({ ...all, [name in all ? `${name} (${Object.keys(all).length})` : name]: held }), state);
}

/** What rewritten code says to the runtime. The rewrite prints these shapes, and the loader reads them. */

/** The one name that rewritten code needs. It is a global lexical binding, so `globalThis` does not list it. */
export const RUNTIME = '__stubguard__';

export type Format = 'commonjs' | 'module';

/** What the check at a function's entry reports. */
export interface Entry {
  /** The function's number in its source text. */
  site: number;
  /** An object that stands for the activation which made this closure, and tells it from its siblings. */
  token: object;
  receiver?: unknown;
  /** `arguments`, or an arrow's named parameters. Absent where the function's own `arguments` property has them. */
  named?: ArrayLike<unknown>;
  /** An arrow's further arguments. */
  rest?: unknown[];
  newTarget?: unknown;
  /** Reads `this` where it may not be bound yet. */
  readReceiver?: () => unknown;
  /** The instance whose constructor made this closure. */
  owner?: unknown;
  /** For a private member: the function itself, which no other code can name. */
  itself?: unknown;
  /** Set for a generator, which delegates to the result. */
  generator?: 1;
  /** For a function that only returns a variable or property: the holder and key, or the module and variable. */
  forwards?: () => [holder: unknown, key: unknown];
}

/** What a check reads. Its names are short because every function has them. */
export interface Gate {
  /** Enters: says whether the function should return the result at once. Absent while nothing in the source is intercepted. */
  e: ((...entry: EntryList) => true | undefined) | undefined;
  /** The result. It can be read once, so that it keeps nothing alive. */
  readonly r: unknown;
}

/**
 * An entry as a check lists it, with 0 for a gap. The size of a function's bytecode decides when V8 optimises and inlines it,
 * so the usual fields are plain arguments. Each of those takes a register in every stack frame, so the rare ones are in an array.
 */
export type EntryList = [site: number, token: object, receiver: unknown, named?: ArrayLike<unknown> | 0, restOrNewTarget?: unknown, rare?: unknown[]];

/** The code for each field of an entry. */
export type EntryCode = Partial<Record<keyof Entry, string>>;

export function printEntry({ site, token, receiver = 'void 0', named, rest, newTarget, readReceiver, owner, itself, generator, forwards }: EntryCode): string {
  const rare = readReceiver ?? owner ?? itself ?? generator ?? forwards;
  let tail = rare ? `,[${[readReceiver, owner, itself, generator, forwards].join().replace(/,+$/, '')}]` : '';
  if (tail || rest || newTarget) tail = `,${rest ?? newTarget ?? 0}${tail}`;
  if (tail || named) tail = `,${named ?? 0}${tail}`;
  return `${site},${token},${receiver}${tail}`;
}

export function readEntry(list: EntryList): Entry {
  const more = list[4] || undefined;
  const rare = list[5];
  return {
    site: list[0], token: list[1], receiver: list[2], named: list[3] || undefined,
    rest: typeof more === 'object' ? more : undefined, newTarget: typeof more === 'function' ? more : undefined,
    readReceiver: rare?.[0], owner: rare?.[1], itself: rare?.[2], generator: rare?.[3], forwards: rare?.[4],
  } as Entry;
}

/** The traits of a function, one letter each. */
export const Trait = {
  /** A generator whose check is in its body, and so runs at the first `next()`. */
  late: 'l',
  /** An arrow in a field's initialiser: its `this` tells it from the same field of other instances. */
  perInstance: 'i',
  /** Nothing tells the closure from its siblings. */
  indistinct: 'x',
  /** It has no check, because one would change what its parameters mean. */
  unchecked: 'u',
  /** Its check says what it forwards. */
  forwards: 'f',
} as const;

/** The comment that ends each rewritten function and class. */
export interface Marker {
  source: string;
  site: number;
  traits: string;
  /** For a class or constructor: the sites of its private methods and function-valued fields, by name. */
  members: Record<string, number[]>;
}

export interface Variable {
  name: string;
  /** The scope that declares it: 0 is the module, and its wrapper functions follow. */
  scope: number;
  /** How many wrapper functions enclose it. */
  depth: number;
  /** Why it cannot be assigned, if it cannot. */
  fixed?: 'import' | 'using' | 'dynamic';
  /** The loader gives it to CommonJS, as it does `__dirname`. */
  given?: true;
}

/**
 * A place that holds a value: a variable (by number), or a key of a variable's value, of a required module, or of the
 * module's own exports if neither is named. The key `*` stands for every key.
 */
export interface Place {
  variable?: number;
  /** An empty one is known only at run time. */
  specifier?: string;
  /** It is only a guess that this is a module. */
  unsure?: true;
  /** The keys that lead from there to the object which has `key`. */
  path?: string[];
  key?: string;
}

/** The module's top level seems to copy `from` to `to`. Values confirm it at run time. */
export interface Link {
  from: Place;
  to: Place;
}

/** What the rewrite learnt about a module's top level. */
export interface Outline {
  variables: Variable[];
  links: Link[];
  /** Of an ES module: each export that it names, with its variable, or `null` for one from another module. */
  exports: [name: string, variable: number | null][];
  /** Whether it has an `export *`. */
  star: boolean;
  /** What it reads of `process` while it loads, such as `env.PORT`. */
  reads?: string[];
}

/** How a module names itself. CommonJS that Node compiles says nothing, because the hook knows. */
export interface Self {
  /** Of an ES module. */
  url?: string;
  /** Of an ES module, where a runner makes its own object for that. */
  namespace?: object;
  /** Of CommonJS. */
  module?: NodeJS.Module;
}

/** Reads or writes the variable of that number. Without a number, the module's own gives its outline as JSON. */
export type Accessor = (variable?: number, write?: boolean, value?: unknown) => unknown;

/** A replacement as `import` gives it. */
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import type { Resolved } from '../modules/native-loader';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import type { Dependency } from './dependencies';
import { complete, defaultOf, hasDefault, membersOf, offers } from './members';
import { stubOf } from './module-stubs';
import { type Exports, exportsOf, ReplacementModule } from './replacement-module';

export interface RealDependency {
  url: string;
  namespace: Exports;
  /** Whether its default export is all its exports, as for CommonJS, JSON and built-in modules. */
  whole: boolean;
  json: boolean;
}

/** Where no `package.json` gives a file's type, Node goes by its syntax. */
export function isCommonJs({ url, format }: Resolved): boolean {
  if (format && format !== 'typescript') return format.startsWith('commonjs');
  try {
    return unstubbed(() => Boolean(compileFunction(readFileSync(new URL(url), 'utf8').replace(/^\uFEFF?#!/, '//'))));
  } catch {
    return false;
  }
}

/** What gives a partial replacement its other members: the real module, or a live `stubModule` of it. */
export async function loadReal({ name, imported, partial }: Dependency): Promise<RealDependency | undefined> {
  if (!partial) return undefined;
  const stub = stubOf(name);
  const url = stub?.url ?? imported?.url ?? pathToFileURL(name.files[0]).href;
  const json = url.endsWith('.json');
  const namespace = (await (json ? import(url, { with: { type: 'json' } }) : import(url))) as Exports;
  return { url, namespace, json, whole: stub ? !hasDefault(stub.exports) : json || url.startsWith('node:') || isCommonJs(imported ?? { url }) };
}

/** The URL of a module that exports the members of the replacement, and those of `real` that it lacks. */
export function moduleFor({ key, name, replacement }: Dependency, real: RealDependency | undefined): string {
  if (real && !real.whole && typeof replacement === 'function' && !membersOf(real.namespace).some((each) => each === 'default' || offers(replacement, each))) {
    refuse('INVALID_ARGUMENT', () => `Cannot replace '${key}' with a function: it has no default export. Name the export, as in { name: fn }.`);
  }
  const whole = !hasDefault(replacement) && (real?.whole ?? true);
  const main = whole ? complete(replacement, real?.namespace.default, name.files[0] ?? name.spelling) : defaultOf(replacement, real?.namespace);
  return new ReplacementModule(exportsOf(replacement, main, real?.namespace), real?.json ? undefined : real?.url).follow(replacement).url;
}

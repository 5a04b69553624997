/** Makes ES modules that export a test's values. */
import { pathToFileURL } from 'node:url';
import { ownFile } from '../modules/own-files';
import { isObject } from '../registry/builtins';
import { offers, overlay } from './dependencies';
import { dataModule } from './import-hooks';

const waiting = new Map<number, unknown[]>();
let lastId = 0;

/** A replacement module imports this file, and calls this once. */
export function take(id: number): unknown[] {
  const values = waiting.get(id)!;
  waiting.delete(id);
  return values;
}

export interface RealDependency {
  url: string;
  namespace: Record<string, unknown>;
  /** Whether its default export is all its exports, as for CommonJS, JSON and built-in modules. */
  whole: boolean;
  json: boolean;
}

function defaultExport(replacement: unknown, real: RealDependency | undefined): unknown {
  if (isObject(replacement) && Object.hasOwn(replacement, 'default')) return (replacement as { default: unknown }).default;
  if (real?.whole) return overlay(replacement, real.namespace.default);
  return real && typeof replacement === 'object' && 'default' in real.namespace ? real.namespace.default : replacement;
}

/** The URL of a module that exports the members of `replacement`, and those of `real` that it lacks. */
export function replacementModule(replacement: unknown, real: RealDependency | undefined): string {
  const members = isObject(replacement) ? (replacement as Record<string, unknown>) : {};
  // A mock or an instance offers members that it does not list.
  const offered = Object.keys(real?.namespace ?? {}).filter((name) => offers(members, name));
  const names = [...new Set([...Object.keys(members), ...offered])].filter((name) => name !== 'default' && name !== 'module.exports');
  waiting.set(++lastId, [defaultExport(replacement, real), ...names.map((name) => members[name])]);
  const locals = ['default', ...names].map((name, i) => ({ local: `v${i}`, name: JSON.stringify(name) }));
  return dataModule([
    `import source from ${JSON.stringify(pathToFileURL(ownFile('replacement-module.js')).href)};`,
    `const [${locals.map(({ local }) => local).join()}] = source.take(${lastId});`,
    `export { ${locals.map(({ local, name }) => `${local} as ${name}`).join()} };`,
    real && !real.json ? `export * from ${JSON.stringify(real.url)};` : '',
  ].join(''));
}

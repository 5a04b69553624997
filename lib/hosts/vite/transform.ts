/** Puts the rewrite behind Vite's other transforms. This runs in Vitest's main process. */
import { isAbsolute, normalize } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Transform } from '../transform';

export type ViteTransform = (code: string, id: string) => { code: string; map?: string } | undefined;

const NAMESPACE = '__vite_ssr_exports__';

/** Styles, data and assets become modules too. They have nothing to patch, and `stub` works on their exports as they are. */
const NOT_CODE = /\.(?:css|less|s[ac]ss|styl|pcss|json5?)(?:$|\?)|[?&](?:raw|url|inline|worker)\b/;

/** `runtime` is the file that provides the runtime. Snapshot serializers load before any set-up file, so each module imports it. */
export function createViteTransform(transform: Transform, runtime: string): ViteTransform {
  const from = JSON.stringify(pathToFileURL(runtime).href);
  return (code, id) => {
    const path = id.replace(/\?.*/, '');
    if (!isAbsolute(path) || NOT_CODE.test(id)) return undefined;
    const file = normalize(path);
    const url = JSON.stringify(pathToFileURL(file).href + id.slice(path.length));
    const esm = transform(code, file, undefined, { self: `{url:${url},namespace:${NAMESPACE}}`, strict: true });
    if (esm?.format !== 'commonjs') return esm && { code: `${esm.code}\nimport ${from};`, map: esm.map };
    // Vitest runs CommonJS as an ES module, whose default export it takes from `module.exports`.
    const module = `{filename:${JSON.stringify(file)},get exports(){return ${NAMESPACE}.default}}`;
    const cjs = transform(code, file, 'commonjs', { self: `{module:${module},namespace:${NAMESPACE}}`, strict: true })!;
    return { code: `${cjs.code}\nimport{ranCommonJs as __stubguard_ran__}from ${from};__stubguard_ran__(${NAMESPACE});`, map: cjs.map };
  };
}

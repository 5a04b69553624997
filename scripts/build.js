/**
 * Builds the JavaScript of `dist/`. `lib/` goes into one file, because Node needs several times longer to load a hundred
 * small ones. Each entry point asks that file for its part, so that they share one registry. The rewrite holds no state,
 * and is needed only when the cache misses, so it has a file of its own.
 */
const fs = require('node:fs');
const path = require('node:path');
const { buildSync } = require('esbuild');

const [LIB, DIST] = ['lib', 'dist'].map((name) => path.join(__dirname, '..', name));
/** These have exports. Node loads the last two by their path, for `importWith`. */
const EXPORTING = ['index', 'sql', 'injection/import-hooks', 'injection/replacement-module'];
const INSTALLING = ['register', 'mocha'];
/** nyc follows a link to the source map back to `lib/`. A release has none: Node would parse it whenever source maps are on. */
const sourcemap = process.argv.includes('--source-maps');
const options = { platform: 'node', target: 'node20.19', logLevel: 'warning' };

fs.rmSync(DIST, { recursive: true, force: true });
const contents = [...EXPORTING, ...INSTALLING].map((part) => `exports['${part}'] = () => require('./${part}.ts');`).join('\n');
const bundling = { ...options, bundle: true, packages: 'external', sourcemap };
buildSync({ ...bundling, stdin: { contents, resolveDir: LIB }, outfile: path.join(DIST, 'core.js') });
buildSync({ ...bundling, entryPoints: [path.join(LIB, 'rewrite', 'rewrite.ts')], outdir: DIST });
buildSync({ ...options, entryPoints: [path.join(LIB, '*.mts')], outdir: DIST, outExtension: { '.js': '.mjs' } });

for (const part of [...EXPORTING, ...INSTALLING]) {
  // `import` finds the exports of CommonJS by reading its text, so each is spelt out.
  const names = EXPORTING.includes(part) ? Object.keys(require(path.join(DIST, 'core.js'))[part]()) : [];
  const lines = ["'use strict';", `const part = require('./core.js')['${part}']();`, ...names.map((name) => `exports.${name} = part.${name};`)];
  fs.writeFileSync(path.join(DIST, `${path.basename(part)}.js`), `${lines.join('\n')}\n`);
}

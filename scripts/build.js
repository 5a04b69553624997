/**
 * Builds the JavaScript of `dist/`. `lib/` goes into three files, because Node needs several times longer to load a hundred
 * small ones:
 * - `core.js` has all that `stubguard` itself imports, and with that the one registry.
 * - `extras.js` has what the other entry points add. Each part runs when it is asked for, and takes the rest from `core.js`.
 * - `rewrite.js` holds no state, and is needed only when the cache misses.
 */
const fs = require('node:fs');
const path = require('node:path');
const { build } = require('esbuild');

const [LIB, DIST] = ['lib', 'dist'].map((name) => path.join(__dirname, '..', name));
/** Node loads the last by its path, for `importWith`. */
const CORE = ['index.ts', 'injection/replacement-module.ts'];
/** These are loaded for their effect, or need a runner. So the build must not run them to learn their exports. */
const OPAQUE = ['register.ts', 'mocha.ts', 'node-test.ts', 'jasmine.ts', 'jest.ts', 'vitest.ts', 'vitest-worker.ts'];
const EXTRAS = ['sql.ts', ...OPAQUE];
/** `stubguard/jest` takes this from the copy of `extras.js` in each sandbox. */
const IN_SANDBOX = 'runners/jest/sandbox.ts';
/** nyc follows a link to the source map back to `lib/`. A release has none: Node would parse it whenever source maps are on. */
const sourcemap = process.argv.includes('--source-maps');
const options = { absWorkingDir: LIB, platform: 'node', target: 'node20.19', logLevel: 'warning' };
const bundling = { ...options, bundle: true, packages: 'external', sourcemap };

function bundle(name, lines, plugins) {
  return build({ ...bundling, plugins, stdin: { contents: ["'use strict';", ...lines].join('\n'), resolveDir: LIB }, outfile: path.join(DIST, name) });
}

/** An esbuild plugin that takes the files of `inCore` from `core.js`, and notes in `taken` which it needed. */
function takingFromCore(inCore, taken) {
  return {
    name: 'core',
    setup({ onLoad, onResolve }) {
      onResolve({ filter: /^\.\/core\.js$/ }, () => ({ external: true }));
      onLoad({ filter: /\.ts$/ }, (file) => {
        const name = path.relative(LIB, file.path).replaceAll(path.sep, '/');
        if (!inCore.has(name)) return undefined;
        taken.add(name);
        return { contents: `module.exports = require('./core.js')['${name}'];` };
      });
    },
  };
}

/** esbuild copies a part of `core.js` for each file that imports it. Spaces take the place of that call, so the source map holds. */
function dropCopies(file) {
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/__toESM(?=\(require_\w+\(\)\))/g, (name) => ' '.repeat(name.length)));
}

function writeEntry(part, expression) {
  const file = path.join(DIST, `${path.basename(part, '.ts')}.js`);
  if (OPAQUE.includes(part)) return fs.writeFileSync(file, `'use strict';\nmodule.exports = ${expression};\n`);
  fs.writeFileSync(file, `'use strict';\nconst part = ${expression};\n`);
  // `import` finds the exports of CommonJS by reading its text, so each is spelt out.
  const names = Object.keys(CORE.includes(part) ? require(path.join(DIST, 'core.js'))[part] : require(path.join(DIST, 'extras.js'))[part]());
  fs.appendFileSync(file, names.map((name) => `exports.${name} = part.${name};\n`).join(''));
}

async function main() {
  fs.rmSync(DIST, { recursive: true, force: true });
  const { metafile } = await build({ ...bundling, entryPoints: CORE, outdir: DIST, metafile: true, write: false });
  const taken = new Set(CORE);
  const fromCore = takingFromCore(new Set(Object.keys(metafile.inputs)), taken);
  await bundle('extras.js', [...EXTRAS, IN_SANDBOX].map((part) => `exports['${part}'] = () => require('./${part}');`), [fromCore]);
  dropCopies(path.join(DIST, 'extras.js'));
  await bundle('core.js', [...taken].sort().map((part) => `export * as '${part}' from './${part}';`));
  await build({ ...bundling, entryPoints: ['rewrite/rewrite.ts'], outdir: DIST });
  // Jest gives its `require` only to a module that it loads.
  fs.writeFileSync(path.join(DIST, 'jest-require.js'), "'use strict';\nmodule.exports = require;\n");
  await build({ ...options, entryPoints: ['*.mts'], outdir: DIST, outExtension: { '.js': '.mjs' } });
  for (const part of CORE) writeEntry(part, `require('./core.js')['${part}']`);
  for (const part of EXTRAS) writeEntry(part, `require('./extras.js')['${part}']()`);
}

main();

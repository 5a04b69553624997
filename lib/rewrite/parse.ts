import { dirname, join } from 'node:path';
import type * as Meriyah from 'meriyah';
import type { Format } from './contract';

// Asked for by name, the package gives its ES module, which tsx would compile on every run.
const { parse } = require(join(dirname(require.resolve('meriyah')), 'meriyah.cjs')) as typeof Meriyah;

function parseAs(source: string, format: Format): Meriyah.ESTree.Program {
  // Node is given an ES module only once, so every early error must be found here; CommonJS gets a second try.
  const thorough = format === 'module';
  const ranges = { start: true, end: true };
  // `next` is for `import source`, which Node has before the standard.
  return parse(source, { sourceType: format, next: true, ranges, webcompat: !thorough, lexical: thorough, validateRegex: thorough });
}

/** Without a format it does as Node does: CommonJS, unless only an ES module can be written so. */
export function parseEither(source: string, format: Format | undefined): [Meriyah.ESTree.Program, Format] {
  try {
    return [parseAs(source, format ?? 'commonjs'), format ?? 'commonjs'];
  } catch (error) {
    if (format || !/\b(?:import|export|await)\b/.test(source)) throw error;
    return [parseAs(source, 'module'), 'module'];
  }
}

/** Loads stubguard into a sandbox. Jest would compile it again for each test file, which takes longer than all else that we add. */
import fs = require('node:fs');
import { type Context, Script } from 'node:vm';
import { OWN_FOLDER, ownFile } from '../../modules/own-files';
import { entryOf } from '../../registry/builtins';

const BUNDLES = ['./core.js', './extras.js'];
const scripts = new Map<string, Script>();

type Wrapper = (exports: object, require: NodeJS.Require, module: object, file: string, folder: string) => void;

function compile(file: string): Script {
  return new Script(`(function (exports, require, module, __filename, __dirname) {${fs.readFileSync(file, 'utf8')}\n})`, { filename: file });
}

/** Runs the bundles, and gives their exports by the specifier that the entry points use. `theirs` serves for all else. */
export function loadBundles(context: Context, theirs: NodeJS.Require): Map<string, unknown> {
  const loaded = new Map<string, unknown>();
  const ours = Object.assign((specifier: string): unknown => loaded.get(specifier) ?? theirs(specifier), theirs);
  for (const specifier of BUNDLES) {
    const file = ownFile(specifier);
    const module = { exports: {} };
    (entryOf(scripts, file, () => compile(file)).runInContext(context) as Wrapper)(module.exports, ours, module, file, OWN_FOLDER.slice(0, -1));
    loaded.set(specifier, module.exports);
  }
  return loaded;
}

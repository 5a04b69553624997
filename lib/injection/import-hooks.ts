/** The one hook on `import`. A copy's own replacements come before the stubs of whole modules. */
import { fileOf } from '../modules/files';
import { nativeLoader, type Resolved } from '../modules/native-loader';
import { isTool } from '../modules/packages';
import { SafeMap } from '../registry/builtins';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import { type ModuleName, nameModule } from './module-names';
import { noteRequest, watchesRequests } from './module-stubs';

/** Gives the URL to load in place of a module that the file `parent` imports, if any. */
export type Redirect = (name: ModuleName, parent: string, specifier: string, resolved: Resolved | undefined) => string | undefined;

/** What answers the imports of each copy, by its URL. */
export const copies = new SafeMap<string, Redirect>();

let hooked = false;

function redirect(specifier: string, parentUrl: string, resolved: Resolved | undefined): string | undefined {
  const parent = unstubbed(() => fileOf(parentUrl));
  const ofCopy = copies.get(parentUrl);
  if (!parent || (!ofCopy && unstubbed(() => isTool(parent)))) return undefined;
  const name = nameModule(specifier, parent, resolved);
  return ofCopy?.(name, parent, specifier, resolved) ?? noteRequest(name, parent)?.url;
}

export function needImportHook(verb: string): void {
  hooked ||= nativeLoader.hookImports({ watches: (parent) => copies.has(parent) || watchesRequests(), redirect });
  if (!hooked) refuse('UNSUPPORTED', () => `Cannot use ${verb}(): where the inspector is not available, it needs Node 22.22.3, 24.11.1, 25.1 or later.`);
}

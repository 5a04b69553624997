/** Finds the mocha that is running, and gives its dependencies back to the user. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type Mocha from 'mocha';
import { forgetImport, forgetRequired, importedModules } from '../../hosts/node/internals';
import { readManifest } from '../../hosts/project';
import { isTool, packageOf } from '../../modules/packages';
import { modulesOf } from '../../modules/table';

export type MochaModule = typeof Mocha;

function loadedMocha(): string | undefined {
  return Object.keys(require.cache).findLast((file) => /[/\\]mocha[/\\]lib[/\\]mocha\.c?js$/.test(file));
}

/** Under `node --require`, mocha has not loaded yet. In a child process of a test it may not be there at all. */
export function findMocha(): { mocha: MochaModule; folder: string } | undefined {
  for (const from of [process.argv[1], join(process.cwd(), 'caller')]) {
    try {
      if (!loadedMocha()) createRequire(from)('mocha');
    } catch {
      continue;
    }
    const file = loadedMocha()!;
    return { mocha: require.cache[file]!.exports as MochaModule, folder: join(file, '..', '..') };
  }
  return undefined;
}

/** The files that the user's own set-up files hold, having been required before the plugin. */
function heldByUser(): Set<string> {
  const held = new Set(Object.keys(require.cache).filter((file) => !packageOf(file) && !isTool(file)));
  for (const file of held) {
    // The entry of an imported JSON file has no children.
    for (const { id } of require.cache[file]?.children ?? []) if (!isTool(id)) held.add(id);
  }
  return held;
}

/**
 * Mocha loads packages such as `ms` and `debug` before any plugin, and so before the hook. It keeps those copies.
 * Taking them out of Node's caches makes the user's code load its own, which can be patched.
 */
export function releaseDependencies(mochaFolder: string): void {
  const imported = importedModules().flatMap((wrap) => (wrap?.url.startsWith('file:') ? [{ url: wrap.url, file: fileURLToPath(wrap.url) }] : []));
  const loaded = [...Object.keys(require.cache).map((file) => ({ file, url: undefined })), ...imported]
    .map((module) => ({ ...module, owner: packageOf(module.file) }));
  const folders = new Set([mochaFolder]);
  for (const folder of folders) {
    const names = Object.keys(readManifest(folder).dependencies ?? {});
    for (const { owner } of loaded) if (owner && names.includes(owner.name)) folders.add(owner.folder);
  }
  const held = heldByUser();
  const required = new Set<string>();
  for (const { file, url, owner } of loaded) {
    if (!owner || !folders.has(owner.folder) || isTool(file) || held.has(file) || modulesOf(file).length > 0) continue;
    if (url) forgetImport(url);
    else required.add(file);
  }
  forgetRequired(required);
}

/** Gives a runner's dependencies back to the user. */
import { fileURLToPath } from 'node:url';
import { forgetImport, forgetRequired, importedModules, requireCache } from '../hosts/node/internals';
import { isTool, packageOf, readManifest } from '../modules/packages';
import { modulesOf } from '../modules/table';

/** The files that the user's own set-up files hold, having been required before the entry point. */
function heldByUser(): Set<string> {
  const held = new Set(Object.keys(requireCache()).filter((file) => !packageOf(file) && !isTool(file)));
  for (const file of held) {
    // The entry of an imported JSON file has no children, and no id.
    for (const { id } of requireCache()[file]?.children ?? []) if (id && !isTool(id)) held.add(id);
  }
  return held;
}

/**
 * A runner loads packages such as `ms` and `glob` before any plugin, and so before the hook. It keeps those copies.
 * Taking them out of Node's caches makes the user's code load its own, which can be patched.
 */
export function releaseDependencies(runnerFolder: string): void {
  const imported = importedModules().flatMap((wrap) => (wrap?.url.startsWith('file:') ? [{ url: wrap.url, file: fileURLToPath(wrap.url) }] : []));
  const loaded = [...Object.keys(requireCache()).map((file) => ({ file, url: undefined })), ...imported]
    .map((module) => ({ ...module, owner: packageOf(module.file) }));
  const folders = new Set([runnerFolder]);
  for (const folder of folders) {
    const names = Object.keys(readManifest(folder).dependencies ?? {});
    for (const { owner } of loaded) if (owner && names.includes(owner.name)) folders.add(owner.folder);
  }
  const held = heldByUser();
  const required = new Set<string>();
  for (const { file, url, owner } of loaded) {
    if (!owner || !folders.has(owner.folder) || owner.folder === runnerFolder || isTool(file) || held.has(file) || modulesOf(file).length > 0) continue;
    if (url) forgetImport(url);
    else required.add(file);
  }
  forgetRequired(required);
}

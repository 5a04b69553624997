/** Resolves and redirects `import` on the main thread: by a synchronous hook where Node has sound ones, else in its loader. */
import { pathToFileURL } from 'node:url';
import { fileOf } from '../../modules/files';
import type { ImportHook, Resolved } from '../../modules/native-loader';
import { refuseUntouched } from '../../modules/refusals';
import { unstubbed } from '../../registry/unstubbed';
import { HAS_SOUND_HOOKS, registerHooks } from './hooks';
import { hookJobs, resolveByLoader } from './internals';
import { resolveFile } from './resolve';

let resolving = false;

function resolveByRequire(specifier: string, parent: string): Resolved | undefined {
  const [file] = resolveFile(specifier, fileOf(parent)!);
  return file ? { url: file.startsWith('node:') ? file : pathToFileURL(file).href, format: file.endsWith('.mjs') ? 'module' : null } : undefined;
}

export function resolveImport(specifier: string, parent: string): Resolved | undefined {
  const outer = resolving;
  resolving = true;
  try {
    // The ES loader would take the drive of a Windows path for the scheme of a URL.
    const asked = /^[a-z]:[/\\]/i.test(specifier) ? resolveByRequire(specifier, parent)?.url : specifier;
    return asked === undefined ? undefined : resolveByLoader(asked, parent) ?? resolveByRequire(asked, parent);
  } catch {
    return undefined;
  } finally {
    resolving = outer;
  }
}

export function hookImports(hook: ImportHook): boolean {
  if (!HAS_SOUND_HOOKS) {
    return hookJobs((specifier, parent, required) => {
      if (!hook.watches(parent)) return undefined;
      const url = hook.redirect(specifier, parent, unstubbed(() => resolveImport(specifier, parent)));
      return url && required ? refuseUntouched(() => `replace ${specifier} for a module that an asynchronous loader supplies`, fileOf(parent) ?? parent) : url;
    });
  }
  registerHooks({
    resolve(specifier, context, next) {
      const parent = context.parentURL;
      if (resolving || !parent || !hook.watches(parent) || context.conditions?.includes('require')) return next(specifier, context);
      let [resolved, failure]: [Resolved?, unknown?] = [];
      try {
        resolved = next(specifier, context);
      } catch (error) {
        failure = error;
      }
      const url = hook.redirect(specifier, parent, resolved);
      if (url) return { url, importAttributes: {}, shortCircuit: true };
      if (resolved) return resolved;
      throw failure;
    },
  });
  return true;
}

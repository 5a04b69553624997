import util = require('node:util');
import { fileOf } from '../../modules/files';
import { unstubbed } from '../../registry/unstubbed';
import type { Transform } from '../transform';
import { HAS_SOUND_HOOKS, registerOutermost, type SourceText } from './hooks';
import { hookCompile } from './internals';
import { major } from './version';

/**
 * The public `load` hook is the fallback. Before 24.12 it is unsound, and since then it slows every `require`
 * and makes Node keep each file's text as written beside ours.
 */
const COMPILER_IS_KNOWN = major <= 26;

const decoder = new util.TextDecoder();

export function textOf(source: SourceText): string {
  return typeof source === 'string' ? source : decoder.decode(source);
}

/** Hooks `import`. CommonJS is passed on as it is, because it reaches `hookRequire` in the end. */
export function hookImport(transform: Transform): void {
  const hooked = COMPILER_IS_KNOWN && hookCompile((source, url) => unstubbed(() => {
    const file = fileOf(url);
    return (file && transform(source, file, 'module')?.code) ?? source;
  }));
  if (hooked || !HAS_SOUND_HOOKS) return;
  registerOutermost({
    load(url, context, next) {
      const loaded = next(url, context);
      const { format, source } = loaded;
      if ((format !== 'module' && format !== 'module-typescript') || !source) return loaded;
      return unstubbed(() => {
        // A required file goes to `_compile`, and on the way to compilers that must not be given our output.
        const file = context.conditions?.includes('require') ? undefined : fileOf(url);
        const result = file && transform(textOf(source), file, format);
        return result ? { ...loaded, format: 'module', source: result.code } : loaded;
      });
    },
  });
}

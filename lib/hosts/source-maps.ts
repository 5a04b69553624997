import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { SourceMap } from '../rewrite/source-map';

const NAME = ' sourceMappingURL=';
const COMMENT = /^\/\/[#@] sourceMappingURL=(\S+)\s*(?:\/\/[#@] sourceURL=.*\s*)?$/;

export interface FoundMap {
  /** What the cache key needs of it, beyond the source. */
  key: string;
  parse(): SourceMap | undefined;
}

export function parseMap(text: string, base?: URL): SourceMap | undefined {
  try {
    const map = JSON.parse(text) as SourceMap & { sources: string[]; sourceRoot?: string };
    if (typeof map.mappings !== 'string') return undefined;
    if (!base) return map;
    // The map is about to be inlined, and its paths are relative to where it was.
    const root = map.sourceRoot ? map.sourceRoot.replace(/\/?$/, '/') : '';
    return { ...map, sourceRoot: '', sources: map.sources.map((source) => new URL(root + source, base).href) };
  } catch {
    return undefined;
  }
}

/** The source map that `source` ends with. One in a file of its own is read only if `used`. */
export function findSourceMap(source: string, file: string, used = process.sourceMapsEnabled): FoundMap | undefined {
  // Searching forwards is many times faster.
  const at = source.includes(NAME) ? source.lastIndexOf(NAME) : -1;
  const target = at < 3 ? undefined : COMMENT.exec(source.slice(at - 3))?.[1];
  if (target === undefined) return undefined;
  if (target.startsWith('data:')) {
    return { key: '', parse: () => parseMap(Buffer.from(target.slice(target.indexOf(',') + 1), 'base64').toString()) };
  }
  if (!used) return undefined;
  try {
    const url = new URL(target, pathToFileURL(file));
    const text = readFileSync(url, 'utf8');
    return { key: text, parse: () => parseMap(text, url) };
  } catch {
    return undefined;
  }
}

const OURS = `\n// stubguard\n//# sourceMapping${'URL'}=`;

/** `code` with `map` at its end. The last such comment is the one that counts. */
export function withInlineMap(code: string, map: string): string {
  return `${code}${OURS}data:application/json;base64,${Buffer.from(map).toString('base64')}`;
}

export function withoutOurMap(code: string): string {
  const at = code.lastIndexOf(OURS);
  return at < 0 ? code : code.slice(0, at);
}

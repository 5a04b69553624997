/** Keeps source maps true. Edits move columns, and a compiler such as tsx puts a whole module on one line. */
import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Edit } from './edits';
import { LINE_BREAK, lineStarts } from './lines';

export interface SourceMap {
  mappings: string;
  [field: string]: unknown;
}

/** A map from each token of `source` to itself. */
export function identityMap(source: string, url: string): SourceMap {
  const lines = source.split(LINE_BREAK).map((text, line) =>
    Array.from(text.matchAll(/^|[\w$]+|\S|$/g), ({ index }): SourceMapSegment => [index, 0, line, index]));
  return { version: 3, sources: [url], sourcesContent: [source], names: [], mappings: encode(lines) };
}

/** The map of `source` after `edits`. */
export function shiftMap(map: SourceMap, source: string, edits: Edit[]): SourceMap {
  const starts = lineStarts(source);
  const lines = decode(map.mappings);
  let next = 0;
  lines.forEach((segments, line) => {
    while (next < edits.length && edits[next].start < starts[line]) next++;
    let shift = 0;
    for (const segment of segments) {
      const offset = Math.min(starts[line] + segment[0], (starts[line + 1] ?? Infinity) - 1);
      for (; next < edits.length && edits[next].end <= offset; next++) {
        shift += edits[next].text.length - (edits[next].end - edits[next].start);
      }
      segment[0] += shift;
    }
  });
  return { ...map, mappings: encode(lines) };
}

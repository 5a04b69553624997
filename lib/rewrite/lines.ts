export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

export function lineStarts(source: string): number[] {
  return [0, ...Array.from(source.matchAll(LINE_BREAK), (found) => found.index + found[0].length)];
}

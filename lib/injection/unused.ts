/** Tells the user of a replacement that took no effect. */
import { readFileSync, writeSync } from 'node:fs';
import { describeSite } from '../registry/call-site';
import { refuse } from '../registry/errors';
import { unstubbed } from '../registry/unstubbed';
import type { Dependency, Injection } from './dependencies';
import { nameModule, sameModule } from './module-names';

/** These err towards a match, since one only puts the verdict off. */
const REQUEST = /\b(?:require|import|from)\s*\(?\s*(['"`])(.*?)\1/g;
const COMPUTED_REQUEST = /\b(?:require|import)\s*\(\s*(?!\s|(['"])[^'"]*\1\s*\))|[(,=:?]\s*(?:module\.)?require\s*(?:[,;:)}\n]|\.(?:bind|call|apply)\b)|\beval\b/;

/** By file and dependency: what to say at the end, or `null` once any copy has used such a replacement. */
const verdicts = new Map<string, string | null>();
let listening = false;

function keyOf(file: string, { name }: Dependency): string {
  return `${file}\n${name.files[0] ?? name.spelling}`;
}

function mayAskFor(file: string, { name, key }: Dependency): boolean {
  const source = readFileSync(file, 'utf8');
  return COMPUTED_REQUEST.test(source)
    || [...source.matchAll(REQUEST)].some(([, , specifier]) => specifier === key || sameModule(nameModule(specifier, file), name));
}

function tell(): void {
  for (const verdict of verdicts.values()) if (verdict) writeSync(2, `stubguard: ${verdict}\n`);
}

export function noteUsed(file: string, dependency: Dependency): void {
  unstubbed(() => verdicts.set(keyOf(file, dependency), null));
}

/**
 * Call it inside `unstubbed`, once the copy has loaded without `dependency`. A lazy request may still come, and tests share
 * their `deps`, so that one is judged only when the process ends.
 */
export function reportUnused({ file, site, verb }: Injection, dependency: Dependency): void {
  const { key, global } = dependency;
  if (!global && !mayAskFor(file, dependency)) {
    refuse('UNKNOWN_DEPENDENCY', () => `Cannot replace '${key}': ${file} does not ask for it. Remove the key. `
      + `To replace it for that module's dependencies too, use stubModule(), or give the replacement '@global': true.`);
  }
  if (verdicts.has(keyOf(file, dependency))) return;
  verdicts.set(keyOf(file, dependency), `the replacement of '${key}' in ${verb}() (${describeSite(site)}) was never used: no copy of ${file} asked for it.`);
  if (!listening) process.once('exit', () => unstubbed(tell));
  listening = true;
}

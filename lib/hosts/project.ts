import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readManifest } from '../modules/packages';
import { messageOf, refuse } from '../registry/errors';

export interface Project {
  /** The folder of the nearest `package.json`, else the working directory. */
  root: string;
  include: string[];
  exclude: string[];
  /** Whether a call that gets past a stub fails the test. */
  strict: boolean;
}

/** The nearest folder at or above `start` that has an entry called `name`. */
export function findUp(start: string, name: string): string | undefined {
  if (existsSync(join(start, name))) return start;
  return dirname(start) === start ? undefined : findUp(dirname(start), name);
}

export function readProject(): Project {
  const root = findUp(process.cwd(), 'package.json');
  if (root === undefined) return { root: process.cwd(), include: [], exclude: [], strict: false };
  const invalid = (problem: string): never => refuse('INVALID_CONFIG', () =>
    `Cannot use ${join(root, 'package.json')}: ${problem}. `
    + 'The settings have the form "stubguard": { "include": ["glob"], "exclude": ["glob"], "strict": true }.');
  let settings: unknown;
  try {
    settings = readManifest(root).stubguard ?? {};
  } catch (error) {
    invalid(messageOf(error));
  }
  if (typeof settings !== 'object' || Array.isArray(settings)) invalid('"stubguard" is not an object');
  const { include = [], exclude = [], strict = false, ...others } = settings as Record<string, unknown>;
  for (const key of Object.keys(others)) invalid(`"stubguard" has the unknown key "${key}"`);
  const globs = (name: string, list: unknown): string[] =>
    Array.isArray(list) && list.every((glob) => typeof glob === 'string' && glob !== '')
      ? (list as string[])
      : invalid(`"${name}" is not a list of globs`);
  if (typeof strict !== 'boolean') invalid('"strict" is neither true nor false');
  return { root, include: globs('include', include), exclude: globs('exclude', exclude), strict: strict as boolean };
}

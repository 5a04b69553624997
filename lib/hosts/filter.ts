import { relative, sep } from 'node:path';
import type Picomatch from 'picomatch';
import { isOwnFile } from '../modules/own-files';
import { isTool, packageOf } from '../modules/packages';
import type { Project } from './project';

interface Rule {
  glob: string;
  matches: (path: string) => boolean;
  include: boolean;
  /** The length of the part before the first wildcard. */
  weight: number;
}

function rulesOf({ include, exclude }: Project): Rule[] {
  if (include.length + exclude.length === 0) return [];
  // Most projects have no globs.
  const picomatch = require('picomatch') as typeof Picomatch;
  const rule = (glob: string, included: boolean): Rule => {
    const bare = glob.replace(/^\.\/|\/$/g, '');
    const matches = picomatch([bare, `${bare}/**`], { dot: true });
    return { glob, matches, include: included, weight: picomatch.scan(bare.replace(/^\*\*\//, '')).base.length };
  };
  const rules = [...exclude.map((glob) => rule(glob, false)), ...include.map((glob) => rule(glob, true))];
  return rules.sort((a, b) => b.weight - a.weight);
}

/** Gives a function that says why a file is left alone, if it is. The most specific glob decides; `exclude` wins a tie. */
export function createFilter(project: Project): (file: string) => string | undefined {
  const rules = rulesOf(project);
  return (file) => {
    if (isOwnFile(file)) return 'it is part of stubguard';
    const name = packageOf(file)?.name;
    // A package is also known by its plain path, wherever pnpm or a workspace keeps it.
    const paths = rules.length === 0 ? [] : [relative(project.root, file), file.slice(file.lastIndexOf('node_modules'))];
    const rule = rules.find(({ matches }) => paths.some((path) => matches(path.replaceAll(sep, '/'))));
    if (rule) return rule.include ? undefined : `it matches "${rule.glob}" under "stubguard.exclude" in package.json. Remove that glob`;
    if (!isTool(file)) return undefined;
    return `${name} is a tool, and is skipped by default. Add "node_modules/${name}" to "stubguard.include" in package.json`;
  };
}

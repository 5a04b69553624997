/** Names for changes and places, as the user would write them. Call all of this inside `unstubbed`. */
import { basename, dirname, relative } from 'node:path';
import { packageOf } from '../modules/packages';
import { moduleExporting } from '../modules/table';
import { variablesBehind } from '../names/internals';
import { ownValue } from '../registry/builtins';
import { locationOf } from '../registry/call-site';
import type { Change } from '../registry/change';
import { describeMember, nameOf } from '../registry/names';
import { isEnv } from '../slots/property';
import { VariableSlot } from '../slots/variable';

const LISTED = 3;

export function shortPath(file: string): string {
  return relative(process.cwd(), file);
}

export function printPlace({ file, line }: { file: string; line: number }): string {
  return `${shortPath(file)}:${line}`;
}

/** The first few of `items`, and how many more there are. */
export function printList(items: string[]): string {
  return items.slice(0, LISTED).join(', ') + (items.length > LISTED ? ` and ${items.length - LISTED} more` : '');
}

/** The name that a variable holding this module is likely to have. */
export function moduleName(file: string): string {
  const stem = basename(file).replace(/\..*/, '');
  const name = packageOf(file)?.name.replace(/.*\//, '') ?? (stem === 'index' ? basename(dirname(file)) : stem);
  return name.replace(/[^\w$]+(.?)/g, (_gap, next: string) => next.toUpperCase());
}

/** An expression for the target of a change by name, without its key. */
export function holderName({ recipe: { target, slot } }: Change): string {
  const inside = variablesBehind(target!)?.module;
  if (inside) return `internals(${moduleName(inside.file)})`;
  const module = moduleExporting(target!) ?? (slot instanceof VariableSlot ? slot.holder : undefined);
  if (module && !ownValue(target!, 'prototype')) return moduleName(module.file);
  const global = [process, console, Math, JSON, Reflect].indexOf(target as never);
  return global >= 0 ? ['process', 'console', 'Math', 'JSON', 'Reflect'][global] : isEnv(target!) ? 'process.env' : describeMember(target!, '').slice(0, -1);
}

/** Such as `the stub of mail.send (mail.spec.js:12)`. */
export function changeName(change: Change): string {
  const { target, key, fn } = change.recipe;
  const [verb, ...rest] = change.recipe.describe!().split(' ');
  const what = target && typeof key === 'string' ? `${holderName(change)}.${key}` : rest.join(' ') || (fn && nameOf(fn));
  return `the ${what ? `${verb.replace('Method', '')} of ${what}` : verb} (${printPlace(locationOf(change.site))})`;
}

import { stubEnvRecipe, stubRecipe } from '../names/stub';
import { invalid, needObject } from '../registry/arguments';
import { append, getOwnPropertyDescriptor, getProperty, getPrototypeOf, isObject, ownKeys } from '../registry/builtins';
import type { Recipe } from '../registry/change';
import { isEnv } from '../slots/property';

const USAGE = 'stubAll(target, { key: value })';

/** A `Map`, an array or an instance has content that its keys do not show, which would be left out without a word. */
function isRecord(values: unknown): values is object {
  const prototype = isObject(values) && getPrototypeOf(values);
  return prototype === null || (prototype !== false && getPrototypeOf(prototype) === null);
}

export function stubAllRecipes(target: unknown, values: unknown, create?: boolean): Recipe[] {
  needObject(USAGE, target);
  if (!isRecord(values)) return invalid(USAGE, 'a plain object of keys and values as its second argument', values);
  const recipes: Recipe[] = [];
  const keys = ownKeys(values);
  for (let i = 0; i < keys.length; i++) {
    if (!getOwnPropertyDescriptor(values, keys[i])?.enumerable) continue;
    const value: unknown = getProperty(values, keys[i]);
    append(recipes, isEnv(target) ? stubEnvRecipe(keys[i], value) : stubRecipe(USAGE, target, keys[i], value, create));
  }
  return recipes;
}

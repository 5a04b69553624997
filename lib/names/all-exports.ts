/** The exports of all loaded modules, for a copy whose source the text does not name. Call these inside `unstubbed`. */
import { host, isNamespace } from '../modules/host';
import { loadedBuiltins } from '../modules/loaded-builtins';
import { allModules, moduleCount, moduleExporting } from '../modules/table';
import { isObject, isProxy, ownValue } from '../registry/builtins';

/** All but the built-in modules. */
export function moduleExports(): object[] {
  const required = Object.values(host().required()).map((module): unknown => module?.exports);
  const imported = allModules().map(({ url, namespace, file }) => url && (namespace ?? host().exportsOf(file)));
  return [...new Set([...required, ...imported].filter(isObject))];
}

let known = { count: -1, exports: new WeakSet<object>() };

/** `process` and `console` are modules too, but a copy from those is one of a global. */
export function isExports(value: unknown): boolean {
  if (!isObject(value) || value === process || value === console) return false;
  if (moduleExporting(value) || isNamespace(value)) return true;
  if (known.count !== moduleCount()) known = { count: moduleCount(), exports: new WeakSet([...moduleExports(), ...loadedBuiltins()]) };
  return known.exports.has(value);
}

/** Whether `holder` is a module's exports, or its default export. */
export function isExported(holder: object): boolean {
  return moduleExporting(holder) !== undefined || allModules().some((module) => {
    const exports: unknown = module.commonjs?.exports;
    return isObject(exports) && !isProxy(exports) && !isNamespace(exports)
      ? ownValue(exports, 'default') === holder
      : module.source.outline.exports.some(([name, variable]) => name === 'default' && variable !== null && module.read(variable) === holder);
  });
}

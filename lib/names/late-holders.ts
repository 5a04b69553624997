/**
 * A module that loads during a stub can save it from anywhere, as in `const { now } = Date`. No link says so,
 * and the module would keep the stub for good.
 */
import { allModules, type LoadedModule, moduleExporting } from '../modules/table';
import { ownKeys, ownValue } from '../registry/builtins';
import type { Change } from '../registry/change';
import { unstubbed } from '../registry/unstubbed';
import { variables } from '../slots/variable';

/** The real thing for `fake`, and for each function among the members of a function. */
export function counterparts(fake: object, real: object): Map<unknown, unknown> {
  const members = typeof real === 'function' ? ownKeys(real).filter((key) => key !== 'arguments' && key !== 'caller') : [];
  const pairs = members.map((key): [unknown, unknown] => [ownValue(fake, key), ownValue(real, key)]);
  return new Map([...pairs.filter((pair) => pair.every((each) => typeof each === 'function')), [fake, real] as const].filter(([a, b]) => a !== b));
}

/** Whether the variable was taken from a module, which may be the one that made the fake. */
function isImported(module: LoadedModule, variable: number, held: unknown): boolean {
  return moduleExporting(held as object) !== undefined || module.source.outline.links.some(({ from, to }) => to.variable === variable && !from.unsure);
}

/** Makes the undo of `change` give `real` to the variables that hold `fake`, in the modules after the first `since`. */
export function releaseLateHolders(change: Change, since: number, fake: object, real: object): void {
  unstubbed(() => {
    const realFor = counterparts(fake, real);
    for (const module of allModules().filter(({ serial }) => serial > since)) {
      module.source.outline.variables.forEach(({ fixed }, variable) => {
        const held = module.read(variable);
        if (fixed || !realFor.has(held) || isImported(module, variable, held)) return;
        const slot = variables.at(module, variable);
        if (slot.layers.length > 0) return;
        slot.write(realFor.get(held));
        change.putForAll(slot, held);
      });
    }
  });
}

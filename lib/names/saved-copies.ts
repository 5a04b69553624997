/** In the file that makes a change, a copy under another name keeps the real value: `const realSend = mail.send`. */
import type { LoadedModule } from '../modules/table';
import { type CallSite, runningFileOf } from '../registry/call-site';
import { type Change, liveChanges } from '../registry/change';
import type { ValueSlot } from '../slots/value-slot';
import type { VariableSlot } from '../slots/variable';

function isIn(module: LoadedModule, site: CallSite): boolean {
  return runningFileOf(site) === module.file;
}

/**
 * Whether `module` makes the change at `site`, or has made one that lies beneath it on `slot` and may be called through.
 * Reading a call site is dear, so ask only about a copy that has another name.
 */
export function isChangingFile(module: LoadedModule, site: CallSite, slot: ValueSlot): boolean {
  return isIn(module, site) || (slot.layers.length > 0 && liveChanges((change) => change.covers(slot) && isIn(module, change.site)).length > 0);
}

/** Whether `copy` is one that the file which made `change` saved of the member `key`. */
export function isSavedCopy(change: Change, copy: VariableSlot, key: unknown): boolean {
  return copy.name !== key && isIn(copy.holder, change.site);
}

/** The release of Node that is running, and whether `engines` in `package.json` names it. */
import { StubguardError } from '../../registry/errors';

export const [major, minor, patch] = process.versions.node.split('.').map(Number);
const SUPPORTED = major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19);
/** These lack `require` of ES modules, and not all of the hook works on them. What does, goes on working. */
const STARTS = (major === 22 && minor >= 1) || (major === 21 && minor >= 7);
const SENTENCE = `stubguard needs Node 20.19 or a later 20, or 22.12 or later, and this is ${process.versions.node}: switch to one of those.`;

export function warnOfUnsupportedNode(): void {
  if (!SUPPORTED) process.emitWarning(SENTENCE, 'StubguardWarning');
}

/** Refuses where the load hook would crash. */
export function needNodeForHook(): void {
  if (SUPPORTED || STARTS) return;
  // No frame helps here.
  throw Object.assign(new StubguardError('UNSUPPORTED', SENTENCE), { stack: SENTENCE });
}

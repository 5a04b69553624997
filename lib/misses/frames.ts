/** The stack beneath the entry check of a watched function. Call all of this inside `unstubbed`. */
import { isOwnFile } from '../modules/own-files';
import { isTool } from '../modules/packages';
import type { Callable } from '../registry/builtins';
import { callerOf, locationOf, pathOfScript, traceOf } from '../registry/call-site';
import { printPlace } from './wording';

/** Enough to see from a real function back to a replacement that called it through helpers. */
const DEPTH = 64;

interface Site extends NodeJS.CallSite {
  getEnclosingLineNumber(): number;
  getEnclosingColumnNumber(): number;
  isAsync(): boolean;
}

export class Frame {
  readonly file: string;
  /** Tells its function from all others. */
  readonly fn: string;

  constructor(private readonly site: Site) {
    const name = site.getScriptNameOrSourceURL() ?? '';
    this.file = pathOfScript(name);
    this.fn = `${name}:${site.getEnclosingLineNumber()}:${site.getEnclosingColumnNumber()}`;
  }

  /** `tool` includes stubguard, and `engine` is a built-in such as `Array.prototype.map`. */
  get kind(): 'user' | 'tool' | 'node' | 'engine' {
    return this.file === '' ? 'engine' : this.file.startsWith('node:') ? 'node' : isTool(this.file) ? 'tool' : 'user';
  }

  /** Its file and line as written. Source maps make this dear. */
  place(): string {
    return printPlace(locationOf({ stack: [this.site] }));
  }

  /** Whether both are at one line of one function. */
  isAt(other: Frame): boolean {
    return this.fn === other.fn && this.site.getLineNumber() === other.site.getLineNumber();
  }
}

/** The frames beneath `top`, from the first that is not our own: the function being entered. None where `Error` is frozen. */
export function framesBeneath(top: Callable): Frame[] {
  const sites = traceOf(callerOf(top, DEPTH));
  // A function that awaits the running one did not call it.
  const frames = typeof sites === 'string' ? [] : (sites as Site[]).filter((site) => !site.isAsync()).map((site) => new Frame(site));
  return frames.slice(frames.findIndex(({ file }) => file !== '' && !isOwnFile(file)));
}

import { callerOf, pathOfScript, traceOf } from '../registry/call-site';
import { unstubbed } from '../registry/unstubbed';

/** Enough to see past the helpers of a set-up file. */
const FRAMES = 100;

/** A loader runs a module as a function with no name that starts where the file does, or before. Jest 29 names it. */
function isTopLevel(frame: NodeJS.CallSite): boolean {
  const name = frame.getFunctionName();
  return name ? name === 'Object.<anonymous>' : frame.getEnclosingLineNumber() === 1 && (frame.getEnclosingColumnNumber() ?? 1) === 1;
}

/** The file of the module whose top level is running now, itself or through the functions that it calls. */
export function loadingFile(): string | undefined {
  const site = callerOf(loadingFile, FRAMES);
  return unstubbed(() => {
    const trace = traceOf(site);
    const name = typeof trace === 'string' ? undefined : (trace.find(isTopLevel)?.getFileName() ?? undefined);
    return name && pathOfScript(name);
  });
}

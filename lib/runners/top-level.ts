import { fileOf } from '../modules/files';
import { captureStackTrace } from '../registry/builtins';
import { unstubbed } from '../registry/unstubbed';

/** V8 has had this since Node 16. */
type Frame = NodeJS.CallSite & { getEnclosingLineNumber(): number | null };

/** Enough to see past the helpers of a set-up file. */
const FRAMES = 100;

function frames(): Frame[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: unknown } = {};
  // Under --frozen-intrinsics these writes fail, and the stack is text.
  Reflect.set(Error, 'prepareStackTrace', (_error: unknown, sites: unknown) => sites);
  Reflect.set(Error, 'stackTraceLimit', FRAMES);
  try {
    captureStackTrace(trace);
    return Array.isArray(trace.stack) ? (trace.stack as Frame[]) : [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Every loader runs a module as a script, or as a function with no name that starts on the first line. */
function isTopLevel(frame: Frame): boolean {
  return !frame.getFunctionName() && (frame.getEnclosingLineNumber() ?? Infinity) <= 1 && Boolean(frame.getFileName());
}

/** The file of the module whose top level is running now, itself or through the functions that it calls. */
export function loadingFile(): string | undefined {
  return unstubbed(() => {
    const name = frames().find(isTopLevel)?.getFileName() ?? undefined;
    return fileOf(name) ?? name;
  });
}

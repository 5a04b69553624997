import { fileURLToPath } from 'node:url';
import { type Callable, captureStackTrace, SafeError } from './builtins';
import { unstubbed } from './unstubbed';

export interface Location {
  file: string;
  line: number;
}

const FRAME = /^\s+at (?:async )?(?:.*? \()??((?:file:|[/\\]|[A-Za-z]:[/\\]).*):(\d+):\d+\)?$/m;

/** Where the user called the library. V8 formats the frame, through any source map, only when it is asked for. */
export class CallSite {
  declare private stack: unknown;

  /**
   * `entry` is the public function that the user called. Each further frame costs time, so `frames` is raised only
   * where the call may come through a built-in, as in `files.map(internals)`, and the file must be known.
   */
  constructor(entry: Callable, frames = 1) {
    const limit = SafeError.stackTraceLimit;
    SafeError.stackTraceLimit = frames;
    captureStackTrace(this, entry);
    SafeError.stackTraceLimit = limit;
  }

  locate(): Location {
    return unstubbed(() => {
      const frame = FRAME.exec(String(this.stack));
      if (!frame) return { file: '<unknown>', line: 0 };
      return { file: frame[1].startsWith('file:') ? fileURLToPath(frame[1]) : frame[1], line: Number(frame[2]) };
    });
  }

  toString(): string {
    const { file, line } = this.locate();
    return `${file}:${line}`;
  }
}

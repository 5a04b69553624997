/** While V8 measures coverage, for c8 or node:test, this makes the reports of this process read as if nothing had been rewritten. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { syncBuiltinESMExports } from 'node:module';
import { join, resolve } from 'node:path';
import { takeCoverage } from 'node:v8';
import { isMainThread, threadId } from 'node:worker_threads';
import { fileOf } from '../../modules/files';
import { closedOver } from '../../modules/inspector';
import { apply, type Callable, defineProperty } from '../../registry/builtins';
import { unstubbed } from '../../registry/unstubbed';
import { asWritten } from '../../rewrite/markers';
import { coverageAsWritten } from '../coverage';
import { findSourceMap, withoutOurMap } from '../source-maps';
import { noteText } from '../texts';
import { TESTS_WITH_COVERAGE } from '../measuring';

interface Report {
  result: Profiler.ScriptCoverage[];
  'source-map-cache'?: Record<string, { lineLengths: number[]; data: { mappings: string } | null } | undefined>;
}

/** Each text that a file was loaded with. */
const texts = new Map<string, Set<string>>();

function keep(file: string, code: string): void {
  texts.set(file, (texts.get(file) ?? new Set<string>()).add(code));
}

function restoreScript(script: Profiler.ScriptCoverage, report: Report): void {
  const known = [...(texts.get(fileOf(script.url) ?? script.url) ?? [])];
  const top = script.functions.find(({ functionName, ranges }) => functionName === '' && ranges[0].startOffset === 0)?.ranges[0];
  // The file may also have run as written. Only the first report after it has loaded can tell, by its length.
  const code = top ? known.find(({ length }) => length === top.endOffset) : known.at(-1);
  if (code === undefined) return;
  const written = asWritten(withoutOurMap(code));
  script.functions = coverageAsWritten(script.functions, code);
  if (top) script.functions[0].ranges[0].endOffset = written.length;
  const cached = report['source-map-cache']?.[script.url];
  if (!cached?.data) return;
  cached.lineLengths = written.split(/[\n\u2028\u2029]/).map(({ length }) => length);
  cached.data.mappings = findSourceMap(written, fileOf(script.url)!, true)?.parse()?.mappings ?? cached.data.mappings;
}

/** A worker thread that is terminated leaves a report and runs nothing more. So it leaves its texts here for the main thread. */
const leftIn = (folder: string): string => join(folder, `stubguard-${process.pid}.texts`);

function restoreReports(folder: string): void {
  if (isMainThread && existsSync(leftIn(folder))) {
    for (const line of readFileSync(leftIn(folder), 'utf8').split('\n').slice(0, -1)) keep(...(JSON.parse(line) as [string, string]));
    rmSync(leftIn(folder));
  }
  const ours = new RegExp(`^coverage-${process.pid}-[^9]\\d*-${isMainThread ? '\\d+' : threadId}\\.json$`);
  for (const name of readdirSync(folder).filter((each) => ours.test(each))) {
    const report = JSON.parse(readFileSync(join(folder, name), 'utf8')) as Report;
    for (const script of report.result) restoreScript(script, report);
    // Node is yet to write a last report, with no counts but with our source maps. c8 takes those of the name that sorts last.
    writeFileSync(join(folder, name.replace(/-\d(?=\d+-\d+\.json$)/, '-9')), JSON.stringify(report));
    rmSync(join(folder, name));
  }
}

/** Runs `work` when the last `exit` listener has returned, or when one of them ends the process. */
function atLast(work: () => void): void {
  let done = false;
  const once = (): void => {
    if (!done && (done = true)) work();
  };
  const { emit, reallyExit } = process as unknown as Record<string, Callable | undefined>;
  const replace = (key: string, value: Callable): unknown => defineProperty(process, key, { value, writable: true, configurable: true });
  replace('emit', function (this: unknown, ...args: unknown[]) {
    try {
      return apply(emit!, this, args);
    } finally {
      if (args[0] === 'exit') once();
    }
  });
  replace('reallyExit', function (this: unknown, ...args: unknown[]) {
    once();
    return apply(reallyExit!, this, args);
  });
}

function restoreOrWarn(folder: string): void {
  unstubbed(() => {
    try {
      restoreReports(folder);
    } catch (error) {
      process.stderr.write(`stubguard could not take its own code out of the coverage in ${folder}: ${String(error)}\n`);
    }
  });
}

interface TestCoverage {
  coverageDirectory: string;
  getCoverageFromDirectory(this: TestCoverage): unknown;
}

/** node:test reads the report of its own process before that ends. Only its private class tells when. */
function beforeNodeTestReads(): void {
  const [load] = closedOver(syncBuiltinESMExports, 'require') as ((id: string) => { TestCoverage?: { prototype: TestCoverage } })[];
  const prototype = (load as typeof load | undefined)?.('internal/test_runner/coverage').TestCoverage?.prototype;
  const read = prototype?.getCoverageFromDirectory;
  if (!read) return;
  prototype.getCoverageFromDirectory = function getCoverageFromDirectory() {
    restoreOrWarn(this.coverageDirectory);
    return apply(read, this, []);
  };
}

/** Gives the function that must be told of each rewritten text. */
export function hookCoverage(): (file: string, code: string) => void {
  const setting = process.env.NODE_V8_COVERAGE;
  const folder = setting && resolve(setting);
  if (folder) {
    atLast(() => {
      takeCoverage();
      restoreOrWarn(folder);
    });
  }
  if (TESTS_WITH_COVERAGE) beforeNodeTestReads();
  return (file, code) => unstubbed(() => {
    noteText(file, code);
    keep(file, code);
    if (isMainThread || !folder) return;
    mkdirSync(folder, { recursive: true });
    writeFileSync(leftIn(folder), `${JSON.stringify([file, code])}\n`, { flag: 'a' });
  });
}

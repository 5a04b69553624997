/**
 * V8 counts the blocks of the code that it runs, and so counts our checks. This turns its counts into those of the text as
 * written. It drops only what starts inside an addition, or ran as often as the block around it, so it cannot hide the user's code.
 */
import type { Profiler } from 'node:inspector';
import { Additions } from '../rewrite/additions';

type Counted = Profiler.FunctionCoverage;
type Range = Profiler.CoverageRange;

/** What ends a check, in a body or in a generator's parameters. A call that gets past it runs the real code. */
const CHECK_END = /\$sg\$*\.r[;:]/;

const covers = (range: Range, offset: number): boolean => range.startOffset <= offset && offset < range.endOffset;

function isAdded({ functionName, ranges: [{ startOffset }] }: Counted, additions: Additions): boolean {
  // This one may start at the class's brace. Our block ends with a semicolon where the class has no static code of its own.
  if (functionName === '<static_initializer>') return /^static\{[^}]*\};/.test(additions.around(startOffset + 2)?.added ?? '');
  // An arrow of the user's may start with an added parenthesis.
  return (additions.around(startOffset)?.added ?? '(') !== '(';
}

/** Whether V8 began `block` for what follows a check. */
function followsCheck(block: Range, additions: Additions): boolean {
  const addition = additions.around(block.startOffset);
  const found = addition && CHECK_END.exec(addition.added);
  return Boolean(found && covers(block, addition.addedAt + found.index + found[0].length));
}

function translate({ functionName, isBlockCoverage, ranges: [whole, ...blocks] }: Counted, additions: Additions): Counted {
  const passed = blocks.findLast((block) => followsCheck(block, additions));
  const own = blocks.filter((block) => !followsCheck(block, additions));
  const ranges: Range[] = [];
  const open: Range[] = [];
  for (const { startOffset, endOffset, count } of [{ ...whole, count: (passed ?? whole).count }, ...own]) {
    const range = { startOffset: additions.offsetAsWritten(startOffset), endOffset: additions.offsetAsWritten(endOffset), count };
    while (open.length > 1 && !covers(open.at(-1)!, range.startOffset)) open.pop();
    if (open.length > 0 && (range.startOffset === range.endOffset || count === open.at(-1)!.count)) continue;
    ranges.push(range);
    open.push(range);
  }
  // V8 has no blocks for a function that never ran.
  return { functionName: functionName.replace(/^\$sg\$*d$/, 'default'), ranges, isBlockCoverage: isBlockCoverage && passed?.count !== 0 };
}

/** What V8 would have counted without the rewrite, for a script whose text is `code`. A call that a replacement took does not count. */
export function coverageAsWritten(functions: Counted[], code: string): Counted[] {
  const additions = new Additions(code);
  /** The last function that was entered and never ran. V8 would not list those inside it. */
  let unrun: Range | undefined;
  return functions.flatMap((counted) => {
    const [whole] = counted.ranges;
    if (isAdded(counted, additions) || (unrun && whole.count === 0 && covers(unrun, whole.startOffset))) return [];
    const translated = translate(counted, additions);
    if (whole.count > 0 && translated.ranges[0].count === 0) unrun = whole;
    return translated;
  });
}

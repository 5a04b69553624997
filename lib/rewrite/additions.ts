/** Leads from a place in rewritten code back to the text that the rewrite was given. */
import { type Addition, additionsIn } from './markers';

export class Additions {
  private readonly all: Addition[];
  /** Where each stands in the text as written. */
  private readonly origins: number[];

  constructor(code: string) {
    this.all = additionsIn(code);
    let grown = 0;
    this.origins = this.all.map(({ start, end, removed }) => {
      const origin = start - grown;
      grown += end - start - removed.length;
      return origin;
    });
  }

  private lastStartingBefore(offset: number): number {
    let [low, high] = [-1, this.all.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.all[middle].start < offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The addition that `offset` lies inside. */
  around(offset: number): Addition | undefined {
    const addition = this.all[this.lastStartingBefore(offset)] as Addition | undefined;
    return addition && offset < addition.end ? addition : undefined;
  }

  offsetAsWritten(offset: number): number {
    const i = this.lastStartingBefore(offset);
    if (i < 0) return offset;
    const { end, removed } = this.all[i];
    return this.origins[i] + (offset < end ? 0 : removed.length + offset - end);
  }
}

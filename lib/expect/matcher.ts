/** A condition on an argument. `is` makes them. */
export class Matcher<T = unknown> {
  // A method, so that a matcher fits a parameter of a wider or a narrower type.
  declare protected readonly accepts: { check(value: T): void }['check'];

  /** @internal `want` and `got` run inside `unstubbed`. */
  constructor(
    /** @internal */ readonly test: (value: never) => boolean,
    /** @internal */ readonly want: () => string,
    /** @internal */ readonly got?: (value: never) => string,
    /** @internal The value that it compares with, if that is all it does. A failure can then point inside it. */
    readonly pattern?: { value: unknown; partial: boolean },
  ) {}

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.want();
  }
}

/** Matches all further arguments. */
export class RestMatcher {
  declare protected readonly rest: true;

  /** @internal */
  constructor(/** @internal */ readonly all: Matcher<unknown[]>) {}
}

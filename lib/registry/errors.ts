import { unstubbed } from './unstubbed';

/** Why stubguard refused a call, or why a check failed. docs/errors.md gives the remedy for each. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_CONFIG'
  | 'MISSING_KEY'
  | 'NOT_A_FUNCTION'
  | 'FROZEN'
  | 'READ_ONLY'
  | 'NO_HOOK'
  | 'LOADED_BEFORE_HOOK'
  | 'EXCLUDED'
  | 'UNPARSABLE'
  | 'NOT_LOADED'
  | 'UNREACHABLE'
  | 'AMBIGUOUS'
  | 'RECURSION'
  | 'NOT_ISOLATABLE'
  | 'UNDO_FAILED'
  | 'UNKNOWN_DEPENDENCY'
  | 'UNEXPECTED_CALL'
  | 'MISSING_CALL'
  | 'MISSED'
  | 'UNSUPPORTED';

/** Every refusal and every failed expectation. The `code` is stable; the message may improve. */
export class StubguardError extends Error {
  /** The kind of error. */
  readonly code: ErrorCode;
  /** On a failed expectation: what the code did. Mocha shows it as a diff against `expected`. */
  declare actual?: unknown;
  /** On a failed expectation: what the test asked for. */
  declare expected?: unknown;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    Object.defineProperty(this.prototype, 'name', { value: 'StubguardError', writable: true, configurable: true });
  }
}

/** Throws a refusal. The message is built with the real built-ins, so it may use any of them. */
export function refuse(code: ErrorCode, message: () => string, cause?: unknown): never {
  throw new StubguardError(code, unstubbed(message), cause === undefined ? undefined : { cause });
}

export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}

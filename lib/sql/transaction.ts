import type { Command, Statement } from './statement';
import { unquoted } from './tokens';

/** What a command does to which savepoint. */
export function savepointOf({ outline, tokens }: Command): { action: string; name: string } | undefined {
  const action = /^(?:SAVEPOINT|RELEASE|ROLLBACK(?=.* TO\b))/.exec(outline)?.[0];
  return action === undefined ? undefined : { action, name: unquoted(tokens.at(-1)!).toLowerCase() };
}

/** Where one connection stands in its transaction. Its methods run inside `unstubbed`. */
export class Transaction {
  open = false;
  /** Whether a statement has failed in it, and has not been rolled back. */
  failed = false;
  private savepoints: string[] = [];

  /** The name of the savepoint that `command` needs and that was never set. */
  missingSavepoint(command: Command): string | undefined {
    const savepoint = savepointOf(command);
    return savepoint && savepoint.action !== 'SAVEPOINT' && !this.savepoints.includes(savepoint.name) ? savepoint.name : undefined;
  }

  follow({ commands, step }: Statement, succeeded: boolean): void {
    if (succeeded) commands.forEach((command) => this.run(command));
    else if (step === 'commit' || step === 'rollback') this.end();
    else this.failed = this.open;
  }

  private run(command: Command): void {
    const { step, outline } = command;
    if (step === 'commit' || step === 'rollback' || outline.startsWith('PREPARE TRANSACTION')) this.end();
    if (step === 'begin' || (step && outline.includes('AND CHAIN'))) this.open = true;
    const savepoint = savepointOf(command);
    if (!savepoint) return;
    const { action, name } = savepoint;
    if (action === 'SAVEPOINT') this.savepoints.push(name);
    else this.savepoints.splice(this.savepoints.lastIndexOf(name) + (action === 'ROLLBACK' ? 1 : 0));
    this.failed = false;
  }

  private end(): void {
    this.open = this.failed = false;
    this.savepoints = [];
  }
}

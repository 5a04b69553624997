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
  private isReadOnly = false;
  private hasTemporaryTables = false;
  private savepoints: string[] = [];

  /** Whether `command` writes where only reads are allowed. A temporary table can always be written. */
  forbids({ verb }: Command): boolean {
    return this.isReadOnly && !this.hasTemporaryTables && ['INSERT', 'UPDATE', 'DELETE', 'MERGE', 'REPLACE'].includes(verb);
  }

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
    if (step === 'begin' || (this.open && outline.startsWith('SET TRANSACTION'))) {
      this.isReadOnly = outline.includes('READ ONLY') || (this.isReadOnly && !outline.includes('READ WRITE'));
    }
    this.hasTemporaryTables ||= /^CREATE\b.* TEMP(?:ORARY)? /.test(outline);
    const savepoint = savepointOf(command);
    if (!savepoint) return;
    const { action, name } = savepoint;
    if (action === 'SAVEPOINT') this.savepoints.push(name);
    else this.savepoints.splice(this.savepoints.lastIndexOf(name) + (action === 'ROLLBACK' ? 1 : 0));
    this.failed = false;
  }

  private end(): void {
    this.open = this.failed = this.isReadOnly = false;
    this.savepoints = [];
  }
}

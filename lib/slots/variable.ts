import { relative } from 'node:path';
import { type LoadedModule, UNSET } from '../modules/table';
import { refuse } from '../registry/errors';
import type { Variable } from '../rewrite/contract';
import { SlotTable, ValueSlot } from './value-slot';

const WHY_FIXED = {
  import: 'it is an import. Stub the export of the module that it comes from',
  using: 'it is declared with "using". Stub the properties of its value',
  dynamic: 'it is a const that a direct eval() or a "with" block could assign to. Use patch() on a function that reads it',
};

/** A top-level variable of a loaded module. The exports of an ES module are such variables. */
export class VariableSlot extends ValueSlot<LoadedModule, number> {
  constructor(module: LoadedModule, variable: number) {
    super(module, variable);
  }

  private get variable(): Variable {
    return this.holder.source.outline.variables[this.key];
  }

  /** Empty for an ES module's `export default <expression>`. */
  get name(): string {
    return this.variable.name;
  }

  read(): unknown {
    return this.holder.read(this.key);
  }

  write(value: unknown): void {
    this.holder.write(this.key, value);
  }

  describe(): string {
    return `${this.name || 'the default export'} in ${relative(process.cwd(), this.holder.file)}`;
  }

  override get writable(): boolean {
    return this.variable.fixed === undefined;
  }

  protected override save(): void {
    const { fixed } = this.variable;
    if (fixed) refuse('READ_ONLY', () => `Cannot change ${this.describe()}: ${WHY_FIXED[fixed]}.`);
    if (this.read() === UNSET) {
      refuse('NOT_LOADED', () => `Cannot change ${this.describe()}: its declaration has not run yet. Stub it after the module has loaded.`);
    }
    super.save();
  }
}

export const variables = new SlotTable((module: LoadedModule, variable: number) => new VariableSlot(module, variable));

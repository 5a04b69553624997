/** Opens a module's top-level variables to the runtime, and keeps every `const` constant for the module's own code. */
import type { ESTree } from 'meriyah';
import { type Format, RUNTIME, type Variable } from './contract';
import { boundBy, declaredInBody, declares } from './declarations';
import type { Edit, Edits } from './edits';
import { type Node, statementsOf } from './syntax';
import { wrappersOf } from './wrappers';

/** The module itself, or one of its wrapper functions. */
export interface TopScope {
  readonly index: number;
  readonly parent: TopScope | undefined;
  readonly statements: Node[];
  /** The number of each variable, by name. */
  readonly variables: Map<string, number>;
}

/** The functions, classes, blocks and loops around a node, outermost first. */
export type Enclosing = { node: Node; strict: boolean }[];

/** Names that cannot be assigned in strict mode, and helpers that nyc adds. */
const HIDDEN = /^(?:arguments|eval|undefined|cov_[a-z0-9]+)$/;

const GIVEN_TO_COMMONJS = ['__dirname', '__filename', 'require'];

export class TopLevel {
  readonly variables: Variable[] = [];
  readonly scopes: TopScope[] = [];
  private readonly byNode = new Map<Node, TopScope>();
  private readonly constants = new Map<number, ESTree.VariableDeclaration>();
  private readonly constantNames = new Set<string>();
  /** Declarations that stay `const`, because `eval` or `with` hides what assigns to them. */
  private readonly pinned = new Set<Node>();
  private readonly assignments: { variable: number; before: Edit; after: Edit; key: string }[] = [];

  constructor(
    program: ESTree.Program,
    readonly format: Format,
    private readonly edits: Edits,
    private readonly prefix: string,
  ) {
    this.addScope(program, program.body, [], undefined, 0);
    for (const name of format === 'commonjs' ? GIVEN_TO_COMMONJS : []) {
      if (!this.scopes.some(({ variables }) => variables.has(name))) this.addVariable(name, { name, scope: 0, depth: 0, given: true });
    }
  }

  private addScope(node: Node, statements: Node[], params: Node[], parent: TopScope | undefined, depth: number): void {
    const scope: TopScope = { index: this.scopes.length, parent, statements, variables: new Map() };
    this.scopes.push(scope);
    this.byNode.set(node, scope);
    for (const { name, node: declaration } of [...boundBy(params), ...declaredInBody(statements, false)]) {
      if (HIDDEN.test(name) || scope.variables.has(name)) continue;
      const variable: Variable = { name, scope: scope.index, depth };
      const number = this.variables.push(variable) - 1;
      scope.variables.set(name, number);
      if (declaration.type === 'ImportDeclaration') variable.fixed = 'import';
      if (declaration.type !== 'VariableDeclaration') continue;
      if (declaration.kind.endsWith('using')) variable.fixed = 'using';
      if (declaration.kind === 'const') {
        this.constants.set(number, declaration);
        this.constantNames.add(name);
      }
    }
    for (const wrapper of wrappersOf(statements)) this.addScope(wrapper, statementsOf(wrapper), wrapper.params, scope, depth + 1);
  }

  /** Adds a variable that the source does not declare. */
  addVariable(name: string, variable: Variable = { name: '', scope: 0, depth: 0 }): void {
    this.scopes[0].variables.set(name, this.variables.push(variable) - 1);
  }

  isWrapper(fn: Node): boolean {
    return this.byNode.has(fn);
  }

  /** The top-level variable that `name` means inside `enclosing`, unless something nearer shadows it. */
  resolve(name: string, enclosing: Enclosing): number | undefined {
    for (let i = enclosing.length - 1; i >= 0; i--) {
      const { node, strict } = enclosing[i];
      const variable = this.byNode.get(node)?.variables.get(name);
      if (variable !== undefined || declares(node, name, strict)) return variable;
    }
    return this.scopes[0].variables.get(name);
  }

  /** Notes an assignment to `target`. If that is a top-level `const`, it has to go on throwing. */
  assigned(target: ESTree.Identifier, shorthand: boolean, enclosing: Enclosing, sealed: boolean): void {
    const variable = this.constantNames.has(target.name) ? this.resolve(target.name, enclosing) : undefined;
    if (variable === undefined || !this.constants.has(variable)) return;
    if (sealed) {
      this.pinned.add(this.constants.get(variable)!);
    } else {
      const key = shorthand ? `${target.name}:` : '';
      this.assignments.push({ variable, key, before: this.edits.insert(target.start!), after: this.edits.insert(target.end!) });
    }
  }

  /** Notes a direct `eval`, which can assign to any constant that it sees. */
  evaluated(enclosing: Enclosing): void {
    for (const [variable, declaration] of this.constants) {
      if (this.resolve(this.variables[variable].name, enclosing) === variable) this.pinned.add(declaration);
    }
  }

  /** The statement with which a wrapper function hands its accessor over; nothing for any other function. */
  registration(fn: Node): string {
    const scope = this.byNode.get(fn);
    return scope?.variables.size ? `${this.prefix}m.scopes[${scope.index}]=${this.accessor(scope)};` : '';
  }

  /** Not an arrow, which V8 would read again whenever it compiles the code around it. `ending` is its last statement. */
  accessor({ variables }: TopScope, ending = ''): string {
    const { prefix } = this;
    let cases = '';
    variables.forEach((number, name) => {
      cases += `case ${number}:return ${this.variables[number].fixed ? name : `${prefix}w?${name}=${prefix}v:${name}`};`;
    });
    return `function ${prefix}a(${prefix}k,${prefix}w,${prefix}v){switch(${prefix}k){${cases}}${ending}}`;
  }

  /** Turns the constants into `let`. Call it when every assignment has been noted. */
  openConstants(): void {
    const opened = new Set<Node>();
    for (const [number, declaration] of this.constants) {
      if (this.pinned.has(declaration)) {
        this.variables[number].fixed = 'dynamic';
      } else if (!opened.has(declaration)) {
        opened.add(declaration);
        this.edits.replace(declaration.start!, 'const', 'let  ', this.variables[number].depth === 0);
      }
    }
    for (const { variable, key, before, after } of this.assignments) {
      if (this.variables[variable].fixed) continue;
      before.text = `${key}${RUNTIME}.constant(()=>`;
      after.text = ').value';
    }
  }
}

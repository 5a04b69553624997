/** Where a top-level expression may have its value from. It errs towards yes, because the values confirm each link. */
import type { ESTree } from 'meriyah';
import type { Place } from './contract';
import { calleeName, forEachChild, keyName, type Node, stringOf, valueOf } from './syntax';
import type { TopLevel, TopScope } from './top-level';

/** The helpers with which compilers import a module. The first kind may copy its members into a new object. */
const COPIES_MODULE = /wildcard|importStar|interopNamespace/i;
const WRAPS_MODULE = /toESM|interop|importDefault|getDefaultExport/i;
export const MERGES = /^(?:assign|extend|_*(?:assign|extends|export|spreadValues|object_?Spread\d?))$/i;
export const LOADS = /require|import|^getBuiltinModule$/i;

/** What a call returned. It may be any module. */
export const UNKNOWN: Place = { specifier: '', unsure: true };

function hasAsDefault(node: Node, name: string): boolean {
  let found = node.type === 'Property' && keyName(node.key, node.computed) === 'default' && node.value.type === 'Identifier' && node.value.name === name;
  forEachChild(node, (child) => (found ||= hasAsDefault(child, name)));
  return found;
}

/** Whether `call` is of a helper that copies a module. Vite's has no name: `((m) => ({ ...m, default: m }))(exports)`. */
export function copiesModule(call: ESTree.CallExpression): boolean {
  const helper = call.callee as Node;
  if (helper.type !== 'ArrowFunctionExpression') return COPIES_MODULE.test(calleeName(call));
  return helper.expression && helper.params[0]?.type === 'Identifier' && hasAsDefault(helper.body, helper.params[0].name);
}

/** The place of what `place` holds under `key`. */
export function memberOf({ key: outer, ...place }: Place, key: string): Place {
  return outer === undefined ? { ...place, key } : { ...place, path: [...(place.path ?? []), outer], key };
}

export class Origins {
  scope!: TopScope;
  /** Where each variable has its value from. One that the module made itself has an empty list. */
  private readonly taken = new Map<number, Place[]>();
  /** Variables that hold `require`. */
  private readonly loaders = new Set<number | undefined>();
  /** Variables that hold a text, which may be a key or a specifier. */
  private readonly texts = new Map<number | undefined, string | undefined>();

  constructor(private readonly topLevel: TopLevel) {}

  variable(node: Node | null | undefined): number | undefined {
    if (node?.type !== 'Identifier') return undefined;
    let scope: TopScope | undefined = this.scope;
    while (scope && !scope.variables.has(node.name)) scope = scope.parent;
    return scope?.variables.get(node.name);
  }

  note(variable: number, places: Place[], value?: Node): void {
    this.taken.set(variable, [...(this.taken.get(variable) ?? []), ...places].slice(-8));
    if (value && this.isLoader(value)) this.loaders.add(variable);
    this.texts.set(variable, this.text(value));
  }

  key(node: Node, computed: boolean | undefined): string | undefined {
    return keyName(node, computed) ?? (node.type === 'Literal' && typeof node.value === 'number' ? String(node.value) : this.text(node));
  }

  /** The members of modules that `places` may be: a variable is whatever it was taken from. */
  members(places: Place[]): Place[] {
    return places.flatMap((place) => (place.key === undefined ? this.taken.get(place.variable!) ?? [] : place)).filter(({ key }) => key !== undefined);
  }

  of(expression: Node): Place[] {
    const node = valueOf(expression);
    switch (node.type) {
      case 'Identifier':
        return this.ofVariable(this.variable(node));
      case 'MemberExpression': {
        const key = this.key(node.property, node.computed);
        return key === undefined ? [] : this.of(node.object).map((place) => memberOf(place, key));
      }
      case 'ChainExpression':
        return this.of(node.expression);
      case 'AwaitExpression':
        return this.of(node.argument);
      case 'AssignmentExpression':
        return this.of(node.right);
      case 'LogicalExpression':
        return node.operator === '&&' ? this.of(node.right) : [...this.of(node.left), ...this.of(node.right)];
      case 'ConditionalExpression':
        return [...this.of(node.consequent), ...this.of(node.alternate)];
      case 'ImportExpression':
        return [{ specifier: this.text(node.source) ?? '' }];
      case 'CallExpression':
        return this.ofCall(node);
      default:
        return [];
    }
  }

  /** The objects whose members `expression` has, which it may have copied into a new one. */
  holders(expression: Node): Place[] {
    const node = valueOf(expression);
    if (node.type === 'CallExpression' && MERGES.test(calleeName(node))) return node.arguments.flatMap((argument) => this.holders(argument));
    if (node.type !== 'ObjectExpression') return this.of(node);
    return node.properties.flatMap((property) => (property.type === 'SpreadElement' ? this.holders(property.argument) : []));
  }

  private text(node: Node | undefined): string | undefined {
    if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].value.cooked ?? undefined;
    return stringOf(node) ?? this.texts.get(this.variable(node));
  }

  private ofVariable(variable: number | undefined): Place[] {
    if (variable === undefined) return [];
    // A UMD factory is handed its dependencies as parameters.
    const places = this.taken.get(variable) ?? (this.topLevel.variables[variable].depth > 0 ? [UNKNOWN] : []);
    if (places.length === 0) return [];
    if (places.some(({ unsure }) => !unsure)) return [{ variable }];
    return [{ variable, unsure: true }, ...places.filter(({ key }) => key !== undefined)];
  }

  private isLoader(expression: Node): boolean {
    const node = valueOf(expression);
    if (node.type === 'ConditionalExpression') return this.isLoader(node.consequent) || this.isLoader(node.alternate);
    if (node.type === 'CallExpression') return calleeName(node).includes('createRequire');
    if (node.type === 'MemberExpression') return LOADS.test(keyName(node.property, node.computed) ?? '');
    return node.type === 'Identifier' && (LOADS.test(node.name) || this.loaders.has(this.variable(node)));
  }

  private ofCall(node: ESTree.CallExpression): Place[] {
    const [name, first] = [calleeName(node), node.arguments[0] as Node | undefined];
    if (first && (copiesModule(node) || WRAPS_MODULE.test(name))) return this.of(first);
    const text = this.text(first);
    const callee = valueOf(node.callee);
    if (this.isLoader(callee)) return [{ specifier: text ?? '' }];
    // Config libraries read a member by its path, as in `config.get('db.host')`.
    const read = name === 'get' && text && callee.type === 'MemberExpression' ? this.of(callee.object) : [];
    return read.length > 0 ? read.map((place) => text!.split('.').reduce(memberOf, place)) : [{ ...UNKNOWN, specifier: text?.slice(0, 200) ?? '' }];
  }
}

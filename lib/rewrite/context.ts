import { RUNTIME } from './contract';
import type { Edit, Edits } from './edits';
import type { Node } from './syntax';
import type { Enclosing, TopLevel } from './top-level';

/**
 * A stretch of code that makes each closure in it at most once per run: a function body, a loop body or the module.
 * It gets a variable, the token, that closures report so that siblings can be told apart.
 */
export interface Activation {
  readonly depth: number;
  /** Whether any closure reports the token. If none does, it is not declared. */
  used: boolean;
  /** Whether it is the module or a wrapper function. Those run once, so their tokens are made at once. */
  readonly once: boolean;
}

/** The members that a class or constructor function gives its instances. */
export interface Members {
  readonly sites: Map<string, number[]>;
  /** The variable that holds the instance under construction, once a member needs it. */
  ownerVariable?: string;
}

/** What the code around a node means for its rewrite. Each function, class and loop derives a new one. */
export interface Context {
  readonly activation: Activation;
  /** How often code here can run within its activation. */
  readonly repeats: 'never' | 'per instance' | 'freely';
  readonly strict: boolean;
  /** Inside a derived constructor, where reading `this` can throw. */
  readonly thisMayBeUnbound: boolean;
  /** Inside `with` or asm.js, where added code would be noticed. */
  readonly sealed: boolean;
  /** Those of the class or function whose `this` is in force. */
  readonly members?: Members;
}

/** A function that is stored on each instance, or is a private method. */
export interface Membership {
  name: string;
  members: Members;
  /** In front of the statement that stores it, if a constructor does. */
  before?: Edit;
}

/** The state of one rewrite, shared by the parts that handle each kind of node. */
export interface Rewriter {
  readonly edits: Edits;
  /** Starts every added name. The source does not contain it. */
  readonly prefix: string;
  readonly sourceId: string;
  /**
   * Nothing, or a function and a comma. Each call and assignment that V8 parses takes an earlier anonymous function off its list
   * of those to name, and coverage counts only functions with a name. So there each of ours brings a spare one.
   */
  readonly spare: string;
  readonly topLevel: TopLevel;
  /** Those of the node being visited. */
  readonly scopes: Enclosing;
  readonly memberships: Map<Node, Membership>;
  sites: number;
  visit(node: Node | null | undefined, context: Context): void;
}

/** The module's token is its `LoadedModule`. */
export function tokenName(prefix: string, { depth }: Activation): string {
  return `${prefix}${depth || 'm'}`;
}

export function newToken({ spare }: Rewriter): string {
  return `${RUNTIME}.token(${spare}${spare})`;
}

/**
 * An expression for the token of `activation`, which is created when it is first asked for. A call creates it: on any other
 * assignment V8 names the anonymous functions just before it after our variables, and shows that in stack traces.
 */
export function useToken(rewriter: Rewriter, activation: Activation): string {
  activation.used = true;
  return tokenName(rewriter.prefix, activation) + (activation.once ? '' : `??=${newToken(rewriter)}`);
}

export function nestedActivation({ activation }: Context, once = false): Activation {
  return { depth: activation.depth + 1, used: false, once };
}

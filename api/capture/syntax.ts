/** A script's syntax tree, with the variable that each name means. Acorn loads far faster than the compiler. */
import { createRequire } from "node:module";
import type * as Acorn from "acorn";
import type { Script, Written } from "./inspector.js";

export type Node = Acorn.AnyNode;
export type FunctionNode = Acorn.FunctionDeclaration | Acorn.FunctionExpression | Acorn.ArrowFunctionExpression;
export type Call = Acorn.CallExpression | Acorn.NewExpression;

/** A variable, or the `this` of a function. */
export interface Binding {
  readonly name: string;
  /** The program, for a global. */
  readonly scope: Node;
  /** Its name where it is declared. */
  readonly declaration?: Node;
}

export const isFunction = (node?: Node | null): node is FunctionNode => node?.type.includes("Function") ?? false;
export const isCall = (node?: Node): node is Call => node?.type === "CallExpression" || node?.type === "NewExpression";
export const contains = (node: Node, position: number): boolean => node.start <= position && position < node.end;
const isNode = (part: unknown): part is Node => typeof (part as Node | null)?.type === "string";
const isOwner = (node: Node): boolean => isFunction(node) || node.type === "ClassBody" || node.type === "Program";
const isBlock = (node: Node): boolean => isOwner(node) || /^(For|Block|Switch|StaticBlock|Catch)/.test(node.type);

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const part of Object.values(node) as unknown[]) {
    if (isNode(part)) children.push(part);
    else if (Array.isArray(part)) for (const item of part) if (isNode(item)) children.push(item);
  }
  return children;
}

/** The node and all below it, parents first. */
export function descendantsOf(node: Node): Node[] {
  const found = [node];
  for (const each of found) for (const child of childrenOf(each)) found.push(child);
  return found;
}

/** The name of a property or a member, unless it is computed. */
export function keyOf(node: Node): string | undefined {
  if (!("computed" in node)) return undefined;
  const key = "key" in node ? node.key : node.property;
  return key.type === "Literal" && typeof key.value === "string"
    ? key.value
    : !node.computed && "name" in key
      ? key.name
      : undefined;
}

/** Sees through `await`, `?.` and the `(0, f)` of compiled imports. */
export function unwrapped(node: Node): Node {
  if (node.type === "SequenceExpression") return unwrapped(node.expressions.at(-1)!);
  if (node.type === "ChainExpression") return unwrapped(node.expression);
  return node.type === "AwaitExpression" ? unwrapped(node.argument) : node;
}

/** The names by which a call reaches its function, after the last bracket. */
export function calleeText({ script }: Syntax, call: Node): string {
  const { start, end } = isCall(call) ? unwrapped(call.callee) : call;
  return script.text.slice(start, end).replace(/^[^]*[)\]]/, "");
}

/** The names and members that a pattern assigns to, each with the keys that lead to its value. */
export function targetsOf(pattern: Node | null, keys: readonly string[] = []): [Node, readonly string[]][] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case "ObjectPattern":
    case "ArrayPattern":
      return childrenOf(pattern).flatMap((part) => targetsOf(part, keys));
    case "Property":
      return targetsOf(pattern.value, [...keys, keyOf(pattern) ?? ""]);
    case "RestElement":
      return targetsOf(pattern.argument, keys);
    case "AssignmentPattern":
      return targetsOf(pattern.left, keys);
    case "VariableDeclaration":
      return pattern.declarations.flatMap(({ id }) => targetsOf(id, keys));
    default:
      return [[pattern!, keys]];
  }
}

export class Syntax {
  readonly nodes: readonly Node[];
  /** The statements that leave a loop or a function early. */
  readonly jumps: readonly Node[];
  private readonly parents = new Map<Node, Node>();
  private readonly scopes = new Map<Node, Map<string, Binding>>();

  constructor(
    readonly script: Script,
    readonly program: Node,
  ) {
    const nodes = (this.nodes = [program]);
    for (const node of nodes) {
      for (const child of childrenOf(node)) {
        this.parents.set(child, node);
        nodes.push(child);
      }
    }
    for (const node of nodes) this.declareIn(node);
    this.jumps = nodes.filter(({ type }) => /^(Break|Continue|Return)Statement$/.test(type));
  }

  parentOf(node: Node): Node | undefined {
    return this.parents.get(node);
  }

  /** The nearest node above this one that passes the test. */
  above(node: Node, test: (node: Node) => boolean): Node | undefined {
    let next = this.parentOf(node);
    while (next && !test(next)) next = this.parentOf(next);
    return next;
  }

  /** The function, class body or program whose own code the node is. */
  ownerOf(node: Node): Node {
    return this.above(node, isOwner) ?? this.program;
  }

  /** The innermost node at a position. */
  nodeAt(position: number, within = this.program): Node {
    const child = childrenOf(within).find((each) => contains(each, position));
    return child ? this.nodeAt(position, child) : within;
  }

  /** The function, method or class with this text. */
  nodeOf({ offset, text }: Written): Node {
    const last = this.nodeAt(offset + text.length - 1);
    // The last character is a function's own if its body is in parentheses.
    return last.start <= offset ? last : (this.above(last, (node) => node.start <= offset) ?? last);
  }

  /** What a name or `this` refers to. Undefined for any other node, and for the name of a property. */
  bindingOf(node: Node): Binding | undefined {
    if (node.type === "ThisExpression" || node.type === "Super") return this.receiverAt(node);
    if (node.type !== "Identifier") return undefined;
    const parent = this.parentOf(node)!;
    if ("computed" in parent && !parent.computed && ("key" in parent ? parent.key : parent.property) === node)
      return undefined;
    return this.lookUp(node.name, node);
  }

  lookUp(name: string, from: Node): Binding {
    return this.bind(this.above(from, (node) => this.scopes.get(node)?.has(name) ?? false) ?? this.program, name);
  }

  receiverAt(node: Node): Binding {
    return this.bind(
      this.above(node, (each) => isOwner(each) && each.type !== "ArrowFunctionExpression")!,
      "this",
    );
  }

  /** The tests that decide whether the node runs, or how often, within its function. */
  guardsOf(node: Node): Node[] {
    const parent = this.parentOf(node);
    if (!parent || isOwner(parent)) return [];
    const guard =
      parent.type === "LogicalExpression"
        ? parent.left
        : parent.type === "SwitchStatement"
          ? parent.discriminant
          : parent.type === "ForOfStatement"
            ? parent.right
            : "test" in parent
              ? parent.test
              : undefined;
    const decides = guard && (guard.end <= node.start || (parent.type === "DoWhileStatement" && guard !== node));
    return [...(decides ? [guard] : []), ...this.guardsOf(parent)];
  }

  /** Whether its function may well run without it. Loops are taken to run. */
  isConditional(node: Node): boolean {
    return this.guardsOf(node).some((guard) => !/^(For|While|DoWhile)/.test(this.parentOf(guard)!.type));
  }

  private bind(scope: Node, name: string, declaration?: Node): Binding {
    const bindings = this.scopes.get(scope) ?? this.scopes.set(scope, new Map()).get(scope)!;
    return bindings.get(name) ?? bindings.set(name, { name, scope, declaration }).get(name)!;
  }

  private declareIn(node: Node): void {
    const declare = (scope: Node, pattern?: Node | null): void => {
      for (const [target] of targetsOf(pattern ?? null))
        if (target.type === "Identifier") this.bind(scope, target.name, target);
    };
    if (isFunction(node)) for (const parameter of node.params) declare(node, parameter);
    if (node.type === "VariableDeclaration") declare(this.above(node, node.kind === "var" ? isOwner : isBlock)!, node);
    else if (node.type === "CatchClause") declare(node, node.param);
    else if (node.type === "ImportDeclaration") for (const { local } of node.specifiers) declare(this.program, local);
    else if ("id" in node && node.type !== "VariableDeclarator")
      declare(node.type.endsWith("Declaration") ? this.above(node, isBlock)! : node, node.id);
  }
}

const parsed = new WeakMap<Script, Syntax | undefined>();

/** Undefined if the script has syntax that the parser does not know. */
export function syntaxOf(script: Script): Syntax | undefined {
  if (!parsed.has(script)) {
    const program = parse(script.text, script.isModule);
    parsed.set(script, program && new Syntax(script, program));
  }
  return parsed.get(script);
}

let acorn: typeof Acorn | undefined;

/** Lenient, since the text may be a function's body, or be cut out of a class. */
export function parse(text: string, isModule: boolean): Acorn.Program | undefined {
  acorn ??= createRequire(import.meta.url)("acorn") as typeof Acorn;
  try {
    return acorn.parse(text, {
      ecmaVersion: "latest",
      sourceType: isModule ? "module" : "script",
      allowReturnOutsideFunction: true,
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    });
  } catch {
    return undefined;
  }
}

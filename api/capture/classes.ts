/**
 * Rewrites a class so that making it again runs none of its code. Its parent, its computed keys and its static state
 * are carried as values instead. Every line stays where it was.
 */
import type * as Acorn from "acorn";
import type { AnyFunction, Written } from "./inspector.js";
import { COMPUTED_FIELD, oddClass } from "./obstacles.js";
import { isClass } from "./reading.js";
import { type Node, parse, syntaxOf } from "./syntax.js";
import { writesTo } from "./writes.js";

export interface InertClass {
  /** Without the code that ran as the class was made, so every function in it is one of its methods. */
  readonly methods: string;
  /** The names of the private fields that it gives an instance, and those that it has itself. */
  readonly fields: readonly string[];
  readonly staticFields: readonly string[];
  /** Whether an instance gets private members of any kind. */
  readonly hasPrivates: boolean;
  readonly hasParent: boolean;
  /** `nameOf` gives an expression for a value that must exist before the class. */
  text(nameOf: (value: unknown) => string): string;
}

const blank = (text: string): string => text.replace(/./g, " ");

export function inertClass(type: AnyFunction, written: Written): InertClass {
  const { text, script } = written;
  const statement = /\bstatic\b|\bextends\b|[[#]/.test(text) ? parse(`(${text})`, script.isModule)?.body[0] : null;
  if (statement === null)
    return { methods: text, fields: [], staticFields: [], hasPrivates: false, hasParent: false, text: () => text };
  if (!statement) throw oddClass("a class whose syntax tsjpf does not know");
  const { superClass, body } = (statement as Acorn.ExpressionStatement).expression as Acorn.ClassExpression;
  const slice = (node: Node): string => text.slice(node.start - 1, node.end - 1);
  const replace = (whole: string, node: Node, part: string): string =>
    whole.slice(0, node.start - 1) +
    part +
    blank(slice(node)).replace(new RegExp(`^ {0,${part.length}}`), "") +
    whole.slice(node.end - 1);

  const parent: unknown = Object.getPrototypeOf(type);
  const values: [Node, unknown][] = superClass && slice(superClass) !== "null" ? [[superClass, parent]] : [];
  const taken = new Set<unknown>();
  let methods = text;
  for (const member of body.body) {
    if (member.type === "StaticBlock" || (member.type === "PropertyDefinition" && member.static)) {
      const name = "key" in member && member.key.type === "PrivateIdentifier" ? `static #${member.key.name}` : "";
      // The shortest such field has no room for its semicolon, but then it ends a line or the class.
      methods = replace(methods, member, `${name};`.slice(0, member.end - member.start));
    } else if (member.computed && member.type === "MethodDefinition") {
      const found = findMethod(member.static ? type : (type.prototype as object), slice(member), taken);
      if (found === undefined) methods = replace(methods, member, ";");
      else values.push([member.key, found]);
    } else if (member.computed && !isSettled(slice(member.key), written)) {
      // Only instances would show this key.
      throw COMPUTED_FIELD;
    }
  }
  const privates = body.body.flatMap((member) =>
    "key" in member && member.key.type === "PrivateIdentifier" ? { ...member, name: `#${member.key.name}` } : [],
  );
  const fields = privates.filter(({ type }) => type === "PropertyDefinition");
  return {
    methods,
    fields: fields.filter((field) => !field.static).map(({ name }) => name),
    staticFields: fields.filter((field) => field.static).map(({ name }) => name),
    hasPrivates: privates.some((member) => !member.static),
    hasParent: Boolean(superClass),
    text: (nameOf) => values.reduceRight((whole, [node, value]) => replace(whole, node, nameOf(value)), methods),
  };
}

/**
 * Only a class's own code can give an object its private members. This rewrites a class so that it can do just that
 * (stand-ins/instances.ts), and so that it leaves a function under the name `setter`, which sets a private field.
 */
export function openedClass(text: string, setter: string): string {
  const statement = parse(`(${text})`, false)!.body[0] as Acorn.ExpressionStatement;
  const { superClass, body } = statement.expression as Acorn.ClassExpression;
  const isStamping = "$tsjpf.instances.isStamping";
  const cases: string[] = [];
  const functions: string[] = [];
  const insertions: [number, string][] = [];
  for (const member of body.body) {
    if (member.type === "MethodDefinition" && member.kind === "constructor") {
      // As those of an arrow function, the parameters are not evaluated unless the body runs.
      const skip = `if (${isStamping}) return${superClass ? " super()" : ""};`;
      const { start, end, body: block } = member.value;
      const parameters = text.slice(0, block.start - 1).trimEnd().length + 1;
      insertions.push(
        [start, `(...$tsjpfValues) { ${skip} return (`],
        [parameters, " =>"],
        [end, ")(...$tsjpfValues); }"],
      );
    } else if (member.type === "PropertyDefinition") {
      const { key, value } = member;
      if (key.type === "PrivateIdentifier") cases.push(`if (name === "#${key.name}") object.#${key.name} = value;`);
      // Making a function runs nothing, and it takes its name from the field only if it stands alone.
      if (value?.type === "ArrowFunctionExpression" && key.type === "PrivateIdentifier")
        functions.push(`"#${key.name}": object.#${key.name}`);
      if (value && !value.type.includes("Function"))
        insertions.push([value.start, `${isStamping} ? void 0 : (`], [value.end, ")"]);
    }
  }
  const opening =
    `${setter} = (object, name, value) => { ${cases.join(" ")} }; ` +
    `$tsjpf.instances.readers.set(this, (object) => ({ ${functions.join(", ")} }));`;
  insertions.push([body.end - 1, `; static { ${opening} }`]);
  return insertions.reduceRight((whole, [at, part]) => whole.slice(0, at - 1) + part + whole.slice(at - 1), text);
}

/** A class's text with the names of its fields blanked out, since `name = 1` there assigns to no variable. */
export function withoutFieldNames(text: string): string {
  const statement = isClass(text) ? (parse(`(${text})`, false)?.body[0] as Acorn.ExpressionStatement) : undefined;
  const members = (statement?.expression as Acorn.ClassExpression | undefined)?.body.body ?? [];
  return members
    .flatMap((member) => (member.type === "PropertyDefinition" && !member.computed ? member.key : []))
    .reduce(
      (whole, { start, end }) => whole.slice(0, start - 1) + " ".repeat(end - start) + whole.slice(end - 1),
      text,
    );
}

/** The key of the method with this text. Undefined if it has since been replaced. */
function findMethod(holder: object, text: string, taken: Set<unknown>): PropertyKey | undefined {
  for (const key of Reflect.ownKeys(holder)) {
    const { value, get, set } = Object.getOwnPropertyDescriptor(holder, key) as Record<string, unknown>;
    const method = [value, get, set].find(
      (part) =>
        typeof part === "function" &&
        !taken.has(part) &&
        Function.prototype.toString.call(part) === text.replace(/^static\s*/, ""),
    );
    if (method) {
      taken.add(method);
      return key;
    }
  }
  return undefined;
}

/** Whether a key is a literal or a name that is set once, so that reading it again gives the same. */
function isSettled(key: string, { script, offset }: Written): boolean {
  const name = /^([\w$]+)(?:\.[\w$]+)*$/.exec(key)?.[1];
  if (name === undefined) return /^(["'])[^"']*\1$/.test(key);
  const syntax = syntaxOf(script);
  const writes = syntax && writesTo(syntax, syntax.lookUp(name, syntax.nodeAt(offset)));
  return writes !== undefined && writes.filter(({ role }) => role === undefined).length <= 1;
}

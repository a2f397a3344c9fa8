/**
 * Finds the `this` of an arrow function that was made along with an instance, as a class's field is. The inspector does
 * not show it. But the function keeps that instance alive, so it is among the live instances of the class, and all
 * that have a function of their own from the same text are ruled out.
 */
import { types } from "node:util";
import type { AnyFunction, Inspector, Written } from "./inspector.js";
import { keyOf, type Node, type Syntax, syntaxOf } from "./syntax.js";

export interface Receiver {
  readonly instance: object;
  /** The class in which the function is written. */
  readonly type: AnyFunction;
  /** The name of the field, if the function is the whole of its initial value. */
  readonly field: string | undefined;
}

const textOf = (value: unknown): string =>
  typeof value === "function" && !types.isProxy(value) ? Function.prototype.toString.call(value) : "";

function chainOf(start: object | null): object[] {
  const chain: object[] = [];
  for (let link = start; link && !types.isProxy(link); link = Object.getPrototypeOf(link) as object | null)
    chain.push(link);
  return chain;
}

const makerOf = (prototype: object): unknown =>
  types.isModuleNamespaceObject(prototype)
    ? undefined
    : Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;

/** The field or the constructor whose `this` a function uses. */
function memberAround(syntax: Syntax, arrow: Node): Node | undefined {
  const { scope } = syntax.receiverAt(arrow);
  const member =
    scope.type === "ClassBody"
      ? syntax.above(arrow, (node) => syntax.parentOf(node) === scope)
      : syntax.parentOf(scope);
  const isField = scope.type === "ClassBody" && member?.type === "PropertyDefinition" && !member.static;
  return isField || (member?.type === "MethodDefinition" && member.kind === "constructor") ? member : undefined;
}

function fieldOf(member: Node, arrow: Node): string | undefined {
  if (member.type !== "PropertyDefinition" || member.value !== arrow) return undefined;
  return member.key.type === "PrivateIdentifier" ? `#${member.key.name}` : keyOf(member);
}

export class Receivers {
  /** Every live object, by its prototype. Listing them takes a collection of garbage, so it is done once. */
  private living: Map<object | null, object[]> | undefined;

  constructor(private readonly inspector: Inspector) {}

  /** Undefined unless just one instance can be meant. */
  find(arrow: AnyFunction, written: Written): Receiver | undefined {
    const syntax = syntaxOf(written.script);
    const node = syntax?.nodeOf(written);
    const member = syntax && node && memberAround(syntax, node);
    if (!member) return undefined;
    const { start, end } = syntax.parentOf(syntax.parentOf(member)!)!;
    const instances = this.instancesOf(written.script.text.slice(start, end), chainOf(arrow).at(-1)!);
    const held = instances.map(({ instance }) => this.heldBy(instance, written.text));
    const holders = new Map<unknown, number>();
    for (const each of held.flat()) holders.set(each, (holders.get(each) ?? 0) + 1);
    const candidates = instances.filter(
      (_, i) => held[i].includes(arrow) || !held[i].some((each) => holders.get(each) === 1),
    );
    return candidates.length === 1 ? { ...candidates[0], field: fieldOf(member, node) } : undefined;
  }

  /** Of every class with this text. `root` is the `Object.prototype` of its realm. */
  private instancesOf(text: string, root: object): Omit<Receiver, "field">[] {
    this.living ??= this.byPrototype(root);
    return [...this.living].flatMap(([prototype, objects]) => {
      const makers = chainOf(prototype).map(makerOf);
      const at = makers.findIndex((maker) => textOf(maker) === text);
      // A parent's constructor may put a proxy in the place of `this`.
      if (at < 0 || makers.slice(at + 1).some((maker) => /\bnew Proxy\b/.test(textOf(maker)))) return [];
      const type = makers[at] as AnyFunction;
      // The prototype of a subclass is no instance.
      const isInstance = (each: object): boolean => (makerOf(each) as AnyFunction | undefined)?.prototype !== each;
      return objects.filter(isInstance).map((instance) => ({ instance, type }));
    });
  }

  private byPrototype(root: object): Map<object | null, object[]> {
    const groups = new Map<object | null, object[]>();
    for (const object of this.inspector.heirsOf(root)) {
      const prototype = Object.getPrototypeOf(object) as object | null;
      (groups.get(prototype) ?? groups.set(prototype, []).get(prototype)!).push(object);
    }
    return groups;
  }

  /** The functions with this text among an instance's fields. */
  private heldBy(instance: object, text: string): unknown[] {
    const among = (values: unknown[]): unknown[] => [...new Set(values)].filter((value) => textOf(value) === text);
    const found = among(
      Reflect.ownKeys(instance).map((key): unknown => Object.getOwnPropertyDescriptor(instance, key)!.value),
    );
    return found.length > 0 ? found : among(this.inspector.privateFieldsOf(instance).map(([, value]) => value));
  }
}

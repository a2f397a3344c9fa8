/** Writes a copied heap as a CommonJS program that builds it. The functions' text goes in unchanged. */
import { types } from "node:util";
import { openedClass } from "./classes.js";
import { type Carried, COMMON_JS, type Copy, type Heap, nameOf, type Slot, type Withheld } from "./heap.js";
import { lineStartsOf } from "./inspector.js";
import { collectionOf, literalOf } from "./kinds.js";
import { cannotCarry, CHECK_A_FILE, RECEIVER } from "./obstacles.js";
import { type Piece, pieceOf } from "./origins.js";
import { closesOverReceiver, isMethod, isStrict, withoutCoverage } from "./reading.js";
import type { FunctionSource, Scope } from "./scopes.js";
import { STAND_INS } from "./stand-ins/index.js";

const refusal = (message: string, hint: string): string =>
  `() => $tsjpf.refuse(${literalOf(message)}, ${literalOf(hint)})`;
/** Only the variables that a function's text names are carried, and what it evaluates could name others. */
const REFUSING_EVAL = `function eval() { (${refusal(
  "eval() could use variables that were not carried into the checker",
  CHECK_A_FILE,
)})(); }`;
const TRAPS = [
  "apply",
  "construct",
  "get",
  "set",
  "has",
  "ownKeys",
  "getPrototypeOf",
  "defineProperty",
  "deleteProperty",
  "getOwnPropertyDescriptor",
];

function refusingProxy({ name, reason, type }: Withheld): string {
  return (
    `new Proxy(${type === "object" ? "{}" : "function () {}"}, Object.fromEntries(${JSON.stringify(TRAPS)}` +
    `.map((trap) => [trap, ${refusal(cannotCarry(name, reason), reason.wayOut)}])))`
  );
}

function refusingAccessor({ name, reason }: Withheld): string {
  const refuse = refusal(cannotCarry(name, reason), reason.wayOut);
  return `get: ${refuse}, set: ${refuse}`;
}

const expressionOf = (carried: Carried): string => (typeof carried === "string" ? carried : refusingProxy(carried));

export class Printer {
  readonly pieces: Piece[] = [];
  private readonly lines: string[] = ['const $tsjpf = { refuse: require("tsjpf/internal").refuse };'];
  private lineCount = 1;

  constructor(private readonly heap: Heap) {
    if (heap.root.all().some(({ members }) => members.some(({ written }) => /\beval\b/.test(written.text))))
      this.print(REFUSING_EVAL);
    for (const name of heap.standIns) {
      const maker = withoutCoverage(String(STAND_INS[name]));
      this.print(
        `$tsjpf.${name} = (function $tsjpfStandIn() { "use strict"; return ${maker}; })()` +
          '({ ...require("tsjpf/internal"), load: require });',
      );
    }
    this.printScope(heap.root);
    this.printObjects();
    for (const name of heap.missingGlobals) this.print(`delete globalThis[${literalOf(name)}];`);
  }

  get text(): string {
    return `${this.lines.join("\n")}\n`;
  }

  /** A counterexample shows the variable by its name. */
  printEntry(subject: string, values: string): void {
    this.print(
      `exports.default = (...first) => { const result = (0, ${subject})(...first, ...${values}); return result; };`,
    );
  }

  /**
   * The export refuses a predicate that returns a promise, since any promise would count as true. A failed assertion
   * makes it false. `onlyAsserts` says that it holds if it gets to its end and returns nothing.
   */
  printPredicate(name: string, predicate: string, onlyAsserts: boolean): void {
    const refuse = refusal(
      "The predicate gives a promise, not a truth value",
      "Await inside the checked function, and keep the predicate synchronous",
    );
    this.print(
      `exports.${name} = (result) => { let truth; try { truth = (0, ${predicate})(result); } ` +
        `catch (error) { if (error?.name === "AssertionError") return false; throw error; } ` +
        `if (typeof truth?.then === "function") (${refuse})(); ` +
        `return ${onlyAsserts ? "truth === undefined || " : ""}truth; };`,
    );
  }

  private print(line: string): void {
    this.lines.push(line);
    this.lineCount += lineStartsOf(line).length;
  }

  /** Prints a scope as a block, with a setter for each variable so that code outside the block can initialise it. */
  private printScope(scope: Scope): void {
    const { variables, members, children } = scope;
    this.print("{");
    for (const [name, { setter, reason }] of variables) {
      if (reason !== undefined && COMMON_JS.includes(name))
        this.print(`let ${name} = ${refusingProxy({ name, reason })};`);
      if (setter !== undefined)
        this.print(`let ${name}; ${nameOf(setter)} = ($tsjpfValue) => { ${name} = $tsjpfValue; };`);
    }
    for (const member of members) this.printFunction(member, scope.textOf(member));
    for (const child of children) this.printScope(child);
    this.print("}");
  }

  private printFunction({ id, value, written, setter }: FunctionSource, text: string): void {
    const { script, offset } = written;
    const [open, close] = isMethod(value, text)
      ? [
          "((holder) => { const { value, get, set } = Object.getOwnPropertyDescriptor(holder, " +
            "Reflect.ownKeys(holder)[0]); return value ?? get ?? set; })({",
          "})",
        ]
      : ["(", ")"];
    this.print(
      `${nameOf(id)} = ($tsjpfThis) => (function () { ${isStrict(written) ? '"use strict"; ' : ""}return ${open}`,
    );
    this.pieces.push(pieceOf(script, offset, text, this.lineCount + 1));
    this.print(setter === undefined ? text : openedClass(text, nameOf(setter)));
    const receiver = closesOverReceiver(value, text)
      ? `$tsjpfThis ?? ${refusingProxy({ name: "this", reason: RECEIVER })}`
      : "";
    this.print(`${close}; }).call(${receiver});`);
  }

  /**
   * Each statement comes as soon as the objects that it names exist, since a variable may name a class's field.
   */
  private printObjects(): void {
    const order = [...new Set(this.heap.order)];
    const classes = order.filter((copy) => copy.definedBy);
    const unmade = new Set(order.map(({ id }) => id));
    const waiting = new Map<number, (() => void)[]>();
    const when = (needed: readonly string[], act: () => void): void => {
      const id = needed.map((name) => Number(/^\$tsjpf\[(\d+)\]/.exec(name)?.[1])).find((each) => unmade.has(each));
      if (id === undefined) act();
      else (waiting.get(id) ?? waiting.set(id, []).get(id)!).push(() => when(needed, act));
    };
    const make = ({ id, blank, needs = [] }: Copy): void =>
      when([...(blank.match(/\$tsjpf\[\d+\]/g) ?? []), ...needs], () => {
        this.print(`${nameOf(id)} = ${blank};`);
        unmade.delete(id);
        for (const act of waiting.get(id) ?? []) act();
      });

    for (const copy of order) if (!copy.definedBy) make(copy);
    for (const { setter, value } of this.heap.assignments)
      when([value], () => this.print(`${nameOf(setter)}(${value});`));
    for (const [name, carried] of this.heap.globals) {
      const fields =
        typeof carried === "string" || carried.type
          ? `value: ${expressionOf(carried)}, writable: true`
          : refusingAccessor(carried);
      when([typeof carried === "string" ? carried : ""], () =>
        this.print(`Object.defineProperty(globalThis, ${literalOf(name)}, { ${fields}, configurable: true });`),
      );
    }
    for (const slot of this.heap.globalSlots.values())
      when([slot.key, ...Object.values(slot.parts).filter((part) => typeof part === "string")], () =>
        this.print(definition("globalThis", slot, false)),
      );
    for (const copy of order) this.printContents(copy, when);
    classes.forEach(make);
    if (unmade.size > 0) throw new Error("captured objects need each other in order to be made");
    for (const { id, value } of order)
      if (typeof value !== "symbol" && !Object.isExtensible(value))
        this.print(`Object.preventExtensions(${nameOf(id)});`);
  }

  private printContents(
    { id, value, blank, prototype, slots, entries, privates }: Copy,
    when: (needed: readonly string[], act: () => void) => void,
  ): void {
    if (typeof value === "symbol") return;
    const self = nameOf(id);
    for (const field of privates)
      when([self, expressionOf(field.value)], () =>
        this.print(`${nameOf(field.setter)}(${self}, "${field.name}", ${expressionOf(field.value)});`),
      );
    const isPlain =
      prototype ===
      `globalThis.${blank === "{}" ? "Object" : typeof value === "function" ? "Function" : "Array"}["prototype"]`;
    const filled = Reflect.ownKeys(value).flatMap((key) => slots.get(key) ?? []);
    // A proxy may have exports that it does not list.
    for (const slot of types.isProxy(value) ? slots.values() : [])
      if (slot && !filled.includes(slot)) filled.push(slot);
    for (const slot of filled) {
      const needed = Object.values(slot.parts).filter((part) => typeof part === "string");
      let isDefined = false;
      when([self, slot.key, ...needed], () => {
        isDefined = true;
        this.print(definition(self, slot, isPlain && typeof value !== "function"));
      });
      // Key order is part of a state, so a property whose value does not exist yet gets a placeholder now.
      if (!isDefined && typeof value !== "function")
        when(
          [self, slot.key],
          () =>
            void (
              isDefined ||
              this.print(
                `if (!Object.hasOwn(${self}, ${slot.key})) ` +
                  `Object.defineProperty(${self}, ${slot.key}, { configurable: true });`,
              )
            ),
        );
    }
    const adder = `${collectionOf(value)}.prototype.${entries[0]?.length === 2 ? "set" : "add"}`;
    when([self, ...entries.flat()], () =>
      entries.forEach((entry) => this.print(`${adder}.call(${self}, ${entry.join(", ")});`)),
    );
    if (prototype !== undefined && !isPlain)
      when([self, prototype], () =>
        this.print(
          `if (Object.getPrototypeOf(${self}) !== ${prototype}) Object.setPrototypeOf(${self}, ${prototype});`,
        ),
      );
  }
}

function definition(self: string, { key, descriptor, parts }: Slot, isPlain: boolean): string {
  const { enumerable = false, configurable = false, writable } = descriptor;
  const missing = Object.values(parts).find((part) => typeof part !== "string");
  if (
    isPlain &&
    !missing &&
    enumerable &&
    configurable &&
    writable &&
    key !== '"__proto__"' &&
    !String(parts.value).startsWith("$")
  )
    return `${self}[${key}] = ${parts.value as string};`;
  const fields = missing
    ? [refusingAccessor(missing)]
    : [
        ...Object.entries(parts).map(([field, part]) => `${field}: ${part as string}`),
        ...(writable === undefined ? [] : [`writable: ${writable}`]),
      ];
  fields.push(`enumerable: ${enumerable}`, `configurable: ${configurable}`);
  return `Object.defineProperty(${self}, ${key}, { ${fields.join(", ")} });`;
}

/**
 * Copies what some live values reach: objects through their properties, and functions through the variables that they
 * name. Values are read as they are now, and no declaration is evaluated again, so no copy can be stale. Each object is
 * copied in two steps, an empty object first and its contents later, which preserves cycles and sharing.
 */
import { types } from "node:util";
import { isPooled, piecesFor } from "./buffers.js";
import { isObject, languageName, nodeName, oftenMockedName, STANDARD_GLOBALS } from "./built-ins.js";
import { type InertClass, inertClass } from "./classes.js";
import {
  builtInHolders,
  hasEqualityTesters,
  hasOwnGetter,
  isMissingGlobal,
  isTestsGlobal,
  makerOf,
  mayFindGlobalObject,
  memberOf,
  receiverMembers,
} from "./globals.js";
import { type AnyFunction, type Inspector, UNINITIALISED, type Written } from "./inspector.js";
import { blankOf, checkFunction, checkPrototypes, collectionOf, isLooseArrow, literalOf, viewOf } from "./kinds.js";
import { type Logger, loggerOf, silentMethodFor } from "./loggers.js";
import { matcherOf } from "./matchers.js";
import { isMock, type Mock, MockReader, readsCalls } from "./mocks.js";
import {
  hiddenState,
  LOOSE_ARROW,
  NATIVE,
  NOT_INITIALISED,
  OF_BROWSER,
  OWN_EQUALITY,
  PENDING,
  Uncarriable,
  UNNAMED_GLOBAL,
} from "./obstacles.js";
import { Receivers } from "./receivers.js";
import {
  closesOverReceiver,
  type Demand,
  isClass,
  mayImport,
  mayUseReceiver,
  usesIn,
  withoutCoverage,
  wordsIn,
} from "./reading.js";
import { type FunctionSource, type Imported, Scope, type Variable } from "./scopes.js";
import type { StandInName } from "./stand-ins/index.js";
import { HOOKS, RUNNER } from "./watch.js";
import { FETCH_CLASSES, webBlankOf } from "./web.js";

/** An expression for a carried value, or the name of a value that could not be carried and the reason. */
export type Carried = string | Withheld;

export interface Withheld {
  readonly name: string;
  readonly reason: Uncarriable;
  /** If it is given, the value may be asked for its type and passed on. Only a look inside it refuses. */
  readonly type?: "object" | "function";
}

/** A private field of a copied object. `setter` is the id of the function that its class has for setting it. */
export interface PrivateField {
  readonly setter: number;
  readonly name: string;
  readonly original: unknown;
  value: Carried;
}

/** One property of a copied object. `key` is an expression. */
export interface Slot {
  readonly key: string;
  readonly descriptor: PropertyDescriptor;
  /** The carried fields of the descriptor. A method that its class's text defines needs none. */
  readonly parts: Partial<Record<"value" | "get" | "set", Carried>>;
}

/** How to build one object, function or symbol again. */
export interface Copy {
  readonly id: number;
  /** What its properties are read from: the original, unless the blank has some of them already. */
  value: object;
  /** An expression for the object without its contents. It can run once the copies that it names exist. */
  blank: string;
  prototype?: string;
  /** Other copies that must exist before it can be made. */
  needs?: readonly string[];
  /** The text of the class that defines this object's methods. */
  definedBy?: string;
  /**
   * A function's code. It is carried only if the function is needed whole, and not just for members such as
   * `_.shuffle`.
   */
  code?: FunctionSource;
  readonly slots: Map<string | symbol, Slot | undefined>;
  /** Of a map or a set: expressions for each key and value, or for each item. */
  readonly entries: string[][];
  readonly privates: PrivateField[];
  /** Whether all its properties are carried, and not only those that some function names. */
  isWhole: boolean;
}

/** Thrown once too many values have been visited. The message is the path to the last one. */
export class TooLarge extends Error {}

const MOST_VALUES = 200_000;
const INTERNAL_KEYS: readonly unknown[] = ["arguments", "caller"];

/** CommonJS declares these names in the printed program, so they would shadow a global that refuses. */
export const COMMON_JS = ["exports", "module", "require"];

export const nameOf = (id: number): string => `$tsjpf[${id}]`;

export class Heap {
  readonly copies = new Map<unknown, Copy>();
  /** The copies, each after those that must exist before it can be made. */
  readonly order: Copy[] = [];
  readonly root = new Scope({});
  /** The initial values of captured variables, each with the id of the function that sets the variable. */
  assignments: { readonly setter: number; readonly value: string }[] = [];
  /** The test's own globals, and the variables that cannot be carried, which become globals that refuse. */
  readonly globals = new Map<string, Carried>();
  /** Those of the test's globals that have a getter, or a symbol for a name. */
  readonly globalSlots = new Map<string | symbol, Slot>();
  /** The names that functions may look up on the global object. */
  readonly freeNames = new Set<string>();
  /** Those of the checker's globals that the test does not have. */
  readonly missingGlobals = new Set<string>();
  readonly standIns = new Set<StandInName>();
  readonly imported: Imported[] = [];
  /** Whether it holds something in which a generator of random numbers could keep its state. */
  hasInstances = false;
  private readonly named = new Map<unknown, string | Uncarriable>();
  private readonly strings = new Set<string>();
  private readonly classes = new Map<unknown, { readonly inert: InertClass; readonly source: FunctionSource }>();
  private readonly mocks = new Map<unknown, { readonly mock: Mock; readonly path: string; readonly plan: string }>();
  /** For messages: the name of all that an object holds, where the user knows nothing of that object. */
  private readonly labels = new Map<unknown, string>();
  private holdsGlobalObject = false;
  private count = 0;
  private visits = 0;

  private readonly receivers: Receivers;

  constructor(private readonly inspector: Inspector) {
    this.receivers = new Receivers(inspector);
  }

  /** An expression for the value's copy. Throws `Uncarriable`. `path` names the value in messages. */
  carry(value: unknown, path: string, demand: Demand = "all"): string {
    if (++this.visits > MOST_VALUES) throw new TooLarge(path);
    if (value === OF_BROWSER) throw OF_BROWSER;
    if (typeof value === "string") this.strings.add(value);
    if (!isObject(value) && typeof value !== "symbol") return literalOf(value);
    let name = languageName(value) ?? this.named.get(value);
    if (name === "globalThis") this.linkGlobalObject(demand);
    if (name === undefined) {
      try {
        name = this.startCopy(value, path);
      } catch (error) {
        if (!(error instanceof Uncarriable)) throw error;
        name = error;
      }
      this.named.set(value, name);
    }
    if (name instanceof Uncarriable) throw name;
    const copy = this.copies.get(value);
    if (copy) this.fill(copy, path, demand);
    return name;
  }

  /** Carries what can only be known once all the roots have been carried. */
  finish(): void {
    if (this.holdsGlobalObject) this.linkAllGlobals();
    this.finishMocks();
    this.shareMemory();
  }

  /** The built-in objects that the functions may use, with their names. */
  builtIns(): [holder: object, path: string][] {
    const modules = [...this.named].flatMap(([value, name]): [object, string][] => {
      const module = typeof name === "string" && /^require\("node:([^"]+)"\)$/.exec(name);
      return module ? [[value as object, module[1]]] : [];
    });
    return [...builtInHolders(this.freeNames), ...modules];
  }

  /** Every word in the text of the functions so far. */
  words(): Set<string> {
    return new Set(this.texts().flatMap(wordsIn));
  }

  private texts(): string[] {
    return this.root.all().flatMap(({ members }) => members.map(({ written }) => written.text));
  }

  /** Takes a variable's value back, so that using it refuses the check. */
  withholdVariable(name: string, variable: Variable, reason: Uncarriable): void {
    this.assignments = this.assignments.filter(({ setter }) => setter !== variable.setter);
    variable.setter = undefined;
    variable.reason = reason;
    if (!COMMON_JS.includes(name)) this.globals.set(name, { name, reason });
  }

  /** The same for the properties with these names, at any depth of a value. */
  withholdProperties(root: unknown, path: string, keys: readonly string[], reason: Uncarriable): void {
    const paths = new Map(keys.length > 0 ? [[root, path]] : []);
    for (const [holder, name] of paths) {
      const copy = this.copies.get(holder);
      for (const [key, slot] of copy?.slots ?? []) {
        const value: unknown = slot?.descriptor.value;
        const inner = `${name}.${String(key)}`;
        if (slot && keys.includes(key as string) && !(key === "length" && Array.isArray(holder)))
          copy!.slots.set(key, { ...slot, parts: { value: { name: inner, reason } } });
        else if (typeof value === "object" && !paths.has(value)) paths.set(value, inner);
      }
      for (const field of copy?.privates ?? []) {
        const inner = `${name}.${field.name}`;
        if (!isObject(field.original)) continue;
        if (keys.includes(field.name.slice(1))) field.value = { name: inner, reason, type: "object" };
        else if (!paths.has(field.original)) paths.set(field.original, inner);
      }
      if (copy && (types.isMap(holder) || types.isSet(holder)))
        for (const item of holder.values()) if (!paths.has(item)) paths.set(item, `an entry of ${name}`);
    }
  }

  private attempt(name: string, carry: () => string): Carried {
    try {
      return carry();
    } catch (error) {
      if (error instanceof Uncarriable) return { name, reason: error };
      throw error;
    }
  }

  /** For a place where no accessor can refuse, or where only the type is often asked for. */
  private carryOrSeal(value: unknown, name: string, demand?: Demand): Carried {
    const carried = this.attempt(name, () => this.carry(value, name, demand));
    return typeof carried === "string" ? carried : { ...carried, type: typeof value as Withheld["type"] };
  }

  private standIn(name: StandInName): string {
    this.standIns.add(name);
    return `$tsjpf.${name}`;
  }

  private add(value: unknown, blank: string): Copy {
    const copy: Copy = {
      id: this.count++,
      value: value as object,
      blank,
      slots: new Map(),
      entries: [],
      privates: [],
      isWhole: typeof value === "symbol",
    };
    this.copies.set(value, copy);
    this.named.set(value, nameOf(copy.id));
    return copy;
  }

  private made(copy: Copy): string {
    this.order.push(copy);
    return nameOf(copy.id);
  }

  /** Names a value that is met for the first time. If it needs a copy, `fill` adds the contents later. */
  private startCopy(value: object | symbol, path: string): string {
    if (typeof value === "symbol")
      return this.made(
        this.add(value, `Symbol${Symbol.keyFor(value) === undefined ? "" : ".for"}(${literalOf(value.description)})`),
      );
    if (isMock(value)) return this.startMockCopy(value, path);
    if (types.isProxy(value) && !/^__vi(te_ssr)?_import_\d+__$/.test(path)) return this.startProxyCopy(value, path);
    if (typeof value === "function") return this.startFunctionCopy(value as AnyFunction, path);
    if (isNamespace(value)) return this.made(this.add(value, "Object.create(null)"));
    const known = Array.isArray(value) ? undefined : nodeName(value);
    if (known) return known;
    const logger = loggerOf(value, this.inspector);
    if (logger) return this.startLoggerCopy(value, logger, path);
    const rebuilt = this.rebuilt(value, path);
    // What Node keeps under a symbol is in the blank already. A part may have led back to the object.
    if (rebuilt)
      return this.copies.has(value) ? nameOf(this.copies.get(value)!.id) : this.made(this.addRebuilt(value, rebuilt));

    const maker: unknown = Object.getOwnPropertyDescriptor(value, "constructor")?.value;
    if (typeof maker === "function" && maker.prototype === value) {
      const name = this.carry(maker, maker.name, new Map());
      if (!this.copies.has(maker)) return `${name}.prototype`;
      if (this.copies.has(value)) return nameOf(this.copies.get(value)!.id);
    }
    checkPrototypes(value, this.inspector);
    const parent: unknown = Object.getPrototypeOf(value);
    const prototype = this.carry(parent, `the prototype of ${path}`);
    if (prototype.startsWith("require(")) throw hiddenState("an object of one of Node's classes");
    const isInstance = (name: string): boolean =>
      Object.prototype.isPrototypeOf.call(memberOf(Object(readGlobal(name)) as object, "prototype") ?? {}, value);
    const webClass = this.standIns.has("web") && FETCH_CLASSES.find(isInstance);
    if (webClass && !isTestsGlobal(webClass, this.inspector))
      throw hiddenState(`an object with hidden state (${webClass})`);
    // Its prototype's methods may have led back to it.
    if (this.copies.has(value)) return nameOf(this.copies.get(value)!.id);
    this.hasInstances ||= this.copies.has(parent) || types.isTypedArray(value);
    const blank = isPooled(value) ? "" : blankOf(value, (part) => this.carry(part, path));
    const copy = Object.assign(this.add(value, blank), { prototype });
    this.stamp(copy, path);
    return this.made(copy);
  }

  private startProxyCopy(value: object, path: string): string {
    const parts = this.inspector.partsOf(value);
    if (parts.includes(null)) throw hiddenState("a revoked Proxy");
    const blank = `new Proxy(${parts.map((part) => this.carry(part, path)).join(", ")})`;
    return this.made(this.copies.get(value) ?? Object.assign(this.add(value, blank), { value: {} }));
  }

  private startLoggerCopy(value: object, { library, methods, others, replaced }: Logger, path: string): string {
    const details = JSON.stringify([path, methods, others, library === "winston"]).slice(1, -1);
    return this.made(Object.assign(this.add(value, `${this.standIn("logger")}(${details})`), { value: replaced }));
  }

  /** An expression for an object of a built-in class whose hidden state is known. */
  private rebuilt(value: object, path: string): string | undefined {
    const carry = (part: unknown): string => this.carry(part, path);
    if (
      types.isDate(value) &&
      makerOf((Object.getPrototypeOf(value) as Date | null)?.constructor, this.inspector) === "runner"
    )
      return blankOf(value, carry);
    const matcher = matcherOf(value, this.inspector);
    if (matcher) return `${this.standIn("expect")}.${matcher.name}(${matcher.values.map(carry).join(", ")})`;
    if (!types.isPromise(value))
      return webBlankOf(value, this.inspector, { carry, classNamed: (name) => `${this.standIn("web")}.${name}` });
    const outcome = this.inspector.outcomeOf(value);
    if (!outcome) throw PENDING;
    if (!languageName(Object.getPrototypeOf(value))) throw hiddenState("an instance of a subclass of Promise");
    if (!outcome.isRejected) return `Promise.resolve(${carry(outcome.value)})`;
    return `((promise) => (promise.catch(() => {}), promise))(Promise.reject(${carry(outcome.value)}))`;
  }

  private addRebuilt(value: object, blank: string): Copy {
    const names = Object.getOwnPropertyNames(value).filter((name) => name !== "constructor");
    const added = Object.fromEntries(names.map((name) => [name, Object.getOwnPropertyDescriptor(value, name)!]));
    return Object.assign(this.add(value, blank), { value: Object.defineProperties({}, added) });
  }

  /** Has each of an instance's classes give its private members to the blank. */
  private stamp(copy: Copy, path: string): void {
    const makers: unknown[] = [];
    for (let link = copy.value; (link = Object.getPrototypeOf(link) as object);) {
      const maker = memberOf(link, "constructor");
      if (this.classes.get(maker)?.inert.hasPrivates) makers.unshift(maker);
    }
    if (makers.length === 0) return;
    const found = this.inspector.privateFieldsOf(copy.value);
    const declared = makers.flatMap((maker) => this.classes.get(maker)!.inert.fields);
    // It only inherits from the class, as the prototype of an old-style subclass does.
    if (found.length === 0 && declared.length > 0) return;
    const isOddBlank = copy.blank !== "{}" && !this.classes.get(makers[0])!.inert.hasParent;
    if (isOddBlank || found.map(([name]) => name).join() !== declared.join()) {
      this.copies.delete(copy.value);
      throw hiddenState("an object whose private members are not those of its class");
    }
    for (const maker of makers)
      copy.blank = `${this.standIn("instances")}.stamp(${nameOf(this.copies.get(maker)!.id)}, ${copy.blank})`;
    for (const maker of makers)
      this.carryPrivates(copy, maker, found.splice(0, this.classes.get(maker)!.inert.fields.length), path);
  }

  private carryPrivates(copy: Copy, maker: unknown, fields: readonly [string, unknown][], path: string): void {
    this.standIn("instances");
    const setter = (this.classes.get(maker)!.source.setter ??= this.count++);
    copy.needs = [...(copy.needs ?? []), ...(copy.value === maker ? [] : [nameOf(this.copies.get(maker)!.id)])];
    for (const [name, original] of fields)
      copy.privates.push({ setter, name, original, value: this.carryOrSeal(original, `${path}.${name}`) });
  }

  private startMockCopy(value: AnyFunction, path: string): string {
    const mock = new MockReader(this.inspector).read(value);
    const prototype = this.carry(Object.getPrototypeOf(value), `the parent of ${path}`);
    const copy = Object.assign(this.add(value, ""), { value: mock.shell, prototype });
    for (const { next, otherwise } of mock.plan.rules)
      for (const answer of [...next, otherwise]) this.labels.set(answer, `an answer of ${path}`);
    this.mocks.set(value, { mock, path, plan: this.carry(mock.plan, path) });
    return this.made(copy);
  }

  /** A mock records its calls only if some code may read them, since they would make every state distinct. */
  private finishMocks(): void {
    if (this.mocks.size === 0) return;
    const isRead = this.texts().some(readsCalls);
    // The checker has its own built-ins, so a spy on one would miss its calls.
    const holders = [globalThis, ...this.builtIns().map(([holder]) => holder)];
    const blind = new Set(
      holders.flatMap((holder) =>
        Object.getOwnPropertyNames(holder)
          .filter((key) => holder !== globalThis || !this.globals.has(key))
          .map((key) => memberOf(holder, key)),
      ),
    );
    for (const [value, { mock, path, plan }] of this.mocks) {
      const calls = isRead && !blind.has(value) ? this.carry([...mock.calls], `the calls of ${path}`) : "void 0";
      const details = JSON.stringify([path, mock.library, mock.members]).slice(1, -1);
      this.copies.get(value)!.blank = `${this.standIn("mock")}(${plan}, ${details}, ${calls})`;
    }
  }

  private startFunctionCopy(value: AnyFunction, path: string): string {
    const own = FETCH_CLASSES.find((name) => name === memberOf(value, "name"));
    if (own && value === readGlobal(own) && !isTestsGlobal(own, this.inspector)) return `${this.standIn("web")}.${own}`;
    const written = this.inspector.look(value);
    if (written.kind === "bound") {
      // The receiver goes first, since the target may be a method that comes with its class.
      const [target, ...others] = written.parts
        .toReversed()
        .map((part) => this.carry(part, `what ${path} is bound to`))
        .reverse();
      return this.made(
        this.copies.get(value) ?? this.add(value, `Function.prototype.bind.call(${target}, ${others.join(", ")})`),
      );
    }
    if (written.kind === "native") {
      const name = nodeName(value) ?? oftenMockedName(value);
      if (name === undefined) throw NATIVE;
      return name;
    }
    if (HOOKS.test(written.script.url)) return `require("tsjpf").${value.name}`;
    if (RUNNER.test(written.script.url) && "extend" in value && "anything" in value) {
      if (hasEqualityTesters()) throw OWN_EQUALITY;
      return this.standIn("expect");
    }
    const silent = silentMethodFor(written, this.inspector);
    if (silent) return this.constant(silent);
    checkFunction(value, written);
    if (isLooseArrow(value, written)) return this.startFieldCopy(value, written, path);
    const parent: unknown = Object.getPrototypeOf(value);
    const prototype = this.carry(parent, `the parent of ${path}`);
    if (this.copies.has(value)) return nameOf(this.copies.get(value)!.id);

    const inert = isClass(written.text) ? inertClass(value, written) : undefined;
    const copy = Object.assign(this.add(value, "function () {}"), { prototype });
    const needs: string[] = [];
    const text = inert?.text((part) => needs[needs.push(this.constant(this.carry(part, path))) - 1]) ?? written.text;
    const member = { id: this.count++, value, written: { ...written, text: withoutCoverage(text) } };
    if (!inert) return this.made(Object.assign(copy, { code: member }));
    const instances = this.add(value.prototype, `${nameOf(copy.id)}.prototype`);
    copy.definedBy = instances.definedBy = inert.methods;
    copy.needs = needs;
    this.classes.set(value, { inert, source: member });
    this.link(copy, member, path);
    if (inert.staticFields.length > 0) this.carryPrivates(copy, value, this.inspector.privateFieldsOf(value), path);
    this.order.push(copy, instances);
    return nameOf(copy.id);
  }

  /** An arrow function that needs its class is made by that, as the class gives the instance its private members. */
  private startFieldCopy(value: AnyFunction, written: Written, path: string): string {
    const { instance, type, field } = this.receivers.find(value, written) ?? {};
    if (!field) throw LOOSE_ARROW;
    const owner = this.carry(instance, `the instance of ${path}`);
    // The instance's fields may have led back to it.
    if (this.copies.has(value)) return nameOf(this.copies.get(value)!.id);
    if (!this.classes.get(type)?.inert.hasPrivates) throw LOOSE_ARROW;
    const maker = nameOf(this.copies.get(type)!.id);
    return this.made(this.add(value, `$tsjpf.instances.functionOf(${owner}, ${maker}, ${literalOf(field)})`));
  }

  /** An expression for the `this` of an arrow function. Without one, a use of it refuses. */
  private receiverOf({ value, written }: FunctionSource, path: string): string {
    const found = closesOverReceiver(value, written.text) && this.receivers.find(value as AnyFunction, written);
    const name = `the instance of ${path}`;
    const carried = found && this.attempt(name, () => this.carry(found.instance, name));
    return typeof carried === "string" ? carried : "";
  }

  /** A name for the value of an expression, which means the same in every scope. */
  private constant(expression: string): string {
    return this.made(this.add(Symbol(), expression));
  }

  /** Gives the buffers that Node cut from its pool their memory. */
  private shareMemory(): void {
    const views = this.order.map(({ value }) => value).filter((value) => typeof value === "object" && isPooled(value));
    for (const pool of new Set(views.map(({ buffer }) => buffer))) {
      const own = views.filter(({ buffer }) => buffer === pool);
      const whole = this.copies.get(pool);
      for (const { start, bytes, views } of whole ? [{ start: 0, views: own, bytes: undefined }] : piecesFor(own)) {
        const memory = bytes ? this.constant(blankOf(bytes.buffer, String)) : nameOf(whole!.id);
        for (const view of views) this.copies.get(view)!.blank = viewOf(view, memory, view.byteOffset - start);
      }
    }
  }

  /** Carries the variables that a function names. */
  private link(copy: Copy, member: FunctionSource, path: string): void {
    copy.blank = `${nameOf(member.id)}(${this.receiverOf(member, path)})`;
    const { written } = member;
    const home = this.root.enter(written);
    home.members.push(member);
    this.holdsGlobalObject ||= mayFindGlobalObject(written.text);
    for (const name of receiverMembers(written)) this.linkGlobal(name);
    for (const [name, demand] of usesIn(written.text)) {
      const scope = home.declaring(name);
      if (!scope) {
        this.linkGlobal(name, demand);
        continue;
      }
      const value = scope.values[name];
      const variable = scope.variables.get(name) ?? { users: [] };
      const isNew = !scope.variables.has(name);
      scope.variables.set(name, variable);
      variable.users.push(member);
      const carried = this.attempt(name, () => {
        if (value === UNINITIALISED) throw NOT_INITIALISED;
        return this.carry(value, name, demand);
      });
      if (!isNew) continue;
      if (mayImport(written.script, name)) this.imported.push({ name, value });
      if (typeof carried === "string")
        this.assignments.push({ setter: (variable.setter = this.count++), value: carried });
      else variable.reason = carried.reason;
      if (typeof carried !== "string" && !COMMON_JS.includes(name)) this.globals.set(name, carried);
    }
  }

  private linkGlobalObject(demand: Demand): void {
    if (demand === "all") this.holdsGlobalObject = true;
    else for (const [name, inner] of demand) this.linkGlobal(name, inner);
  }

  /** Carries a global, if it is one that a test or its runner has added. */
  private linkGlobal(key: string | symbol, demand: Demand = "all"): void {
    if (key === "globalThis" || key === "global") return this.linkGlobalObject(demand);
    const name = String(key);
    // A simulated browser has further names for the global object.
    if (/^(?:window|self|top|parent|frames)$/.test(name) && readGlobal(name) === globalThis)
      this.linkGlobalObject(demand);
    if (this.freeNames.has(name)) return;
    this.freeNames.add(name);
    if (typeof key === "string" && isMissingGlobal(key)) return void this.missingGlobals.add(key);
    if (!isTestsGlobal(key, this.inspector)) {
      if (FETCH_CLASSES.includes(name) && !this.globals.has(name))
        this.globals.set(name, `${this.standIn("web")}.${name}`);
      return;
    }
    if (typeof key === "symbol" || hasOwnGetter(key, this.inspector))
      return void this.globalSlots.set(key, this.slotOf({ id: -1, value: globalThis }, key, name, "all")!);
    const value = readGlobal(name);
    const carried = value === globalThis ? "globalThis" : this.carryOrSeal(value, name);
    if (!this.globals.has(name)) this.globals.set(name, carried);
  }

  /**
   * Code that holds the global object may look up any name. The globals that it or its data mention are carried, and so
   * are plain values. The others, most of which are the runner's, refuse.
   */
  private linkAllGlobals(): void {
    const isStandard = (key: string | symbol): boolean => typeof key === "string" && STANDARD_GLOBALS.has(key);
    const added = new Set(
      Reflect.ownKeys(globalThis).filter((key) => !isStandard(key) && isTestsGlobal(key, this.inspector)),
    );
    for (let size = Infinity; added.size < size;) {
      size = added.size;
      const words = this.words();
      for (const name of [...words, ...this.strings])
        if (isStandard(name) && !/^global/.test(name)) this.linkGlobal(name);
      const isMentioned = (text: string): boolean =>
        this.strings.has(text) || wordsIn(text).every((word) => words.has(word));
      for (const key of added) {
        const { value = {} } = Object.getOwnPropertyDescriptor(globalThis, key) as { value?: unknown };
        const isWanted =
          typeof key === "string"
            ? isMentioned(key) || !isObject(value)
            : this.copies.has(key) || (Symbol.keyFor(key) !== undefined && isMentioned(key.description!));
        if (isWanted && added.delete(key)) this.linkGlobal(key);
      }
    }
    for (const name of added)
      if (typeof name === "string" && !this.freeNames.has(name) && !this.globals.has(name))
        this.globals.set(name, { name, reason: UNNAMED_GLOBAL });
  }

  /**
   * Carries an object's contents. Of a module, or a library's one big object, only the members that `demand` names are
   * carried. The library is needed whole if one of those members may use `this`.
   */
  private fill(copy: Copy, path: string, demand: Demand): void {
    if (copy.isWhole) return;
    const { value } = copy;
    const standsAlone = (key: string): boolean => {
      const descriptor = Object.getOwnPropertyDescriptor(value, key);
      const member: unknown = descriptor?.get ?? descriptor?.value;
      return (
        descriptor !== undefined &&
        !descriptor.set &&
        (typeof member !== "function" || !mayUseReceiver(Function.prototype.toString.call(member)))
      );
    };
    // Compiled imports call a function without its module as the receiver.
    const isModule = isNamespace(value) || (typeof value === "object" && Object.hasOwn(value, "__esModule"));
    const isPartial =
      demand !== "all" &&
      (isModule || ((typeof value === "function" || copy.blank === "{}") && [...demand.keys()].every(standsAlone)));
    copy.isWhole = !isPartial;
    if (copy.isWhole && copy.code) this.link(copy, copy.code, path);
    for (const key of isPartial ? demand.keys() : ownKeysOf(value)) {
      copy.slots.set(
        key,
        this.slotOf(
          copy,
          key,
          this.labels.get(value) ?? (isModule ? String(key) : `${path}.${String(key)}`),
          isPartial ? demand.get(key as string)! : "all",
        ),
      );
    }
    if (!isPartial && collectionOf(value)) this.fillEntries(copy, path);
  }

  private fillEntries(copy: Copy, path: string): void {
    const { value } = copy;
    const entries = types.isMap(value)
      ? [...Map.prototype.entries.call(value)]
      : types.isSet(value)
        ? [...Set.prototype.values.call(value)].map((item) => [item])
        : this.inspector.entriesOf(value);
    try {
      for (const entry of entries) copy.entries.push(entry.map((part) => this.carry(part, `an entry of ${path}`)));
    } catch (error) {
      // Other copies may refer to this collection already, so it is too late to replace it with a refusal.
      throw error instanceof Uncarriable ? new Incomplete(`an entry of ${path}`, error) : error;
    }
  }

  private slotOf(
    { id, value: holder, definedBy }: Pick<Copy, "id" | "value" | "definedBy">,
    key: string | symbol,
    path: string,
    demand: Demand,
  ): Slot | undefined {
    let descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (isNamespace(holder) || (descriptor?.get && Object.hasOwn(holder, "__esModule"))) {
      // An export that may change is read through its getter, where there is one.
      const value: unknown = Reflect.get(holder, key);
      const isFixed = typeof value === "function" || (key === "default" && isObject(value));
      if (!descriptor?.get || isFixed || types.isProxy(holder))
        descriptor = { value, writable: true, enumerable: descriptor?.enumerable, configurable: true };
      if ("value" in descriptor) this.imported.push({ name: path, value });
    }
    if (!descriptor || (typeof holder === "function" && INTERNAL_KEYS.includes(key) && !descriptor.writable))
      return undefined;
    if (key === "prototype" && types.isGeneratorFunction(holder)) return undefined;
    if (key === "stack" && types.isNativeError(holder))
      descriptor = { value: holder.stack, writable: true, configurable: true };
    const parts: Slot["parts"] = {};
    for (const field of ["value", "get", "set"] as const) {
      const part: unknown = descriptor[field];
      if (!(field in descriptor)) continue;
      if (!definedBy || key === "constructor" || !isMethodOf(definedBy, part, descriptor))
        parts[field] = this.attempt(path, () => this.carry(part, path, field === "value" ? demand : "all"));
      else if (!this.copies.has(part))
        this.made(this.add(part, `Object.getOwnPropertyDescriptor(${nameOf(id)}, ${this.carry(key, path)}).${field}`));
    }
    // This one property exists from the start, and cannot become an accessor that refuses.
    if (key === "prototype" && typeof holder === "function" && typeof parts.value === "object")
      throw new Incomplete(path, parts.value.reason);
    return { key: this.carry(key, path), descriptor, parts };
  }
}

/** Thrown when a part of an object cannot be carried, and no accessor that refuses can take its place. */
export class Incomplete extends Error {
  constructor(
    readonly path: string,
    readonly reason: Uncarriable,
  ) {
    super(reason.message);
  }
}

/** A simulated browser's getter may throw, as that of `localStorage` does without an origin. That refuses. */
function readGlobal(name: string): unknown {
  try {
    return Reflect.get(globalThis, name);
  } catch {
    return OF_BROWSER;
  }
}

function isNamespace(value: object): boolean {
  return (
    types.isModuleNamespaceObject(value) ||
    types.isProxy(value) ||
    Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value === "Module"
  );
}

function isMethodOf(text: string, part: unknown, { enumerable }: PropertyDescriptor): boolean {
  return (
    !enumerable &&
    typeof part === "function" &&
    !types.isProxy(part) &&
    text.includes(Function.prototype.toString.call(part))
  );
}

/** The elements of a typed array come with its buffer. */
function ownKeysOf(value: object): (string | symbol)[] {
  return Reflect.ownKeys(value).slice(types.isTypedArray(value) ? value.length : 0);
}

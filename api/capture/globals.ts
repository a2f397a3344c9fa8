/** What the test or its runner has done to the global object, and to the built-ins on it. */
import { runInThisContext } from "node:vm";
import { isObject, STANDARD_GLOBALS } from "./built-ins.js";
import type { AnyFunction, Inspector, Written } from "./inspector.js";
import { isMock, MockReader } from "./mocks.js";
import { Uncarriable } from "./obstacles.js";
import { isStrict } from "./reading.js";
import { BROWSER, RUNNER } from "./watch.js";
import { FETCH_CLASSES } from "./web.js";

/** The checker has these in a version that it controls, whatever the test has put in their place. */
const CONTROLLED = /^(?:(?:set|clear)(?:Timeout|Interval|Immediate)|queueMicrotask|Date)$/;
/** The standard globals for which the checker takes the test's stub. */
const STUBBED = ["fetch", "crypto", "navigator", "Headers", "Request", "Response"];
const EXTENDED = ["Object", "Array", "String", "Number", "Math", "JSON", "Map", "Set", "Promise", "RegExp"];

/** Who made a function: Node, the test runner or its simulated browser, or else the test. */
export function makerOf(value: unknown, inspector: Inspector): "node" | "runner" | "test" {
  if (typeof value !== "function" || isMock(value)) return "test";
  const written = inspector.look(value as AnyFunction);
  if (written.kind === "bound") return makerOf(written.parts[0], inspector);
  if (written.kind === "native") return "node";
  return RUNNER.test(written.script.url) || BROWSER.test(written.script.url) ? "runner" : "test";
}

/** A simulated browser's window inherits some of its members. */
function descriptorOf(key: string | symbol): PropertyDescriptor | undefined {
  for (let link: object | null = globalThis; link; link = Object.getPrototypeOf(link) as object | null)
    if (Object.hasOwn(link, key)) return key in {} ? undefined : Object.getOwnPropertyDescriptor(link, key);
  return undefined;
}

/** Whether the test has a global that the checker lacks, or another in its place. */
export function isTestsGlobal(key: string | symbol, inspector: Inspector): boolean {
  const descriptor = descriptorOf(key);
  if (!descriptor || (typeof key === "symbol" && /^(?:tsjpf|Symbol)\./.test(key.description!))) return false;
  if (typeof key === "string" && STANDARD_GLOBALS.has(key)) return STUBBED.includes(key) && isStub(key, inspector);
  if (descriptor.enumerable && "value" in descriptor) return true;
  const maker = makerOf(descriptor.get ?? descriptor.value, inspector);
  if (maker !== "runner") return maker === "test";
  // Jest's sandbox passes on Node's own globals.
  const main = runInThisContext("globalThis") as object;
  return main === globalThis || !(key in main) || "document" in globalThis;
}

/** A simulated browser's `fetch` and `crypto` do what the checker's do, but its `navigator` tells of a browser. */
function isStub(name: string, inspector: Inspector): boolean {
  const value: unknown = Reflect.get(globalThis, name);
  if (!isObject(value)) return true;
  const type: unknown = typeof value === "function" ? value : (value as { constructor?: unknown }).constructor;
  if ((type as AnyFunction | undefined)?.name === "Object") return true;
  const maker = makerOf(type, inspector);
  return maker === "test" || (maker === "runner" && name === "navigator");
}

/** Whether one of the test's globals has a getter of the test's own, which must run in the checker too. */
export function hasOwnGetter(key: string | symbol, inspector: Inspector): boolean {
  const getter = Object.getOwnPropertyDescriptor(globalThis, key)?.get;
  return getter !== undefined && makerOf(getter, inspector) === "test";
}

/** Whether the checker has a global that the test lacks, as Jest's simulated browser lacks `fetch`. */
export const isMissingGlobal = (name: string): boolean =>
  !(name in globalThis) && (STUBBED.includes(name) || name in (runInThisContext("globalThis") as object));

/** Vitest keeps them where Jest does. */
export function hasEqualityTesters(): boolean {
  const state = Reflect.get(globalThis, Symbol.for("$$jest-matchers-object")) as Record<string, unknown[]> | undefined;
  return Boolean(state?.customEqualityTesters?.length);
}

/** Whether code may get hold of the global object other than by its name. */
export const mayFindGlobalObject = (text: string): boolean =>
  /\b(?:Function|constructor)\s*\(\s*["'`]|\beval\b/.test(text);

/** The members that a function may read from the global object as its `this`. */
export function receiverMembers(written: Written): string[] {
  const members = Array.from(written.text.matchAll(/\bthis\??\.([\w$]+)/g), ([, name]) => name);
  const isSloppy = members.length > 0 && !written.text.startsWith("class") && !isStrict(written);
  return isSloppy ? members : [];
}

/** The objects whose methods a test may spy on, and of which the checker has its own. */
export function builtInHolders(names: ReadonlySet<string>): [holder: object, path: string][] {
  const types = EXTENDED.map((name): [object, string] => [Reflect.get(globalThis, name) as object, name]);
  const prototypes = types.map(([type, name]) => [(type as { prototype?: object }).prototype, `${name}.prototype`]);
  const services = ["console", "process", "performance", "crypto", "Date"].filter((name) => names.has(name));
  return [...types, ...prototypes, ...services.map((name) => [Reflect.get(globalThis, name) as unknown, name])].filter(
    (pair): pair is [object, string] => isObject(pair[0]),
  );
}

export const memberOf = (holder: object, key: string): unknown => Object.getOwnPropertyDescriptor(holder, key)?.value;

/** Whether a replacement does no more than give the same answer each time. */
function isConstant(value: unknown, inspector: Inspector): boolean {
  if (!isMock(value)) return /^[^{]*(?:\{\s*\}|=>\s*[\w$]+)$/.test(String(value));
  try {
    const [{ next, otherwise }, ...others] = new MockReader(inspector).read(value).plan.rules;
    const isOwn = otherwise?.kind === "call" && makerOf(otherwise.value, inspector) === "test";
    return next.length + others.length === 0 && (!isOwn || isConstant(otherwise.value, inspector));
  } catch (error) {
    if (error instanceof Uncarriable) return false;
    throw error;
  }
}

/** What the code names, and the test sees in a version that the checker does not. */
export function changedBuiltIns(
  globals: ReadonlySet<string>,
  holders: readonly [holder: object, path: string][],
  words: ReadonlySet<string>,
  usesFetchClasses: boolean,
  inspector: Inspector,
): string[] {
  const isSimulated = (name: string): boolean => makerOf(Reflect.get(globalThis, name), inspector) === "runner";
  const isReplaced = (value: unknown): boolean => typeof value === "function" && makerOf(value, inspector) === "test";
  const changed = [...globals]
    .filter((name) => STANDARD_GLOBALS.has(name) && !CONTROLLED.test(name) && !STUBBED.includes(name))
    .filter((name) => isReplaced(memberOf(globalThis, name)));
  // A simulated browser's `Headers` keeps the case of names, for one.
  if (usesFetchClasses)
    changed.push(...FETCH_CLASSES.filter((name) => isSimulated(name) && (globals.has(name) || name === "Headers")));
  for (const [holder, path] of holders) {
    // A stub is carried whole.
    if (path === "crypto" && isStub(path, inspector)) continue;
    const isLanguage = EXTENDED.includes(path.split(".")[0]);
    for (const key of Object.getOwnPropertyNames(holder)) {
      // The hooks and many packages draw from Math.random without naming it here.
      const value = words.has(key) || (holder === Math && key === "random") ? memberOf(holder, key) : undefined;
      const isNative = typeof value === "function" && /^function \w+\(\) \{ \[native/.test(String(value));
      // A silenced console changes nothing, and the clock starts at the test's own time.
      if (/^(?:console|Date)$/.test(path) && (!isReplaced(value) || isConstant(value, inspector))) continue;
      // Runners wrap parts of `process` and of Node's modules for their own ends.
      if (isMock(value) || ((isLanguage || path === "console") && !isNative && isReplaced(value)))
        changed.push(`${path}.${key}`);
    }
  }
  return changed;
}

/**
 * Expressions for the values that need no copy, since the checker's thread has its own: the language's objects and
 * Node's modules.
 */
import { createRequire } from "node:module";
import { runInNewContext, runInThisContext } from "node:vm";

const NODE_GLOBALS =
  "global process console Buffer URL URLSearchParams TextEncoder TextDecoder AbortController AbortSignal " +
  "DOMException Event CustomEvent EventTarget structuredClone atob btoa queueMicrotask setTimeout setInterval " +
  "setImmediate clearTimeout clearInterval clearImmediate performance crypto fetch navigator Headers Request " +
  "Response";
const NODE_MODULES =
  "assert assert/strict buffer crypto events fs fs/promises os path perf_hooks querystring timers timers/promises " +
  "url util util/types";
/** Reading these loads much of Node. */
const COSTLY = new Set(["crypto", "fetch", "navigator", "DOMException", "Headers", "Request", "Response"]);

export const STANDARD_GLOBALS: ReadonlySet<string> = new Set([
  ...(runInNewContext("Object.getOwnPropertyNames(globalThis)") as string[]),
  ...NODE_GLOBALS.split(/\s+/),
]);

export const ITERATOR_PROTOTYPE = "Object.getPrototypeOf(Object.getPrototypeOf([].values()))";

export const isObject = (value: unknown): value is object =>
  (typeof value === "object" && value !== null) || typeof value === "function";
export const isNative = (value: unknown): boolean =>
  typeof value === "function" && /\{ \[native code\] \}$/.test(Function.prototype.toString.call(value));

/** Maps a value to an expression that gives it. The first expression added for a value is kept. */
class Names extends Map<unknown, string> {
  add(value: unknown, name: string): void {
    if ((isObject(value) || typeof value === "symbol") && !this.has(value)) this.set(value, name);
  }

  addMembers(holder: unknown, name: string, accepts: (value: unknown) => boolean): void {
    for (const key of isObject(holder) ? Object.getOwnPropertyNames(holder) : []) {
      const value: unknown = Object.getOwnPropertyDescriptor(holder, key)!.value;
      if (key === "prototype" || typeof value === "symbol" || accepts(value))
        this.add(value, `${name}[${JSON.stringify(key)}]`);
    }
  }
}

let language: Names | undefined;
let node: Names | undefined;

/** A member that a test has replaced is not native, and so is never taken for the original. */
function languageNames(): Names {
  // Jest's sandbox has built-ins of its own, and also holds objects that were made outside it.
  const realms = [...new Set([globalThis, runInThisContext("globalThis") as object])];
  const names = new Names(realms.map((realm) => [realm, "globalThis"]));
  const globals = realms.flatMap((realm) =>
    [...STANDARD_GLOBALS]
      .filter((name) => !COSTLY.has(name))
      .map((name): [unknown, string] => [Reflect.get(realm, name), `globalThis.${name}`]),
  );
  // A fake date inherits from the real one, or shares its prototype.
  for (const date of [Object.getPrototypeOf(Date), Date.prototype.constructor] as { name: string }[])
    if (isNative(date) && date.name === "Date") globals.push([date, "globalThis.Date"]);
  for (const [name, sample] of [
    ["async function () {}", async function (): Promise<void> {}],
    ["function* () {}", function* (): Generator {}],
    ["async function* () {}", async function* (): AsyncGenerator {}],
  ] as const) {
    names.add(Object.getPrototypeOf(sample), `Object.getPrototypeOf(${name})`);
  }
  names.add(Object.getPrototypeOf(Object.getPrototypeOf([].values())), ITERATOR_PROTOTYPE);
  for (const [value, name] of globals) names.add(value, name);
  for (const [value, name] of globals) if (!realms.includes(value as object)) names.addMembers(value, name, isNative);
  for (const [value, name] of globals)
    if (typeof value === "function") names.addMembers(value.prototype, `${name}.prototype`, isNative);
  return names;
}

function nodeNames(): Names {
  const names = new Names();
  const load = createRequire(import.meta.url);
  const modules = NODE_MODULES.split(" ").map((name): [unknown, string] => [
    load(`node:${name}`),
    `require("node:${name}")`,
  ]);
  for (const [exports, name] of modules) names.add(exports, name);
  const { webcrypto, getRandomValues } = load("node:crypto") as typeof import("node:crypto");
  names.add(webcrypto, 'require("node:crypto").webcrypto');
  names.add(getRandomValues, 'require("node:crypto").getRandomValues');
  for (const [exports, name] of [...modules, [console, "console"], [process, "process"]] as const)
    names.addMembers(exports, name, (value) => typeof value === "function");
  names.add(process.env, "process.env");
  return names;
}

export const languageName = (value: unknown): string | undefined => (language ??= languageNames()).get(value);

/** A mock may have stood in the place of these when the names were collected. */
export const oftenMockedName = (native: object): string | undefined =>
  ({
    "function random() { [native code] }": "globalThis.Math.random",
    "function now() { [native code] }": "globalThis.Date.now",
  })[Function.prototype.toString.call(native)];

/** A function must be known to be Node's own before this is asked, since a test may have replaced a module's member. */
export const nodeName = (value: unknown): string | undefined => (node ??= nodeNames()).get(value);

/** Which objects can be made again in another thread, and how. */
import { types } from "node:util";
import { isNative, ITERATOR_PROTOTYPE, languageName } from "./built-ins.js";
import type { AnyFunction, Inspector, Written } from "./inspector.js";
import { hiddenState, IMPORTS, LOOSE_METHOD, OF_BROWSER, OF_RUNNER, type Uncarriable } from "./obstacles.js";
import { isArrow, isMethod, usesPrivates } from "./reading.js";
import { BROWSER, RUNNER } from "./watch.js";

const HIDDEN_STATE = [
  "isGeneratorObject",
  "isMapIterator",
  "isSetIterator",
  "isBoxedPrimitive",
  "isSharedArrayBuffer",
  "isDataView",
  "isExternal",
  "isArgumentsObject",
] as const;
const PLAIN_PROTOTYPE =
  /^globalThis\.(?:Object|Array|(?:Weak)?(?:Map|Set)|Date|RegExp|ArrayBuffer|Buffer|\w+Array|\w*Error)\["prototype"\]$/;

export function literalOf(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value).replace(
      /[\u2028\u2029]/g,
      (separator) => `\\u${separator.charCodeAt(0).toString(16)}`,
    );
  if (typeof value === "bigint") return `${value}n`;
  return value === undefined ? "void 0" : Object.is(value, -0) ? "-0" : String(value);
}

export function collectionOf(value: object): "Map" | "Set" | "WeakMap" | "WeakSet" | undefined {
  return (["Map", "Set", "WeakMap", "WeakSet"] as const).find((name) => types[`is${name}`](value));
}

/** An expression for an object with the same internal state, but no properties or entries yet. */
export function blankOf(value: object, carry: (part: unknown) => string): string {
  if (HIDDEN_STATE.some((test) => types[test](value))) throw hidden(value);
  if (Array.isArray(value)) return `new Array(${value.length})`;
  if (collectionOf(value)) return `new ${collectionOf(value)}()`;
  if (types.isDate(value)) return `new Date(${Date.prototype.getTime.call(value)})`;
  if (types.isRegExp(value)) return `new RegExp(${literalOf(value.source)}, "${value.flags}")`;
  if (types.isNativeError(value)) return "new Error()";
  if (types.isArrayBuffer(value)) return `new Uint8Array([${new Uint8Array(value).join()}]).buffer`;
  return types.isTypedArray(value) ? viewOf(value, carry(value.buffer), value.byteOffset) : "{}";
}

export const viewOf = (view: NodeJS.TypedArray, buffer: string, offset: number): string =>
  `new ${view[Symbol.toStringTag]}(${buffer}, ${offset}, ${view.length})`;

function hidden(value: object): Uncarriable {
  return hiddenState(`an object with hidden state (${Object.prototype.toString.call(value).slice(8, -1)})`);
}

/** Only the language's plain data and the program's own classes are known to keep their state in properties. */
export function checkPrototypes(value: object, inspector: Inspector): void {
  let hasNativeSteps = false;
  for (let link: object | null = Object.getPrototypeOf(value); link; link = Object.getPrototypeOf(link)) {
    const name = languageName(link);
    hasNativeSteps ||= isNative(Object.getOwnPropertyDescriptor(link, "next")?.value);
    if (name === undefined) continue;
    // A compiler's generators inherit from the language's iterators, but are written in JavaScript.
    if (PLAIN_PROTOTYPE.test(name) || (name === ITERATOR_PROTOTYPE && !hasNativeSteps)) return;
    const maker = typeof value.constructor === "function" && inspector.look(value.constructor as AnyFunction);
    throw maker && maker.kind === "written" && BROWSER.test(maker.script.url) ? OF_BROWSER : hidden(value);
  }
}

export function checkFunction(value: object, { script, text }: Written): void {
  if (RUNNER.test(script.url)) throw OF_RUNNER;
  if (BROWSER.test(script.url)) throw OF_BROWSER;
  if (/\bimport\s*(?:\.meta|\()/.test(text)) throw IMPORTS;
  if (isMethod(value, text) && (usesPrivates(text) || /\bsuper\s*[.[]/.test(text))) throw LOOSE_METHOD;
}

/** Whether an arrow function's text means nothing outside the class or the call in which it was made. */
export const isLooseArrow = (value: object, { text }: Written): boolean =>
  isArrow(value, text) &&
  !/\bclass\b[^;"'`]*\{/.test(text) &&
  (usesPrivates(text) ||
    (!/\bfunction\b/.test(text) && /(?<![\w$]|[^.]\.)arguments\s*[.[),]|\bnew\.target|\bsuper\s*[.[(]/.test(text)));

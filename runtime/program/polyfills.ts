/**
 * Lets a polyfill join the base heap, though it replaces methods of built-ins that the checker uses too.
 *
 * Each such method becomes a function with two sides. The checker calls it directly, and gets Node's method. The
 * program asks what to call, and gets the polyfill's.
 */
import { isProxy } from "node:util/types";
import { forward } from "../calls/functions.js";
import { base, HOST, touchEntry, withOriginalBuiltIns } from "../heap/base.js";
import { replacedIn } from "../heap/replacements.js";
import { Closure, closure, defineCode } from "../machine/code.js";
import {
  type AnyFunction,
  apply,
  arrayPrototype,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isArray,
  isExtensible,
  SafeWeakMap,
} from "../machine/primordials.js";
import { records } from "../modules/records.js";
import { packageOf } from "../seeded/recognising.js";
import { scriptOfCode } from "../source/places.js";

/** These keep no hold on a method that they have installed, so they cannot tell that it was exchanged. */
const POLYFILLS: readonly string[] = ["core-js"];

const isOfPolyfill = (file: string): boolean => POLYFILLS.includes(packageOf(file));

const { push, splice } = Array.prototype;

/** On an ordinary array these two polyfills do just what Node does, and Node's can leave a random index lazy. */
const isAsInNode = (native: AnyFunction, receiver: unknown): boolean =>
  (native === push || native === splice) &&
  !isProxy(receiver) &&
  isArray(receiver) &&
  getPrototypeOf(receiver) === arrayPrototype &&
  isExtensible(receiver) &&
  getOwnPropertyDescriptor(receiver, "length")!.writable!;

/** The checker's side of each such function. */
const natives = new SafeWeakMap<object, AnyFunction>();

function twoSided(native: AnyFunction, polyfill: AnyFunction): AnyFunction {
  const { method, self } = {
    method(this: unknown, ...values: unknown[]): unknown {
      return apply(native, this, values);
    },
    self(this: unknown, ...values: unknown[]): unknown {
      return forward(self, isAsInNode(native, this) ? native : polyfill, this, values);
    },
  };
  defineProperty(method, "length", getOwnPropertyDescriptor(polyfill, "length")!);
  defineProperty(method, "name", getOwnPropertyDescriptor(polyfill, "name")!);
  const text = `function ${native.name}() { [native code] }`;
  const code = defineCode(twoSided, null, () => text);
  code.standInFor = (): AnyFunction => self;
  natives.set(method, native);
  // What it captures joins the base heap with it.
  return closure(method, code, [polyfill]);
}

/** Whether `value` is two-sided, with `native` on the checker's side. */
export const standsFor = (value: unknown, native: unknown): boolean => natives.get(value as object) === native;

function isPolyfill(value: unknown): value is AnyFunction {
  const code = typeof value === "function" ? Closure.codeOf(value) : undefined;
  return code?.span !== undefined && isOfPolyfill(scriptOfCode(code)?.file ?? "");
}

/** Whether a variable at the top of a polyfill holds a value, as it does the iterator that it has tested Node with. */
export const isKeptByPolyfill = (value: unknown): boolean =>
  records.some(
    ({ file, instance }) =>
      isOfPolyfill(file) && [...(instance?.variables.values() ?? [])].some((cell) => cell.value === value),
  );

/** A class cannot have two sides, since its instances lead back to it. */
const isMethod = (value: unknown): value is AnyFunction => typeof value === "function" && /^[a-z]/.test(value.name);

/** Gives two sides to each method that the module which has just run has replaced by a polyfill. */
export function shareWithPolyfills(): void {
  for (let i = 0; i < base.touchedCount; i++) {
    const entry = base.touched[i];
    if (entry.owner !== HOST || entry.kind!.sealed) continue;
    const replaced = replacedIn(entry);
    for (let j = 0; j < replaced.length; j++) {
      const native: unknown = replaced[j].descriptor.value;
      const present = getOwnPropertyDescriptor(entry.value, replaced[j].key);
      const polyfill: unknown = present?.value;
      if (!withOriginalBuiltIns(() => isMethod(native) && isPolyfill(polyfill))) continue;
      touchEntry(entry);
      const value = twoSided(native as AnyFunction, polyfill as AnyFunction);
      defineProperty(entry.value, replaced[j].key, { __proto__: null, value } as PropertyDescriptor);
    }
  }
}

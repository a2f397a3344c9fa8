/** The language's conversions, spelt out where the result may be a draw or must be noticed. */
import { isDraw } from "../draws/draw.js";
import { machine } from "../machine.js";
import { mutators, standIns } from "../natives/stand-ins.js";
import { type AnyFunction, call, isObject, NativeTypeError } from "../primordials.js";
import { pinned } from "../traces/tracers.js";

const TO_PRIMITIVE = Symbol.toPrimitive;

/** A built-in that changes its receiver must pass the write barrier, even where the language calls it. */
const guarded = (method: AnyFunction): AnyFunction => (mutators.has(method) ? standIns.get(method)! : method);

/** A draw counts as a primitive, so that `valueOf` may return one. */
export function toPrimitive(value: unknown, hint: "default" | "number" | "string"): unknown {
  if (!isObject(value) || isDraw(value)) return value;
  const methods = value as Record<PropertyKey, AnyFunction | undefined>;
  const own = methods[TO_PRIMITIVE];
  if (own != null) {
    if (typeof own !== "function") throw new NativeTypeError("Symbol.toPrimitive is not a function");
    const result: unknown = pinned(call(guarded(own), value, hint));
    if (!isObject(result) || isDraw(result)) return result;
  }
  for (let attempt = 0; own == null && attempt < 2; attempt++) {
    const method = methods[(attempt === 0) === (hint === "string") ? "toString" : "valueOf"];
    const result: unknown = typeof method === "function" ? pinned(call(guarded(method), value)) : value;
    if (!isObject(result) || isDraw(result)) return result;
  }
  throw new NativeTypeError("Cannot convert object to primitive value");
}

export const toText = (value: unknown): string => `${toPrimitive(value, "string") as string}`;

export function toKey(value: unknown): string | symbol {
  const key = toPrimitive(value, "string");
  if (typeof key !== "symbol") return toText(key);
  machine.careful = true;
  return key;
}

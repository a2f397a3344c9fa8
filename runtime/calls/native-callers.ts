/**
 * Native code calls the program's functions unasked, as it does a `valueOf`, a `toString` or a `toJSON`. It would take
 * a lazy result for an object, and go on to a wrong value. So each `return` tests whether it leads straight into native
 * code, and if so makes its result plain.
 */
import { drawBytes } from "../lazy/bytes.js";
import { concrete, isLazy } from "../lazy/draw.js";
import { replaceLazyIn, settleIfDiscrete } from "../lazy/exposure.js";
import { Closure, type Code } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import { type AnyFunction, apply, isObject, isView, SafeWeakMap } from "../machine/primordials.js";
import { dataAt } from "../text/operands.js";

export const NO_DEPTH = -1;

/** The value of `machine.depth` under the innermost native function that may convert an object. */
export const nativeCaller = { depth: NO_DEPTH };

/** Native code only reads what a getter returns, and the result converts itself when it is looked at. */
const getters = new SafeWeakMap<Code, true>();

export function noteGetter(getter: unknown): void {
  if (isObject(getter) && Closure.is(getter)) getters.set(Closure.codeOf(getter)!, true);
}

export const isCalledByNative = (): boolean => machine.depth === nativeCaller.depth;

/** Passes on what a function of the program returns. Its own frame no longer counts in `machine.depth`. */
export const returned = (value: unknown, code: Code): unknown =>
  machine.depth === nativeCaller.depth ? plainForNative(value, code) : value;

function plainForNative(value: unknown, code: Code): unknown {
  if (typeof value !== "object" || getters.has(code)) return value;
  if (machine.lazyBytes && isView(value)) drawBytes(value);
  // The engine tests the truth of `done` in what an iterator returns.
  const done = isObject(value) && !isLazy(value) ? dataAt(value, "done") : undefined;
  if (isLazy(done)) replaceLazyIn(value!, (lazy) => (lazy === done ? settleIfDiscrete(lazy) : lazy));
  return concrete(value, "what a valueOf, a toString or a toJSON returns to a built-in");
}

/** Calls a callback on behalf of native code, for a caller that deals with a lazy result itself. */
export function callBack(callback: AnyFunction, receiver: unknown, values: unknown[]): unknown {
  const { depth } = nativeCaller;
  nativeCaller.depth = NO_DEPTH;
  try {
    return apply(callback, receiver, values);
  } finally {
    nativeCaller.depth = depth;
  }
}

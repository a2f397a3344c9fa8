/**
 * Sends ordinary calls of `map`, `forEach` and their like to their twins in the prelude, which are instrumented, so
 * that the program can suspend inside a callback. Unusual calls still go to the native method.
 */
import { isMap, isProxy, isSet, isTypedArray } from "node:util/types";
import { bindReceiver, forward } from "../calls/functions.js";
import { proxies } from "../heap/kinds.js";
import { settled, toReal, truncate } from "../lazy/arithmetic.js";
import { Closure, type Code } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import {
  type AnyFunction,
  apply,
  arrayPrototype,
  elementOf,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  hasOwn,
  isArray,
  isObject,
  iteratorSymbol,
  NativeArray,
} from "../machine/primordials.js";
import { standIns } from "../machine/stand-in-table.js";
import { pinned } from "../machine/tracers.js";

/** `twinArguments` gives the arguments for the twin, or undefined to use the native function. */
function divert(
  native: AnyFunction,
  twin: AnyFunction,
  twinArguments: (receiver: never, values: unknown[]) => unknown[] | undefined,
): void {
  const fallback = standIns.get(native)!;
  const { standIn } = {
    standIn(this: unknown, ...values: unknown[]): unknown {
      const forTwin = twinArguments(this as never, values);
      return forTwin ? forward(standIn, twin, undefined, forTwin) : apply(fallback, this, values);
    },
  };
  standIns.set(native, standIn);
}

const isPlainArray = (value: unknown): boolean =>
  isArray(value) &&
  !(proxies.any && isProxy(value)) &&
  getPrototypeOf(value) === arrayPrototype &&
  value.constructor === NativeArray;

/** A sloppy function boxes a number that it gets as `this`, and would not box a tracer. */
const withThis = (callback: unknown, receiver: unknown): unknown =>
  receiver === undefined ? callback : bindReceiver(callback as AnyFunction, pinned(receiver));

let moduleOfTwins: string | undefined;

export const isTwin = ({ span }: Code): boolean => span !== undefined && span.text === moduleOfTwins;

/** `twins` holds the exports of `prelude/callbacks.ts`. */
export function installTwins(twins: Readonly<Record<string, AnyFunction>>): void {
  moduleOfTwins = Closure.codeOf(twins.map)!.span!.text;
  const visiting =
    (fits: (receiver: never) => boolean) =>
    (receiver: never, values: unknown[]): unknown[] | undefined =>
      typeof elementOf(values, 0) === "function" && fits(receiver)
        ? [receiver, withThis(values[0], elementOf(values, 1))]
        : undefined;
  for (const name of [
    "forEach",
    "map",
    "flatMap",
    "filter",
    "some",
    "every",
    "find",
    "findIndex",
    "findLast",
    "findLastIndex",
  ] as const) {
    divert(Array.prototype[name], twins[name], visiting(isPlainArray));
  }
  // Typed arrays need their twins only so that random bytes stay lazy.
  const isLazyTyped = (array: unknown): boolean => machine.lazyBytes && isTypedArray(array);
  for (const name of ["forEach", "some", "every", "find", "findIndex"] as const)
    divert(Uint8Array.prototype[name], twins[name], visiting(isLazyTyped));
  for (const [prototype, fits] of [
    [Array.prototype, isPlainArray],
    [Uint8Array.prototype, isLazyTyped],
  ] as const) {
    for (const name of ["reduce", "reduceRight"] as const) {
      divert(prototype[name], twins[name], (array, values) =>
        typeof elementOf(values, 0) === "function" && fits(array)
          ? [array, values[0], values.length > 1, elementOf(values, 1)]
          : undefined,
      );
    }
  }
  const { entries } = Map.prototype;
  const { values: members } = Set.prototype;
  divert(
    Map.prototype.forEach,
    twins.forEachInMap,
    visiting((map: Iterable<unknown>) => isMap(map) && map[iteratorSymbol as never] === entries),
  );
  divert(
    Set.prototype.forEach,
    twins.forEachInSet,
    visiting((set: Iterable<unknown>) => isSet(set) && set[iteratorSymbol as never] === members),
  );
  divert(Array.from, twins.from, (type, values) => {
    const items = elementOf(values, 0) as Record<PropertyKey, unknown> | null | undefined;
    const callback = elementOf(values, 1);
    if (type !== NativeArray || items == null || (callback !== undefined && typeof callback !== "function"))
      return undefined;
    // The twin would read it a second time.
    if (runsCodeToRead(items, iteratorSymbol)) return undefined;
    const length = items[iteratorSymbol] == null ? toLength(items.length) : -1;
    return length < 2 ** 32 ? [items, callback && withThis(callback, elementOf(values, 2)), length] : undefined;
  });
}

function runsCodeToRead(value: unknown, key: PropertyKey): boolean {
  for (let link = value; isObject(link); link = getPrototypeOf(link)) {
    if (proxies.any && isProxy(link)) return true;
    if (hasOwn(link, key)) return !hasOwn(getOwnPropertyDescriptor(link, key)!, "value");
  }
  return false;
}

function toLength(value: unknown): number {
  const real = toReal(value);
  const length = typeof real === "number" ? real - (real % 1 || 0) : (settled(truncate(real)) as number);
  return length > 0 ? length : 0;
}

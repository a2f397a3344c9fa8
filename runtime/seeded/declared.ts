/**
 * The stand-in for a function that the user declares to be a generator.
 *
 * The function runs as it is. If it gives an unknown number between 0 and 1, a fresh draw takes the place of that, and
 * the random numbers that the call has stored are the generator's next state. With a fixed seed there are none.
 */
import { storedUnknown } from "../lazy/bytes.js";
import { isProxy, isTypedArray } from "node:util/types";
import { base, HOST } from "../heap/base.js";
import { isCell } from "../heap/kinds.js";
import { onParts } from "../lazy/composite.js";
import { isLazy } from "../lazy/draw.js";
import { ancestryOf, boundsOfOperand, isUnit, isWide, UNSIGNED } from "../lazy/tangles.js";
import { factsOf, isUnknown, MOST_BITS, SEED_BITS, unknown } from "../lazy/unknown.js";
import { Closure } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import { isExtensible, isObject } from "../machine/primordials.js";
import { idealOutput, isIdealOutput } from "./outputs.js";
import { type Call, readSlot, type Role, variablesOf, writeSlot } from "./roles.js";
import { clockSeed, spend } from "./seeds.js";

/** The state is sought this far from the function, and in no object larger than this. */
const DEPTH = 4;
const MOST_KEYS = 1024;

interface Slot {
  readonly holder: object;
  readonly key: PropertyKey;
  value: unknown;
}

/** Reading a typed array in the usual way would draw its random bytes. */
const valueIn = (holder: object, key: PropertyKey): unknown =>
  isTypedArray(holder) ? (storedUnknown(holder, key) ?? holder[key as number]) : readSlot(holder, key);

function slotsIn(holder: object): Slot[] {
  if (isProxy(holder) || base.byValue.get(holder)?.owner === HOST) return [];
  if ((Array.isArray(holder) || isTypedArray(holder)) && holder.length > MOST_KEYS) return [];
  const keys = isCell(holder) ? ["value"] : Object.keys(holder).slice(0, MOST_KEYS);
  return keys.map((key) => ({ holder, key, value: valueIn(holder, key) }));
}

/** The numbers, lazy or not, that a call can reach from its receiver, its arguments and what it captures. */
function slotsOf({ closure, receiver, values }: Call): Slot[] {
  return onParts(() => {
    const seen = new Set<unknown>();
    const found: Slot[] = [];
    let next = [closure, receiver, ...values];
    for (let depth = 0; depth <= DEPTH; depth++) {
      const holders = next.filter(
        (value) => isObject(value) && !isLazy(value) && !seen.has(value) && seen.add(value),
      ) as object[];
      const slots = holders.filter((holder) => typeof holder !== "function").flatMap(slotsIn);
      found.push(...slots.filter(({ value }) => typeof value === "number" || isLazy(value)));
      next = [
        ...slots.map(({ value }) => value),
        ...holders.flatMap((holder) => (Closure.is(holder) ? variablesOf(holder) : [])),
      ];
    }
    return found;
  });
}

/** A reading of the clock as an unknown integer. Anything else is returned as it is. */
function withoutClock(value: unknown): unknown {
  const seed = typeof value === "number" ? clockSeed(value) : undefined;
  if (!seed) return value;
  machine.hasSeeds = true;
  const bounds =
    value === (value as number) >>> 0
      ? UNSIGNED
      : { low: (value as number) < 0 ? -(2 ** 31) : 0, high: 2 ** 44, isInteger: true };
  return unknown({ ...bounds, ...seed, bits: MOST_BITS });
}

const isRandom = (value: unknown): boolean => isUnknown(value) || isWide(value);

export const declaredRole =
  (name: string): Role =>
  (call) => {
    const { values } = call;
    let mayBeIdeal = false;
    for (let i = 0; i < values.length; i++) values[i] = withoutClock(values[i]);
    const before = slotsOf(call);
    for (let i = 0; i < before.length; i++) {
      const { holder, key, value } = before[i];
      const seed = withoutClock(value);
      // The variable may be a constant, which holds the time for another purpose. A look takes this back.
      if (isLazy(seed) && !isLazy(value) && isExtensible(holder)) writeSlot(holder, key, (before[i].value = seed));
      mayBeIdeal ||= isRandom(seed);
    }

    const result = call.run();
    const isIdeal =
      mayBeIdeal &&
      isUnknown(result) &&
      isUnit(factsOf(result)) &&
      factsOf(result).bits >= SEED_BITS &&
      factsOf(result).origin !== null;
    if (isIdeal) {
      const origin = spend(result, `${name}()`);
      for (let i = 0; i < before.length; i++) {
        const { holder, key, value } = before[i];
        const now = valueIn(holder, key);
        if (now !== value && isRandom(now))
          writeSlot(holder, key, unknown({ ...boundsOfOperand(now), ...ancestryOf(now), origin }));
      }
    }
    return isIdealOutput(call, isIdeal ? result : undefined) ? idealOutput(call, "unit") : result;
  };

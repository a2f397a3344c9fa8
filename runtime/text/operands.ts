/** The operators of the language, where an operand is a composite. Both are primitive or lazy by now. */
import { isProxy } from "node:util/types";
import { type Composite, familyOf, isComposite, onParts, whole } from "../lazy/composite.js";
import { uncovered } from "../lazy/conversions.js";
import { isDraw } from "../lazy/draw.js";
import { comparePicks, fromTable, isPick, picked, tableOf, termIn } from "../lazy/picks.js";
import { compareByBounds } from "../lazy/tangles.js";
import { isUnknown } from "../lazy/unknown.js";
import { UNSET } from "../machine/code.js";
import { getOwnPropertyDescriptor, getPrototypeOf, isView, put, toObject } from "../machine/primordials.js";
import { areEqualTexts, orderOfTexts } from "./comparing.js";
import { LENGTH, lengthOf, testLength } from "./length.js";
import { numberFrom, termsOfOneDie, textAt } from "./numbers.js";
import { fromResults, isText, Numeral, partsOf } from "./parts.js";

type Comparison = (x: never, y: never) => boolean;

export const isString = (value: unknown): boolean => typeof value === "string" || isText(value);

/** A composite as an operand of arithmetic: a number, a pick or a draw. Anything else is returned as it is. */
export function asNumber(given: unknown): unknown {
  if (!isComposite(given)) return given;
  const value = uncovered(given);
  if (isText(value)) return numberFrom(value, Number);
  return isComposite(value) && !isPick(value) && !isUnknown(value) ? whole(value) : value;
}

/** Compares two strings, of which one at least is lazy. `native` is the operator. */
export function compareTexts(native: Comparison, x: unknown, y: unknown, isEquality: boolean): boolean {
  return onParts(() => {
    const [left, right] = [x, y].map(partsOf);
    const die = termsOfOneDie([...left, ...right])?.[0].die;
    if (die)
      return fromTable(
        die,
        tableOf(die, (face) => native(textAt(left, face) as never, textAt(right, face) as never)),
      ) as boolean;
    return isEquality ? areEqualTexts(left, right) : native(orderOfTexts(left, right) as never, 0 as never);
  });
}

/** Compares two values that are not both strings. UNSET if one is a draw, which the caller must then see to. */
export function compareNumbers(native: Comparison, x: unknown, y: unknown): boolean | typeof UNSET {
  const byBounds = isUnknown(x) || isUnknown(y) ? compareByBounds(native as never, x, y) : undefined;
  if (byBounds !== undefined) return byBounds;
  const [length, other] = LENGTH.is(x) ? [x, y] : [y, x];
  if (LENGTH.is(length) && typeof other === "number") {
    const test = (count: number): boolean =>
      native((length === x ? count : x) as never, (length === x ? y : count) as never);
    const answer = testLength(length, other, test);
    if (answer !== undefined) return answer;
  }
  if (isDraw(x) || isDraw(y) || isText(x) || isText(y)) return UNSET;
  return isPick(x) || isPick(y) ? comparePicks(native, x, y) : native(whole(x) as never, whole(y) as never);
}

export function isTruthy(value: Composite): boolean {
  if (!isText(value)) return compareNumbers((x: number, y: number) => x !== y, value, 0) as boolean;
  return onParts(
    () =>
      partsOf(value).some((part) => part instanceof Numeral) ||
      (lengthOf(value) !== 0 && !compareNumbers((x: number, y: number) => x === y, lengthOf(value), 0)),
  );
}

export const typeOfComposite = (value: unknown): string | undefined =>
  isComposite(value) ? familyOf(value).type : undefined;

/** A property that can be read without running any code, or else UNSET. */
export function dataAt(holder: unknown, key: PropertyKey): unknown {
  for (let link: object | null = toObject(holder) as object; link; link = getPrototypeOf(link)) {
    if (isProxy(link)) return UNSET;
    const descriptor = getOwnPropertyDescriptor(link, key);
    if (descriptor) return descriptor.get || descriptor.set ? UNSET : (descriptor.value as unknown);
  }
  return undefined;
}

/** `holder[key]` for a key that depends on one die, as one lazy value. UNSET if it cannot be had that way. */
export function lookUp(holder: unknown, given: unknown): unknown {
  if (holder == null || isDraw(holder) || isComposite(holder) || isView(holder)) return UNSET;
  const key = picked(given);
  const parts = isText(key) ? onParts(() => partsOf(key)) : undefined;
  const term = parts ? onParts(() => termsOfOneDie(parts)?.[0]) : termIn(key);
  if (!term) return UNSET;
  const keys = onParts(() =>
    tableOf(term.die, (face) => (parts ? textAt(parts, face) : (term.table.value[face] as number))),
  );
  // The program's changes to built-ins count here, so this reads outside `onParts`.
  const values: unknown[] = [];
  for (let face = 0; face < keys.length; face++) {
    if (put(values, face, dataAt(holder, keys[face])) === UNSET) return UNSET;
  }
  return onParts(() => fromResults(term.die, values));
}

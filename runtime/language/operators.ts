/** Guarded operators. Each has a fast path for plain numbers, and otherwise lets a lazy value or a tracer through. */
import { readLazily } from "../decks/arrays.js";
import { isTakenToDiffer } from "../decks/assumptions.js";
import { areEqualCards, classify } from "../decks/cards.js";
import { equalsForgotten, isForgotten } from "../decks/forgetting.js";
import { hasEntry, readEntry } from "../decks/objects.js";
import * as real from "../lazy/arithmetic.js";
import { view } from "../lazy/bytes.js";
import { type Composite, isComposite, mayBeObject, onParts, whole, simplified } from "../lazy/composite.js";
import { asObject, lazyPrimitive, uncovered } from "../lazy/conversions.js";
import { isDraw, isLazy, type Real } from "../lazy/draw.js";
import { requireOwnKeys } from "../lazy/hidden-keys.js";
import { inDoubles, mayBeNaN } from "../lazy/in-doubles.js";
import { deferring, isPick, onPicks, picked, sumOfPicks } from "../lazy/picks.js";
import * as bits from "../lazy/residues.js";
import { leaveToRounding } from "../lazy/rounding.js";
import { elementAt, tangle } from "../lazy/tangles.js";
import { isUnknown, mayBeNotANumber } from "../lazy/unknown.js";
import { Closure, UNSET } from "../machine/code.js";
import { Op } from "../machine/instructions.js";
import { machine } from "../machine/machine.js";
import { type AnyFunction, apply, hasOwn, is, isArray, isObject, isSafeInteger } from "../machine/primordials.js";
import {
  areSameEnums,
  areTraced,
  compute,
  isTracedEnum,
  isTracedNumber,
  isTracer,
  pinned,
  recording,
  spoil,
  test,
} from "../machine/tracers.js";
import { keyIn } from "../text/keys.js";
import {
  asNumber,
  compareNumbers,
  compareTexts,
  dataAt,
  isString,
  isTruthy,
  lookUp,
  typeOfComposite,
} from "../text/operands.js";
import { concatenate } from "../text/parts.js";

/** To the type checker every operand is a number. At run time it is anything, and the native operator decides. */
type Operand = number;

const primitive = (value: unknown, hint: "default" | "number" = "number"): Operand =>
  lazyPrimitive(value, hint) as Operand;

function numeric(value: unknown): Operand {
  const x = asNumber(primitive(value)) as Operand;
  return typeof x === "bigint" || isLazy(x) ? x : +x;
}

export const toNumeric = (value: Operand): unknown =>
  typeof value === "number" || isTracedNumber(value) ? value : numeric(value);

/**
 * The slow path of a numeric operator, for operands that are not both numbers. `lazy` handles draws, and `op` records
 * the operation on tracers. Without an `op`, a tracer is pinned to its present value.
 */
function binaryMixed(
  operator: string,
  first: unknown,
  second: unknown,
  native: (x: Operand, y: Operand) => number,
  lazy: (x: Real, y: Real) => unknown,
  op?: Op,
): unknown {
  if (typeof second === "number" && isDraw(first))
    return tangle(operator, native, first, second) ?? lazy(first, second);
  if (op !== undefined && areTraced(first, second)) return compute(op, first, second);
  const x = numeric(first);
  return onNumerics(operator, x, numeric(second), native, lazy);
}

function onNumerics(
  operator: string,
  x: Operand,
  y: Operand,
  native: (x: Operand, y: Operand) => number,
  lazy: (x: Real, y: Real) => unknown,
): unknown {
  if (!isObject(x) && !isObject(y)) return native(x, y);
  const tangled = tangle(operator, native, x, y);
  if (tangled !== undefined) return tangled;
  if (isDraw(x) || isDraw(y)) return lazy(real.toReal(x), real.toReal(y));
  return typeof x === "bigint" || typeof y === "bigint"
    ? native(whole(x) as Operand, whole(y) as Operand)
    : onPicks(native, [x, y]);
}

/**
 * For an operator that makes a small integer of a draw and a number. Under a plan with lazy picks, that is a pick. One
 * that `narrows` a byte or the like has the byte become a pick first.
 */
function picking(
  native: (x: Operand, y: Operand) => number,
  lazy: (x: Real, y: Real) => Real,
  narrows: boolean,
): (x: Real, y: Real) => unknown {
  return (x, y) => {
    if (!machine.plan.lazyPicks || typeof x === "number" || typeof y !== "number") return lazy(x, y);
    const pick = narrows ? picked(x) : x;
    return isDraw(pick) ? deferring(x, () => lazy(x, y)) : onPicks(native, [pick, y]);
  };
}

const lazily =
  (operation: string, inReals: (x: Real, y: Real) => Real) =>
  (x: Real, y: Real): Real =>
    inDoubles(operation, inReals, [x, y]);
const lazySum = lazily("+", real.add);
const lazyDifference = lazily("-", real.subtract);
const lazyProduct = lazily("*", real.multiply);
const lazyQuotient = lazily("/", real.divide);
const lazyPower = lazily("**", real.power);

function addMixed(left: unknown, right: unknown): unknown {
  if (areTraced(left, right)) return compute(Op.Add, left, right);
  const x = primitive(left, "default");
  const y = primitive(right, "default");
  if (!isLazy(x) && !isLazy(y)) return x + y;
  if (isString(x) || isString(y)) return concatenate([textOf(x), textOf(y)]);
  return (
    (isPick(x) || isPick(y) ? sumOfPicks(x, y) : undefined) ?? onNumerics("+", numeric(x), numeric(y), plus, lazySum)
  );
}

/** The text of a value in a template. It may be lazy. */
export function textOf(value: unknown): unknown {
  if (!isObject(value)) return `${value as string}`;
  const text = lazyPrimitive(value, "string");
  return isLazy(text) ? concatenate([text]) : `${text as string}`;
}

export const joined = (x: unknown, y: unknown): unknown =>
  typeof x === "string" && typeof y === "string" ? x + y : concatenate([x, y]);

const plus = (x: Operand, y: Operand): number => x + y;
const minus = (x: Operand, y: Operand): number => x - y;
const times = (x: Operand, y: Operand): number => x * y;
const over = (x: Operand, y: Operand): number => x / y;
const modulo = (x: Operand, y: Operand): number => x % y;
const raise = (x: Operand, y: Operand): number => x ** y;
const lazyRemainder = picking(modulo, lazily("%", real.remainder), true);

export const add = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x + y : addMixed(x, y);
export const subtract = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x - y : binaryMixed("-", x, y, minus, lazyDifference, Op.Subtract);
export const multiply = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x * y : binaryMixed("*", x, y, times, lazyProduct, Op.Multiply);
export const divide = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x / y : binaryMixed("/", x, y, over, lazyQuotient, Op.Divide);
export const remainder = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x % y : binaryMixed("%", x, y, modulo, lazyRemainder, Op.Remainder);
export const power = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x ** y : binaryMixed("**", x, y, raise, lazyPower);

function stepBy(value: Operand, amount: 1 | -1): unknown {
  if (isTracedNumber(value)) return compute(Op.Add, value, amount);
  const x = numeric(value) as Real | bigint;
  return typeof x === "bigint"
    ? x + (amount > 0 ? 1n : -1n)
    : isComposite(x)
      ? addMixed(x, amount)
      : lazySum(x, amount);
}

export const increment = (x: Operand): unknown => (typeof x === "number" ? x + 1 : stepBy(x, 1));
export const decrement = (x: Operand): unknown => (typeof x === "number" ? x - 1 : stepBy(x, -1));

export function negate(value: Operand): unknown {
  if (isTracedNumber(value)) return compute(Op.Multiply, value, -1);
  const x = numeric(value);
  return isLazy(x) ? onNumerics("*", x, -1, times, lazyProduct) : -x;
}

export function toNumber(value: Operand): unknown {
  if (isTracedNumber(value)) return value;
  const x = asNumber(primitive(value)) as Operand;
  return isLazy(x) ? x : +x;
}

/** Bit operators truncate their operands. */
function toInteger(x: Real): Real {
  const integer = typeof x === "number" ? x : real.truncate(x);
  return typeof integer === "number" ? integer | 0 : integer;
}

function bitwise(
  operator: string,
  native: (x: Operand, y: Operand) => number,
  lazy: (x: Real, y: Real) => Real,
  op: Op,
): (x: Operand, y: Operand) => unknown {
  const onDraws = (first: Real, second: Real): Real => {
    const x = toInteger(first);
    const y = toInteger(second);
    return typeof x === "number" && typeof y === "number" ? native(x, y) : lazy(x, y);
  };
  const orPicking = picking(native, onDraws, op === Op.And || op === Op.ShiftRight || op === Op.ShiftUnsigned);
  return (x, y) => binaryMixed(operator, x, y, native, orPicking, op);
}

const and = bitwise("&", (x, y) => x & y, bits.bitAnd, Op.And);
const or = bitwise("|", (x, y) => x | y, bits.bitOr, Op.Or);
const xor = bitwise("^", (x, y) => x ^ y, bits.bitXor, Op.Xor);
const shiftLeftMixed = bitwise("<<", (x, y) => x << y, bits.shiftLeft, Op.ShiftLeft);
const shiftRightMixed = bitwise(">>", (x, y) => x >> y, bits.shiftRight, Op.ShiftRight);
const shiftUnsignedMixed = bitwise(">>>", (x, y) => x >>> y, bits.shiftUnsigned, Op.ShiftUnsigned);

export const bitAnd = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x & y : and(x, y);
export const bitOr = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x | y : or(x, y);
export const bitXor = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x ^ y : xor(x, y);
export const shiftLeft = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x << y : shiftLeftMixed(x, y);
export const shiftRight = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x >> y : shiftRightMixed(x, y);
export const shiftUnsigned = (x: Operand, y: Operand): unknown =>
  typeof x === "number" && typeof y === "number" ? x >>> y : shiftUnsignedMixed(x, y);

export function bitNot(value: Operand): unknown {
  if (isTracedNumber(value)) return compute(Op.Xor, value, -1);
  const x = numeric(value);
  if (isUnknown(x)) return xor(x, -1);
  if (!isDraw(x)) return isPick(x) ? onPicks((each: Operand) => ~each, [x]) : ~x;
  return deferring(x, () => {
    const integer = real.truncate(x);
    return isDraw(integer) ? bits.bitNot(integer) : ~integer;
  });
}

const isWideBigInt = (value: unknown): boolean => typeof value === "bigint" && !isSafeInteger(real.toComparable(value));

/** Compares a draw with a BigInt that may be no double. The nearest double serves unless the draw equals it. */
function precedesWide(x: Operand, y: Operand, orEqual: boolean): boolean {
  const nearest = real.toComparable(isDraw(x) ? y : x) as number;
  if (!real.isEqual(real.toComparable(x), real.toComparable(y)))
    return real.isLess(real.toComparable(x), real.toComparable(y));
  return isDraw(x) ? precedes(nearest, y, false, orEqual) : precedes(x, nearest, false, orEqual);
}

/** `operator` is the guarded one. It is called again on operands that are plain, or draws. */
function compareComposites(
  operator: (x: Operand, y: Operand) => boolean,
  x: unknown,
  y: unknown,
  isEquality: boolean,
): boolean {
  if (isString(x) && isString(y)) return compareTexts(operator, x, y, isEquality);
  const answer = compareNumbers(operator, pinned(x), pinned(y));
  if (answer !== UNSET) return answer;
  // A text is read as a number, unless the other is a BigInt. Beside a draw, a pick is split.
  const plain = (value: unknown, other: unknown): Operand =>
    (isString(value) && typeof other !== "bigint" ? asNumber(value) : whole(value)) as Operand;
  return operator(plain(x, y), plain(y, x));
}

/** Operands are converted from left to right, whichever way they are then compared. */
function precedes(first: unknown, second: unknown, reversed: boolean, orEqual: boolean): boolean {
  if (areTraced(first, second))
    return test(orEqual ? Op.AtMost : Op.Less, reversed ? second : first, reversed ? first : second);
  const one = isDraw(first) ? (first as unknown as Operand) : primitive(first);
  const other = typeof second === "number" ? second : primitive(second);
  const x = reversed ? other : one;
  const y = reversed ? one : other;
  if (isComposite(x) || isComposite(y)) return compareComposites(orEqual ? atMost : less, x, y, false);
  if (!isDraw(x) && !isDraw(y)) return orEqual ? x <= y : x < y;
  if (isWideBigInt(x) || isWideBigInt(y)) return precedesWide(x, y, orEqual);
  return real.isLess(real.toComparable(x), real.toComparable(y), orEqual);
}

export const less = (x: Operand, y: Operand): boolean =>
  typeof x === "number" && typeof y === "number" ? x < y : precedes(x, y, false, false);
export const atMost = (x: Operand, y: Operand): boolean =>
  typeof x === "number" && typeof y === "number" ? x <= y : precedes(x, y, false, true);
export const greater = (x: Operand, y: Operand): boolean =>
  typeof x === "number" && typeof y === "number" ? x > y : precedes(x, y, true, false);
export const atLeast = (x: Operand, y: Operand): boolean =>
  typeof x === "number" && typeof y === "number" ? x >= y : precedes(x, y, true, true);

const isReal = (value: unknown): value is Real => typeof value === "number" || isDraw(value);

function areEqualComposites(x: unknown, y: unknown): boolean {
  const one = simplified(x);
  const another = simplified(y);
  if (!is(one, x) || !is(another, y)) return identical(one, another);
  const areEqual = machine.plan.decks ? areEqualCards(x, y) : undefined;
  if (areEqual !== undefined) return areEqual;
  if (machine.plan.overlooks && isTakenToDiffer(x, y)) return false;
  if (mayBeObject(x) || mayBeObject(y)) {
    const [card, given] = mayBeObject(x) ? [x, y] : [y as Composite, x];
    const other = onParts(() => simplified(given));
    const answer = isLazy(other) ? UNSET : classify(card, (item) => item === other);
    return answer === UNSET ? identical(uncovered(x), uncovered(y)) : answer;
  }
  if (typeOf(x) !== typeOf(y)) return false;
  if (isForgotten(x) || isForgotten(y)) return equalsForgotten(isForgotten(x) ? y : x);
  return compareComposites(identical, x, y, true);
}

/** Applies a test to a value that may be an object, and splits it by no more than the answer if it can. */
function testItem<T>(value: Composite, plain: (item: unknown) => T, guarded: (item: unknown) => T): T {
  const answer = classify(value, plain);
  return answer === UNSET ? guarded(uncovered(value)) : answer;
}

function areEqualLazily(x: unknown, y: unknown): boolean {
  if (areTraced(x, y)) return test(Op.Equal, x, y);
  if (recording.active && (isDraw(x) || isDraw(y))) {
    x = pinned(x);
    y = pinned(y);
  }
  if (isComposite(x) || isComposite(y)) return areEqualComposites(x, y);
  if (isTracedEnum(x) || isTracedEnum(y)) return areSameEnums(x, y);
  return isReal(x) && isReal(y) && real.isEqual(x, y);
}

/** One unknown number without bounds may stand for many, and may be NaN. */
function equalsItself(value: unknown): boolean {
  if (mayBeNotANumber(value)) whole(value);
  return !(machine.coarseDraws && isDraw(value) && mayBeNaN(value)) || leaveToRounding();
}

export const identical = (x: unknown, y: unknown): boolean =>
  x === y
    ? typeof x !== "object" || equalsItself(x)
    : (typeof x === "object" || typeof y === "object") && areEqualLazily(x, y);

/** The value, or a boolean in the place of a lazy value or a tracer, which as an object would always be true. */
export const truthy = (value: unknown): unknown => (typeof value === "object" ? truthOfObject(value) : value);

function truthOfObject(value: unknown): unknown {
  if (mayBeObject(value)) return testItem(value, (item) => !!item, truthy);
  if (isComposite(value)) return isTruthy(value);
  if (isTracedEnum(value)) return areSameEnums(value, true) || !(areSameEnums(value, false) || areSameEnums(value, ""));
  return isDraw(value) || isTracer(value) ? !areEqualLazily(value, 0) : value;
}

/* eslint-disable eqeqeq -- this is the loose operator */
export function equal(left: unknown, right: unknown): boolean {
  if (areTraced(left, right)) return test(Op.Equal, left, right);
  if (mayBeObject(left) || mayBeObject(right))
    return left != null && right != null && equal(uncovered(left), uncovered(right));
  const isReference = (value: unknown): boolean => isObject(value) && !isLazy(value) && !isTracer(value);
  if (left == null || right == null || (isReference(left) && isReference(right))) return left == right;
  const x = primitive(left, "default");
  const y = primitive(right, "default");
  if (machine.plan.overlooks && isTakenToDiffer(x, y)) return false;
  if (isComposite(x) || isComposite(y))
    return (
      x != null && y != null && typeof x !== "symbol" && typeof y !== "symbol" && compareComposites(equal, x, y, true)
    );
  if ((isDraw(x) && isWideBigInt(y)) || (isDraw(y) && isWideBigInt(x))) return atMost(x, y) && atLeast(x, y);
  return isDraw(x) || isDraw(y)
    ? x != null &&
        y != null &&
        typeof x !== "symbol" &&
        typeof y !== "symbol" &&
        real.isEqual(real.toComparable(x), real.toComparable(y))
    : x == y;
}
/* eslint-enable eqeqeq */

export const typeOf = (value: unknown): string => (typeof value === "object" ? typeOfObject(value) : typeof value);

function typeOfObject(value: unknown): string {
  if (mayBeObject(value)) return testItem(value, (item) => typeof item, typeOf);
  if (isTracedEnum(value)) return typeof pinned(value);
  return isDraw(value) || isTracer(value) ? "number" : (typeOfComposite(value) ?? "object");
}

const hasInstance: typeof Symbol.hasInstance = Symbol.hasInstance;
const ordinaryHasInstance = Function.prototype[hasInstance];

export function instanceOf(value: unknown, type: new () => unknown): boolean {
  // The engine would take a tracer for true, if the program's own `Symbol.hasInstance` returned one. A bound function,
  // which has no `prototype`, defers to that of its target.
  if (recording.active && (type[hasInstance] !== ordinaryHasInstance || !hasOwn(type, "prototype"))) spoil();
  // It would do the same with a pick.
  const own: unknown =
    (machine.plan.lazyPicks || isLazy(value)) && isObject(type) ? dataAt(type, hasInstance) : undefined;
  if (typeof own === "function" && Closure.is(own)) return !!truthy(apply(own as AnyFunction, type, [value]));
  return asObject(value) instanceof type;
}

/** The `in` operator. Array indices get a separate `in`, which the engine can then specialise. */
export const hasProperty = (key: PropertyKey, object: object): boolean =>
  typeof key === "number" && isArray(object) ? key in object : hasAnyKey(key, asObject(object));

function hasAnyKey(key: unknown, object: object): boolean {
  const answer = machine.plan.decks && isLazy(key) ? hasEntry(object, key) : UNSET;
  if (answer !== UNSET) return answer;
  requireOwnKeys(object);
  return (keyIn(object, key) as PropertyKey) in object;
}

/** For `object[key]`: returns what to read from, and leaves the key to read in `machine.key`. */
export function indexed(object: unknown, key: unknown): unknown {
  if (isObject(key)) return indexedByObject(object, key);
  machine.key = key;
  return view(object);
}

function indexedByObject(object: unknown, key: object): unknown {
  const found = isUnknown(key) ? (elementAt(object, key) ?? UNSET) : isLazy(key) ? foundAt(object, key) : UNSET;
  machine.key = found === UNSET ? keyIn(object, key) : "found";
  return found === UNSET ? view(object) : { found };
}

function foundAt(object: unknown, key: object): unknown {
  const reading = !machine.plan.decks ? UNSET : isArray(object) ? readLazily(object, key) : readEntry(object, key);
  return reading === UNSET ? lookUp(object, key) : reading;
}

/**
 * Which operations give an unknown number (unknown.ts), and its bounds.
 *
 * Any arithmetic on an unknown number does. So does an operation that mixes the bits of a wide lazy integer, or the
 * values of several dice, since that is how seeds and hashes are made, and a split would cost millions of cases. Those
 * two are short cuts, which a look takes back.
 */
import { isProxy, isTypedArray } from "node:util/types";
import { bufferOf } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { facesOf } from "../dice/die.js";
import { Shortcut } from "../contract/plan.js";
import { machine } from "../machine/machine.js";
import {
  abs,
  ceil,
  floor,
  getOwnPropertyDescriptor,
  isArray,
  isFinite,
  isInteger as isWhole,
  log2,
  max,
  min,
} from "../machine/primordials.js";
import { type Composite, onParts } from "./composite.js";
import { type Draw, forEachVariable, isDiscrete, isDraw, roundingOf } from "./draw.js";
import { approximate, countOf, extentOfDraw, isInteger } from "./integers.js";
import { boundsOfSum, isPick, PICK } from "./picks.js";
import { noteGenerator } from "./seed-hint.js";
import { endsOf } from "./steps.js";
import {
  ANY_NUMBER,
  type Facts,
  factsOf,
  isUnknown,
  joinOrigins,
  MOST_BITS,
  newOrigin,
  type Origin,
  SEED_BITS,
  takes,
  unknown,
} from "./unknown.js";

export type Bounds = Pick<Facts, "low" | "high" | "isInteger">;

const WORD = 2 ** 32;
export const SIGNED: Bounds = { low: -WORD / 2, high: WORD / 2 - 1, isInteger: true };
export const UNSIGNED: Bounds = { low: 0, high: WORD - 1, isInteger: true };

/** A mask or a modulus that leaves up to this many values is always worked out. */
const FEW_VALUES = 2 ** 12;
/** A die that is mixed into a word with this many random bits, which has overflowed, would be split in vain. */
const HOPELESS_BITS = 28;

function boundsOfDraw(draw: Draw): Bounds {
  if (roundingOf(draw).isUnbounded) return ANY_NUMBER;
  if (!isDiscrete(draw)) return { ...endsOf(draw), isInteger: false };
  const { low, high } = extentOfDraw(draw);
  return { low: approximate(low), high: approximate(high), isInteger: isInteger(draw) };
}

/** The bounds on a number, a draw, a pick or an unknown number. */
export function boundsOfOperand(value: unknown): Bounds {
  if (isUnknown(value)) return factsOf(value);
  if (isDraw(value)) return boundsOfDraw(value);
  if (!isPick(value)) return { low: value as number, high: value as number, isInteger: isWhole(value) };
  return onParts(() => {
    const terms = PICK.partsOf(value);
    const [low, high] = boundsOfSum(terms);
    return { low, high, isInteger: terms.every(({ table }) => table.value.every(isWhole)) };
  });
}

/** About how many integers a lazy number can be rounded to, in bits. */
export function wholeBitsOf(value: Draw | Composite): number {
  const { low, high } = boundsOfOperand(value);
  const bits = isUnknown(value)
    ? factsOf(value).bits
    : isDraw(value) && isDiscrete(value)
      ? log2(countOf(value))
      : MOST_BITS;
  return min(bits, log2(high - low + 1));
}

/** Reading the bounds of a draw would roll any dice that it is tied to. Such a draw is narrow anyway. */
function isTied(draw: Draw): boolean {
  let isFound = false;
  forEachVariable(draw, ({ tie }) => void (isFound ||= tie !== undefined));
  return isFound;
}

export const isWide = (value: unknown): value is Draw =>
  isDraw(value) && !roundingOf(value).isUnbounded && !isTied(value) && wholeBitsOf(value) >= SEED_BITS;

function originOfDraw(draw: Draw): Origin {
  let origin: Origin = null;
  forEachVariable(
    draw,
    (each) => void (origin = joinOrigins(origin, each.tie ? undefined : (each.origin ??= newOrigin()))),
  );
  return origin;
}

/** What is passed on from an operand to an unknown result. */
export function ancestryOf(value: unknown): Pick<Facts, "bits" | "shortcuts" | "origin"> {
  if (isUnknown(value)) return factsOf(value);
  if (isDraw(value))
    return { bits: isDiscrete(value) ? log2(countOf(value)) : MOST_BITS, shortcuts: 0, origin: originOfDraw(value) };
  if (!isPick(value)) return { bits: 0, shortcuts: 0, origin: null };
  const bits = onParts(() => PICK.partsOf(value).reduce((sum, { die }) => sum + log2(facesOf(die).length), 0));
  return { bits, shortcuts: 0, origin: undefined };
}

/** An unknown number within some bounds that is made from two operands. It is plain if the bounds leave one integer. */
export function derive({ low, high, isInteger }: Bounds, x: unknown, y?: unknown, shortcut = 0): number | Composite {
  // Zero may have either sign.
  if (low === high && low !== 0 && isFinite(low)) return low;
  const one = ancestryOf(x);
  const other = ancestryOf(y);
  // Two unknown numbers may well hold the same bits.
  const addsDie = isPick(x) || isPick(y) || isNarrow(x) || isNarrow(y);
  const bits = floor(addsDie ? one.bits + other.bits : max(one.bits, other.bits));
  const isHopeless = addsDie && max(one.bits, other.bits) >= HOPELESS_BITS && low <= SIGNED.low;
  const shortcuts = (one.shortcuts | other.shortcuts | shortcut) & ~(isHopeless ? Shortcut.Dice : 0);
  return unknown({ low, high, isInteger, bits, shortcuts, origin: joinOrigins(one.origin, other.origin) });
}

type Native = (x: number, y: number) => number;

/** For an operation that is monotone in each operand. Rounding to doubles keeps that. */
function atCorners(native: Native, x: Bounds, y: Bounds, isInteger: boolean): Bounds {
  const values = [native(x.low, y.low), native(x.low, y.high), native(x.high, y.low), native(x.high, y.high)];
  return {
    low: min(values[0], values[1], values[2], values[3]),
    high: max(values[0], values[1], values[2], values[3]),
    isInteger,
  };
}

/** The bounds after the conversion that a bit operator makes. */
function asWord({ low, high }: Bounds, word: Bounds): Bounds {
  const convert = (end: number): number => (word === SIGNED ? end | 0 : end >>> 0);
  if (low === high) return { low: convert(low), high: convert(low), isInteger: true };
  return low >= word.low && high <= word.high ? { low: convert(low), high: convert(high), isInteger: true } : word;
}

function boundsOfBits(operator: string, native: Native, first: Bounds, second: Bounds): Bounds {
  const word = operator === ">>>" ? UNSIGNED : SIGNED;
  const x = asWord(first, word);
  const y = asWord(second, SIGNED);
  if (x.low === x.high && y.low === y.high) return atCorners(native, x, y, true);
  if (operator === ">>" || operator === ">>>") return y.low === y.high ? atCorners(native, x, y, true) : word;
  if (operator === "&" && (x.low >= 0 || y.low >= 0))
    return { low: 0, high: min(x.low >= 0 ? x.high : WORD, y.low >= 0 ? y.high : WORD), isInteger: true };
  if ((operator === "^" || operator === "|") && x.low >= 0 && y.low >= 0 && y.high > 0) {
    const low = operator === "|" ? max(x.low, y.low) : 0;
    return { low, high: 2 ** ceil(log2(max(x.high, y.high) + 1)) - 1, isInteger: true };
  }
  if (operator === "<<" && y.low === y.high && x.low >= 0 && x.high * 2 ** (y.low & 31) <= SIGNED.high)
    return atCorners(native, x, y, true);
  return operator !== "imul" && operator !== "&" && y.low === 0 && y.high === 0 ? x : word;
}

function boundsOfResult(operator: string, native: Native, x: Bounds, y: Bounds): Bounds {
  const isInteger = x.isInteger && y.isInteger;
  const areFinite = isFinite(x.high - x.low) && isFinite(y.high - y.low);
  const canDivide = areFinite && (y.low > 0 || y.high < 0);
  switch (operator) {
    case "+":
    case "-":
    case "*":
      return areFinite ? atCorners(native, x, y, isInteger) : ANY_NUMBER;
    case "/":
      return canDivide ? atCorners(native, x, y, false) : ANY_NUMBER;
    case "%": {
      if (canDivide && max(abs(x.low), abs(x.high)) < min(abs(y.low), abs(y.high))) return x;
      const most = max(abs(y.low), abs(y.high)) - (isInteger ? 1 : 0);
      return canDivide ? { low: max(-most, min(0, x.low)), high: min(most, max(0, x.high)), isInteger } : ANY_NUMBER;
    }
    case "**":
      return ANY_NUMBER;
    default:
      return boundsOfBits(operator, native, x, y);
  }
}

/** Whether an operation on a wide draw does more than convert it to a word, or read a few of its bits. */
function mixesBits(operator: string, wide: Draw, other: unknown, isFirst: boolean): boolean {
  const { low, high } = boundsOfDraw(wide);
  const wraps = high - low > 2 * WORD;
  if (operator === "%")
    return isFirst && typeof other === "number" && abs(other) > FEW_VALUES && high - low > 4 * abs(other);
  if (operator === "&" && typeof other === "number") {
    let values = 1;
    for (let rest = other | 0; rest !== 0; rest &= rest - 1) values *= 2;
    return values > FEW_VALUES && (wraps || values < WORD / 2);
  }
  if (operator === ">>" || operator === ">>>") return wraps || typeof other !== "number";
  return operator === "imul" || other !== 0 || wraps;
}

/** Whether an operation would roll a die, or a whole sum of them, for a number that may be mixed further. */
function mixesDice(x: unknown, y: unknown): boolean {
  const count = (value: unknown): number => (isPick(value) ? PICK.partsOf(value).length : 0);
  if (count(x) + count(y) < 2) return false;
  return (
    count(x) !== 1 || count(y) !== 1 || PICK.partsOf(x as Composite)[0].die !== PICK.partsOf(y as Composite)[0].die
  );
}

/** A random byte, say, that is not a pick. */
const isNarrow = (value: unknown): boolean =>
  isDraw(value) && isDiscrete(value) && !isTied(value) && countOf(value) <= 2 ** 16;

/** Whether a small integer meets a large constant, as at the start of a hash. */
const hashes = (value: unknown, other: unknown): boolean =>
  typeof other === "number" && abs(other) >= 2 ** 20 && isNarrow(value);

const isArithmetic = (operator: string): boolean =>
  operator === "+" || operator === "-" || operator === "*" || operator === "/" || operator === "**";

/** The short cut that an operation on operands that are not unknown may take, if any. */
function shortcutFor(operator: string, x: unknown, y: unknown): Shortcut | undefined {
  if (machine.plan.lazyPicks && operator !== "/" && operator !== "%" && takes(Shortcut.Dice) && mixesDice(x, y))
    return Shortcut.Dice;
  if ((operator === "^" || operator === "imul") && takes(Shortcut.Dice) && (hashes(x, y) || hashes(y, x)))
    return Shortcut.Dice;
  if (isArithmetic(operator) || !takes(Shortcut.Bits)) return undefined;
  const mixes = isWide(x) ? mixesBits(operator, x, y, true) : isWide(y) && mixesBits(operator, y, x, false);
  return mixes ? Shortcut.Bits : undefined;
}

/** Whether some bounds are those of a generator's output. */
export const isUnit = ({ low, high, isInteger }: Bounds): boolean =>
  !isInteger && abs(low) < 2 ** -SEED_BITS && abs(high - 1) < 2 ** -SEED_BITS;

/** The result of a binary operator or of `Math.imul` on numbers and lazy numbers, if it is to be left unknown. */
export function tangle(operator: string, native: Native, x: unknown, y: unknown): number | Composite | undefined {
  const shortcut = isUnknown(x) || isUnknown(y) ? 0 : shortcutFor(operator, x, y);
  if (shortcut === undefined || typeof x === "bigint" || typeof y === "bigint") return undefined;
  const bounds = boundsOfResult(operator, native, boundsOfOperand(x), boundsOfOperand(y));
  if (!isArithmetic(operator) && operator !== "%" && bounds.low === bounds.high) return bounds.low;
  const isScaled = isUnknown(x) !== isUnknown(y) && factsOf((isUnknown(x) ? x : y) as Composite).isInteger;
  if (isScaled && isUnit(bounds)) noteGenerator();
  return derive(bounds, x, y, shortcut);
}

/** The answer to a comparison with an unknown number, if the bounds give it. */
export function compareByBounds(
  native: (x: number, y: number) => boolean,
  x: unknown,
  y: unknown,
): boolean | undefined {
  if (!(isUnknown(x) || typeof x === "number") || !(isUnknown(y) || typeof y === "number")) return undefined;
  if (boundsOfOperand(isUnknown(x) ? x : y).high === Infinity || (isUnknown(y) && factsOf(y).high === Infinity))
    return undefined;
  const one = boundsOfOperand(x);
  const other = boundsOfOperand(y);
  if (one.high < other.low || other.high < one.low) return native(one.low, other.low);
  // The two meet at most at an end, where `<=` gives what it gives elsewhere.
  const touches = one.high === other.low || other.high === one.low;
  return touches && native(one.high, other.low) === native(one.low, other.high)
    ? native(one.low, other.high)
    : undefined;
}

/** `table[index]` for an unknown index, if that is sure to be one of some plain numbers. */
export function elementAt(table: unknown, index: Composite): number | Composite | undefined {
  const { low, high, isInteger } = factsOf(index);
  if (!isInteger || high - low > FEW_VALUES || isProxy(table) || !(isArray(table) || isTypedArray(table)))
    return undefined;
  if (isTypedArray(table) && machine.lazyBytes && privatesOf(bufferOf(table))) return undefined;
  const bounds = { low: Infinity, high: -Infinity, isInteger: true };
  for (let at = low; at <= high; at++) {
    const element: unknown = getOwnPropertyDescriptor(table, at)?.value;
    if (typeof element !== "number") return undefined;
    bounds.low = min(bounds.low, element);
    bounds.high = max(bounds.high, element);
    bounds.isInteger &&= isWhole(element);
  }
  return derive(bounds, index);
}

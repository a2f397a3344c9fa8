/**
 * The floor of a draw, and lazy integers.
 *
 * `Math.floor(Math.random() * 6)` splits at once into its six values. `Math.floor(Math.random() * 2 ** 32)` has too
 * many, so it stays a draw whose source is a `Floor` operation: a lazy integer. A comparison or a remainder then splits
 * it into just the pieces that give different answers, since floor(x) < n exactly when x < n for an integer n.
 *
 * Where the value itself is needed, the integer is "settled". The floor of a linear function of one variable takes a
 * single split, and any other floor a binary search by comparisons. A run that divides one variable into 2^32 cases or
 * more is refused, since the search would never end.
 */
import { Shortcut } from "../contract/plan.js";
import { MAX_WIDTH } from "../../checker/model.js";
import { EAGER_DELAYS } from "../contract/plan.js";
import type { Extended } from "../exact/curves.js";
import { DRAW_GAP } from "../exact/doubles.js";
import { IDENTITY, Linear } from "../exact/linear.js";
import { Rational, ZERO } from "../exact/rational.js";
import { machine, restart } from "../machine/machine.js";
import { abs, floor, isFinite, max, min } from "../machine/primordials.js";
import { leaveUnexplored } from "../source/places.js";
import { isCoarse } from "./doubt.js";
import {
  Draw,
  forEachVariable,
  isDiscrete,
  isDraw,
  linearOf,
  operate,
  Operation,
  Operator,
  type Real,
  roundingOf,
  type Source,
  sourceOf,
  Variable,
  withLinear,
} from "./draw.js";
import { isBelow, peekBelow } from "./questions.js";
import { EXACT, leaveToRounding } from "./rounding.js";
import { endsOf } from "./steps.js";

/** No search could get through this many cases of one draw. */
export const TOO_MANY_CASES = 2 ** 32;
/** An unknown number is not worth working out by wide splits into this many. The advice then names its generator. */
const TOO_MANY_TO_UNMIX = 2 ** 26;

/** The variable of a draw whose floor steps up at even distances, as in the reals. */
export function evenVariableOf(draw: Draw): Variable | undefined {
  const source = sourceOf(draw);
  return source instanceof Variable && !isCoarse(draw) ? source : undefined;
}

export function floorOf(draw: Draw): Real {
  const source = evenVariableOf(draw);
  if (!source || source.range.comb) return floorOfOperation(draw);
  const steps = linearOf(draw).splitAtIntegers(source.range);
  // Where items are forgotten, most draws are of a large range and only compared.
  if (steps.width > (machine.plan.kept ? 2 : MAX_WIDTH) || abs(steps.firstValue) >= 2 ** 52) return lazyFloorOf(draw);
  return steps.width >= (machine.plan.lazyFloorsFrom ?? Infinity)
    ? notePutOff(lazyFloorOf(draw))
    : narrowToFloor(source, draw);
}

/**
 * Splits a variable by the floor of a linear function of it. A program that keeps taking bits off a draw, as
 * `x = (x * 2) % 1` does, comes to steps that hold one value of `Math.random()` or none, and are no longer uniform.
 */
function narrowToFloor(variable: Variable, draw: Draw): number {
  const steps = linearOf(draw).splitAtIntegers(variable.range);
  if (steps.width > 1 && abs(linearOf(draw).approximateScale) * DRAW_GAP > 1 / 2)
    leaveUnexplored(
      "This depends on more bits than a draw from Math.random() has",
      "Call Math.random() again for more bits, or simulate the program.",
    );
  return variable.narrow(steps);
}

/** Whether a value is a lazy integer of the size that this program gives to timers. */
export const mayBeDelay = (value: unknown): boolean =>
  machine.plan.lazyFloorsFrom !== undefined &&
  isDraw(value) &&
  isDiscrete(value) &&
  countOf(value) >= machine.plan.lazyFloorsFrom;

/** Takes note if a floor that could have been split has been left lazy, for the sake of a timer. */
export function notePutOff(floor: Real): Real {
  machine.lazyDelays ||= typeof floor !== "number" && isDiscrete(floor) && countOf(floor) <= MAX_WIDTH;
  return floor;
}

/** If any delay has been left lazy that need not be, the check starts again and splits those as they are made. */
export function splitDelaysAtOnce(): void {
  if (machine.lazyDelays) restart(EAGER_DELAYS);
}

/** The same, but even a floor with few values stays lazy. */
export function lazyFloorOf(draw: Draw): Real {
  const source = evenVariableOf(draw);
  if (!source || source.range.comb) return floorOfOperation(draw);
  const steps = linearOf(draw).splitAtIntegers(source.range);
  const [least, greatest] = [steps.firstValue, steps.valueAt(steps.width - 1)];
  return max(-least, greatest) > 2 ** 53 ? unboundedFloor(draw) : lazyFloor(draw, least, greatest);
}

/** The floor as a lazy integer from `least` to `greatest`. It is split only if the plan asks for eager integers. */
export function lazyFloor(draw: Draw, least: number, greatest: number): Real {
  if ((isFinite(least) && least < -(2 ** 53)) || (isFinite(greatest) && greatest > 2 ** 53)) {
    // Past 2^53 doubles skip integers. A linear function that wide is refused. A curve may get there only in a steep
    // tail, so that end is treated as unbounded.
    if (sourceOf(draw) instanceof Variable) refuseCases();
    return lazyFloor(draw, least < -(2 ** 53) ? -Infinity : least, greatest > 2 ** 53 ? Infinity : greatest);
  }
  if (least === greatest) return least;
  const lazy = operate(Operator.Floor, [draw], least, greatest);
  return machine.plan.eagerIntegers ? settle(lazy) : lazy;
}

function floorOfOperation(draw: Draw): Real {
  if (isInteger(draw)) return draw;
  const inner = withoutInnerFloor(draw);
  const { low, high } = tightBounds(inner, -Infinity, Infinity);
  if (roundingOf(draw).isUnbounded && !isFinite(high - low)) return unboundedFloor(draw);
  const lazy = lazyFloor(inner, low, high);
  // A floor with few values is settled now, unless that takes halving, as for a sum or a product. Later comparisons may
  // need less of it.
  const isExact = peekBelow(inner, isFinite(low) ? low : 0) !== undefined && !combinesDraws(sourceOf(inner));
  return typeof lazy !== "number" && isExact && high - low < 16 ? settle(lazy) : lazy;
}

/** Every double from 2^52 on is an integer, and an infinity is its own floor. */
function unboundedFloor(draw: Draw): Real {
  if (!isBelow(draw, 2 ** 52) || isBelow(draw, -(2 ** 52))) return draw;
  const { low, high } = tightBounds(draw, -(2 ** 52), 2 ** 52);
  return low <= high ? lazyFloor(draw, low, high) : leaveToRounding();
}

/** Whether the expression contains a sum or a product of draws. */
function combinesDraws(source: Source): boolean {
  return source instanceof Operation && (source.operands.length !== 1 || combinesDraws(sourceOf(source.operands[0])));
}

/**
 * Simplifies a draw whose floor is about to be taken, by floor((floor(y) + b) / n) = floor((y + b) / n) for integers b
 * and n > 0. Rounding the quotient to a double first changes nothing, since a quotient that is not an integer lies
 * further from one than half a unit in its last place.
 */
function withoutInnerFloor(draw: Draw): Draw {
  const outer = sourceOf(draw);
  const isRounded = outer instanceof Operation && outer.operator === Operator.Round && linearOf(draw) === IDENTITY;
  const quotient = isRounded ? outer.operands[0] : draw;
  const source = sourceOf(quotient);
  const { scale, offset } = linearOf(quotient);
  const shift = offset.over(scale);
  if (
    !(source instanceof Operation) ||
    source.operator !== Operator.Floor ||
    roundingOf(draw) !== EXACT ||
    (!evenVariableOf(source.operands[0]) && roundingOf(source.operands[0]) !== EXACT) ||
    scale.numerator !== 1n ||
    shift.denominator !== 1n
  )
    return draw;
  const inner = linearOf(source.operands[0]);
  return withLinear(source.operands[0], new Linear(inner.scale, inner.offset.plus(shift)).scaledBy(scale));
}

/** The least and greatest floor that a draw can still have. */
function tightBounds(draw: Draw, least: number, greatest: number): { low: number; high: number } {
  const source = evenVariableOf(draw);
  if (source && !source.range.comb) {
    const steps = linearOf(draw).splitAtIntegers(source.range);
    return {
      low: min(max(steps.firstValue, least), greatest),
      high: max(min(steps.valueAt(steps.width - 1), greatest), least),
    };
  }
  const ends = endsOf(draw);
  let low = max(least, floor(ends.low)) + 0;
  let high = min(greatest, floor(ends.high)) + 0;
  for (let i = 0; i < 16 && low < high && abs(low) < 2 ** 53 && peekBelow(draw, low + 1) === false; i++) low++;
  for (let i = 0; i < 16 && low < high && abs(high) <= 2 ** 53 && peekBelow(draw, high) === true; i++) high--;
  return { low, high };
}

export const floorBounds = ({ operands, first, second }: Operation): { low: number; high: number } =>
  tightBounds(operands[0], first, second);

export interface Extent {
  readonly low: Extended;
  readonly high: Extended;
}

const extended = (x: number): Extended => (isFinite(x) ? Rational.of(x) : x);
const plus = (x: Extended, y: Extended): Extended =>
  typeof x === "number" ? x : typeof y === "number" ? y : x.plus(y);
export const approximate = (x: Extended): number => (typeof x === "number" ? x : x.toNumber());

/** Exact bounds on a discrete operation. */
export function extentOf(source: Operation): Extent {
  if (source.operator === Operator.Floor) {
    const { low, high } = floorBounds(source);
    return { low: extended(low), high: extended(high) };
  }
  let extent: Extent = { low: ZERO, high: ZERO };
  for (let i = 0; i < source.operands.length; i++) {
    const { low, high } = extentOfDraw(source.operands[i]);
    extent = { low: plus(extent.low, low), high: plus(extent.high, high) };
  }
  return source.operator === Operator.Round
    ? { low: extended(approximate(extent.low)), high: extended(approximate(extent.high)) }
    : extent;
}

export function extentOfDraw(draw: Draw): Extent {
  const { low, high } = extentOf(sourceOf(draw) as Operation);
  const linear = linearOf(draw);
  const at = (x: Extended): Extended => (typeof x === "number" ? x * linear.scale.sign : linear.at(x));
  return { low: at(linear.rises ? low : high), high: at(linear.rises ? high : low) };
}

export function isInteger(draw: Draw): boolean {
  const source = sourceOf(draw);
  const { scale, offset } = linearOf(draw);
  if (source instanceof Variable || scale.denominator !== 1n || offset.denominator !== 1n) return false;
  if (!source.discrete || roundingOf(draw) !== EXACT) return false;
  if (source.operator === Operator.Floor) return true;
  let all = source.operator === Operator.Sum || source.operator === Operator.Round;
  for (let i = 0; all && i < source.operands.length; i++) all = isInteger(source.operands[i]);
  return all;
}

/** About how many values a discrete draw can take. */
export function countOf(draw: Draw): number {
  const source = sourceOf(draw) as Operation;
  if (source.operator === Operator.Floor) {
    const { low, high } = floorBounds(source);
    return high - low + 1;
  }
  let count = 1;
  for (let i = 0; i < source.operands.length; i++) count *= countOf(source.operands[i]);
  return count;
}

/**
 * Counts a split into `cases` pieces, and refuses once the splits that one run has made of a draw multiply to
 * `TOO_MANY_CASES`. The product also catches a program that reads a wide integer a few bits at a time.
 */
export function countCases(draw: Draw, cases: number): void {
  machine.splitsIntegers = true;
  const all = (firstVariableOf(draw).cases *= cases);
  if (all >= TOO_MANY_CASES) refuseCases();
  if (all >= TOO_MANY_TO_UNMIX && cases > MAX_WIDTH) returnToMixing();
}

/** The variable that keeps the count of a draw's cases. */
export function firstVariableOf(draw: Draw): Variable {
  let first: Variable | undefined;
  forEachVariable(draw, (variable) => void (first ??= variable));
  return first!;
}

/** Called where the bits of a draw cannot be split. If that was tried in the place of a short cut, it was in vain. */
export function returnToMixing(): void {
  const { without = 0 } = machine.plan;
  if (without & Shortcut.Bits) restart({ without: without & ~Shortcut.Bits, mixesBits: true });
}

function refuseCases(): never {
  returnToMixing();
  leaveUnexplored(
    "This needs every digit of a draw, 2^32 or more cases at once",
    "Draw from a smaller range, or simulate the program.",
  );
}

/** Splits the values of a floor in two. If they are unbounded, the cut moves outward from the finite end. */
export function halveDiscrete(source: Operation): void {
  const { low, high } = floorBounds(source);
  const reach = (from: number, origin: number): number =>
    1 + (isFinite(origin) ? floor(abs(from - origin) / 2) : abs(from));
  const cut = isFinite(low)
    ? isFinite(high)
      ? low + floor((high - low + 1) / 2)
      : low + reach(low, source.first)
    : isFinite(high)
      ? high + 1 - reach(high, source.second)
      : 0;
  isBelow(new Draw(source, IDENTITY), cut);
}

/** Splits a discrete draw into its values, and returns the one chosen. */
export function settle(draw: Draw): number {
  return exactValue(draw).toNumber();
}

function exactValue(draw: Draw): Rational {
  const source = sourceOf(draw) as Operation;
  let value = ZERO;
  // Plain delays would have let the runs with equal sums merge on the way.
  if (source.operator === Operator.Sum) splitDelaysAtOnce();
  if (source.operator === Operator.Floor) value = Rational.of(settleFloor(source));
  else for (let i = 0; i < source.operands.length; i++) value = value.plus(exactValue(source.operands[i]));
  return linearOf(draw).at(source.operator === Operator.Round ? Rational.of(value.toNumber()) : value);
}

function settleFloor(source: Operation): number {
  let { low, high } = floorBounds(source);
  if (low === high) return low;
  const inner = source.operands[0];
  const variable = evenVariableOf(inner);
  if (isFinite(high - low)) countCases(inner, high - low + 1);
  if (variable && !variable.range.comb) return min(max(narrowToFloor(variable, inner), low), high);
  // A binary search. It tracks `low` and `high` itself, since `floorBounds` may be loose and never close in.
  const value = new Draw(source, IDENTITY);
  if (!isFinite(low) && !isFinite(high)) {
    if (isBelow(value, 0)) high = -1;
    else low = 0;
  }
  for (let reach = 1; low < high; reach *= 2) {
    const cut = !isFinite(high) ? low + reach : !isFinite(low) ? high + 1 - reach : low + floor((high - low + 1) / 2);
    if (abs(cut) > 2 ** 53) refuseCases();
    if (isBelow(value, cut)) high = cut - 1;
    else low = cut;
  }
  return low;
}

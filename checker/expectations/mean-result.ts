/** The expected value of the leaf in which a run ends, when values have either sign. */
import { down, up } from "../basics/rounding.js";
import type { Extremes, Interval } from "../basics/types.js";
import type { Goal, Side } from "../solve/bellman.js";
import type { Effort } from "../solve/effort.js";
import { everywhere, extremesOf } from "../solve/interval.js";
import type { Quotient } from "../solve/quotient.js";
import { expectedPayoff } from "./expectation.js";

type LeafValue = (leaf: number) => number;

export const ANY_MEAN: Interval = { lower: -Infinity, upper: Infinity };
/** Gains and losses cancel, so each is wanted to as many digits as rounding leaves. */
const CANCELLING_PRECISION = 2 ** -46;

/** A leaf that cannot be reached still counts in the range of values, which may widen the interval. */
export function meanResult(
  quotient: Quotient,
  nondeterministic: boolean,
  valueOf: LeafValue,
  effort: Effort,
): Extremes {
  const { graph } = quotient;
  let least = Infinity;
  let greatest = -Infinity;
  for (let state = 0; state < graph.size; state++) {
    if (!graph.isLeaf(state)) continue;
    least = Math.min(least, valueOf(state));
    greatest = Math.max(greatest, valueOf(state));
  }
  if (Number.isNaN(least) || (least === -Infinity && greatest === Infinity)) return everywhere(ANY_MEAN);
  if (greatest <= 0 ? least < 0 : least === -Infinity) {
    const { value, min, max } = meanResult(quotient, nondeterministic, (leaf) => 0 - valueOf(leaf), effort);
    return { value: negated(value), min: negated(max), max: negated(min) };
  }
  const meanOf = (leaf: LeafValue, trying: Effort): Extremes =>
    extremesOf(nondeterministic, expectedPayoff(quotient, { leaf }, trying));
  if (least >= 0) return meanOf(valueOf, effort);

  const sharp = effort.withPrecision(CANCELLING_PRECISION);
  const gains = meanOf((leaf) => Math.max(0, valueOf(leaf)), sharp);
  const losses = meanOf((leaf) => Math.max(0, -valueOf(leaf)), sharp);
  return extremesOf(nondeterministic, (goal) => {
    const apart = difference(gains[goal], losses.value);
    // The scheduler that is best for the gains need not be best for the losses. A shift lets it weigh the two.
    const mayShift = nondeterministic && apart.lower < Infinity;
    const shifted = mayShift ? shiftedMean(quotient, goal, valueOf, -least, sharp) : ANY_MEAN;
    return {
      lower: Math.max(least, apart.lower, shifted.lower),
      upper: Math.min(greatest, apart.upper, shifted.upper),
    };
  });
}

/** Adds `shift` to each value, which leaves none negative, and takes it off the mean. */
function shiftedMean(quotient: Quotient, goal: Goal, valueOf: LeafValue, shift: number, effort: Effort): Interval {
  const leaf = (state: number, side: Side): number => {
    const value = valueOf(state);
    if (value === Infinity) return value;
    return side === "lower" ? down(Math.min(Number.MAX_VALUE, value + shift), 1) : up(value + shift, 1);
  };
  return difference(expectedPayoff(quotient, { leaf }, effort)(goal), { lower: shift, upper: shift });
}

/** For intervals that are not negative, of which the second is finite. */
function difference(first: Interval, second: Interval): Interval {
  const outward = (value: number, sign: 1 | -1): number => {
    if (value === 0 || !Number.isFinite(value)) return value;
    return Math.sign(value) === sign ? sign * up(sign * value, 1) : 0 - sign * down(-sign * value, 1);
  };
  return { lower: outward(first.lower - second.upper, -1), upper: outward(first.upper - second.lower, 1) };
}

function negated({ lower, upper }: Interval): Interval {
  return { lower: 0 - upper, upper: 0 - lower };
}

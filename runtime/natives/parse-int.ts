/** `parseInt` of a lazy number. It reads the number as text, in which a tiny one such as 5e-7 starts with a 5. */
import { DRAW_GAP } from "../exact/doubles.js";
import type { Linear } from "../exact/linear.js";
import { drawFrom, Pieces, Range, type Split } from "../exact/range.js";
import { Rational } from "../exact/rational.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { isLess, settled, truncate } from "../lazy/arithmetic.js";
import type { Composite } from "../lazy/composite.js";
import { type Draw, isDiscrete, linearOf, type Real, type Variable } from "../lazy/draw.js";
import { countOf, evenVariableOf, settle } from "../lazy/integers.js";
import { deferring } from "../lazy/picks.js";
import { derive } from "../lazy/tangles.js";
import { FEW_FACES } from "../lazy/ties.js";
import { ANY_NUMBER, factsOf } from "../lazy/unknown.js";
import { machine } from "../machine/machine.js";
import { floor, max } from "../machine/primordials.js";
import { leaveUnexplored } from "../source/places.js";

const { parseInt } = globalThis;

/** Between these sizes, a number is written without an exponent. */
const SMALL = 1e-6;
const LARGE = 1e21;

/** Splits a range of `Math.random()` by the first digit of a multiple that is below `SMALL`. The least draw is 0. */
function splitByFirstDigit({ low, high, comb }: Range, linear: Linear): Split {
  const gap = Rational.of(DRAW_GAP);
  const ranges: Range[] = [];
  const digits: number[] = [];
  let upper = high;
  for (let step = 0; low.isBelow(upper); step++) {
    const digit = gap.isBelow(upper) ? 9 - (step % 9) : 0;
    const cut = drawFrom(linear.inverseAt(Rational.of(Number(`${digit}e-${7 + Math.floor(step / 9)}`))));
    if (!cut.isBelow(upper)) continue;
    ranges.push(new Range(cut.isBelow(low) ? low : cut, upper, comb));
    digits.push(digit);
    upper = cut;
  }
  return new Pieces(ranges, undefined, (at) => digits[at]);
}

function firstDigit(variable: Variable, linear: Linear): number {
  const { range } = variable;
  const split = (): Split => withOriginalBuiltIns(() => splitByFirstDigit(range, linear));
  return variable.narrow(range.remember(`first digit of ${linear.key}`, split));
}

function inBaseTen(draw: Draw): Real {
  const isSmall = isLess(draw, SMALL);
  if (isSmall ? isLess(draw, -SMALL, true) && isLess(-LARGE, draw) : isLess(draw, LARGE)) {
    const integer = truncate(draw);
    // Only plain numbers can be the faces of a die.
    return machine.plan.lazyPicks && typeof integer !== "number" && countOf(integer) <= FEW_FACES
      ? settled(integer)
      : integer;
  }
  const source = evenVariableOf(draw);
  const linear = linearOf(draw);
  return isSmall && source && linear.offset.sign === 0 && linear.rises ? firstDigit(source, linear) : asText(draw, 10);
}

function asText(draw: Draw, radix: number): number {
  if (isDiscrete(draw)) return parseInt(`${settle(draw)}`, radix);
  leaveUnexplored(
    "parseInt() reads a draw as text, in which a tiny one such as 5e-7 starts with a 5",
    "Use Math.floor() or Math.trunc().",
  );
}

export const isDecimal = (radix: unknown): boolean => radix === undefined || radix === 10;

export const parseDraw = (draw: Draw, radix: number): unknown =>
  isDecimal(radix) ? deferring(draw, () => inBaseTen(draw)) : asText(draw, radix);

/** In base ten. */
export function parseUnknown(number: Composite): unknown {
  const { low, high } = factsOf(number);
  return derive(low >= 0 && high < LARGE ? { low: 0, high: max(floor(high), 9), isInteger: true } : ANY_NUMBER, number);
}

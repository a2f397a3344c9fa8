/** `parseInt` of a lazy number. It reads the number as text, in which a tiny one such as 5e-7 starts with a 5. */
import { DRAW_GAP } from "../exact/doubles.js";
import { isLess, settled, truncate } from "../lazy/arithmetic.js";
import type { Composite } from "../lazy/composite.js";
import { type Draw, isDiscrete, linearOf, type Real, sourceOf, Variable } from "../lazy/draw.js";
import { countOf, settle } from "../lazy/integers.js";
import { deferring } from "../lazy/picks.js";
import { derive } from "../lazy/tangles.js";
import { FEW_FACES } from "../lazy/ties.js";
import { ANY_NUMBER, factsOf } from "../lazy/unknown.js";
import { machine } from "../machine/machine.js";
import { floor, max, toNumber } from "../machine/primordials.js";
import { leaveUnexplored } from "../source/places.js";

const { parseInt } = globalThis;

/** Between these sizes, a number is written without an exponent. */
const SMALL = 1e-6;
const LARGE = 1e21;

/** For a multiple of `Math.random()` that is below `SMALL`. */
function firstDigit(draw: Draw): number {
  if (isLess(draw, linearOf(draw).approximateScale * DRAW_GAP)) return 0;
  let exponent = -7;
  while (isLess(draw, toNumber(`1e${exponent}`))) exponent--;
  let digit = 1;
  while (digit < 9 && !isLess(draw, toNumber(`${digit + 1}e${exponent}`))) digit++;
  return digit;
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
  const { offset, rises } = linearOf(draw);
  const isMultiple = sourceOf(draw) instanceof Variable && offset.sign === 0 && rises;
  return isSmall && isMultiple ? firstDigit(draw) : asText(draw, 10);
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

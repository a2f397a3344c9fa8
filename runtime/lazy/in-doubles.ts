/**
 * The program's operations on continuous draws. Each is done in the reals (arithmetic.ts, functions.ts), and its result
 * is then given the rounding that Node's operation adds (rounding.ts), and a note of how it was made (steps.ts).
 */
import { isPowerOfTwo, powerOfTwoAbove } from "../exact/doubles.js";
import { machine } from "../machine/machine.js";
import { abs, apply, is, isFinite, isSafeInteger, max, min } from "../machine/primordials.js";
import { isEqual, isLess, settled, subtract, tryLess } from "./arithmetic.js";
import { boundsOf, sizeOf, sizeOfTerms } from "./bounds.js";
import { isCoarse, shareBeyond, shareWithin } from "./doubt.js";
import {
  between,
  Draw,
  isDiscrete,
  linearOf,
  Operator,
  type Real,
  roundingOf,
  sourceOf,
  unbounded,
  Variable,
} from "./draw.js";
import { tryBelow } from "./questions.js";
import { EXACT, MAX_VALUE, MIN_VALUE, Rounding, ROUNDOFF, SLIVER } from "./rounding.js";
import { endsOf, isSameDouble, NATIVE, stepOf } from "./steps.js";

/** How many units of `ROUNDOFF` a function of `Math` may be off by. */
const FUNCTION_ERROR = 4;
/** A draw remembers this many operations. More would keep apart the states of a loop. */
const MAX_STEPS = 8;
/** The same for additions or multiplications of plain numbers in a row, whose order is what a walk should forget. */
const MAX_STEPS_OF_A_KIND = 2;
/** Offsets up to this many times a draw's own size count as equal in the bound of a walk. */
const WALK = 64;

const isContinuous = (x: Real): x is Draw => typeof x !== "number" && !isDiscrete(x);
const isUnbounded = (x: Real): x is Draw => typeof x !== "number" && roundingOf(x).isUnbounded;
const kindOf = (operation: string): string => (operation === "-" ? "+" : operation === "/" ? "*" : operation);

/** Whether a continuous draw may be NaN. One that was made by a monotone step is not. */
export const mayBeNaN = (x: Real): boolean => isUnbounded(x) && !stepOf(x);

/** Does `operation`, of which `inReals` is the exact form. */
export function inDoubles(operation: string, inReals: (...values: never[]) => Real, operands: Real[]): Real {
  let draws = 0;
  let isBounded = true;
  for (let i = 0; i < operands.length; i++) {
    if (isContinuous(operands[i])) draws++;
    isBounded &&= !isUnbounded(operands[i]);
  }
  if (draws === 0) return apply(inReals, undefined, operands) as Real;
  // Only a sum keeps a lazy integer beside a continuous draw.
  if (kindOf(operation) !== "+") for (let i = 0; i < operands.length; i++) operands[i] = settled(operands[i]);
  for (let i = 0; i < operands.length; i++)
    if (needsSign(operation, operands, i) && isSignInDoubt(operands[i] as Draw))
      return withoutSign(operation, operands);
  if (!isBounded) return afterOverflow(operation, inReals, operands);
  const multiple = operation === "%" ? multipleBelow(operands[0], operands[1]) : undefined;
  if (multiple !== undefined) return inDoubles("-", subtract, [operands[0], multiple]);
  const result = apply(inReals, undefined, operands) as Real;
  if (!isContinuous(result) || result === operands[0]) return result;
  return rounded(result, operation, operands);
}

/** A remainder is worked out by comparisons if its quotient has at most this many values. */
const FEW_QUOTIENTS = 16;

/**
 * What a remainder takes off a draw that rounding has made coarse, as in `(Date.now() + Math.random() * 16) % 16`.
 * As a subtraction, the step can be undone in doubles.
 */
function multipleBelow(x: Real, divisor: Real): number | undefined {
  if (typeof x === "number" || typeof divisor !== "number" || !isSafeInteger(divisor) || divisor <= 0) return undefined;
  if (!(sourceOf(x) instanceof Variable) || !isCoarse(x) || !stepOf(x)) return undefined;
  const { low, high } = endsOf(x);
  if (!(low > 0 && high + divisor < 2 ** 53 && high - low <= FEW_QUOTIENTS * divisor)) return undefined;
  let multiple = low - (low % divisor);
  while (!isLess(x, multiple + divisor)) multiple += divisor;
  return multiple;
}

/** The plain number that an operand is, if it has no effect on the draw beside it but to shift or scale it. */
function constantOf(operation: string, operands: readonly Real[]): number | undefined {
  const kind = kindOf(operation);
  if (kind !== "+" && kind !== "*") return undefined;
  if (typeof operands[1] === "number") return operands[1];
  return typeof operands[0] === "number" && operation !== "/" ? operands[0] : undefined;
}

/** The functions that are monotone, or periodic, through 0. */
const SMOOTH = {
  __proto__: null,
  exp: true,
  expm1: true,
  sin: true,
  cos: true,
  atan: true,
  sinh: true,
  tanh: true,
  cbrt: true,
};

/** Whether the exact form of an operation asks for the sign of a draw among its operands. */
function needsSign(operation: string, operands: readonly Real[], index: number): boolean {
  if (typeof operands[index] === "number" || kindOf(operation) === "+" || operation in SMOOTH) return false;
  if (operation === "**" || operation === "pow") return index === 0;
  if (kindOf(operation) !== "*" || (operation === "/" && index === 1)) return true;
  const other = operands[1 - index];
  return typeof other === "number" ? other === 0 || !isFinite(other) : isSameDouble(other, operands[index]);
}

const isSignInDoubt = (draw: Draw): boolean =>
  shareWithin(draw, 0, 0) > SLIVER && (tryBelow(draw, 0) === undefined || tryBelow(draw, 0, true) === undefined);

/** The result where an operand is 0 but for rounding. Nothing is left unexplored until the program looks at it. */
function withoutSign(operation: string, operands: readonly Real[]): Real {
  const isSquare =
    operation === "*"
      ? isSameDouble(operands[0], operands[1])
      : (operation === "**" || operation === "pow") && operands[1] === 2;
  if (operation !== "abs" && !isSquare) return unbounded();
  const size = sizeOf(operands[0] as Draw);
  return between(0, isSquare ? size * size : size);
}

/** The lesser or the greater of two numbers that are not NaN. Where rounding decides which, it is near both. */
export function extremeOf(x: Real, y: Real, isLesser: boolean): Real {
  if (mayBeNaN(x) || mayBeNaN(y)) return unbounded();
  // A continuous draw that ties with 0 may be -0, which is the lesser.
  const takesTie = isLesser ? x === 0 && isContinuous(y) : y === 0 && isContinuous(x);
  const isSecond = isLesser ? tryLess(y, x, takesTie) : tryLess(x, y, takesTie);
  if (isSecond !== undefined) return isSecond ? y : x;
  const one = typeof x === "number" ? { low: x, high: x } : endsOf(x);
  const other = typeof y === "number" ? { low: y, high: y } : endsOf(y);
  const pick = isLesser ? min : max;
  const near = between(pick(one.low, other.low), pick(one.high, other.high));
  const rounding = new Rounding(roundingOf(near).absolute, 0, 0, pick.name, depthOf([x, y]) < MAX_STEPS ? [x, y] : []);
  return new Draw(sourceOf(near), linearOf(near), rounding);
}

function afterOverflow(operation: string, inReals: (...values: never[]) => Real, operands: Real[]): Real {
  const constant = constantOf(operation, operands);
  if (constant !== undefined && isFinite(constant) && (constant !== 0 || kindOf(operation) === "+"))
    return withoutBound(operation, operands);
  let isPlain = true;
  for (let i = 0; i < operands.length; i++) {
    const x = operands[i];
    if (mayBeNaN(x)) return unbounded();
    // Infinity less Infinity, or times 0, is NaN, so the infinite cases are split off.
    if (isUnbounded(x)) operands[i] = isEqual(x, Infinity) ? Infinity : isEqual(x, -Infinity) ? -Infinity : x;
    isPlain &&= typeof operands[i] === "number";
  }
  if (isPlain) return apply(NATIVE[operation], undefined, operands) as number;
  if (operation === "-" && isSameDouble(operands[0], operands[1])) return 0;
  if (operation === "%" || operation === "sin" || operation === "cos" || operation === "tan") return unbounded();
  // This splits the operands into stretches on which the operation is monotone, or has a plain result.
  const result = apply(inReals, undefined, operands) as Real;
  return typeof result === "number" ? result : withoutBound(operation, operands);
}

const withoutBound = (operation: string, operands: readonly Real[]): Real =>
  plainIfConstant(
    unbounded(new Rounding(Infinity, 0, 0, operation, depthOf(operands) < 4 * MAX_STEPS ? operands : [])),
  );

/** A result that rounding has left with one value, as in `1e20 + Math.random()`, is that number. */
function plainIfConstant(draw: Draw): Real {
  if (!stepOf(draw)) return draw;
  const { low, high } = endsOf(draw);
  if (!is(low, high)) return draw;
  machine.lookedAtDraw = true;
  return low;
}

function rounded(exact: Draw, operation: string, operands: readonly Real[]): Real {
  const source = sourceOf(exact);
  const linear = linearOf(exact);
  const constant = constantOf(operation, operands);
  if (source instanceof Variable && roundingOf(exact) === EXACT && linear.keepsDrawsExact) return exact;
  if (roundingOf(exact).isUnbounded || (!(source instanceof Variable) && overflows(exact)))
    return withoutBound(operation, operands);

  let bound: Rounding;
  if (constant === undefined) bound = afterFunction(exact, operation);
  else {
    const operand = (typeof operands[0] === "number" ? operands[1] : operands[0]) as Draw;
    const isSum = kindOf(operation) === "+";
    if (constant === (isSum ? 0 : 1) && (operation !== "-" || operand === operands[0])) return operand;
    bound = isSum ? afterShift(exact, roundingOf(operand), constant) : afterScaling(exact, constant);
  }
  const remembers = isWorthRemembering(operation, operands);
  const result = new Draw(
    source,
    linear,
    new Rounding(
      bound.baseAbsolute,
      bound.baseRelative,
      bound.shift,
      remembers ? operation : kindOf(operation),
      remembers ? operands : undefined,
    ),
  );
  if (!(source instanceof Variable) || !isCoarse(result)) return result;
  machine.coarseDraws = true;
  return plainIfConstant(result);
}

function overflows(exact: Draw): boolean {
  const { low, high } = boundsOf(exact);
  if (high.value + high.error < MAX_VALUE && low.value - low.error > -MAX_VALUE) return false;
  // The ends of a logarithm or a quotient are infinite, but are reached only if an operand is rounded to 0.
  return !(shareBeyond(exact, MAX_VALUE) <= SLIVER);
}

/** Adds `units` roundings of the result. The offset counts as a power of two, so that more states are equal. */
function plusRounding(exact: Draw, units: number, underflow: number, leastOffset = 0): Rounding {
  const { absolute, relative } = roundingOf(exact);
  const offset = max(abs(linearOf(exact).approximateOffset), absolute, leastOffset);
  return new Rounding(
    absolute + underflow + (offset > 0 ? units * ROUNDOFF * powerOfTwoAbove(offset) : 0),
    relative + units * ROUNDOFF * (1 + relative),
  );
}

function afterFunction(exact: Draw, operation: string): Rounding {
  if (operation === "%" || operation === "abs") return roundingOf(exact);
  if (kindOf(operation) === "+") return plusRounding(exact, 1, 0);
  const source = sourceOf(exact);
  const isProduct = !(source instanceof Variable) && source.operator === Operator.Product;
  const mayUnderflow = isProduct || shareWithin(exact, -(2 ** -800), 2 ** -800) > SLIVER;
  const units = kindOf(operation) === "*" || operation === "sqrt" ? 1 : FUNCTION_ERROR;
  return plusRounding(exact, units, mayUnderflow ? MIN_VALUE : 0);
}

function afterScaling(exact: Draw, factor: number): Rounding {
  const underflow = abs(linearOf(exact).approximateScale) < 2 ** -200 ? MIN_VALUE : 0;
  return underflow === 0 && isPowerOfTwo(abs(factor)) ? roundingOf(exact) : plusRounding(exact, 1, underflow);
}

function afterShift(exact: Draw, before: Rounding, term: number): Rounding {
  const { approximateScale, approximateOffset } = linearOf(exact);
  const size = abs(approximateScale) * sizeOfTerms(sourceOf(exact));
  const least = before.shift > 0 ? WALK * size : 0;
  const shift = max(before.shift, powerOfTwoAbove(max(abs(approximateOffset), before.absolute, least)));
  // The term is round if it is a multiple of the last place of every sum in the run.
  const isRound = term % (2 * ROUNDOFF * powerOfTwoAbove(shift + size)) === 0;
  if (isRound) return new Rounding(before.baseAbsolute, before.baseRelative, shift);
  return plusRounding(exact, 1, 0, sourceOf(exact) instanceof Variable ? 2 * size : 0);
}

function depthOf(operands: readonly Real[]): number {
  let depth = 0;
  for (let i = 0; i < operands.length; i++) {
    const x = operands[i];
    if (typeof x !== "number") depth += roundingOf(x).operands.length > 0 ? 1 + depthOf(roundingOf(x).operands) : 0;
  }
  return depth;
}

function isWorthRemembering(operation: string, operands: readonly Real[]): boolean {
  let steps = 0;
  for (let name = operation, inner = operands; kindOf(name) === kindOf(operation);) {
    // An operand that has forgotten its steps is part of a long run already.
    if (inner.length === 0) return false;
    if (constantOf(name, inner) === undefined) break;
    if (++steps > MAX_STEPS_OF_A_KIND) return false;
    ({ operation: name, operands: inner } = roundingOf((typeof inner[0] === "number" ? inner[1] : inner[0]) as Draw));
  }
  return depthOf(operands) < MAX_STEPS;
}

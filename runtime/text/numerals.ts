/**
 * The digits of a draw. Each becomes a die, to which the draw's variable is tied.
 *
 * An integer that is uniform on a range has uniform digits, given the fact that they lie in the range. The digits of
 * `Math.random()` itself are uniform only as far as its 52 bits reach: V8 stops as soon as the digits so far tell the
 * double from its neighbours, and may round the last one up. Of the draws that share their first k digits, that
 * touches only the few at either end. So digit k is a die with a doubt of radix^k / 2^50, within a blur.
 */
import { narrowDie } from "../dice/asking.js";
import { type Die, Fact, fairDie, type Question, sharedQuestion, type Term, termOf } from "../dice/die.js";
import { Shared } from "../dice/shared.js";
import { IDENTITY, type Linear } from "../exact/linear.js";
import { ONE } from "../exact/rational.js";
import {
  type Draw,
  isDiscrete,
  isDraw,
  linearOf,
  Operation,
  Operator,
  roundingOf,
  sourceOf,
  Tie,
  Variable,
} from "../lazy/draw.js";
import { countOf, evenVariableOf, isInteger, settle } from "../lazy/integers.js";
import { isBelow } from "../lazy/questions.js";
import { EXACT } from "../lazy/rounding.js";
import { endsOf } from "../lazy/steps.js";
import { termOfInteger } from "../lazy/ties.js";
import { Blur, type Numeral, type Piece } from "./parts.js";

const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz";
/** A smaller doubt is a sliver, like that of any threshold which rounding moves. */
const SLIVER = 2 ** -38;
/** Beyond this many values, the draws that Node can make no longer give each nearly the same chance. */
const MOST_EVEN_VALUES = 2 ** 36;
const MOST_SETTLED_VALUES = 2 ** 20;
/** In base 10, a smaller number is written with an exponent, and so is one from `LARGE` on. */
const SMALL = 1e-6;
const LARGE = 1e21;

export const numeralText = (value: number, { radix, places }: Numeral): string =>
  places > 0 ? (value / 10 ** places).toFixed(places) : value.toString(radix);

const digitOf = (die: Die): Term<string> => termOf(die, DIGITS.slice(0, die.weights.value.length).split(""));

/** The numeral's variable, and the function of it whose floor the dice are the digits of. */
interface Source {
  readonly variable: Variable;
  readonly linear: Linear;
  /** For `Math.random()` itself, or that plus 1: how many digits after the point get a die, and the one before it. */
  readonly fraction?: number;
  readonly whole?: number;
}

export const isBareDraw = (draw: Draw): boolean =>
  sourceOf(draw) instanceof Variable && linearOf(draw).key === IDENTITY.key && roundingOf(draw) === EXACT;

/** A common way to keep a tiny draw from having an exponent. The sum still has 52 bits after the point. */
function isDrawPlusOne(draw: Draw): boolean {
  const { operation, operands } = roundingOf(draw);
  const isOneSum = operation === "+" && operands.some((each) => isDraw(each) && isBareDraw(each));
  return (
    sourceOf(draw) instanceof Variable &&
    linearOf(draw).key === IDENTITY.plus(1).key &&
    (roundingOf(draw) === EXACT || isOneSum)
  );
}

function sourceOfDigits({ draw, radix }: Numeral): Source | undefined {
  const source = sourceOf(draw);
  if (isBareDraw(draw) || isDrawPlusOne(draw)) {
    const fraction = Math.ceil(51 / Math.log2(radix));
    let linear = IDENTITY;
    for (let digit = 0; digit < fraction; digit++) linear = linear.times(radix);
    return { variable: source as Variable, linear, fraction, whole: linearOf(draw).approximateOffset };
  }
  if (!(source instanceof Operation) || source.operator !== Operator.Floor) return undefined;
  const variable = evenVariableOf(source.operands[0]);
  if (!variable || variable.untiedRange.comb || !isInteger(draw) || !linearOf(draw).scale.equals(ONE)) return undefined;
  return { variable, linear: linearOf(source.operands[0]).plusExactly(linearOf(draw).offset) };
}

/** The digits of a draw and of that plus 1 end differently, so they get no dice in common. */
function splitFor({ variable, linear, whole = 0 }: Source, radix: number): Tie["split"] {
  const range = variable.untiedRange;
  const key = (): string => `digits of ${whole} + ${linear.key} in base ${radix} on ${range.key}`;
  return new Shared(linear.splitAtIntegers(range), key);
}

function piecesFrom(dice: readonly Die[], { fraction, whole }: Source, { radix, places }: Numeral): Piece[] {
  const digits: Piece[] = dice.map(digitOf);
  // A draw is a multiple of 2^-53, so it has at most 53 digits in an even base, and V8 stops well before 80 in any.
  if (fraction) return [`${whole}.`, new Blur(DIGITS.slice(0, radix), 1, 80, digits as Term<string>[], dice[0])];
  if (places === 0) return digits;
  const padded = [...Array<string>(Math.max(0, places + 1 - digits.length)).fill("0"), ...digits];
  return [...padded.slice(0, -places), ".", ...padded.slice(-places)];
}

/** The digits of a numeral, if they have been worked out already. */
export function expandedBefore(numeral: Numeral): Piece[] | undefined {
  const source = sourceOfDigits(numeral);
  const tie = source?.variable.tie;
  return tie && tie.split.id === splitFor(source, numeral.radix).id ? piecesFrom(tie.dice, source, numeral) : undefined;
}

/** Whether digits, of the same length as the ends, lie between them. The state says which ends they have equalled. */
function between(low: string, high: string): Question {
  const [AT_LOW, AT_HIGH, OUTSIDE] = [1, 2, 4];
  return {
    key: `between ${low} ${high}`,
    start: AT_LOW | AT_HIGH,
    next(before, digit: string, at): number {
      const state = before as number;
      if (state === OUTSIDE || (state & AT_LOW && digit < low[at]) || (state & AT_HIGH && digit > high[at]))
        return OUTSIDE;
      return state & ((digit === low[at] ? AT_LOW : 0) | (digit === high[at] ? AT_HIGH : 0));
    },
    answer: (state) => Number(state !== OUTSIDE),
  };
}

/** Ties the variable to dice for the digits of the integers from `low` to `high`, padded to `length`. */
function tieDigits(source: Source, radix: number, length: number, low: number, high: number): Die[] {
  const { variable } = source;
  const dice = Array.from({ length }, () => fairDie(radix, variable.epoch));
  const [from, to] = [low, high].map((end) => end.toString(radix).padStart(length, "0"));
  narrowDie(dice[0], (face) => DIGITS[face] >= from[0] && DIGITS[face] <= to[0]);
  const unit = radix ** (length - 1);
  if (low % unit !== 0 || (high + 1) % unit !== 0) {
    const fact = new Fact(sharedQuestion(between(from, to)), dice.map(digitOf), 1);
    for (const die of dice) die.facts.push(fact);
  }
  variable.tie = new Tie(dice, splitFor(source, radix), low);
  return dice;
}

function expandFraction(source: Source, numeral: Numeral): Piece[] | undefined {
  const { variable, fraction, whole } = source;
  const mayHaveExponent = numeral.radix === 10 && whole === 0;
  const { radix } = numeral;
  const isWhole = (from: number): boolean => {
    const { approximateEnds, comb } = variable.range;
    return !comb && approximateEnds[0] === from && approximateEnds[1] === 1;
  };
  if (mayHaveExponent && (isWhole(0) || isWhole(SMALL)) && isBelow(numeral.draw, SMALL)) return undefined;
  if (!isWhole(mayHaveExponent ? SMALL : 0)) return undefined;
  const dice = Array.from({ length: fraction! }, () => fairDie(radix, variable.epoch));
  dice.forEach((die, index) => {
    const doubt = radix ** (index + 1) * 2 ** -50;
    die.doubt = doubt > SLIVER ? doubt : 0;
  });
  if (mayHaveExponent) {
    const first = dice.slice(0, 6);
    const fact = new Fact(sharedQuestion(between("000001", "999999")), first.map(digitOf), 1);
    for (const die of first) die.facts.push(fact);
  }
  const split = splitFor(source, radix);
  variable.tie = new Tie(dice, split, split.value.valueAt(0));
  return piecesFrom(dice, source, numeral);
}

/** Splits an integer by its number of digits, and from an end that is less likely than the other values. */
function expandInteger(source: Source, numeral: Numeral): Piece[] | undefined {
  const { draw, radix } = numeral;
  if (countOf(draw) > MOST_EVEN_VALUES || isBelow(draw, 0)) return undefined;
  let length = 1;
  while (!isBelow(draw, radix ** length)) length++;
  for (;;) {
    const steps = source.linear.splitAtIntegers(source.variable.range);
    const [low, high] = [steps.firstValue, steps.valueAt(steps.width - 1)];
    if (steps.width <= 2 || high > 2 ** 52) return undefined;
    if (steps.weight(0) !== 1) isBelow(draw, low + 1);
    else if (steps.weight(steps.width - 1) !== 1) isBelow(draw, high);
    else return piecesFrom(tieDigits(source, radix, length, low, high), source, numeral);
    if (source.linear.splitAtIntegers(source.variable.range).width === steps.width) return undefined;
  }
}

/** What holds for any number in the draw's range. */
function blurOf({ draw, radix, places }: Numeral): Blur {
  const { low, high } = endsOf(draw);
  if (roundingOf(draw).isUnbounded || !Number.isFinite(high - low)) return new Blur(undefined, 1, Infinity);
  const isWhole = isInteger(draw) && places === 0;
  const mayHaveExponent =
    radix === 10 && (Math.max(-low, high) >= LARGE || (!isInteger(draw) && low < SMALL && high > -SMALL));
  const signs = (mayHaveExponent ? "+-.e" : low < 0 ? "-" : "") + (isWhole ? "" : ".");
  const [least, most] =
    isWhole && low >= 0 && high < 2 ** 53
      ? [Math.ceil(low), Math.floor(high)].map((end) => end.toString(radix).length)
      : [1, radix === 10 ? 26 + places : Infinity];
  return new Blur([...new Set(signs + DIGITS.slice(0, radix))].sort().join(""), least, most);
}

export function expand(numeral: Numeral): Piece[] {
  const { draw } = numeral;
  const known = expandedBefore(numeral);
  if (known) return known;
  const few = isDiscrete(draw) ? termOfInteger(draw) : undefined;
  if (few)
    return [
      termOf(
        few.die,
        few.table.value.map((value) => numeralText(value, numeral)),
      ),
    ];
  const source = sourceOfDigits(numeral);
  const digits = source && (source.fraction ? expandFraction(source, numeral) : expandInteger(source, numeral));
  if (digits) return digits;
  if (isDiscrete(draw) && countOf(draw) <= MOST_SETTLED_VALUES) return [numeralText(settle(draw), numeral)];
  return [blurOf(numeral)];
}

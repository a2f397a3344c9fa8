/** Equality and order of lazy texts. */
import { ask } from "../dice/asking.js";
import {
  ANYTHING,
  type Die,
  diceOf,
  facesOf,
  factsAround,
  fairDie,
  sharedQuestion,
  type Term,
  termOf,
  valuesOf,
} from "../dice/die.js";
import { EQUALITY } from "../dice/distinct.js";
import { oddsOf } from "../dice/odds.js";
import { Rational } from "../exact/rational.js";
import { isEqual } from "../lazy/arithmetic.js";
import { type Draw, isDiscrete, type Operation, Operator, roundingOf, sourceOf, Variable } from "../lazy/draw.js";
import { countOf, evenVariableOf } from "../lazy/integers.js";
import { ROUNDOFF } from "../lazy/rounding.js";
import { endsOf, isSameDouble } from "../lazy/steps.js";
import { soleVariableOf } from "../lazy/ties.js";
import { machine } from "../machine/machine.js";
import { noteCollision } from "../source/caveats.js";
import { matches } from "./matching.js";
import { isBareDraw } from "./numerals.js";
import {
  Blur,
  isTerm,
  lengthsOf,
  Numeral,
  type Part,
  piecesOf,
  simpleParts,
  sureUnitsOf,
  termsIn,
  type Unit,
  unitsOf,
} from "./parts.js";
import { trust } from "./reading.js";
import { literally } from "./regex.js";
import { takeUnits } from "./slicing.js";

/** Texts that are equal with at most this chance are taken to differ, with a caveat. */
export const COLLISION = 2 ** -50;
/** Digits from one with this doubt on are as good as ideal for equality, which moves by a few draws at most. */
const EARLY_DIGIT = 2 ** -28;

type Sure = string | Term<string>;

export function isSamePart(x: Part, y: Part): boolean {
  if (x === y) return true;
  if (isTerm(x) && isTerm(y))
    return x.die === y.die && facesOf(x.die).every((face) => x.table.value[face] === y.table.value[face]);
  if (x instanceof Blur && y instanceof Blur)
    return x.origin === y.origin && x.offset === y.offset && x.most === y.most;
  return x instanceof Numeral && y instanceof Numeral && isSameForm(x, y) && isSameDouble(x.draw, y.draw);
}

const isSameForm = (x: Numeral, y: Numeral): boolean => x.radix === y.radix && x.places === y.places;

/** Leaves out what the two have in common at either end. */
function differingParts<T extends Part>(x: readonly T[], y: readonly T[]): [T[], T[]] {
  const shorter = Math.min(x.length, y.length);
  let [front, back] = [0, 0];
  while (front < shorter && isSamePart(x[front], y[front])) front++;
  while (front + back < shorter && isSamePart(x.at(-1 - back)!, y.at(-1 - back)!)) back++;
  return [x.slice(front, x.length - back), y.slice(front, y.length - back)];
}

/** The characters before the first blur, and then those that the blur likely begins with. */
function likelyStart(units: readonly Unit[]): Sure[] {
  const at = units.findIndex((unit) => unit instanceof Blur);
  return (at < 0 ? units : [...units.slice(0, at), ...(units[at] as Blur).likely]) as Sure[];
}

const total = (weights: readonly bigint[]): bigint => weights.reduce((sum, weight) => sum + weight, 0n);

/** The chance of the facts around some terms. That keys differ is taken to be all but sure. */
function chanceOfFacts(terms: readonly Term[]): number {
  const facts = factsAround(diceOf(terms));
  if (facts.every(({ question, answer }) => question.value.isEquality && answer === 0)) return 1;
  const dice = diceOf([...terms, ...facts.flatMap((fact) => fact.terms)]);
  const all = dice.reduce((product, { weights }) => product * total(weights.value), 1n);
  return Rational.ratio(oddsOf(ANYTHING, terms)?.[0][1] ?? 0n, all).toNumber();
}

/** A bound on the chance that some terms have any given values. */
function chanceOfLikeliest(given: readonly Term[]): number {
  const terms = given.filter(({ die }) => !die.deck && !die.spent);
  const chances = diceOf(terms).map((die) => {
    const own = terms.filter((term) => term.die === die);
    const weights = new Map<string, number>();
    for (const face of facesOf(die)) {
      const key = JSON.stringify(own.map(({ table }) => table.value[face]));
      weights.set(key, (weights.get(key) ?? 0) + Number(die.weights.value[face]));
    }
    return Math.max(...weights.values()) / Number(total(die.weights.value));
  });
  return Math.min(1, chances.reduce((product, chance) => product * chance, 1) / chanceOfFacts(terms));
}

/** About the greatest chance that a draw has of being any given number. It is 1 unless the draw is spread evenly. */
function chanceOfAnyNumber(draw: Draw): number {
  const source = sourceOf(draw);
  if (isDiscrete(draw)) {
    const { operator, operands } = source as Operation;
    return operator === Operator.Floor && evenVariableOf(operands[0]) ? 1 / countOf(draw) : 1;
  }
  if (!(source instanceof Variable)) return 1;
  const { low, high } = endsOf(draw);
  // Doubles lie further apart the larger they are, so `Date.now() + Math.random()` has only some thousand values.
  const gap = 2 * ROUNDOFF * Math.max(-low, high) + roundingOf(draw).absolute;
  return gap / (high - low) < 1 ? Math.max(COLLISION, gap / (high - low)) : 1;
}

/** About the greatest chance that a text has of being any given one. */
export function chanceOfAnyValue(parts: readonly Part[]): number {
  const numerals = parts.filter((part) => part instanceof Numeral);
  return Math.min(chanceOfLikeliest(termsIn(parts)), ...numerals.map(({ draw }) => chanceOfAnyNumber(draw)));
}

const diceIn = (units: readonly Unit[]): Set<unknown> =>
  new Set(
    units.flatMap((unit) =>
      unit instanceof Blur ? [unit.origin, ...diceOf(unit.likely)] : isTerm(unit) ? [unit.die] : [],
    ),
  );

function haveCommonDice(x: readonly Unit[], y: readonly Unit[]): boolean {
  const others = diceIn(y);
  return [...diceIn(x)].some((die) => others.has(die));
}

/** A bound on the chance that `x` equals `y`, from the dice that only `x` has. */
function chanceOfEquality(x: readonly Unit[], y: readonly Unit[]): number {
  const start = likelyStart(x);
  const others = diceIn(y);
  const [, most] = lengthsOf(y);
  if (x.some((unit) => unit instanceof Blur && others.has(unit.origin))) return 1;
  // A blur that was made from other text may be a copy of anything, so only the characters before it count.
  const apart = y.some((unit) => unit instanceof Blur && !unit.isDigits) ? likelyStart(y).length : most;
  const chance = chanceOfLikeliest(
    start.slice(0, apart).filter((unit) => isTerm(unit) && !others.has(unit.die)) as Term[],
  );
  // To be as short as the other, its digits must also stop early.
  const missing = start.at(most);
  return missing && isTerm(missing) ? chance * Math.min(1, missing.die.doubt / 4 / valuesOf(missing).length) : chance;
}

/**
 * The same for texts that share dice, as `x + id` and `id + x` do. Read from the left, a place that brings in a new die
 * agrees with at most the chance of that die's likeliest value.
 */
function chanceOfAgreeing(x: readonly Unit[], y: readonly Unit[]): number {
  const seen = new Set<Die>();
  const fresh: Term[] = [];
  for (let at = 0; at < Math.min(x.length, y.length) && !(x[at] instanceof Blur || y[at] instanceof Blur); at++) {
    const terms = [x[at], y[at]].filter(isTerm);
    const isOneDie = terms.length === 2 && terms[0].die === terms[1].die;
    const added = isOneDie ? undefined : terms.find(({ die }) => !seen.has(die));
    if (added) fresh.push(added);
    for (const { die } of terms) seen.add(die);
  }
  return chanceOfLikeliest(fresh);
}

function cannotBeEqual(x: readonly Unit[], y: readonly Unit[]): boolean {
  const [[xLeast, xMost], [yLeast, yMost]] = [x, y].map(lengthsOf);
  if (xLeast > yMost || yLeast > xMost) return true;
  const valuesAt = (unit: Unit): readonly string[] => (isTerm(unit) ? valuesOf(unit) : [unit as string]);
  for (let at = 0; at < Math.min(x.length, y.length) && !(x[at] instanceof Blur || y[at] instanceof Blur); at++)
    if (!valuesAt(x[at]).some((value) => valuesAt(y[at]).includes(value))) return true;
  return false;
}

/** The characters of a text whose blurs are the first digits of a draw, as if those were ideal. */
function idealUnitsOf(units: readonly Unit[]): Sure[] | undefined {
  const isIdeal = (unit: Unit): boolean =>
    !(unit instanceof Blur) || (unit.likely.length === unit.most && unit.likely[0].die.doubt <= EARLY_DIGIT);
  return units.every(isIdeal)
    ? units.flatMap((unit): readonly Sure[] => (unit instanceof Blur ? unit.likely : [unit]))
    : undefined;
}

const asTerm = (unit: Sure): Term<string> => (isTerm(unit) ? unit : termOf(fairDie(1), [unit]));

type Pair = readonly [Sure, Sure];

/**
 * Pairs that are all equal just if the given ones are. Characters that must all agree come one after another, each
 * paired with the next, so that an automaton need remember only one.
 */
function chained(pairs: readonly Pair[]): Pair[] {
  let groups: Sure[][] = [];
  for (const pair of pairs) {
    const [one, other] = pair.map(
      (unit) => groups.find((group) => group.some((each) => isSamePart(each, unit))) ?? [unit],
    );
    if (one !== other) groups = [...groups.filter((group) => group !== one && group !== other), [...one, ...other]];
  }
  return groups.flatMap((group) => group.slice(1).map((unit, at): Pair => [group[at], unit]));
}

function areEqualUnits(x: readonly Sure[], y: readonly Sure[]): boolean {
  if (x.length !== y.length) return false;
  const differing = x.map((unit, at): Pair => [unit, y[at]]).filter(([one, other]) => !isSamePart(one, other));
  const pairs = haveCommonDice(x, y) ? chained(differing) : differing;
  const terms = [0, 1].flatMap((side) => pairs.map((pair) => asTerm(pair[side])));
  return terms.length === 0 || ask(EQUALITY, terms) === 1;
}

/** For two numerals, if their digits need not be worked out. */
function areEqualNumerals(x: Numeral, y: Numeral): boolean | undefined {
  if (!isSameForm(x, y)) return undefined;
  if (!isDiscrete(x.draw) && !isDiscrete(y.draw)) return isEqual(x.draw, y.draw);
  const [one, other] = [soleVariableOf(x.draw), soleVariableOf(y.draw)];
  if (!one || !other || one === other || chanceOfAnyValue([x]) > COLLISION) return undefined;
  noteCollision(chanceOfAnyValue([x]));
  return false;
}

/** The digits of `Math.random()` are any given text in one run of 2^52 at most. */
function isDrawAgainstPlain(x: readonly Part[], y: readonly Part[]): boolean {
  const numerals = x.filter((part) => typeof part !== "string");
  if (numerals.length !== 1 || !(numerals[0] instanceof Numeral) || !y.every((part) => typeof part === "string"))
    return false;
  const { draw } = numerals[0];
  return isBareDraw(draw) && soleVariableOf(draw)!.range.measure.toNumber() >= 1 / 4;
}

export function areEqualTexts(first: readonly Part[], second: readonly Part[]): boolean {
  const [left, right] = differingParts(simpleParts(first), simpleParts(second));
  if (left.length + right.length === 0) return true;
  if (left.length === 1 && right.length === 1 && left[0] instanceof Numeral && right[0] instanceof Numeral) {
    const answer = areEqualNumerals(left[0], right[0]);
    if (answer !== undefined) return answer;
  }
  machine.lookedAtDraw = true;
  if (isDrawAgainstPlain(left, right) || isDrawAgainstPlain(right, left)) {
    noteCollision(COLLISION);
    return false;
  }
  const plain = [left, right].findIndex((parts) => parts.every((part) => typeof part === "string"));
  const byReading = (): boolean =>
    matches(plain === 0 ? right : left, `^${literally([left, right][plain].join(""))}$`)!;
  // Words of different lengths would be split by length, one by one, to line them up.
  const [leftPieces, rightPieces] = [left, right].map(piecesOf);
  const isRagged = (piece: Part): boolean => isTerm(piece) && new Set(lengthsOf([piece])).size > 1;
  if (
    plain >= 0 &&
    [...leftPieces, ...rightPieces].some(isRagged) &&
    lengthsOf(plain === 0 ? leftPieces : rightPieces)[0] < 1000
  )
    return byReading();
  const [x, y] = differingParts(unitsOf(leftPieces), unitsOf(rightPieces));
  if (cannotBeEqual(x, y)) return false;
  const sharesDice = haveCommonDice(x, y);
  const chance = Math.min(chanceOfEquality(x, y), chanceOfEquality(y, x), sharesDice ? chanceOfAgreeing(x, y) : 1);
  if (chance <= COLLISION) {
    noteCollision(chance);
    return false;
  }
  const [idealX, idealY] = [x, y].map(idealUnitsOf);
  if (idealX && idealX.length === idealY?.length && !sharesDice) return areEqualUnits(idealX, idealY);
  if (plain >= 0 && [...x, ...y].some((unit) => unit instanceof Blur) && x.length + y.length < 1000) return byReading();
  // Texts whose ends cannot be worked out mostly differ before those.
  if ([...x, ...y].some((unit) => unit instanceof Blur && unit.likely.length < unit.most))
    return orderOfTexts(x, y) === 0;
  return areEqualUnits(sureUnitsOf(x), sureUnitsOf(y));
}

const ORDER = sharedQuestion({
  key: "order",
  start: "",
  next: (first, value: string, position) =>
    position === 0 ? value : (first as string) < value ? -1 : Number(first !== value),
  answer: Number,
});

/** The first character of a text, and the rest. */
function firstOf(parts: readonly Part[]): [Sure | undefined, readonly Part[]] {
  const [[unit], rest] = takeUnits(parts, 1);
  if (unit !== undefined || rest.length === 0) return [unit as Sure | undefined, rest];
  trust(rest[0] as Blur);
  return firstOf(rest);
}

/** -1, 0 or 1, as `<` orders strings. It reads only as far as the first difference. */
export function orderOfTexts(first: readonly Part[], second: readonly Part[]): number {
  let [x, y]: (readonly Part[])[] = differingParts(simpleParts(first), simpleParts(second));
  if (x.length + y.length === 0) return 0;
  for ([x, y] = [first, second]; ;) {
    const [[one, xRest], [other, yRest]] = [firstOf(x), firstOf(y)];
    if (one === undefined || other === undefined) return Number(one !== undefined) - Number(other !== undefined);
    const order = isSamePart(one, other) ? 0 : ask(ORDER, [one, other].map(asTerm));
    if (order !== 0) return order;
    [x, y] = [xRest, yRest];
  }
}

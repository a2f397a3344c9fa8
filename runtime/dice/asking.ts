/** Asking about dice: one decision among the possible answers, which is then kept. */
import { EAGER_DELAYS } from "../contract/plan.js";
import { Rational } from "../exact/rational.js";
import { type Choice, machine, restart } from "../machine/machine.js";
import { leaveUnexplored } from "../source/places.js";
import {
  type Die,
  diceOf,
  diceWatch,
  facesOf,
  Fact,
  fairDie,
  type Question,
  sharedQuestion,
  type Term,
  termOf,
} from "./die.js";
import { type Odds, oddsOf } from "./odds.js";
import { keyOfValue, type Shared, sharedList } from "./shared.js";

/** No search would get through more values than this, one by one. */
export const MOST_VALUES = 2 ** 24;

/**
 * A split cannot be put off past a nondeterministic choice. The choice could have depended on the drawn value, and a
 * search that makes it before the split would miss that.
 */
export function refuseAfterChoice(): never {
  if (machine.lazyDelays) restart(EAGER_DELAYS);
  // If the draw is a lazy integer, it may be enough to start again and split integers as they are made.
  if (machine.lazyIntegers && !machine.plan.eagerIntegers)
    restart({ eagerIntegers: true, lazyPicks: false, decks: false, kept: null });
  leaveUnexplored(
    "This looks at a draw that was made before a choose() or a preempt(), so a scheduler could have seen it first",
    "Compare or round the draw before the choice, or make the draw after it.",
  );
}

export function refuseValues(): never {
  leaveUnexplored(
    "This needs all the characters of a random text at once, which is millions of cases or more",
    "Random text can be cut, joined, compared and matched. For more, pass in a counter as the source of ids.",
  );
}

class Answers implements Choice {
  readonly nondeterministic = false;
  readonly width: number;
  private readonly rest: bigint[];

  constructor(private readonly odds: Odds) {
    this.width = odds.length;
    this.rest = [...odds.map(() => 0n), 0n];
    for (let piece = odds.length - 1; piece >= 0; piece--) this.rest[piece] = this.rest[piece + 1] + odds[piece][1];
  }

  weight(piece: number): number {
    return Rational.ratio(this.odds[piece][1], this.rest[0]).toNumber();
  }

  weightFrom(piece: number): number {
    return Rational.ratio(this.rest[piece], this.rest[0]).toNumber();
  }
}

/** Has the scheduler choose an answer about these dice. */
export function decideAmong(odds: Odds, dice: readonly Die[]): number {
  if (odds.length === 1) return odds[0][0];
  if (dice.some(({ epoch }) => epoch !== machine.epoch)) refuseAfterChoice();
  machine.mayPause = true;
  if (dice.length === 1) diceWatch.current?.used(dice[0]);
  return odds[machine.scheduler.decide(new Answers(odds))][0];
}

/** How many combinations of values some terms have at most. */
export function countOfValues(terms: readonly Term[]): number {
  return diceOf(terms).reduce((count, die) => {
    const own = terms.filter((term) => term.die === die);
    const values = facesOf(die).map((face) => own.map(({ table }) => keyOfValue(table.value[face])).join());
    return count * new Set(values).size;
  }, 1);
}

/** Filled in by decks/deck.ts. `classes` has an answer for each face. */
export const dealer = {} as { oddsOf(die: Die, classes: readonly number[]): Odds };

/** Told of the dice about which a decision has just been kept. See text/keys.ts. */
export const learning: { watch: ((dice: readonly Die[]) => void) | undefined } = { watch: undefined };

export function ask(question: Shared<Question>, given: readonly Term[]): number {
  machine.lookedAtDraw = true;
  // Facts need independent dice.
  const terms = given.map((term) => (term.die.deck || term.die.spent ? termOf(fairDie(1), [settleTerm(term)]) : term));
  const dice = diceOf(terms);
  let odds = oddsOf(question, terms);
  // Where the odds are too much work, knowing some of the values makes them less.
  for (let next = 0; !odds; odds = oddsOf(question, terms)) {
    if (dice.length === 1 || next === terms.length || countOfValues(terms) > MOST_VALUES) refuseTangle();
    settleTerm(terms[next++]);
  }
  const answer = decideAmong(odds, dice);
  if (odds.length === 1) return answer;
  keep(new Fact(question, terms, answer), dice);
  learning.watch?.(dice);
  return answer;
}

function refuseTangle(): never {
  leaveUnexplored(
    "The answer here depends on too many random values at once",
    "Ask fewer things about the same random values, or use fewer of them.",
  );
}

function keep(fact: Fact, dice: readonly Die[]): void {
  const open = dice.filter((die) => facesOf(die).length > 1);
  if (open.length > 1) {
    diceWatch.current?.related();
    return dice.forEach((die) => die.facts.push(fact));
  }
  const [die] = open;
  const gives = (face: number): boolean => {
    const only = (each: Die): readonly bigint[] =>
      each === die ? die.weights.value.map((_, index) => BigInt(index === face)) : each.weights.value;
    return oddsOf(fact.question, fact.terms, only)!.some(([answer]) => answer === fact.answer);
  };
  narrowDie(die, gives);
}

export function narrowDie(die: Die, keeps: (face: number) => boolean): void {
  const weights = die.weights.value.map((weight, face) => (weight > 0n && keeps(face) ? weight : 0n));
  // A die with one face left is the same whatever its weight was.
  const isKnown = weights.filter((weight) => weight > 0n).length === 1;
  die.weights = sharedList(isKnown ? weights.map((weight) => BigInt(weight > 0n)) : weights);
}

const VALUE = sharedQuestion({ key: "value", start: 0, next: (_, value: number) => value, answer: Number });

/** Splits a term into its different values, and returns the one chosen. Objects differ by identity. */
export function settleValues<T>(die: Die, values: readonly T[]): T {
  machine.lookedAtDraw = true;
  const firstFaces = new Map<unknown, number>();
  const classes = values.map((value, face) => {
    const key = Object.is(value, -0) ? firstFaces : value;
    if (!firstFaces.has(key)) firstFaces.set(key, face);
    return firstFaces.get(key)!;
  });
  const [first, ...others] = facesOf(die);
  if (others.every((face) => classes[face] === classes[first])) return values[first];
  const answer = decideAmong(oddsOfClasses(die, classes), [die]);
  narrowDie(die, (face) => classes[face] === answer);
  learning.watch?.([die]);
  return values[answer];
}

function oddsOfClasses(die: Die, classes: readonly number[]): Odds {
  if (die.spent) restart({ decks: false, lazyPicks: undefined });
  if (die.deck) return dealer.oddsOf(die, classes);
  if (die.facts.length > 0) return oddsOf(VALUE, [termOf(die, classes)]) ?? refuseTangle();
  const totals = new Map<number, bigint>();
  for (const face of facesOf(die))
    totals.set(classes[face], (totals.get(classes[face]) ?? 0n) + die.weights.value[face]);
  return [...totals].sort((x, y) => x[0] - y[0]);
}

export const settleTerm = <T>({ die, table }: Term<T>): T => settleValues(die, table.value);

export const settleFace = (die: Die): number => settleValues(die, [...die.weights.value.keys()]);

/** Each part of a text is asked this whenever the text grows, so it stops at the first difference. */
export function isKnown({ die, table }: Term): boolean {
  const weights = die.weights.value;
  const first = table.value[weights.findIndex((weight) => weight > 0n)];
  return weights.every((weight, face) => weight === 0n || Object.is(table.value[face], first));
}

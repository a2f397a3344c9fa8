/**
 * Dice: random values with a few faces each, which are not rolled until the program needs to know.
 *
 * A random id of 21 characters has 2^126 values, but it is only 21 dice. What the program makes of one die, such as a
 * character, is a `Term`: a table with a value for each face. A question about terms, such as "does this match the
 * pattern?", is an automaton that reads their values in turn. Its answers and their chances come from one pass over the
 * dice (odds.ts), so asking is one decision among the answers, however many values there are.
 *
 * The answer must then be kept, so that later ones agree with it. If the question was about one die, the faces that
 * give another answer lose their weight. Otherwise the dice share a `Fact`, and later odds are conditional on it.
 *
 * All of this room uses ordinary built-ins, and so must run inside `withOriginalBuiltIns`.
 */
import { machine } from "../machine/machine.js";
import { Shared, sharedList } from "./shared.js";

export class Die {
  readonly facts: Fact[] = [];
  /** The chance that the program's value is not what the faces say, as for a draw's late digit (text/reading.ts). */
  doubt = 0;
  /** The deck whose slot this is, which knows the odds. See decks/deck.ts. */
  deck: object | undefined = undefined;
  /** Set once a deck has used up the die's chances. It may say what the value is known to be among. */
  spent: boolean | object = false;

  constructor(
    /** Each face's chance, in proportion, before the facts are taken into account. */
    public weights: Shared<readonly bigint[]>,
    /** The value of `machine.epoch` when it was drawn. */
    readonly epoch: number = machine.epoch,
  ) {}
}

export interface Term<T = unknown> {
  readonly die: Die;
  readonly table: Shared<readonly T[]>;
}

export type State = number | string;

/** An automaton that reads the values of some terms, in order. */
export interface Question {
  /** Equal for questions that are the same. */
  readonly key: string;
  readonly start: State;
  next(state: State, value: never, position: number): State;
  answer(state: State): number;
  /** Set if it asks whether the first half of the terms have the same values as the second: 1 if so, and else 0. */
  readonly isEquality?: boolean;
}

export const sharedQuestion = (question: Question): Shared<Question> => new Shared(question, () => `?${question.key}`);

/** Its one answer has the weight of all that fits the facts. */
export const ANYTHING = sharedQuestion({ key: "anything", start: 0, next: () => 0, answer: () => 0 });

export class Fact {
  constructor(
    readonly question: Shared<Question>,
    readonly terms: readonly Term[],
    readonly answer: number,
  ) {}
}

export const termOf = <T>(die: Die, values: readonly T[]): Term<T> => ({ die, table: sharedList(values) });

export const mapTerm = <T, U>({ die, table }: Term<T>, map: (value: T) => U): Term<U> =>
  termOf(
    die,
    table.value.map((value) => map(value)),
  );

const fairWeights = new Map<number, Shared<readonly bigint[]>>();

export function fairDie(faces: number, epoch?: number): Die {
  if (!fairWeights.has(faces)) fairWeights.set(faces, sharedList(Array<bigint>(faces).fill(1n)));
  return new Die(fairWeights.get(faces)!, epoch);
}

const facesByWeights = new WeakMap<object, readonly number[]>();

/** The faces that have weight. A fact may rule out some of them. */
export function facesOf({ weights }: Die): readonly number[] {
  if (!facesByWeights.has(weights))
    facesByWeights.set(
      weights,
      [...weights.value.keys()].filter((face) => weights.value[face] > 0n),
    );
  return facesByWeights.get(weights)!;
}

const lastValues = new WeakMap<object, { weights: object; values: readonly unknown[] }>();

/** The different values at those faces. */
export function valuesOf<T>({ die, table }: Term<T>): readonly T[] {
  const last = lastValues.get(table);
  if (last?.weights === die.weights) return last.values as T[];
  const all = facesOf(die).map((face) => table.value[face]);
  const values = [...new Set(all.map((value) => (Object.is(value, -0) ? NEGATIVE_ZERO : value)))];
  lastValues.set(table, {
    weights: die.weights,
    values: values.map((value) => (value === NEGATIVE_ZERO ? -0 : value)),
  });
  return valuesOf({ die, table });
}

/** A set would take it for 0. */
const NEGATIVE_ZERO = Symbol("-0");

export const diceOf = (terms: readonly Term[]): Die[] => [...new Set(terms.map(({ die }) => die))];

/** The facts that bear on some dice, directly or through other dice. */
export function factsAround(dice: readonly Die[]): Fact[] {
  const facts = new Set(dice.flatMap((die) => die.facts));
  for (const { terms } of facts) for (const { die } of terms) for (const fact of die.facts) facts.add(fact);
  return [...facts];
}

/** Told what a run does with its dice. See program/pilot.ts. */
interface DiceWatcher extends Record<"made" | "used" | "seen" | "moved", (die: Die) => void> {
  /** The latest decision has become a fact about several dice. */
  related(): void;
}

export const diceWatch: { current?: DiceWatcher | undefined } = {};

/**
 * Turns a draw into a die. Where an operation such as `Math.floor(r * 62)` would split a variable, the pieces become
 * the faces of a die, and the operation's results a table. The variable is then tied to the die: if the program uses it
 * again, the die is rolled first, and the variable narrowed to that piece.
 */
import { diceWatch, Die, facesOf, fairDie, type Term, termOf } from "../dice/die.js";
import { Shared, sharedList } from "../dice/shared.js";
import { IDENTITY, Steps } from "../exact/linear.js";
import { Pieces, type Range, type Split } from "../exact/range.js";
import { Rational } from "../exact/rational.js";
import { type Choice, machine, type Scheduler } from "../machine/machine.js";
import { SafeWeakMap } from "../machine/primordials.js";
import { UnsplitDraw } from "../source/places.js";
import { onParts } from "./composite.js";
import { type Draw, forEachVariable, linearOf, Operation, Operator, sourceOf, Tie, type Variable } from "./draw.js";
import { countOf, evenVariableOf, settle } from "./integers.js";

/** A table may be as long as a list of words for passphrases. */
export const MOST_FACES = 2 ** 13;

/** An operation that splits a variable more than once is slower to go through, so it must have fewer results. */
export const FEW_FACES = 2 ** 7;
/** The product of the widths of its splits. That shows on the first way through that there are too many. */
const MOST_CASES = 4 * FEW_FACES;

/** Thrown inside an operation that takes too many splits. */
const NO_TABLE = Symbol("no table");

const weightsOfSplits = new SafeWeakMap<Split, Shared<readonly bigint[]>>();

function weightsOf(split: Split): Shared<readonly bigint[]> {
  const isEven = split instanceof Steps && split.weight(0) === 1 && split.weight(split.width - 1) === 1;
  if (isEven) return fairDie(split.width).weights;
  if (!weightsOfSplits.has(split)) {
    const measures = Array.from({ length: split.width }, (_, piece) => split.rangeOf(piece).measure);
    const shares = measures.map((measure) => measure.over(measures[0]));
    const common = shares.reduce((all, { denominator }) => all * Rational.ratio(all, denominator).denominator, 1n);
    weightsOfSplits.set(split, sharedList(shares.map((share) => (share.numerator * common) / share.denominator)));
  }
  return weightsOfSplits.get(split)!;
}

const keyOfSplit = (split: Split): string =>
  Array.from({ length: split.width }, (_, piece) => split.rangeOf(piece).key).join();

export function soleVariableOf(draw: Draw): Variable | undefined {
  const variables = new Set<Variable>();
  forEachVariable(draw, (variable) => variables.add(variable));
  return variables.size === 1 ? [...variables][0] : undefined;
}

/** Runs `work` with `decide` in the place of the scheduler's. Undefined unless it gives a plain number. */
function attempt(variable: Variable, work: () => unknown, decide: Scheduler["decide"]): number | undefined {
  const { scheduler } = machine;
  const { cases, range } = variable;
  machine.scheduler = { decide } as Scheduler;
  try {
    const result = work();
    return typeof result === "number" ? result : undefined;
  } catch (error) {
    // Only the runs that get to such a piece should be left unexplored.
    if (machine.failure instanceof UnsplitDraw) Object.assign(machine, { failure: undefined, unwinding: false });
    else if (error !== NO_TABLE) throw error;
    return undefined;
  } finally {
    machine.scheduler = scheduler;
    variable.cases = cases;
    variable.range = range;
  }
}

function noDecision(): never {
  throw NO_TABLE;
}

/** Goes through all the ways in which `work` can split the variable. Each becomes a face. */
function onNewDie(variable: Variable, work: () => unknown): Term<number> | undefined {
  const values: number[] = [];
  const ranges: Range[] = [];
  /** The decisions that lead to the next face. */
  const path: { choice: Choice; piece: number }[] = [];
  let first: Choice | undefined;
  function workAndNote(): unknown {
    const result = work();
    ranges.push(variable.range);
    return result;
  }
  do {
    let [depth, cases] = [0, 1];
    const decide = (choice: Choice): number => {
      first ??= choice;
      cases *= choice.width;
      if (depth === 0 ? cases > MOST_FACES : cases > MOST_CASES || variable.joint) noDecision();
      return (path[depth++] ??= { choice, piece: 0 }).piece;
    };
    const value = attempt(variable, workAndNote, decide);
    if (value === undefined || !first) return undefined;
    values.push(value);
    while (path.length > 0 && ++path.at(-1)!.piece === path.at(-1)!.choice.width) path.pop();
  } while (path.length > 0);
  return termOf(tieToDie(variable, values.length === first.width ? (first as Split) : new Pieces(ranges)), values);
}

function tieToDie(variable: Variable, split: Split): Die {
  const die = new Die(weightsOf(split), variable.epoch);
  variable.tie = new Tie([die], new Shared(split, () => keyOfSplit(split)), 0);
  diceWatch.current?.made(die);
  machine.lazyIntegers = true;
  return die;
}

function onTiedDie(variable: Variable, tie: Tie, work: () => unknown): Term<number> | undefined {
  if (tie.dice.length !== 1 || tie.first !== 0) return undefined;
  const [die] = tie.dice;
  variable.tie = undefined;
  const { range } = variable;
  try {
    const values = die.weights.value.map(() => 0);
    for (const face of facesOf(die)) {
      variable.range = tie.split.value.rangeOf(face);
      const value = attempt(variable, work, noDecision);
      if (value === undefined) return undefined;
      values[face] = value;
    }
    return termOf(die, values);
  } finally {
    variable.range = range;
    variable.tie = tie;
  }
}

/** What `work` makes of a draw, as a term, if it only splits one variable and then gives a number. */
export function tabulate(draw: Draw, work: () => unknown): Term<number> | undefined {
  return onParts(() => {
    const variable = soleVariableOf(draw);
    if (!variable || variable.epoch !== machine.epoch) return undefined;
    return variable.tie ? onTiedDie(variable, variable.tie, work) : onNewDie(variable, work);
  });
}

/** The floor of a variable that a lazy integer is made from, if there is just one. */
function floorWithin(draw: Draw): { variable: Variable; steps: Steps; isAll: boolean } | undefined {
  const source = sourceOf(draw);
  if (!(source instanceof Operation) || source.operands.length !== 1) return undefined;
  const [operand] = source.operands;
  const variable = source.operator === Operator.Floor ? evenVariableOf(operand) : undefined;
  if (!variable) {
    const inner = floorWithin(operand);
    return inner && { ...inner, isAll: false };
  }
  const steps = linearOf(operand).splitAtIntegers(variable.untiedRange);
  return variable.untiedRange.comb ? undefined : { variable, steps, isAll: linearOf(draw).key === IDENTITY.key };
}

/** A lazy integer as a term, if it has few values. */
export function termOfInteger(draw: Draw): Term<number> | undefined {
  return onParts(() => {
    const { variable, steps, isAll } = floorWithin(draw) ?? {};
    if (!variable || !steps || steps.width < 2) return undefined;
    // A wide integer may have been scaled down, as a word of 32 bits is to an index.
    if (steps.width > MOST_FACES)
      return variable.tie || countOf(draw) <= FEW_FACES ? tabulate(draw, () => settle(draw)) : undefined;
    if (!variable.tie) tieToDie(variable, steps);
    const { dice, split } = variable.tie!;
    if (!isAll || split.value !== steps || dice.length > 1) return tabulate(draw, () => settle(draw));
    return termOf(
      dice[0],
      Array.from({ length: steps.width }, (_, piece) => steps.valueAt(piece)),
    );
  });
}

/** Fair dice for the digits of an integer, if it is uniform on all that they can spell. The first is the highest. */
export function digitsOf(draw: Draw, radices: readonly number[]): readonly Die[] | undefined {
  const { variable, steps, isAll } = floorWithin(draw) ?? {};
  if (!variable || !steps || !isAll || steps.firstValue !== 0) return undefined;
  const count = radices.reduce((product, radix) => product * radix, 1);
  if (steps.width !== count || steps.weight(0) !== 1 || steps.weight(count - 1) !== 1) return undefined;
  const split = new Shared<Split>(
    steps,
    () => `digits ${radices.join()} of ${steps.rangeOf(0).key} ${steps.rangeOf(1).key}`,
  );
  variable.tie ??= new Tie(
    radices.map((radix) => fairDie(radix, variable.epoch)),
    split,
    0,
  );
  return variable.tie.split.id === split.id ? variable.tie.dice : undefined;
}

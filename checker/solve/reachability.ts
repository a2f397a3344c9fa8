/**
 * The least or greatest chance of ending in a set of leaves, by a backward solve.
 *
 * A report asks much the same several times: a property, the outcome that it speaks of, and the opposite outcome. So
 * the latest answers on each quotient are kept.
 */
import { complementDown, UNIT } from "../basics/rounding.js";
import type { Interval, StatePredicate } from "../basics/types.js";
import { BackwardSolver } from "./backward.js";
import type { Goal } from "./bellman.js";
import type { Effort } from "./effort.js";
import type { Quotient } from "./quotient.js";

const MOST_ANSWERS = 16;
/** After an unfinished search a report takes several solves, and none may starve the others of time. */
const TIME_SHARE = 1 / 3;

interface Answer {
  readonly goal: Goal;
  /** Per leaf: 1 if it counts. */
  readonly counted: Uint8Array;
  readonly chance: Interval;
}

const known = new WeakMap<Quotient, Reachability>();

export function solveBackward(quotient: Quotient, goal: Goal, counts: StatePredicate, effort: Effort): Interval {
  if (!known.has(quotient)) known.set(quotient, new Reachability(quotient));
  return known.get(quotient)!.chance(goal, counts, effort);
}

class Reachability {
  private readonly leaves: Int32Array;
  private readonly answers: Answer[] = [];
  /** The solver of the latest answer, which has a head start on the other goal. */
  private solver: BackwardSolver | undefined;

  constructor(private readonly quotient: Quotient) {
    const { graph, components } = quotient;
    this.leaves = new Int32Array(graph.size - components.order.length);
    for (let state = 0, count = 0; state < graph.size; state++) if (graph.isLeaf(state)) this.leaves[count++] = state;
  }

  chance(goal: Goal, counts: StatePredicate, effort: Effort): Interval {
    const { quotient, leaves, answers } = this;
    const counted = new Uint8Array(leaves.length).map((_, i) => (counts(leaves[i]) ? 1 : 0));
    // Every run of a quotient ends in a leaf.
    if (!counted.includes(1 - counted[0])) return { lower: counted[0], upper: counted[0] };
    const recalled = this.recall(goal, counted, effort.precision);
    if (recalled) return recalled;

    if (!answers[0]?.counted.every((mark, i) => mark === counted[i])) this.solver = undefined;
    const solver = (this.solver ??= new BackwardSolver(quotient, { leaf: (leaf) => (counts(leaf) ? 1 : 0) }, effort));
    // If this solve is abandoned, the solver belongs to no answer.
    this.solver = undefined;
    const chance = effort.thorough ? solver.enclose(goal) : effort.within(TIME_SHARE, () => solver.enclose(goal));
    this.solver = solver;
    answers.unshift({ goal, counted, chance });
    answers.splice(MOST_ANSWERS);
    return chance;
  }

  /** To make a chance greatest is to make that of the other leaves least. The subtraction may cost too many digits. */
  private recall(goal: Goal, counted: Uint8Array, precision: number): Interval | undefined {
    for (const answer of this.answers) {
      const isSame = answer.goal === goal;
      if (!answer.counted.every((mark, i) => (mark === counted[i]) === isSame)) continue;
      if (isSame) return answer.chance;
      const lower = complementDown(answer.chance.upper);
      const upper = answer.chance.lower === 1 ? 0 : Math.min(1, 1 - answer.chance.lower + UNIT);
      if (upper - lower <= (precision / 2) * upper) return { lower, upper };
    }
    return undefined;
  }
}

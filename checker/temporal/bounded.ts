/** `p U<=k q` and its negation by k passes over the graph, where a product would need k copies of it. */
import type { Interval, Odds } from "../basics/types.js";
import { type Model, OBSERVED } from "../model.js";
import type { Goal } from "../solve/bellman.js";
import { findComponents } from "../solve/components.js";
import type { Effort } from "../solve/effort.js";
import { PassOrder, Passes } from "./passes.js";
import type { Stopped } from "./plain.js";

/** Visits to a transition. This many take some minutes. */
const MAX_WORK = 2e10;

/** Undefined if memory is short, or if unobserved states form a cycle, which one pass cannot settle. */
export function countDown(stopped: Stopped, model: Model, effort: Effort): Countdown | undefined {
  const { graph } = stopped;
  const copies = (graph.nondeterministic ? 2 : 1) * (effort.thorough ? 1 : 2);
  const bytes = (48 + 16 * copies) * graph.size + 4 * graph.transitions;
  if (effort.makeRoom(bytes) < bytes) return undefined;
  const observed = new Uint8Array(graph.size).map((_, state) => model.flags(state) & OBSERVED);
  const silent = findComponents(graph, effort, observed);
  return silent.cyclicCount > 0 ? undefined : new Countdown(new PassOrder(stopped, observed, silent.order), effort);
}

export class Countdown implements Omit<Odds, "chance" | "counterexample"> {
  /** Per goal: the passes in which open leaves fail, and those in which they hold. Any that would be alike are one. */
  private solved: Record<Goal, readonly [Passes, Passes]> | undefined;

  constructor(
    private readonly order: PassOrder,
    private readonly effort: Effort,
  ) {}

  enclose(goal: Goal): Interval {
    const [failing, holding] = this.solve()[goal];
    return { lower: failing.chance.lower, upper: holding.chance.upper };
  }

  isPossible(truth: boolean): boolean | undefined {
    return this.eitherWay(truth, ({ lower, upper }) => (truth ? upper > 0 : lower < 1));
  }

  canBeCertain(truth: boolean): boolean | undefined {
    return this.eitherWay(truth, ({ lower, upper }) => (truth ? lower === 1 : upper === 0));
  }

  /** What a test says of the scheduler that aims at `truth`, unless open leaves or more passes decide that. */
  private eitherWay(truth: boolean, test: (chance: Interval) => boolean): boolean | undefined {
    const answers = this.solve()[truth ? "max" : "min"].flatMap(({ chance, isFinished }) =>
      isFinished ? test(chance) : [chance.lower, chance.upper].map((end) => test({ lower: end, upper: end })),
    );
    return answers.includes(!answers[0]) ? undefined : answers[0];
  }

  /** All passes keep in step, so that each has bounds to show if the budget ends. */
  private solve(): Record<Goal, readonly [Passes, Passes]> {
    if (this.solved) return this.solved;
    const { order, effort } = this;
    const both = (goal: Goal): [Passes, Passes] => {
      const failing = new Passes(order, goal, 0);
      return [failing, order.open.length > 0 ? new Passes(order, goal, 1) : failing];
    };
    const max = both("max");
    const min = order.stopped.graph.nondeterministic ? both("min") : max;
    const all = [...new Set([...max, ...min])];
    this.solved = { min, max };
    for (let total = 0; total < all.length * MAX_WORK;) {
      let work = 0;
      for (const passes of all) if (!passes.isFinished) work += passes.advance();
      if (work === 0 || !effort.spend(work)) break;
      total += work;
    }
    return this.solved;
  }
}

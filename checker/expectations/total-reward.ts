/** The expected total of a reward over a whole run, which need not end. */
import { withRoom } from "../basics/arrays.js";
import type { Extremes, Interval } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import { choiceOf } from "../graph/rows.js";
import type { Goal } from "../solve/bellman.js";
import type { Effort } from "../solve/effort.js";
import { everywhere, extremesOf } from "../solve/interval.js";
import { collapse, collapseEndComponents, maximalEndComponents, type Quotient, quotientOf } from "../solve/quotient.js";
import { expectedPayoff } from "./expectation.js";

/** A graph in which states earn, and transitions do not. */
interface Earning {
  readonly graph: Graph;
  readonly earnings: Float64Array;
}

export const ANY_TOTAL: Interval = { lower: 0, upper: Infinity };

/** What is unexplored earns nothing for the lower bound, and may earn any amount for the upper. */
export function totalReward(graph: Graph, quotient: () => Quotient, index: number, effort: Effort): Extremes {
  effort.makeRoom(16 * graph.size);
  const earning = moveRewardsToStates(graph, index);
  if (earning === undefined) return everywhere(ANY_TOTAL);
  const solve = solverFor(
    earning,
    earning.graph === graph ? quotient() : collapseEndComponents(earning.graph, effort),
    effort,
  );
  return extremesOf(graph.nondeterministic, (goal) => {
    const total = solve(goal);
    return effort.thorough ? total : { lower: total.lower, upper: Infinity };
  });
}

/**
 * A scheduler that wants much goes to an end component that earns, if there is one, and stays. One that wants little
 * stays only where nothing is earned, and moves through other end components at a price, so those are left as they are.
 */
function solverFor({ graph, earnings }: Earning, quotient: Quotient, effort: Effort): (goal: Goal) => Interval {
  const earns = (state: number): boolean => earnings[state] > 0;
  const payoff = { leaf: (): number => 0, earnings };
  if (!quotient.collapsed.some(({ members }) => members.some(earns))) return expectedPayoff(quotient, payoff, effort);
  return (goal) => {
    if (goal === "max") return { lower: Infinity, upper: Infinity };
    const avoided = new Uint8Array(graph.size).map((_, state) => (earns(state) ? 1 : 0));
    const free = maximalEndComponents(graph, effort, avoided);
    const rest = quotientOf(
      collapse(graph, free, () => 0),
      effort,
    );
    rest.mayStay = true;
    return expectedPayoff(rest, payoff, effort)(goal);
  };
}

/**
 * A draw earns the mean of its transitions. Where the options of a choice differ, each that earns gets a state of its
 * own. Gives undefined if the sum along one transition has overflowed, for then its true amount is lost.
 */
function moveRewardsToStates(original: Graph, index: number): Earning | undefined {
  const { probabilities, rewards, rewardCount } = original.rows;
  let graph = original;
  let earnings = new Float64Array(original.size);
  for (let state = 0; state < original.size; state++) {
    const firstProbability = original.firstProbability(state);
    let least = Infinity;
    let greatest = 0;
    let mean = 0;
    for (let i = 0, width = original.width(state); i < width; i++) {
      const reward = rewards[(firstProbability + i) * rewardCount + index];
      least = Math.min(least, reward);
      greatest = Math.max(greatest, reward);
      mean += probabilities[firstProbability + i] * reward;
    }
    if (!Number.isFinite(greatest)) return undefined;
    if (greatest === 0) continue;
    if (least === greatest) {
      earnings[state] = least;
    } else if (!original.isChoice(state)) {
      earnings[state] = Math.min(greatest, Math.max(mean, Number.MIN_VALUE));
    } else {
      if (graph === original) graph = original.fork();
      const options = [...original.row(state).targets];
      earnings = withRoom(earnings, graph.size + options.length);
      for (let i = 0; i < options.length; i++) {
        if (original.reward(state, i, index) === 0) continue;
        const toll = graph.addState();
        earnings[toll] = original.reward(state, i, index);
        graph.setRow(toll, choiceOf([options[i]]));
        options[i] = toll;
      }
      graph.setRow(state, choiceOf(options));
    }
  }
  return { graph, earnings };
}

/** Expected payoffs that may be infinite. The graph decides where they are, and the solver sees only the rest. */
import type { Interval } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import { choiceOf } from "../graph/rows.js";
import { START } from "../model.js";
import { BackwardSolver } from "../solve/backward.js";
import type { Goal, Payoff, Side } from "../solve/bellman.js";
import type { Effort } from "../solve/effort.js";
import { type Quotient, quotientOf } from "../solve/quotient.js";

/** The value of the start for a goal. Calls for both goals share their work. */
export function expectedPayoff(quotient: Quotient, payoff: Payoff, effort: Effort): (goal: Goal) => Interval {
  let shared: BackwardSolver | undefined;
  return (goal) => {
    const infinite = infiniteStates(quotient, goal, payoff, effort);
    if (infinite === undefined) return (shared ??= new BackwardSolver(quotient, payoff, effort)).enclose(goal);
    if (infinite[START] === 1) return { lower: Infinity, upper: Infinity };
    const finite = quotientOf(without(quotient.graph, infinite), effort);
    finite.mayStay = quotient.mayStay;
    const leaf = (state: number, side: Side): number => (infinite[state] === 1 ? 0 : payoff.leaf(state, side));
    return new BackwardSolver(finite, { leaf, earnings: payoff.earnings }, effort).enclose(goal);
  };
}

/** Marks the states of infinite value, if there are any. */
function infiniteStates(quotient: Quotient, goal: Goal, payoff: Payoff, effort: Effort): Uint8Array | undefined {
  const { graph, mayStay } = quotient;
  const infinite = new Uint8Array(graph.size);
  for (let state = 0; state < graph.size; state++)
    if (graph.isLeaf(state) && payoff.leaf(state, "lower") === Infinity) infinite[state] = 1;
  if (!mayStay && !infinite.includes(1)) return undefined;
  effort.makeRoom(14 * graph.size + 4 * graph.transitions);
  // Where no way leads to a finite leaf, a run earns for ever. Avoiding such states may close the ways of others.
  do quotient.attractors.attract(infinite, goal === "max" ? "some" : "every");
  while (mayStay && markTrapped(quotient, infinite, effort));
  return infinite.includes(1) ? infinite : undefined;
}

/** Marks the states from which no unmarked path leads to a leaf. Returns whether there were any. */
function markTrapped({ graph, attractors }: Quotient, marked: Uint8Array, effort: Effort): boolean {
  const escapes = marked.map((isMarked, state) => (isMarked === 0 && graph.isLeaf(state) ? 1 : 0));
  attractors.attract(escapes, "some", marked);
  let found = false;
  for (let state = 0; state < graph.size; state++) {
    if (escapes[state] === 1 || marked[state] === 1) continue;
    marked[state] = 1;
    found = true;
  }
  if (found && !effort.spend(graph.transitions)) effort.abandonIfExhausted();
  return found;
}

/** A copy with no way into the marked states. Only a choice that has other options may lead there. */
function without(graph: Graph, marked: Uint8Array): Graph {
  const result = graph.fork();
  const isKept = (state: number): boolean => marked[state] === 0;
  for (let state = 0; state < graph.size; state++) {
    if (!isKept(state)) result.setAbsorbing(state);
    if (!result.isChoice(state)) continue;
    const { targets } = graph.row(state);
    if (!targets.every(isKept)) result.setRow(state, choiceOf([...targets.filter(isKept)]));
  }
  return result;
}

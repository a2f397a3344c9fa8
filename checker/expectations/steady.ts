/** The long-run share of observed states in a set: first within each end component, then over the ways to them. */
import type { Extremes, Interval, StatePredicate } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import { type Model, OBSERVED } from "../model.js";
import type { Goal, Side } from "../solve/bellman.js";
import type { Component } from "../solve/components.js";
import { type Effort, ifBudgetAllows } from "../solve/effort.js";
import { ANY_CHANCE, extremesOf } from "../solve/interval.js";
import { collapse, maximalEndComponents, quotientOf } from "../solve/quotient.js";
import { BestShare } from "./best-share.js";
import { ChainShare } from "./chain-share.js";
import { expectedPayoff } from "./expectation.js";
import { Cutter, INSIDE, OUTSIDE, UNOBSERVED } from "./recurrence.js";
import { endSilentRuns } from "./silence.js";

const NEVER: Interval = { lower: 0, upper: 0 };
const ALWAYS: Interval = { lower: 1, upper: 1 };
/** The memory that the share of an end component takes, beside what elimination asks for. */
const BYTES_PER_MEMBER = 160;
const BYTES_PER_TRANSITION = 8;

/** An unexplored state may lead to any share. An end component of what was explored is one of the whole model too. */
export function steadyShare(model: Model, explored: Graph, set: StatePredicate, effort: Effort): Extremes {
  const roleOf = (state: number): number =>
    model.flags(state) & OBSERVED ? (set(state) ? INSIDE : OUTSIDE) : UNOBSERVED;
  const { graph, roles } = endSilentRuns(
    { graph: explored, roles: new Uint8Array(explored.size).map((_, state) => roleOf(state)) },
    effort,
  );
  const ends = maximalEndComponents(graph, effort);
  const quotient = quotientOf(
    collapse(graph, ends, (index) => index),
    effort,
  );
  const cutter = new Cutter({ graph, roles });

  return extremesOf(explored.nondeterministic, (goal) => {
    const shares = ends.map(
      (end) => ifBudgetAllows(() => shareOfStaying(end, roles, cutter, goal, effort)) ?? ANY_CHANCE,
    );
    const shareAt = (leaf: number): Interval => {
      if (leaf >= graph.size) return shares[leaf - graph.size];
      return graph.isUnexplored(leaf) ? ANY_CHANCE : roles[leaf] === INSIDE ? ALWAYS : NEVER;
    };
    const solve = (leaf: (state: number, side: Side) => number): Interval =>
      expectedPayoff(quotient, { leaf }, effort)(goal);
    let isSharp = shares.every(({ lower, upper }) => upper - lower <= (effort.precision / 2) * upper);
    for (let state = 0; isSharp && state < graph.size; state++) isSharp = !graph.isUnexplored(state);
    if (isSharp) return solve((leaf, side) => shareAt(leaf)[side]);
    // The solver aims no higher than its widest leaf, however unlikely that is, so each bound gets exact leaves
    // of its own.
    return { lower: solve((leaf) => shareAt(leaf).lower).lower, upper: solve((leaf) => shareAt(leaf).upper).upper };
  });
}

/** The best share for a scheduler that stays in the end component. The graph decides whether it is 0 or 1. */
function shareOfStaying(
  { members, transitions }: Component,
  roles: Uint8Array,
  cutter: Cutter,
  goal: Goal,
  effort: Effort,
): Interval {
  if (!members.some((state) => roles[state] === INSIDE)) return NEVER;
  if (!members.some((state) => roles[state] === OUTSIDE)) return ALWAYS;
  const bytes = BYTES_PER_MEMBER * members.length + BYTES_PER_TRANSITION * transitions;
  if (effort.makeRoom(bytes) < bytes || !effort.spend(transitions)) return ANY_CHANCE;
  const component = cutter.cut(members);
  const within = effort.withPrecision(effort.precision / 4);
  if (!component.graph.nondeterministic) return new ChainShare(component, within).run();
  const unwanted = component.roles.map((role) => (role === (goal === "max" ? OUTSIDE : INSIDE) ? 1 : 0));
  if (maximalEndComponents(component.graph, effort, unwanted).length > 0) return goal === "max" ? ALWAYS : NEVER;
  return new BestShare(component, goal, within).run();
}

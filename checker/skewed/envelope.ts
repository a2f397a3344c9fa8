/**
 * The envelope: a copy of the graph in which each rare event is a scheduler's choice.
 *
 * A fault with a probability between 0 and its limit is a mixture of never coming true and coming true at the limit. So
 * whatever holds under every scheduler of the envelope holds for every probability allowed, and the ordinary solvers
 * can bound it.
 */
import type { Graph } from "../graph/graph.js";
import { choiceOf } from "../graph/rows.js";
import type { Effort } from "../solve/effort.js";
import { collapse, collapseEndComponents, maximalEndComponents, type Quotient, quotientOf } from "../solve/quotient.js";
import { solveBackward } from "../solve/reachability.js";
import { FAULT, type Levels, USUAL } from "./levels.js";

/** States keep their numbers. Each rare event adds an unobserved one, which draws at the limit. */
export function envelopeOf(graph: Graph, levels: Levels): Graph {
  const envelope = graph.fork();
  const { rewardCount } = graph.rows;
  const row = { ...choiceOf([0, 0]), rewards: new Float64Array(2 * rewardCount) };
  for (let state = 0; state < graph.size; state++) {
    if (!levels.isRare(graph, state)) continue;
    row.targets[0] = graph.targets[graph.first(state) + USUAL];
    row.targets[1] = envelope.detachRow(state);
    for (let reward = 0; reward < rewardCount; reward++) row.rewards[reward] = graph.reward(state, USUAL, reward);
    envelope.setRow(state, row);
  }
  return envelope;
}

/**
 * No fault has probability 0, so a run cannot stay in an end component that only a fault's absence keeps closed.
 * Staying remains an option just where the graph itself has an end component.
 */
export function collapseEnvelope(graph: Graph, envelope: Graph, effort: Effort): Quotient {
  const ends = maximalEndComponents(envelope, effort);
  const mayStay = new Uint8Array(envelope.size);
  if (ends.length > 0) for (const { members } of maximalEndComponents(graph, effort)) mayStay[members[0]] = 1;
  const collapsed = collapse(envelope, ends, () => 0);
  for (const { members } of ends) {
    if (members.some((state) => mayStay[state] === 1)) continue;
    const exits = collapsed.row(members[0]).targets.filter((target) => target !== envelope.size);
    collapsed.setRow(members[0], choiceOf([...exits]));
  }
  return quotientOf(collapsed, effort);
}

/**
 * An upper bound on the chance that some fault comes true at its limit, or that a run leaves what was explored.
 * Short of that, runs are the same for every probability allowed, so no chance differs between two of them by more.
 */
export function chanceOfAnyFault(graph: Graph, levels: Levels, effort: Effort): number {
  const stopped = graph.fork();
  const sink = stopped.addState();
  for (let state = 0; state < graph.size; state++) {
    if (!levels.isRare(graph, state)) continue;
    const row = graph.row(state);
    stopped.setRow(state, { ...row, targets: row.targets.with(FAULT, sink) });
  }
  const quotient = collapseEndComponents(stopped, effort);
  return solveBackward(quotient, "max", (leaf) => quotient.graph.isUnexplored(leaf), effort).upper;
}

/**
 * Removes end components: the sets of states in which some scheduler can keep a run for ever.
 *
 * With an end component the Bellman equations have many solutions: its members can hold up one another's upper bounds,
 * which then never fall. Within one, a scheduler can get from any member to any other almost surely, so all that
 * matters is which exit it takes, if any. Each maximal end component is therefore collapsed into that one choice (de
 * Alfaro). The result is the quotient, on which the solvers work.
 */
import type { Graph } from "../graph/graph.js";
import { choiceOf } from "../graph/rows.js";
import { Attractors } from "./attractor.js";
import { type Component, type Components, findComponents } from "./components.js";
import type { Effort } from "./effort.js";
import type { Layout } from "./sweeps.js";

/** This many rounds of pruning are made even when time is up. */
const GUARANTEED_ROUNDS = 4;

/**
 * A graph in which every scheduler reaches a leaf almost surely. Its equations therefore have one solution. It also
 * keeps what all solves on it have in common.
 */
export class Quotient {
  /** The end components that `collapseEndComponents` has replaced. */
  collapsed: readonly Component[] = [];
  /** Whether end components are left after all. A scheduler must then do worse by staying in one than by leaving. */
  mayStay = false;
  /** By the id of a large component. */
  readonly layouts = new Map<number, Layout>();
  private cachedAttractors: Attractors | undefined;
  private cachedScheduled: Uint8Array | undefined;

  constructor(
    readonly graph: Graph,
    readonly components: Components,
  ) {}

  get attractors(): Attractors {
    return (this.cachedAttractors ??= new Attractors(this.graph));
  }

  /** Has a 1 for each state that leads to a choice. The values of the others are the same under every scheduler. */
  get scheduled(): Uint8Array {
    return (this.cachedScheduled ??= statesBeforeChoice(this.graph, this.components));
  }
}

function statesBeforeChoice(graph: Graph, { order, ids, cyclicCount }: Components): Uint8Array {
  const { targets } = graph;
  const marks = new Uint8Array(graph.size);
  for (let begin = 0, end = 0; begin < order.length; begin = end) {
    let mark = 0;
    do {
      const state = order[end++];
      if (graph.isChoice(state)) mark = 1;
      for (let edge = graph.first(state), last = edge + graph.width(state); mark === 0 && edge < last; edge++)
        mark = marks[targets[edge]];
    } while (cyclicCount > 0 && end < order.length && ids[order[end]] === ids[order[begin]]);
    for (let i = begin; i < end; i++) marks[order[i]] = mark;
  }
  return marks;
}

/**
 * Each maximal end component becomes one choice between its exits and staying for ever. Staying leads to a new leaf,
 * whose number is `graph.size`. All other states keep their numbers and their chances of reaching each leaf.
 */
export function collapseEndComponents(graph: Graph, effort: Effort): Quotient {
  const whole = quotientOf(graph, effort);
  const ends = endsAmong(whole, effort);
  if (ends.length === 0) return whole;
  const collapsed = collapse(graph, ends, () => 0);
  return Object.assign(quotientOf(collapsed, effort), { collapsed: ends });
}

/** For a graph that is known to have no end component, or none in which a scheduler would want to stay. */
export function quotientOf(graph: Graph, effort: Effort): Quotient {
  effort.makeRoom(24 * graph.size);
  return new Quotient(graph, findComponents(graph, effort));
}

/** The maximal end components among the states that have no 1 in `ignored`. */
export function maximalEndComponents(graph: Graph, effort: Effort, ignored?: Uint8Array): Component[] {
  effort.makeRoom(24 * graph.size);
  return endsAmong(new Quotient(graph, findComponents(graph, effort, ignored)), effort);
}

/** A copy in which staying in the end component at `index` leads to the new leaf `graph.size + leafOf(index)`. */
export function collapse(graph: Graph, ends: readonly Component[], leafOf: (index: number) => number): Graph {
  if (ends.length === 0) return graph;
  const result = graph.fork();
  const isMember = new Uint8Array(graph.size);
  ends.forEach(({ members }, index) => {
    const leaf = graph.size + leafOf(index);
    while (result.size <= leaf) result.setAbsorbing(result.addState());
    const toRepresentative = choiceOf([members[0]]);
    for (const state of members) isMember[state] = 1;
    for (const state of members.subarray(1)) result.setRow(state, toRepresentative);
    result.setRow(members[0], choiceOf([leaf, ...exitsOf(graph, members, isMember)]));
    for (const state of members) isMember[state] = 0;
  });
  return result;
}

function endsAmong(whole: Quotient, effort: Effort): Component[] {
  const { graph } = whole;
  const components = whole.components.hasChoiceOnCycle ? pruneToEndComponents(whole, effort) : whole.components;
  const ends: Component[] = [];
  for (let index = 0; index < components.cyclicCount; index++) {
    const component = components.cyclic(index);
    if (!component.members.some((state) => leaks(graph, components, state))) ends.push(component);
  }
  return ends;
}

/** Drops the states that cannot stay in their component, and splits what is left, until nothing changes. */
function pruneToEndComponents({ graph, components, attractors }: Quotient, effort: Effort): Components {
  const dropped = new Uint8Array(graph.size).fill(1);
  for (const state of components.order) dropped[state] = 0;
  for (let round = 0; ; round++) {
    let changed = false;
    for (const state of components.order) {
      if (!leaks(graph, components, state)) continue;
      dropped[state] = 1;
      changed = true;
    }
    if (!changed) return components;
    // A few rounds nearly always do, but nested components can take one each.
    if (round >= GUARANTEED_ROUNDS) effort.abandonIfExhausted();
    attractors.attract(dropped, "every");
    effort.makeRoom(24 * graph.size);
    components = findComponents(graph, effort, dropped);
  }
}

/** Whether the next step may leave the state's component, whatever the scheduler does. */
function leaks(graph: Graph, { ids }: Components, state: number): boolean {
  const width = graph.width(state);
  let inside = 0;
  for (let i = 0; i < width; i++) if (ids[graph.targets[graph.first(state) + i]] === ids[state]) inside++;
  return graph.isChoice(state) ? inside === 0 : inside < width;
}

function exitsOf(graph: Graph, members: Int32Array, isMember: Uint8Array): number[] {
  const exits: number[] = [];
  for (const state of members) {
    for (let i = 0; i < graph.width(state); i++) {
      const target = graph.targets[graph.first(state) + i];
      if (isMember[target] === 0 && target !== exits.at(-1)) exits.push(target);
    }
  }
  return exits;
}

/**
 * The chances of all leaves at once, by sending probability from the start through the graph.
 *
 * The start gets a mass of 1. Components are taken predecessors first, and each passes on all the mass that has arrived
 * in it. For a cyclic component, that means either solving for the expected number of visits to each member, or moving
 * the mass round until little is left. What is left is "stranded": it might have reached any leaf, so it is added to
 * every upper bound. One pass serves all results, where backward.ts needs one for each. But it cannot optimise over
 * schedulers, and only encloses what they can do.
 */
import { down, INPUT_ROUNDINGS, RESOLUTION, TINY, UNIT, up } from "../basics/rounding.js";
import type { Graph } from "../graph/graph.js";
import { START } from "../model.js";
import type { Enclosure } from "./certificate.js";
import { byNumber, type Component } from "./components.js";
import { Distribution } from "./distribution.js";
import type { Effort } from "./effort.js";
import { type Method, prepareSolver } from "./linear.js";
import { solveComponent } from "./methods.js";
import type { Quotient } from "./quotient.js";
import { isSmall, SmallSolver } from "./small.js";
import { SystemBuilder, systemBytes } from "./system.js";

/** A partition of the leaves. */
export interface Groups {
  readonly count: number;
  groupOf(leaf: number): number;
  /** The group of the unexplored leaves, if there are any. */
  readonly open?: number | undefined;
}

export function solveForward(quotient: Quotient, groups: Groups, effort: Effort): Distribution {
  const certain = ifOneGroup(quotient.graph, groups);
  if (certain) return certain;
  // How much an iteration may leave behind depends on the rarest group, and that is known only afterwards.
  let allowance = 1e-6 * effort.precision;
  for (let earlier: Distribution | undefined; ;) {
    effort.makeRoom(28 * quotient.graph.size);
    const result = new ForwardPass(quotient, groups, allowance, effort).run();
    if (result.gaveUp) return earlier !== undefined && earlier.stranded < result.stranded ? earlier : result;
    const wanted = result.tolerated(effort.precision, groups.open);
    if (result.stranded <= wanted || allowance <= wanted) return result;
    allowance = wanted;
    earlier = result;
  }
}

/**
 * Every run of a quotient ends in a leaf. So no solve is needed if all leaves are alike, as in a partial search of a
 * protocol without an end.
 */
function ifOneGroup(graph: Graph, { count, groupOf }: Groups): Distribution | undefined {
  let only: number | undefined;
  for (let leaf = 0; leaf < graph.size; leaf++) {
    if (graph.isLeaf(leaf) && groupOf(leaf) !== (only ??= groupOf(leaf))) return undefined;
  }
  const result = new Distribution(count);
  result.add(only!, 1, 1);
  return result;
}

/** Factors that round a sum down or up. Each also covers the rounding of the multiplication by it. */
const SHRINK = 1 - 2 * UNIT;
const STRETCH = 1 + 4 * UNIT;
const NO_COMPONENT = 1;
const STATES_PER_CALL = 1024;
const SWEEP_COST = 4;

class ForwardPass {
  private readonly graph: Graph;
  private readonly result: Distribution;
  /**
   * Per state, side by side: a lower and an upper bound on the probability that has arrived and was not yet passed on.
   * Any arrival makes the upper one positive.
   */
  private readonly mass: Float64Array;
  private builder: SystemBuilder | undefined;
  private small: SmallSolver | undefined;
  private waiting: Uint8Array | undefined;

  constructor(
    private readonly quotient: Quotient,
    private readonly groups: Groups,
    private readonly allowance: number,
    private readonly effort: Effort,
  ) {
    this.graph = quotient.graph;
    this.result = new Distribution(groups.count);
    this.mass = new Float64Array(2 * this.graph.size);
  }

  run(): Distribution {
    const { components } = this.quotient;
    if (this.graph.isLeaf(START)) this.result.add(this.groups.groupOf(START), 1, 1);
    else this.mass[2 * START] = this.mass[2 * START + 1] = 1;
    for (let index = components.cyclicCount; index >= 0; index--) {
      if (index < components.cyclicCount) this.drain(components.cyclic(index));
      for (let end = components.begin(index), begin = components.end(index - 1); end > begin; end -= STATES_PER_CALL) {
        this.descend(Math.max(begin, end - STATES_PER_CALL), end);
      }
    }
    return this.result;
  }

  /** Empties a range of the order that has no cycle. */
  private descend(begin: number, end: number): void {
    const { mass } = this;
    const { order } = this.quotient.components;
    for (let i = end - 1; i >= begin; i--) {
      const state = order[i];
      if (mass[2 * state + 1] > 1) mass[2 * state + 1] = 1;
      if (mass[2 * state + 1] > 0) this.spread(state, NO_COMPONENT);
    }
    this.effort.spend(end - begin);
  }

  /**
   * Takes the state's mass as its number of visits, and sends it along the transitions. Self-loops and steps into the
   * component `within` are part of that number already.
   */
  private spread(state: number, within: number): void {
    const { graph, mass } = this;
    const { targets, probabilities } = graph;
    const first = graph.first(state);
    const firstProbability = graph.firstProbability(state);
    const width = graph.width(state);
    // A scheduler may send all of it along any transition, or none.
    const least = graph.isChoice(state) ? 0 : down(mass[2 * state], INPUT_ROUNDINGS + 1);
    const most = up(mass[2 * state + 1], INPUT_ROUNDINGS + 1);
    for (let i = 0; i < width; i++) {
      const target = targets[first + i];
      const probability = probabilities[firstProbability + i];
      if (graph.isLeaf(target)) {
        this.result.add(this.groups.groupOf(target), least * probability, most * probability);
      } else if (within === NO_COMPONENT || this.quotient.components.ids[target] !== within) {
        mass[2 * target] = (mass[2 * target] + least * probability) * SHRINK;
        mass[2 * target + 1] = (mass[2 * target + 1] + most * probability) * STRETCH + TINY;
      }
    }
    mass[2 * state] = mass[2 * state + 1] = 0;
  }

  /** Moves all that has arrived in a cyclic component to its exits. */
  private drain(component: Component): void {
    const { members, hasChoice } = component;
    if (this.remaining(members) === 0) return;
    if (members.length === 1) return this.passOn(members[0]);
    if (isSmall(component, this.effort) && this.solveSmall(component)) return;
    // Sweeps want successors first. A system is built faster, and coarsens as well, in the order of memory.
    let sorted: Component | undefined;
    const methods = {
      solve: (method: Method, work: number): boolean =>
        this.solveLinear((sorted ??= byNumber(component)), method, work),
      iterate: (work: number): boolean => this.iterate(component, work),
      sweepCost: SWEEP_COST,
      gap: (): number => this.remaining(members),
    };
    if (hasChoice || !solveComponent(methods, component, this.effort)) this.result.gaveUp = true;
    const left = this.remaining(members);
    if (left > 0) this.result.strand(left);
    if (!hasChoice) return;
    // The exits must still learn that they can be reached.
    for (const state of members) this.mass[2 * state] = this.mass[2 * state + 1] = 0;
    for (const state of members) this.spread(state, component.id);
  }

  /** Empties one state, with its self-loop divided out. */
  private passOn(state: number): void {
    const { graph, mass } = this;
    const width = graph.width(state);
    let leaving = 0;
    let loops = false;
    for (let i = 0; i < width; i++) {
      if (graph.targets[graph.first(state) + i] === state) loops = true;
      else leaving += graph.probabilities[graph.firstProbability(state) + i];
    }
    const roundings = INPUT_ROUNDINGS + width + 1;
    if (loops && leaving >= RESOLUTION) {
      mass[2 * state] = down(mass[2 * state], roundings) / leaving;
      mass[2 * state + 1] = up(mass[2 * state + 1], roundings) / leaving;
    } else if (loops) {
      this.result.strand(mass[2 * state + 1]);
      mass[2 * state] = mass[2 * state + 1] = 0;
    }
    this.spread(state, NO_COMPONENT);
  }

  private remaining(members: Int32Array): number {
    let sum = 0;
    for (let i = 0; i < members.length; i++) sum += this.mass[2 * members[i] + 1];
    return sum === 0 ? 0 : up(sum, members.length);
  }

  /**
   * Gauss–Seidel in the form that moves probability, so that what is left is itself the error. After each sweep it
   * works only on the states that hold much, which in a vast component are few.
   */
  private iterate({ members, transitions, id }: Component, work: number): boolean {
    const { graph, mass, effort } = this;
    const { ids, cyclicCount } = this.quotient.components;
    const waiting = (this.waiting ??= new Uint8Array(graph.size));
    const ring = new Int32Array(members.length);
    for (;;) {
      for (let i = members.length - 1; i >= 0; i--) this.passOn(members[i]);
      const left = this.remaining(members);
      const allowed = Math.max(this.allowance, this.result.hiddenBy(this.groups.open)) / (2 * cyclicCount);
      if (left <= Math.max(RESOLUTION, allowed)) return true;
      const much = left / (4 * members.length);
      let count = 0;
      for (let i = members.length - 1; i >= 0; i--) {
        waiting[members[i]] = mass[2 * members[i] + 1] > much ? 1 : 0;
        if (waiting[members[i]] === 1) ring[count++] = members[i];
      }
      for (let head = 0, spent = transitions; ; count--, head = (head + 1) % ring.length) {
        if (!effort.spend(spent) || (work -= spent) <= 0) return false;
        if (count === 0) break;
        const state = ring[head];
        this.passOn(state);
        waiting[state] = 0;
        spent = graph.width(state);
        for (let edge = graph.first(state), end = edge + spent; edge < end; edge++) {
          const target = graph.targets[edge];
          if (mass[2 * target + 1] <= much || waiting[target] === 1 || ids[target] !== id) continue;
          waiting[target] = 1;
          ring[(head + count++) % ring.length] = target;
        }
      }
    }
  }

  private solveSmall(component: Component): boolean {
    const small = (this.small ??= new SmallSolver((this.builder ??= new SystemBuilder(this.graph)), this.effort));
    this.copyArrivals(component.members, small);
    if (!small.solve(component.members, "forward")) return false;
    this.leave(component, small);
    return true;
  }

  private solveLinear(component: Component, method: Method, work: number): boolean {
    const { effort } = this;
    const { members, transitions } = component;
    const bytes = systemBytes(members.length, transitions);
    if (effort.makeRoom(bytes) < bytes) return false;
    this.builder ??= new SystemBuilder(this.graph);
    const solver = prepareSolver(this.builder.build(members, transitions), method, work, effort);
    if (solver === undefined) return false;
    const arrived = { lower: new Float64Array(members.length), upper: new Float64Array(members.length) };
    this.copyArrivals(members, arrived);
    const visits = solver.enclose("forward", arrived, effort.tolerance);
    if (visits !== undefined) this.leave(component, visits);
    return visits !== undefined;
  }

  private copyArrivals(members: Int32Array, { lower, upper }: Enclosure): void {
    for (let i = 0; i < members.length; i++) {
      lower[i] = down(this.mass[2 * members[i]], 0);
      upper[i] = up(this.mass[2 * members[i] + 1], 0);
    }
  }

  /** Empties a component whose visits are known. */
  private leave({ members, id }: Component, visits: Enclosure): void {
    for (let i = 0; i < members.length; i++) {
      this.mass[2 * members[i]] = visits.lower[i];
      this.mass[2 * members[i] + 1] = visits.upper[i];
      this.spread(members[i], id);
    }
  }
}

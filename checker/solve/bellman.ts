/**
 * Bounds on the value of every state, and the Bellman equation that tightens them.
 *
 * The value of a draw is the weighted mean of its successors' values, and that of a choice is the least or the greatest
 * of them, each plus what the state earns. This step is monotone: applied to lower bounds and rounded down it gives a
 * lower bound, and likewise for upper bounds. Where the equations have just one solution, as in a quotient,
 * monotonicity also gives a test of whether any guessed vector is a bound (`adopt`).
 */
import { down, INPUT_ROUNDINGS, RESOLUTION, up } from "../basics/rounding.js";
import type { Graph } from "../graph/graph.js";

/** What the scheduler wants. */
export type Goal = "min" | "max";
export type Side = "lower" | "upper";

/** What a run is paid: the value of the leaf in which it ends, plus what it earns on the way. Nothing is negative. */
export interface Payoff {
  leaf(leaf: number, side: Side): number;
  /** Per state: what each visit earns. It is 0 exactly if the true amount is, and within `earningRoundings` of it. */
  readonly earnings?: Float64Array | undefined;
}

/** Bounds the roundings in a state's earnings, which are a sum over its row of probability times reward. */
export function earningRoundings(width: number): number {
  return 2 * INPUT_ROUNDINGS + width;
}

export class Values {
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  constructor(
    readonly graph: Graph,
    public goal: Goal,
    readonly earnings?: Float64Array,
  ) {
    this.lower = new Float64Array(graph.size);
    this.upper = new Float64Array(graph.size);
  }

  earns(state: number): boolean {
    return this.earnings !== undefined && this.earnings[state] > 0;
  }

  /** A bound on what one visit earns plus `amount`, which is itself a bound. */
  plusEarnings(state: number, amount: number, side: Side): number {
    const earned = this.earnings === undefined ? 0 : this.earnings[state];
    if (earned === 0) return amount;
    const roundings = earningRoundings(this.graph.width(state));
    // The sum is rounded on its own, since `amount` is often far greater and its error adds up along a run.
    if (side === "upper") return up(amount + up(earned, roundings), 0);
    return down(Math.min(Number.MAX_VALUE, amount + down(earned, roundings)), 0);
  }

  /** The width of a state's interval, divided by its upper bound. */
  relativeWidth(state: number): number {
    if (this.upper[state] === Infinity) return 1;
    const width = this.upper[state] - this.lower[state];
    return width > RESOLUTION ? width / this.upper[state] : 0;
  }

  areWithin(states: Int32Array, relativeWidth: number): boolean {
    for (let i = 0; i < states.length; i++) if (this.relativeWidth(states[i]) > relativeWidth) return false;
    return true;
  }

  /**
   * A bound on the state's value, from the same bound on its successors. A self-loop is divided out.
   * A mean lies between its least and its greatest term, which keeps 0 and 1 exact.
   */
  step(state: number, side: Side): number {
    const { graph } = this;
    const { targets, probabilities } = graph;
    const isLower = side === "lower";
    const bounds = isLower ? this.lower : this.upper;
    const first = graph.first(state);
    const firstProbability = graph.firstProbability(state);
    const width = graph.width(state);
    let least = Infinity;
    let greatest = 0;
    let sum = 0;
    let leaving = 0;
    let loops = false;
    for (let i = 0; i < width; i++) {
      const target = targets[first + i];
      if (target === state) {
        loops = true;
        continue;
      }
      const value = bounds[target];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      sum += probabilities[firstProbability + i] * value;
      leaving += probabilities[firstProbability + i];
    }
    if (graph.isChoice(state)) return this.plusEarnings(state, this.goal === "min" ? least : greatest, side);
    const earns = this.earns(state);
    if (earns) greatest = Infinity;
    if (leaving < RESOLUTION) return isLower ? least : greatest;
    const roundings = (INPUT_ROUNDINGS + width) * (loops ? 2 : 1);
    const divisor = loops ? leaving : 1;
    if (earns) sum = this.plusEarnings(state, sum, side);
    if (!isLower) return Math.min(greatest, up(sum, roundings) / divisor);
    // An overflow shows only that the value is vast.
    return Math.max(least, Math.min(Number.MAX_VALUE, down(Math.min(Number.MAX_VALUE, sum), roundings) / divisor));
  }

  /**
   * A bound on what the state earns, plus what its steps out of a set contribute. A choice takes the step at `chosen`.
   */
  fromOutside(state: number, side: Side, set: { has(state: number): boolean }, chosen = 0): number {
    const { graph } = this;
    const bounds = side === "lower" ? this.lower : this.upper;
    const first = graph.first(state) + chosen;
    const width = graph.isChoice(state) ? 1 : graph.width(state);
    let sum = 0;
    for (let k = 0; k < width; k++) {
      const target = graph.targets[first + k];
      if (!set.has(target)) sum += graph.probabilities[graph.firstProbability(state) + k] * bounds[target];
    }
    return this.plusEarnings(
      state,
      side === "lower" ? down(sum, INPUT_ROUNDINGS + width) : up(sum, INPUT_ROUNDINGS + width),
      side,
    );
  }

  /** A bound on the best option of a choice that leads out of a set. If there is none, any other is better. */
  bestOutside(state: number, side: Side, set: { has(state: number): boolean }): number {
    const { graph, goal } = this;
    const bounds = side === "lower" ? this.lower : this.upper;
    let best = goal === "max" ? 0 : Infinity;
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
      const target = graph.targets[edge];
      if (!set.has(target)) best = goal === "max" ? Math.max(best, bounds[target]) : Math.min(best, bounds[target]);
    }
    return best;
  }

  /** Swaps the members' bounds with the entries of a vector. */
  exchange(members: Int32Array, side: Side, vector: Float64Array): void {
    const bounds = this[side];
    for (let i = 0; i < members.length; i++) {
      const bound = bounds[members[i]];
      bounds[members[i]] = vector[i];
      vector[i] = bound;
    }
  }

  /**
   * Tightens the members' bounds with a candidate that need not be trusted, if it passes this test: a finite vector
   * that no step raises lies above the solution, and one that no step lowers lies below it.
   */
  adopt(members: Int32Array, side: Side, candidate: Float64Array): boolean {
    const bounds = this[side];
    const isLower = side === "lower";
    let passes = true;
    this.exchange(members, side, candidate);
    for (let i = 0; passes && i < members.length; i++) {
      const value = bounds[members[i]];
      const next = this.step(members[i], side);
      passes = Number.isFinite(value) && (isLower ? next >= value : next <= value);
    }
    this.exchange(members, side, candidate);
    for (let i = 0; passes && i < members.length; i++) {
      this.tighten(members[i], isLower ? candidate[i] : 0, isLower ? Infinity : candidate[i]);
    }
    return passes;
  }

  /** Keeps the better of the old and the new bounds. Returns whether either moved. */
  tighten(state: number, lower: number, upper: number): boolean {
    const moved = lower > this.lower[state] || upper < this.upper[state];
    if (lower > this.lower[state]) this.lower[state] = lower;
    if (upper < this.upper[state]) this.upper[state] = upper;
    return moved;
  }
}

/**
 * Backward induction for a step bound. After each pass, a state has the chance of the formula on entering it with one
 * more observation to spare.
 *
 * A pass visits only the states that have a changed successor, and that a run can reach with so much to spare. Where
 * the bound leaves little slack, those are a thin band of the graph.
 */
import { down, INPUT_ROUNDINGS, up } from "../basics/rounding.js";
import type { Interval } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import { START } from "../model.js";
import { Attractors } from "../solve/attractor.js";
import type { Goal } from "../solve/bellman.js";
import type { Stopped } from "./plain.js";

const UNREACHED = 2 ** 31 - 1;

/** What all passes over one graph share. A state's place is its bit in a set of 32-bit words. */
export class PassOrder {
  /** By place: first the observed states, and from the word `firstSilentWord` on the others, successors first. */
  readonly states: Int32Array;
  readonly firstSilentWord: number;
  /** The places of the predecessors of `s` run from `offsets[s]` to `offsets[s + 1]`. */
  readonly offsets: Int32Array;
  readonly sources: Int32Array;
  /** Per state: the fewest observed states that a run passes on its way there. */
  readonly depths: Int32Array;
  /** The leaves of which nothing is known. */
  readonly open: Int32Array;
  /** Room for the observed states that one pass changes, and for their new bounds. */
  readonly changed: Int32Array;
  readonly changes: Float64Array;

  /** `silent` has the unobserved states that are not leaves, successors first. */
  constructor(
    readonly stopped: Stopped,
    readonly observed: Uint8Array,
    silent: Int32Array,
  ) {
    const { graph, isDecided } = stopped;
    const all = new Int32Array(graph.size).map((_, state) => state);
    this.open = all.filter((state) => graph.isUnexplored(state) && !isDecided(state));
    this.firstSilentWord = Math.ceil(graph.size / 32);
    this.states = new Int32Array(32 * this.firstSilentWord + silent.length);
    this.states.set(all);
    this.states.set(silent, 32 * this.firstSilentWord);
    const places = all;
    silent.forEach((state, i) => (places[state] = 32 * this.firstSilentWord + i));
    ({ offsets: this.offsets, sources: this.sources } = new Attractors(graph));
    for (let edge = 0; edge < this.sources.length; edge++) this.sources[edge] = places[this.sources[edge]];
    this.depths = depthsIn(graph, observed);
    this.changed = new Int32Array(graph.size);
    this.changes = new Float64Array(2 * graph.size);
  }
}

/** A breadth-first search, in which the steps from unobserved states take no time. */
function depthsIn(graph: Graph, observed: Uint8Array): Int32Array {
  const { targets } = graph;
  const depths = new Int32Array(graph.size).fill(UNREACHED);
  const queue = new Int32Array(graph.size);
  let count = 0;
  const expand = (state: number, depth: number): void => {
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++)
      if (depths[targets[edge]] === UNREACHED) depths[(queue[count++] = targets[edge])] = depth;
  };
  depths[(queue[count++] = START)] = 0;
  for (let begin = 0, depth = 0; begin < count; depth++) {
    for (let i = begin; i < count; i++) if (observed[queue[i]] === 0) expand(queue[i], depth);
    for (const end = count; begin < end; begin++) if (observed[queue[begin]] !== 0) expand(queue[begin], depth + 1);
  }
  return depths;
}

export class Passes {
  private spare = 0;
  /** Per state, side by side: the two ends of its chance. They are both 0, or both 1, exactly if the true chance is. */
  private readonly bounds: Float64Array;
  /** The places of the states that have a changed successor. */
  private readonly stale: Int32Array;
  /** The most by which the latest pass lowered a lower end, and raised an upper one. */
  private fall = 1;
  private rise = 1;
  private isSettled = false;
  private work = 0;

  constructor(
    private readonly order: PassOrder,
    private readonly goal: Goal,
    private readonly openValue: number,
  ) {
    const { stopped, observed, states } = order;
    const { graph, holds } = stopped;
    const bounds = (this.bounds = new Float64Array(2 * graph.size));
    this.stale = new Int32Array(Math.ceil(states.length / 32));
    for (let state = 0; state < graph.size; state++)
      bounds[2 * state] = bounds[2 * state + 1] = observed[state] === 0 ? openValue : Number(holds(state));
    for (let edge = 0; edge < order.sources.length; edge++) this.markStale(order.sources[edge]);
    this.settleSilent();
  }

  /** After a pass that changes nothing, all further ones would repeat it. */
  get isFinished(): boolean {
    return this.spare === this.order.stopped.bound || this.isSettled;
  }

  /**
   * Holds for the whole step bound, however few passes were made. A pass takes means and extremes, so it moves no
   * chance by more than the greatest move of the pass before.
   */
  get chance(): Interval {
    const left = this.isFinished ? 0 : this.order.stopped.bound - this.spare;
    const [lower, upper] = this.bounds.subarray(2 * START, 2 * START + 2);
    return {
      lower: left * this.fall === 0 ? lower : down(lower - up(left * this.fall, 3), 1),
      upper: left * this.rise === 0 ? upper : Math.min(1, up(upper + left * this.rise, 4)),
    };
  }

  /** Makes one pass, and returns its work. */
  advance(): number {
    const { order, bounds, stale, openValue } = this;
    const { changed, changes, depths, firstSilentWord } = order;
    const deepest = order.stopped.bound - ++this.spare;
    this.work = stale.length;
    let count = 0;
    if (this.spare === 1) {
      for (const leaf of order.open) changed[count++] = leaf;
      changes.fill(openValue, 0, 2 * count);
    }
    // All observed states read the bounds of the pass before, so none is written until all are known.
    for (let word = 0; word < firstSilentWord; word++) {
      for (let bits = stale[word]; bits !== 0; bits &= bits - 1) {
        const state = placeOfLowest(word, bits);
        if (depths[state] <= deepest && this.combine(state, changes, 2 * count)) changed[count++] = state;
      }
      stale[word] = 0;
    }
    let fall = 0;
    let rise = 0;
    for (let i = 0; i < count; i++) {
      const state = changed[i];
      if (bounds[2 * state] - changes[2 * i] > fall) fall = bounds[2 * state] - changes[2 * i];
      if (changes[2 * i + 1] - bounds[2 * state + 1] > rise) rise = changes[2 * i + 1] - bounds[2 * state + 1];
      bounds[2 * state] = changes[2 * i];
      bounds[2 * state + 1] = changes[2 * i + 1];
      this.markPredecessors(state);
    }
    this.fall = fall;
    this.rise = rise;
    this.isSettled = count === 0;
    this.settleSilent();
    return this.work;
  }

  /** The predecessors of an unobserved state have later places, or are observed and wait for the next pass. */
  private settleSilent(): void {
    const { order, bounds, stale } = this;
    const { states, depths } = order;
    const deepest = order.stopped.bound - this.spare;
    for (let word = order.firstSilentWord; word < stale.length; word++) {
      for (let bits = stale[word]; bits !== 0; bits = stale[word]) {
        stale[word] = bits & (bits - 1);
        const state = states[placeOfLowest(word, bits)];
        if (depths[state] <= deepest && this.combine(state, bounds, 2 * state)) this.markPredecessors(state);
      }
    }
  }

  private markPredecessors(state: number): void {
    const { offsets, sources } = this.order;
    for (let edge = offsets[state], end = offsets[state + 1]; edge < end; edge++) this.markStale(sources[edge]);
  }

  private markStale(place: number): void {
    this.stale[place >> 5] |= 1 << (place & 31);
  }

  /** Writes the state's new bounds at a place in an array. Returns whether they differ from its old ones. */
  private combine(state: number, into: Float64Array, place: number): boolean {
    const { bounds } = this;
    const { graph } = this.order.stopped;
    const { targets, probabilities } = graph;
    const first = graph.first(state);
    const width = graph.width(state);
    let lower = bounds[2 * targets[first]];
    let upper = bounds[2 * targets[first] + 1];
    if (graph.isChoice(state)) {
      const isMax = this.goal === "max";
      for (let i = 1; i < width; i++) {
        const at = 2 * targets[first + i];
        if (isMax ? bounds[at] > lower : bounds[at] < lower) lower = bounds[at];
        if (isMax ? bounds[at + 1] > upper : bounds[at + 1] < upper) upper = bounds[at + 1];
      }
    } else if (width > 1) {
      const firstProbability = graph.firstProbability(state);
      let least = 1;
      let most = 0;
      lower = upper = 0;
      for (let i = 0; i < width; i++) {
        const at = 2 * targets[first + i];
        lower += probabilities[firstProbability + i] * bounds[at];
        upper += probabilities[firstProbability + i] * bounds[at + 1];
        if (bounds[at] < least) least = bounds[at];
        if (bounds[at + 1] > most) most = bounds[at + 1];
      }
      // An average lies between its terms, and that is what keeps 0 and 1 exact.
      lower = Math.max(least, down(lower, INPUT_ROUNDINGS + width));
      upper = Math.min(most, up(upper, INPUT_ROUNDINGS + width));
    }
    this.work += width;
    const differs = lower !== bounds[2 * state] || upper !== bounds[2 * state + 1];
    into[place] = lower;
    into[place + 1] = upper;
    return differs;
  }
}

function placeOfLowest(word: number, bits: number): number {
  return 32 * word + 31 - Math.clz32(bits & -bits);
}

/** Which states can reach a set: the questions that the graph decides without any arithmetic. */
import type { Graph } from "../graph/graph.js";

export class Attractors {
  /** The predecessors of `s` run from `offsets[s]` to `offsets[s + 1]`, once for each transition. */
  readonly offsets: Int32Array;
  readonly sources: Int32Array;
  private readonly pending: Int32Array;
  private readonly stack: Int32Array;

  constructor(private readonly graph: Graph) {
    const { size, targets } = graph;
    const offsets = (this.offsets = new Int32Array(size + 1));
    this.sources = new Int32Array(graph.transitions);
    this.pending = new Int32Array(size);
    this.stack = new Int32Array(size);
    for (let state = 0; state < size; state++) {
      for (let i = 0; i < graph.width(state); i++) offsets[targets[graph.first(state) + i]]++;
    }
    for (let state = 0; state < size; state++) offsets[state + 1] += offsets[state];
    for (let state = 0; state < size; state++) {
      for (let i = 0; i < graph.width(state); i++) this.sources[--offsets[targets[graph.first(state) + i]]] = state;
    }
  }

  /**
   * Adds to the set each state from which it is reached with positive probability, under some or every scheduler.
   * Paths through a state that has a 1 in `barred` do not count.
   */
  attract(set: Uint8Array, schedulers: "some" | "every", barred?: Uint8Array): void {
    const { graph, offsets, sources, pending, stack } = this;
    const needsAll = schedulers === "every";
    let height = 0;
    for (let state = 0; state < graph.size; state++) {
      pending[state] = needsAll && graph.isChoice(state) ? graph.width(state) : 1;
      if (set[state] === 1) stack[height++] = state;
    }
    while (height > 0) {
      const state = stack[--height];
      for (let edge = offsets[state]; edge < offsets[state + 1]; edge++) {
        const source = sources[edge];
        if (set[source] === 1 || barred?.[source] === 1 || --pending[source] > 0) continue;
        set[source] = 1;
        stack[height++] = source;
      }
    }
  }
}

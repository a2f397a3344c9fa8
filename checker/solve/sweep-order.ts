/** An order in which Gauss–Seidel sweeps converge fast. Any order is sound. */
import { MinQueue } from "../basics/queue.js";
import type { Graph } from "../graph/graph.js";
import type { Effort } from "./effort.js";
import type { LinearSystem } from "./system.js";

/** A draw is queued again once the chance that it waits for has fallen by this factor. */
const REQUEUE = 0.75;
const PLACED = -1;

/**
 * A sweep carries a value along a whole run, but for the steps that lead to a later state. So those should be unlikely.
 * A state is placed once all its successors are. If there is none, the next is the draw that waits for the least
 * probability. A protocol that starts again only after a rare fault then gains that fault's digits in every sweep.
 */
export function sweepOrder(graph: Graph, members: Int32Array, system: LinearSystem, effort: Effort): Int32Array {
  const { size, offsets, columns, weights } = system;
  /** Per member: the number and the weight of its steps to members that have no place yet. */
  const pending = new Int32Array(size);
  const waiting = new Float32Array(size);
  /** Per member: it is queued when it waits for less than this. A choice never is. */
  const limits = new Float32Array(size);
  const starts = new Int32Array(size + 1);
  const sources = new Int32Array(offsets[size]);
  const chances = new Float32Array(offsets[size]);
  for (let edge = 0; edge < offsets[size]; edge++) starts[columns[edge]]++;
  for (let i = 0; i < size; i++) starts[i + 1] += starts[i];

  const queue = new MinQueue();
  const order = new Int32Array(size);
  let placed = 0;
  const enqueue = (i: number): void => {
    queue.push(waiting[i], i);
    limits[i] = REQUEUE * waiting[i];
  };
  for (let i = 0; i < size; i++) {
    pending[i] = offsets[i + 1] - offsets[i];
    for (let edge = offsets[i]; edge < offsets[i + 1]; edge++) {
      const place = --starts[columns[edge]];
      sources[place] = i;
      waiting[i] += chances[place] = weights[edge];
    }
    limits[i] = graph.isChoice(members[i]) ? -Infinity : Infinity;
    if (system.exits[i] > 0 && limits[i] > 0) enqueue(i);
  }

  for (let head = 0, unplaced = 0; head < size; head++) {
    while (head === placed) {
      // The queue runs dry only in an end component.
      const next = queue.isEmpty ? unplaced++ : queue.pop();
      if (pending[next] !== PLACED) pending[(order[placed++] = next)] = PLACED;
    }
    for (let edge = starts[order[head]], end = starts[order[head] + 1]; edge < end; edge++) {
      const source = sources[edge];
      if (pending[source] === PLACED) continue;
      if (--pending[source] === 0) pending[(order[placed++] = source)] = PLACED;
      else if ((waiting[source] -= chances[edge]) < limits[source]) enqueue(source);
    }
    effort.spend(1);
  }
  return order.map((i) => members[i]);
}

/** Orders of elimination. Any order gives the same solution, and a good one keeps the factors sparse. */
import type { LinearSystem } from "./system.js";

export type Ordering = "postorder" | "dissection";

export function orderOf(system: LinearSystem, ordering: Ordering): Int32Array {
  return ordering === "postorder" ? postorder(system) : nestedDissection(system);
}

/**
 * Successors first. An eliminated row then leads only to the heads of the loops around its state, and programs nest few
 * loops.
 */
export function postorder({ size, offsets, columns }: LinearSystem): Int32Array {
  const order = new Int32Array(size);
  const stack = new Int32Array(size);
  /** Per member: one more than its next edge, or 0 if it is new. */
  const cursors = new Int32Array(size);
  let placed = 0;
  // The last member of a component is the one by which it was entered.
  for (let root = size - 1; root >= 0; root--) {
    if (cursors[root] > 0) continue;
    cursors[(stack[0] = root)] = offsets[root] + 1;
    for (let top = 0; top >= 0;) {
      const node = stack[top];
      if (cursors[node] > offsets[node + 1]) {
        order[placed++] = stack[top--];
        continue;
      }
      const next = columns[cursors[node]++ - 1];
      if (cursors[next] === 0) cursors[(stack[++top] = next)] = offsets[next] + 1;
    }
  }
  return order;
}

/** Parts of this size are not worth splitting. */
const SMALLEST_PART = 4;
const UNSEEN = -1;
const PLACED = -2;

/** George's nested dissection: a level of a breadth-first search cuts the graph in two, and goes after both halves. */
function nestedDissection(system: LinearSystem): Int32Array {
  const { size } = system;
  const { offsets, neighbours } = undirected(system);
  const order = new Int32Array(size);
  const queue = new Int32Array(size);
  /** Only the nodes of the part at hand are ever `UNSEEN`. */
  const levels = new Int32Array(size).fill(PLACED);

  const flood = (root: number, begin: number): number => {
    let end = begin;
    levels[(queue[end++] = root)] = 0;
    for (let head = begin; head < end; head++) {
      const node = queue[head];
      for (let edge = offsets[node]; edge < offsets[node + 1]; edge++) {
        if (levels[neighbours[edge]] === UNSEEN) levels[(queue[end++] = neighbours[edge])] = levels[node] + 1;
      }
    }
    return end;
  };

  // A hub would put every node within two levels of every other, so hubs are set aside first.
  const hubDegree = 16 + 4 * Math.sqrt(size);
  let ordinary = 0;
  for (let node = 0, last = size; node < size; node++) {
    order[offsets[node + 1] - offsets[node] > hubDegree ? --last : ordinary++] = node;
  }
  const parts = [0, ordinary];
  while (parts.length > 0) {
    const end = parts.pop() as number;
    const begin = parts.pop() as number;
    if (end - begin <= SMALLEST_PART) continue;
    for (let i = begin; i < end; i++) levels[order[i]] = UNSEEN;
    let reached = flood(order[begin], begin);
    if (reached < end) {
      parts.push(begin, reached);
      for (let i = begin; i < end; i++) {
        if (levels[order[i]] === UNSEEN) parts.push(reached, (reached = flood(order[i], reached)));
      }
      order.set(queue.subarray(begin, end), begin);
      continue;
    }
    // Starting again from the farthest node gives many thin levels.
    for (let i = begin; i < end; i++) levels[order[i]] = UNSEEN;
    flood(queue[end - 1], begin);
    const [cutBegin, cutEnd] = bestLevel(queue, levels, begin, end);
    const rest = cutBegin + end - cutEnd;
    order.set(queue.subarray(begin, cutBegin), begin);
    order.set(queue.subarray(cutEnd, end), cutBegin);
    order.set(queue.subarray(cutBegin, cutEnd), rest);
    parts.push(begin, cutBegin, cutBegin, rest);
  }
  return order;
}

/** The range of the level that separates the most pairs of nodes for its size. */
function bestLevel(queue: Int32Array, levels: Int32Array, begin: number, end: number): [number, number] {
  let best: [number, number] = [begin, end];
  let bestScore = 0;
  for (let from = begin, to = begin; from < end; from = to) {
    while (to < end && levels[queue[to]] === levels[queue[from]]) to++;
    const score = ((from - begin) * (end - to)) / (to - from);
    if (score <= bestScore) continue;
    bestScore = score;
    best = [from, to];
  }
  return best;
}

function undirected({ size, offsets: rows, columns }: LinearSystem): { offsets: Int32Array; neighbours: Int32Array } {
  const offsets = new Int32Array(size + 1);
  const neighbours = new Int32Array(2 * rows[size]);
  for (let edge = 0; edge < rows[size]; edge++) offsets[columns[edge]]++;
  for (let node = 0, total = 0; node < size; node++)
    offsets[node] = total += offsets[node] + rows[node + 1] - rows[node];
  offsets[size] = neighbours.length;
  for (let node = 0; node < size; node++) {
    for (let edge = rows[node]; edge < rows[node + 1]; edge++) {
      neighbours[--offsets[node]] = columns[edge];
      neighbours[--offsets[columns[edge]]] = node;
    }
  }
  return { offsets, neighbours };
}

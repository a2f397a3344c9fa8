/** Strongly connected components, in topological order. */
import { withRoom } from "../basics/arrays.js";
import type { Graph } from "../graph/graph.js";
import type { Effort } from "./effort.js";

/** A component with a cycle in it. */
export interface Component {
  /** Successors tend to come first. */
  readonly members: Int32Array;
  /** What `Components.ids` holds for its members. */
  readonly id: number;
  readonly transitions: number;
  readonly hasChoice: boolean;
}

/** The same component, with its members from the latest state to the earliest. */
export function byNumber(component: Component): Component {
  return { ...component, members: component.members.toSorted().reverse() };
}

export class Components {
  constructor(
    private readonly graph: Graph,
    /** The states that are not leaves. A component comes after all that it leads to. */
    readonly order: Int32Array,
    /** Per state: a negative number that names its component. All leaves share one. Empty if there is no cycle. */
    readonly ids: Int32Array,
    /** Where in `order` each cyclic component begins and ends, in pairs. */
    private readonly ranges: Int32Array,
  ) {}

  get cyclicCount(): number {
    return this.ranges.length / 2;
  }

  /** Whether a choice lies on a cycle. If not, the cyclic components are those of a chain. */
  get hasChoiceOnCycle(): boolean {
    for (let index = 0; this.graph.nondeterministic && index < this.cyclicCount; index++)
      for (let i = this.begin(index); i < this.end(index); i++) if (this.graph.isChoice(this.order[i])) return true;
    return false;
  }

  /** Past the last cyclic component, this is the end of `order`. */
  begin(index: number): number {
    return index < this.cyclicCount ? this.ranges[2 * index] : this.order.length;
  }

  /** Before the first cyclic component, this is the start of `order`. */
  end(index: number): number {
    return index >= 0 ? this.ranges[2 * index + 1] : 0;
  }

  cyclic(index: number): Component {
    const members = this.order.subarray(this.begin(index), this.end(index));
    let transitions = 0;
    let hasChoice = false;
    for (let i = 0; i < members.length; i++) {
      transitions += this.graph.width(members[i]);
      hasChoice ||= this.graph.isChoice(members[i]);
    }
    return { members, id: this.ids[members[0]], transitions, hasChoice };
  }
}

/** The id of a leaf. */
const OUTSIDE = -(2 ** 31);

/** States with a 1 in `ignored` count as leaves. */
export function findComponents(graph: Graph, effort: Effort, ignored?: Uint8Array): Components {
  const { size } = graph;
  const order = new Int32Array(size);
  const marks = new Int32Array(size);
  const inner = countPredecessors(graph, marks, ignored);
  const peeled = size - peel(graph, marks, order);
  effort.spend(size);
  if (peeled === inner)
    return new Components(graph, order.subarray(size - peeled), new Int32Array(0), new Int32Array(0));
  for (let state = 0; state < size; state++) marks[state] = marks[state] < 0 ? OUTSIDE : 0;
  for (let i = 1; i <= peeled; i++) marks[order[size - i]] = ~(inner - i);
  const ranges = placeByTarjan(graph, marks, order.subarray(0, size - peeled), effort);
  order.copyWithin(inner - peeled, size - peeled);
  return new Components(graph, order.subarray(0, inner), marks, ranges);
}

/** Counts the transitions into each state, upward from `OUTSIDE` for a leaf. Returns how many states are not leaves. */
function countPredecessors(graph: Graph, counts: Int32Array, ignored: Uint8Array | undefined): number {
  const { size, targets } = graph;
  let inner = 0;
  for (let state = 0; state < size; state++) {
    if (graph.isLeaf(state) || (ignored !== undefined && ignored[state] === 1)) {
      counts[state] += OUTSIDE;
      continue;
    }
    inner++;
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) counts[targets[edge]]++;
  }
  return inner;
}

/**
 * Kahn's algorithm places the states that no cycle leads to, from the far end of `order`, and returns the last place
 * taken. It keeps to the numbering wherever it can, so it reads memory nearly in sequence, and so does each later pass.
 */
function peel(graph: Graph, counts: Int32Array, order: Int32Array): number {
  const { size, targets } = graph;
  let last = size;
  for (let scanned = 0; scanned < size; scanned++) {
    if (counts[scanned] !== 0) continue;
    order[--last] = scanned;
    for (let head = last; head >= last; head--) {
      const state = order[head];
      for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
        const target = targets[edge];
        if (--counts[target] === 0 && target < scanned) order[--last] = target;
      }
    }
  }
  return last;
}

/**
 * Tarjan's algorithm in Pearce's form, where one number per state is first its low link and then its component.
 * It places the states whose link is 0, and returns the ranges of the cyclic components.
 */
function placeByTarjan(graph: Graph, links: Int32Array, order: Int32Array, effort: Effort): Int32Array {
  const { size, targets } = graph;
  /** Per call: the state, its next edge and its own index. */
  let calls = new Int32Array(48);
  let ranges = new Int32Array(8);
  let rangeCount = 0;
  let placed = 0;
  // Finished states whose component is still open are stacked from the far end of `order`.
  let open = order.length;
  let index = 0;

  for (let root = 0; root < size; root++) {
    let entering = links[root] === 0 ? root : -1;
    for (let top = -3; entering >= 0 || top >= 0;) {
      if (entering >= 0) {
        top += 3;
        if (top + 3 > calls.length) calls = withRoom(calls, top + 3);
        calls[top] = entering;
        calls[top + 1] = graph.first(entering);
        calls[top + 2] = links[entering] = ++index;
        entering = -1;
        effort.spend(1);
      }
      const state = calls[top];
      const end = graph.first(state) + graph.width(state);
      let edge = calls[top + 1];
      for (; edge < end; edge++) {
        const link = links[targets[edge]];
        if (link === 0) break;
        if (link > 0 && link < links[state]) links[state] = link;
      }
      if (edge < end) {
        // The edge is read again on return, to take over the link of its target.
        calls[top + 1] = edge;
        entering = targets[edge];
        continue;
      }
      const own = calls[top + 2];
      top -= 3;
      order[--open] = state;
      if (links[state] < own) continue;
      let last = open + 1;
      while (last < order.length && links[order[last]] >= own) last++;
      const count = last - open;
      if (count > 1) order.subarray(open, last).reverse();
      for (let i = 0; i < count; i++) links[(order[placed + i] = order[open + i])] = ~placed;
      if (count > 1 || graph.hasSelfLoop(state)) {
        ranges = withRoom(ranges, rangeCount + 2);
        ranges[rangeCount++] = placed;
        ranges[rangeCount++] = placed + count;
      }
      placed += count;
      open = last;
    }
  }
  return ranges.subarray(0, rangeCount);
}

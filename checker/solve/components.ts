/** Strongly connected components, in topological order. */
import { withRoom } from "../arrays.js";
import type { Graph } from "../graph.js";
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

export class Components {
  constructor(
    private readonly graph: Graph,
    /** The states that are not leaves. A component comes after all that it leads to. */
    readonly order: Int32Array,
    /** Per state: a negative number that names its component, or 0 for a leaf. Empty if there is no cycle. */
    readonly ids: Int32Array,
    /** Where in `order` each cyclic component begins and ends, in pairs. */
    private readonly ranges: Int32Array,
  ) {}

  get cyclicCount(): number {
    return this.ranges.length / 2;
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

/** States with a 1 in `ignored` count as leaves. */
export function findComponents(graph: Graph, effort: Effort, ignored?: Uint8Array): Components {
  const order = new Int32Array(graph.size);
  return (ignored === undefined ? (byNumber(graph, order) ?? byCounting(graph, order)) : undefined) ?? byTarjan(graph, order, effort, ignored);
}

/** The numbering of states is often topological already, and checking that reads memory in sequence. */
function byNumber(graph: Graph, order: Int32Array): Components | undefined {
  const { targets } = graph;
  let count = 0;
  for (let state = graph.size - 1; state >= 0; state--) {
    if (graph.isLeaf(state)) continue;
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
      if (targets[edge] <= state && !graph.isLeaf(targets[edge])) return undefined;
    }
    order[count++] = state;
  }
  return new Components(graph, order.subarray(0, count), new Int32Array(0), new Int32Array(0));
}

/** Kahn's algorithm, for any other graph without a cycle. It goes breadth first as a search does, and so stays in the cache. */
function byCounting(graph: Graph, order: Int32Array): Components | undefined {
  const { size, targets } = graph;
  const waysIn = new Int32Array(size);
  let inner = 0;
  for (let state = 0; state < size; state++) {
    if (graph.isLeaf(state)) continue;
    inner++;
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) waysIn[targets[edge]]++;
  }
  let free = inner;
  for (let state = 0; state < size; state++) if (waysIn[state] === 0 && !graph.isLeaf(state)) order[--free] = state;
  for (let next = inner - 1; next >= free; next--) {
    const state = order[next];
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
      const target = targets[edge];
      if (--waysIn[target] === 0 && !graph.isLeaf(target)) order[--free] = target;
    }
  }
  return free > 0 ? undefined : new Components(graph, order.subarray(0, inner), new Int32Array(0), new Int32Array(0));
}

/** Tarjan's algorithm in Pearce's form, where one number per state is first its low link and then its component. */
function byTarjan(graph: Graph, order: Int32Array, effort: Effort, ignored: Uint8Array | undefined): Components {
  const { size, targets } = graph;
  const links = new Int32Array(size);
  /** Per call: the state, its next edge and its own index. */
  let calls = new Int32Array(48);
  let ranges = new Int32Array(8);
  let rangeCount = 0;
  let placed = 0;
  // Finished states whose component is still open are stacked from the far end of `order`.
  let open = size;
  let index = 0;
  const isNew = (state: number): boolean => links[state] === 0 && !graph.isLeaf(state) && ignored?.[state] !== 1;

  for (let root = 0; root < size; root++) {
    let entering = isNew(root) ? root : -1;
    for (let top = -3; entering >= 0 || top >= 0; ) {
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
      for (; edge < end && !isNew(targets[edge]); edge++) {
        const link = links[targets[edge]];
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
      while (last < size && links[order[last]] >= own) last++;
      const count = last - open;
      if (count > 1) order.subarray(open, last).reverse();
      for (let i = 0; i < count; i++) links[(order[placed + i] = order[open + i])] = ~placed;
      if (count > 1 || hasSelfLoop(graph, state)) {
        ranges = withRoom(ranges, rangeCount + 2);
        ranges[rangeCount++] = placed;
        ranges[rangeCount++] = placed + count;
      }
      placed += count;
      open = last;
    }
  }
  return new Components(graph, order.subarray(0, placed), links, ranges.subarray(0, rangeCount));
}

function hasSelfLoop(graph: Graph, state: number): boolean {
  for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
    if (graph.targets[edge] === state) return true;
  }
  return false;
}

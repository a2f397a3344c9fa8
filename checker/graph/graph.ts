/** A stored Markov decision process. It knows nothing of models, so a product construction can build one too. */
import { withRoom } from "../basics/arrays.js";
import { ABSORBING, RowStore, type Successors, UNEXPLORED } from "./rows.js";

/**
 * A state is a leaf (unexplored or absorbing), a draw or a choice. Its i-th successor is
 * `targets[first(state) + i]`, with probability `probabilities[firstProbability(state) + i]`.
 * Every state can be reached from state 0, unless `fork` was used to cut it off.
 */
export class Graph {
  size = 0;
  transitions = 0;
  /** Whether any state is a choice. */
  nondeterministic = false;
  private firsts = new Int32Array(64);
  private shapes = new Int32Array(64);

  constructor(readonly rows: RowStore = new RowStore()) {}

  get targets(): Int32Array {
    return this.rows.targets;
  }

  get probabilities(): Float64Array {
    return this.rows.probabilities;
  }

  first(state: number): number {
    return this.firsts[state];
  }

  firstProbability(state: number): number {
    return this.rows.offsets[this.shapes[state]];
  }

  width(state: number): number {
    const shape = this.shapes[state];
    return this.rows.offsets[shape + 1] - this.rows.offsets[shape];
  }

  /** What the state's transition at `position` earns of a reward. */
  reward(state: number, position: number, index: number): number {
    return this.rows.rewards[(this.firstProbability(state) + position) * this.rows.rewardCount + index];
  }

  /** A view of the state's row, without its rewards. */
  row(state: number): Successors {
    const [first, firstProbability, width] = [this.first(state), this.firstProbability(state), this.width(state)];
    const targets = this.targets.subarray(first, first + width);
    const probabilities = this.probabilities.subarray(firstProbability, firstProbability + width);
    return { width, nondeterministic: this.isChoice(state), targets, probabilities };
  }

  isChoice(state: number): boolean {
    return this.rows.choices[this.shapes[state]] === 1 && this.width(state) > 1;
  }

  hasSelfLoop(state: number): boolean {
    const { targets } = this;
    for (let edge = this.first(state), end = edge + this.width(state); edge < end; edge++)
      if (targets[edge] === state) return true;
    return false;
  }

  isLeaf(state: number): boolean {
    return this.shapes[state] <= ABSORBING;
  }

  isUnexplored(state: number): boolean {
    return this.shapes[state] === UNEXPLORED;
  }

  isAbsorbing(state: number): boolean {
    return this.shapes[state] === ABSORBING;
  }

  /** Adds an unexplored state. */
  addState(): number {
    this.reserve(this.size + 1);
    return this.size++;
  }

  /** Gives a state its successors, and adds those that are new as unexplored. A failed allocation changes nothing. */
  setRow(state: number, row: Successors): void {
    const { width, targets } = row;
    let size = this.size;
    for (let i = 0; i < width; i++) if (targets[i] >= size) size = targets[i] + 1;
    this.reserve(size);
    const shape = this.rows.shapeOf(row);
    this.firsts[state] = this.rows.addTargets(row);
    this.transitions += width - this.width(state);
    this.shapes[state] = shape;
    this.size = size;
    if (row.nondeterministic && width > 1) this.nondeterministic = true;
  }

  setAbsorbing(state: number): void {
    this.transitions -= this.width(state);
    this.shapes[state] = ABSORBING;
  }

  /**
   * Hands a state's row to a new state, which it returns, and makes the old one absorbing. A run then ends on arrival.
   */
  detachRow(state: number): number {
    const added = this.addState();
    this.firsts[added] = this.firsts[state];
    this.shapes[added] = this.shapes[state];
    this.shapes[state] = ABSORBING;
    return added;
  }

  /** A copy whose rows can be replaced without harm to this graph. It costs 8 bytes a state. */
  fork(): Graph {
    const copy = new Graph(this.rows);
    copy.reserve(this.size + 1);
    copy.firsts.set(this.firsts.subarray(0, this.size));
    copy.shapes.set(this.shapes.subarray(0, this.size));
    copy.size = this.size;
    copy.transitions = this.transitions;
    copy.nondeterministic = this.nondeterministic;
    return copy;
  }

  private reserve(size: number): void {
    if (size <= this.shapes.length && size <= this.firsts.length) return;
    this.firsts = withRoom(this.firsts, size);
    this.shapes = withRoom(this.shapes, size);
  }
}

/**
 * Sparse Gaussian elimination without subtraction, after Grassmann, Taksar and Heyman.
 *
 * To eliminate a state is to send each step into it on to where that state leads. The usual pivot is 1 minus the chance
 * of coming back, which loses its digits when a loop is rarely left. Here it is the sum of the chances of leaving. Only
 * non-negative numbers are then added, multiplied and divided, so nothing cancels, and a count of the roundings bounds
 * the relative error. The result is an LU factorisation, which serves any right side in either direction.
 */
import { withRoom } from "../basics/arrays.js";
import { INPUT_ROUNDINGS, Sums, TINY } from "../basics/rounding.js";
import { encloseByFactors, type Enclosure } from "./certificate.js";
import type { Effort } from "./effort.js";
import type { LinearSolver } from "./linear.js";
import { type Ordering, orderOf } from "./ordering.js";
import { type Direction, emptySystem, type LinearSystem } from "./system.js";
import { WorkingRow } from "./working-row.js";

const ENTRY_BYTES = 12;
/** As many as an array holds without being copied again. */
const MOST_ENTRIES = 2 ** 26;
/** The error that one update adds to an entry: a pivot, a quotient, a product and a sum. */
const UPDATE_ROUNDINGS = Sums.ROUNDINGS + 3;
/** The work that an attempt in postorder may spend however few rows it has finished. */
const HEAD_START = 2e6;
const NO_SYSTEM = emptySystem(0, 0);

/** Gives undefined if the factors would take more than `work`, or more memory or time than there is. */
export function factorise(system: LinearSystem, ordering: Ordering, work: number, effort: Effort): Factors | undefined {
  const { size } = system;
  const isPostorder = ordering === "postorder";
  const factors = new Factors(size);
  const wanted = ENTRY_BYTES * Math.min(work, size ** 2, MOST_ENTRIES);
  const entries = Math.max(Math.min(wanted, effort.makeRoom(wanted) / 2) / ENTRY_BYTES, Math.min(size ** 2, 2 ** 16));
  const mayGoOn = (spent: number, rows: number): boolean => {
    const isInTime = effort.spend(spent);
    if (factors.work > work || factors.entries > entries) return false;
    // An attempt in postorder is about as cheap as a few sweeps, so it is made even when time is up. Where it suits,
    // its work is spread evenly, so one that is far ahead of its share need not be followed to the end.
    return isPostorder ? factors.work <= HEAD_START + (2 * work * rows) / size : isInTime;
  };
  return factors.compute(system, orderOf(system, ordering), mayGoOn) ? factors : undefined;
}

/** Rows and columns are numbered here by their place in the order of elimination. */
export class Factors implements LinearSolver {
  /** The system that was factorised last. */
  system: LinearSystem = NO_SYSTEM;
  /**
   * Bounds the relative error of every entry of a solution. Infinite if a product may have underflowed.
   *
   * By the matrix-tree theorem, an entry of the inverse is a ratio of two sums of products with at most one factor
   * from each row. So an error of e roundings throughout one row moves it by at most 2e, whatever the condition number.
   */
  roundings = 0;
  /** What the factors cost to compute. */
  work = 0;
  entries = 0;
  private order: Int32Array = NO_SYSTEM.columns;
  /** Row `i` has its steps to earlier states from `offsets[i]`, and those to later ones from `splits[i]`. */
  private readonly offsets: Int32Array;
  private readonly splits: Int32Array;
  private columns: Int32Array;
  /** Steps to later states are divided by the row's pivot. */
  private weights: Float64Array;
  /** The chance of moving on to a later state or an exit. */
  private readonly pivots: Float64Array;
  private readonly ranks: Int32Array;
  private readonly exits: Float64Array;
  /** Per finished row: the least of its shares that is not 0 by structure. */
  private readonly least: Float64Array;
  private readonly row: WorkingRow;
  private readonly pivot = new Sums(1);

  /** It can serve one system after another, of up to `capacity` states. */
  constructor(capacity: number) {
    this.offsets = new Int32Array(capacity + 1);
    this.splits = new Int32Array(capacity);
    this.pivots = new Float64Array(capacity);
    this.columns = new Int32Array(2 * capacity);
    this.weights = new Float64Array(2 * capacity);
    this.ranks = new Int32Array(capacity);
    this.exits = new Float64Array(capacity);
    this.least = new Float64Array(capacity);
    this.row = new WorkingRow(capacity);
  }

  /** Reduces one row at a time, by sending each step to an earlier state on to where that state leads. */
  compute(system: LinearSystem, order: Int32Array, mayGoOn: (spent: number, rows: number) => boolean): boolean {
    const { offsets, splits, pivots, ranks, exits, least, row, pivot } = this;
    const { size } = system;
    this.system = system;
    this.order = order;
    this.roundings = this.work = 0;
    for (let i = 0; i < size; i++) ranks[order[i]] = i;
    let count = 0;

    for (let i = 0; i < size; i++) {
      const member = order[i];
      row.begin(i);
      for (let edge = system.offsets[member]; edge < system.offsets[member + 1]; edge++) {
        row.add(ranks[system.columns[edge]], system.weights[edge]);
        if (system.weights[edge] < TINY) this.roundings = Infinity;
      }
      let exit = system.exits[member];
      let spent = 1;
      while (!row.earlier.isEmpty) {
        const column = row.earlier.pop();
        const weight = row.take(column);
        this.append(count++, column, weight);
        if (weight * least[column] < TINY) this.roundings = Infinity;
        exit += weight * exits[column];
        row.addScaled(weight, this.columns, this.weights, splits[column], offsets[column + 1]);
        spent += 1 + offsets[column + 1] - splits[column];
      }
      splits[i] = count;
      pivot.clear(0);
      pivot.add(0, exit);
      for (let k = 0; k < row.laterCount; k++) pivot.add(0, row.values[row.later[k]]);
      pivots[i] = pivot.total(0);
      exits[i] = exit / pivots[i];
      least[i] = exit > 0 ? exits[i] : 1;
      for (let k = 0; k < row.laterCount; k++) {
        const share = row.take(row.later[k]) / pivots[i];
        this.append(count++, row.later[k], share);
        least[i] = Math.min(least[i], share);
      }
      // Only now is the working row empty, as the next system needs it.
      if (!(pivots[i] >= TINY)) return false;
      this.entries = offsets[i + 1] = count;
      const rowErrors = INPUT_ROUNDINGS + system.widths[member] + UPDATE_ROUNDINGS * (splits[i] - offsets[i]);
      // The last two terms are for the substitutions in `solve`.
      this.roundings += 2 * rowErrors + (count - offsets[i]) + 2 * UPDATE_ROUNDINGS;
      this.work += spent;
      if (!mayGoOn(spent, i + 1)) return false;
    }
    return true;
  }

  /** Solves for a non-negative right side. A `pad` of ±`TINY` makes any underflow err in that direction. */
  solve(direction: Direction, rightSide: Float64Array, pad = 0): Float64Array {
    const { order } = this;
    const vector = new Float64Array(order.length);
    for (let i = 0; i < order.length; i++) vector[i] = rightSide[order[i]];
    this.substitute(direction, vector, pad);
    const solution = new Float64Array(order.length);
    for (let i = 0; i < order.length; i++) solution[order[i]] = vector[i];
    return solution;
  }

  enclose(direction: Direction, rightSide: Enclosure, tolerance: number): Enclosure | undefined {
    return encloseByFactors(this, direction, rightSide, tolerance);
  }

  /** `solve` in place, for a vector in the order of elimination. */
  substitute(direction: Direction, vector: Float64Array, pad: number): void {
    if (direction === "backward") this.substituteBackward(vector, pad);
    else this.substituteForward(vector, pad);
  }

  private substituteBackward(vector: Float64Array, pad: number): void {
    const { offsets, splits, columns, weights, pivots } = this;
    const { size } = this.system;
    for (let i = 0; i < size; i++) {
      let sum = vector[i];
      for (let k = offsets[i]; k < splits[i]; k++) sum += weights[k] * vector[columns[k]];
      vector[i] = Math.max(0, sum + pad) / pivots[i];
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = vector[i];
      for (let k = splits[i]; k < offsets[i + 1]; k++) sum += weights[k] * vector[columns[k]];
      vector[i] = Math.max(0, sum + pad);
    }
  }

  private substituteForward(vector: Float64Array, pad: number): void {
    const { offsets, splits, columns, weights, pivots } = this;
    const { size } = this.system;
    for (let i = 0; i < size; i++) {
      const mass = (vector[i] = Math.max(0, vector[i] + pad));
      for (let k = splits[i]; k < offsets[i + 1]; k++) vector[columns[k]] += mass * weights[k];
    }
    for (let i = size - 1; i >= 0; i--) {
      const visits = (vector[i] = Math.max(0, vector[i] + pad) / pivots[i]);
      for (let k = offsets[i]; k < splits[i]; k++) vector[columns[k]] += visits * weights[k];
    }
  }

  private append(entry: number, column: number, weight: number): void {
    if (entry === this.weights.length) {
      this.columns = withRoom(this.columns, entry + 1);
      this.weights = withRoom(this.weights, entry + 1);
    }
    this.columns[entry] = column;
    this.weights[entry] = weight;
  }
}

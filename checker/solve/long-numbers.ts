/**
 * Policy iteration in integers of any length, for components that are too stiff for float64.
 *
 * If a component is left once in 2^100 rounds, the options of a choice differ only after a hundred bits, and no float64
 * vector can show which is best. So the stored probabilities are taken as exact weights, and the process with those
 * weights is solved in fixed point. As in policy.ts each visit adds a bias, and the result counts only if no step
 * raises it, or none lowers it. That test is exact here. By the matrix-tree theorem the errors in the weights move each
 * policy's value by no more than twice their sum over the rows, and so they move the best value by no more.
 */
import { MinQueue } from "../basics/queue.js";
import { down, INPUT_ROUNDINGS, margin, up } from "../basics/rounding.js";
import { earningRoundings, type Side, type Values } from "./bellman.js";
import type { Effort } from "./effort.js";
import type { Steering } from "./steering.js";

/** Half the bits lie below the bias. The other half must outweigh the expected number of steps. */
const FIRST_BITS = 256;
const LAST_BITS = 2 ** 14;
/** In products of `FIRST_BITS` bits. This many take a few seconds. */
export const MOST_LONG_WORK = 2e7;
/** A weight is cut off after this many bits at least, which adds one rounding to its error. */
const WEIGHT_BITS = 60;
/** Long numbers are slow, so they must promise to narrow a harmless width by this factor. */
const LEAST_GAIN = 8;
const OUTSIDE = -1;

/** A transition. One that leaves the component carries the bound of its target. */
interface Step {
  /** The target's place among the members, or `OUTSIDE`. */
  readonly to: number;
  readonly weight: bigint;
  readonly outside: bigint;
}

interface Equation {
  readonly isChoice: boolean;
  readonly earned: bigint;
  readonly steps: readonly Step[];
}

/** After elimination: a value is `constant` plus its shares of the values of later members. */
interface Reduced {
  readonly shares: Map<number, bigint>;
  readonly exit: bigint;
  readonly constant: bigint;
}

export class LongPolicySolver {
  private readonly places = new Map<number, number>();
  /** Bounds the relative change that the errors in probabilities and earnings make to any value. */
  private readonly roundings: number;
  private bits = FIRST_BITS;
  private work = 0;

  /** `order` is that of elimination. `policy` is where the iteration starts, and is changed. */
  constructor(
    private readonly values: Values,
    private readonly members: Int32Array,
    private readonly order: Int32Array,
    private readonly policy: Int32Array,
    private readonly steering: Steering | undefined,
    private readonly effort: Effort,
  ) {
    let widest = 0;
    let draws = 0;
    members.forEach((state, i) => {
      this.places.set(state, i);
      widest = Math.max(widest, values.graph.width(state));
      if (!values.graph.isChoice(state)) draws++;
    });
    this.roundings = (2 * draws + 1) * (INPUT_ROUNDINGS + 1) + earningRoundings(widest) + 2;
  }

  /** Returns whether the bounds are then within `goodEnough`, or so near that there is little to gain. */
  solve(goodEnough: number): boolean {
    const attainable = 4 * margin(this.roundings);
    const slack = Math.max(attainable, Math.min(LEAST_GAIN * attainable, this.effort.precision / 8));
    const isDone = (): boolean => this.values.areWithin(this.members, goodEnough + slack);
    for (; !isDone(); this.bits *= 2) {
      if (this.bits > LAST_BITS || !this.spend(0)) return false;
      this.bound("lower");
      this.bound("upper");
    }
    return true;
  }

  private bound(side: Side): void {
    const { values, members, roundings, bits } = this;
    const sign = side === "upper" ? 1n : -1n;
    const bias = 1n << BigInt(bits / 2);
    const equations = this.equations(side, sign);
    if (equations === undefined) return;
    let vector: bigint[] | undefined;
    do {
      this.steering?.steerOut(this.policy);
      vector = this.evaluate(equations, sign * bias);
      if (vector === undefined) return;
    } while (this.improve(equations, vector, bias / 4n));
    if (equations.some((equation, i) => sign * this.rise(equation, i, vector) > 0n)) return;
    vector.forEach((entry, i) => {
      const value = toFloat(entry > 0n ? entry : 0n, bits);
      if (side === "upper") values.tighten(members[i], 0, up(value, roundings));
      else values.tighten(members[i], down(Math.min(Number.MAX_VALUE, value), roundings), Infinity);
    });
  }

  /** Undefined if a bound is infinite, or a probability too small for the bits. */
  private equations(side: Side, sign: bigint): Equation[] | undefined {
    const { values, bits } = this;
    const { graph, earnings } = values;
    const equations: Equation[] = [];
    for (const state of this.members) {
      const { targets, probabilities, nondeterministic } = graph.row(state);
      const steps: Step[] = [];
      for (const [k, target] of targets.entries()) {
        const to = this.places.get(target) ?? OUTSIDE;
        const bound = to === OUTSIDE ? values[side][target] : 0;
        const weight = toFixed(probabilities[k], bits);
        if (bound === Infinity || weight >> BigInt(WEIGHT_BITS) === 0n) return undefined;
        steps.push({ to, weight, outside: toFixed(bound, bits) + sign });
      }
      equations.push({ isChoice: nondeterministic, earned: toFixed(earnings?.[state] ?? 0, bits) + sign, steps });
    }
    return equations;
  }

  /** The biased values of the policy, by elimination without subtraction. Undefined if bits or work run out. */
  private evaluate(equations: readonly Equation[], bias: bigint): bigint[] | undefined {
    const { order, policy } = this;
    const bits = BigInt(this.bits);
    const one = 1n << bits;
    // A member with a smaller pivot is visited so often that the bias would show in its value.
    const leastPivot = 1n << BigInt(this.bits / 2 + WEIGHT_BITS);
    const ranks = new Int32Array(order.length);
    order.forEach((member, rank) => (ranks[member] = rank));
    const rows = new Array<Reduced>(order.length);
    const earlier = new MinQueue();
    for (const member of order) {
      const { isChoice, earned, steps } = equations[member];
      const shares = new Map<number, bigint>();
      const add = (to: number, weight: bigint): void => {
        if (to === member) return;
        if (ranks[to] < ranks[member] && !shares.has(to)) earlier.push(ranks[to], to);
        shares.set(to, (shares.get(to) ?? 0n) + weight);
      };
      let [exit, constant, products] = [0n, earned + bias, steps.length];
      for (const { to, weight, outside } of isChoice ? [steps[policy[member]]] : steps) {
        if (to !== OUTSIDE) add(to, weight);
        else [exit, constant] = [exit + weight, constant + ((weight * outside) >> bits)];
      }
      while (!earlier.isEmpty) {
        const via = earlier.pop();
        const weight = shares.get(via)!;
        shares.delete(via);
        exit += (weight * rows[via].exit) >> bits;
        constant += (weight * rows[via].constant) >> bits;
        for (const [to, share] of rows[via].shares) add(to, (weight * share) >> bits);
        products += 2 + rows[via].shares.size;
      }
      let pivot = exit;
      for (const weight of shares.values()) pivot += weight;
      if (pivot < leastPivot || !this.spend(products + 8 + shares.size)) return undefined;
      const inverse = pivot === one ? one : (one << bits) / pivot;
      const divided = (weight: bigint): bigint => (pivot === one ? weight : (weight * inverse) >> bits);
      for (const [to, weight] of shares) shares.set(to, divided(weight));
      rows[member] = { shares, exit: divided(exit), constant: divided(constant) };
    }
    const vector = new Array<bigint>(order.length);
    for (const member of order.toReversed()) {
      vector[member] = rows[member].constant;
      for (const [to, share] of rows[member].shares) vector[member] += (share * vector[to]) >> bits;
    }
    return vector;
  }

  /** Switches each choice to its best successor, unless that gains no more than `threshold`. */
  private improve(equations: readonly Equation[], vector: readonly bigint[], threshold: bigint): boolean {
    const { policy } = this;
    let changed = false;
    equations.forEach(({ isChoice, steps }, i) => {
      if (!isChoice) return;
      const best = this.bestOf(steps, vector);
      const gain = valueAfter(steps[best], vector) - valueAfter(steps[policy[i]], vector);
      if (gain > threshold || -gain > threshold) [policy[i], changed] = [best, true];
    });
    return changed;
  }

  private bestOf(steps: readonly Step[], vector: readonly bigint[]): number {
    let best = 0;
    for (let k = 1; k < steps.length; k++) {
      const gain = valueAfter(steps[k], vector) - valueAfter(steps[best], vector);
      if (this.values.goal === "max" ? gain > 0n : gain < 0n) best = k;
    }
    return best;
  }

  /** A positive multiple of the amount by which one step raises a member's value. Nothing is rounded. */
  private rise({ isChoice, earned, steps }: Equation, member: number, vector: readonly bigint[]): bigint {
    let sum = earned << BigInt(this.bits);
    for (const step of isChoice ? [steps[this.bestOf(steps, vector)]] : steps)
      sum += step.weight * (valueAfter(step, vector) - vector[member]);
    return sum;
  }

  private spend(products: number): boolean {
    const work = products * (this.bits / FIRST_BITS);
    this.work += work;
    return this.effort.spend(16 * work) && this.work < MOST_LONG_WORK;
  }
}

function valueAfter({ to, outside }: Step, vector: readonly bigint[]): bigint {
  return to === OUTSIDE ? outside : vector[to];
}

const CELL = new DataView(new ArrayBuffer(8));

/** A finite number that is not negative, times 2^bits and rounded down. */
function toFixed(value: number, bits: number): bigint {
  CELL.setFloat64(0, Math.abs(value));
  const exponent = CELL.getUint16(0) >> 4;
  const digits = BigInt.asUintN(52, CELL.getBigUint64(0)) | (exponent > 0 ? 1n << 52n : 0n);
  return digits << BigInt(Math.max(1, exponent) - 1075 + bits);
}

/** The inverse, within two roundings unless it underflows or overflows. */
function toFloat(value: bigint, bits: number): number {
  const dropped = Math.max(0, 4 * value.toString(16).length - 64);
  return Number(value >> BigInt(dropped)) * 2 ** (dropped - bits);
}

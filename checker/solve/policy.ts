/**
 * Solves a cyclic component by linear equations, even if it has choices.
 *
 * A policy fixes one successor for each choice, which makes the equations linear. Howard's policy iteration solves
 * them, switches each choice to its best successor under that solution, and repeats. Rounding can mislead it, so its
 * result counts only if it passes the test of `Values.adopt`. Where float64 is too short for that, long-numbers.ts
 * takes over. A component without choices is the case of a single policy.
 */
import { RESOLUTION, UNIT } from "../basics/rounding.js";
import type { Side, Values } from "./bellman.js";
import type { Component } from "./components.js";
import type { Effort } from "./effort.js";
import { type LinearSolver, type Method, prepareSolver } from "./linear.js";
import { LongPolicySolver, MOST_LONG_WORK } from "./long-numbers.js";
import { orderOf } from "./ordering.js";
import { Steering } from "./steering.js";
import { type SystemBuilder, systemBytes } from "./system.js";

export interface Attempt {
  readonly method: Method;
  /** For each linear solve. */
  readonly work: number;
  readonly effort: Effort;
  /** Whether the component may hold end components. */
  readonly mayStay: boolean;
}

const MOST_ROUNDS = 200;
const FIRST_BIAS = 32 * UNIT;
const LAST_BIAS = 2 ** -36;
/** A round has achieved nothing if no value moved by so many times the bias. */
const NOISY_MOVE = 16;
/** While values move by more than this part, the policy is far from best and the bias plays no role in improving it. */
const LARGE_MOVE = 2 ** -24;
const SWEEPS_AHEAD = 12;
/** The bias of a value that has underflowed. It outweighs `TINY`. */
const LEAST_SHIFT = RESOLUTION / 2 ** 30;
/** Long numbers are tried only if their work allows for so many eliminations. */
const LEAST_LONG_ROUNDS = 16;

export class PolicySolver {
  private readonly members: Int32Array;
  /** Per member that is a choice: the position of the successor that it takes. */
  private readonly policy: Int32Array;
  /** Present if some policies may never leave the component. Those earn without end, so none of them is the best. */
  private readonly steering: Steering | undefined;
  /** What it cost to solve the latest policy. Infinite if that failed. */
  private policyWork = Infinity;

  constructor(
    private readonly values: Values,
    private readonly component: Component,
    private readonly builder: SystemBuilder,
    private readonly attempt: Attempt,
  ) {
    this.members = component.members;
    this.policy = new Int32Array(this.members.length);
    this.steering = component.hasChoice && attempt.mayStay ? new Steering(values.graph, this.members) : undefined;
  }

  /** Returns true if no other method could improve on the result. */
  solve(goodEnough: number): boolean {
    const { values, members, policy, steering } = this;
    const { method, effort } = this.attempt;
    if (!this.component.hasChoice) return this.solveChain();
    const passed = this.iteratePolicies();
    if (passed && values.areWithin(members, goodEnough)) return true;
    if (typeof method !== "string" || LEAST_LONG_ROUNDS * this.policyWork > MOST_LONG_WORK) return passed;
    // An order for the steps of all options keeps the factors of every policy sparse.
    const order = orderOf(this.builder.build(members, this.component.transitions), method);
    return new LongPolicySolver(values, members, order, policy, steering, effort).solve(goodEnough) || passed;
  }

  private solveChain(): boolean {
    const { members, values } = this;
    const solver = this.prepare();
    if (solver === undefined) return false;
    const rightSide = { lower: this.rightSide("lower"), upper: this.rightSide("upper") };
    const solution = solver.enclose("backward", rightSide, this.attempt.effort.tolerance);
    if (solution === undefined) return false;
    for (let i = 0; i < members.length; i++) values.tighten(members[i], solution.lower[i], solution.upper[i]);
    return true;
  }

  /**
   * Policy iteration, with a result that is tested and need not be trusted. A vector that no step raises lies above
   * the one solution, and one that no step lowers lies below it. The solution itself would fail that test by rounding,
   * so each visit to a state adds a small bias, and the policy is optimised for the biased values.
   */
  private iteratePolicies(): boolean {
    const { members, values } = this;
    const { effort } = this.attempt;
    const { transitions } = this.component;
    // The contested bound must hold for every policy. The witnessed one needs only one policy that attains it.
    const [contested, witnessed]: Side[] = this.values.goal === "max" ? ["upper", "lower"] : ["lower", "upper"];
    let bias = FIRST_BIAS;
    let patience = effort.patience(transitions);
    let previous: Float64Array | undefined;
    this.improve(witnessed, 0);
    for (let round = 1; ; round++) {
      effort.makeRoom(systemBytes(this.members.length, transitions));
      this.steering?.steerOut(this.policy);
      const solver = this.prepare();
      this.policyWork = solver?.work ?? Infinity;
      if (solver === undefined) return false;
      const candidate = this.propose(solver, contested, bias);
      const witness = (): boolean => values.adopt(members, witnessed, this.propose(solver, witnessed, bias));
      if (values.adopt(members, contested, candidate) && witness()) return true;
      patience -= solver.work;
      if (round === MOST_ROUNDS || patience <= 0 || bias >= LAST_BIAS || !effort.spend(16 * transitions)) {
        witness();
        return false;
      }
      const moved = previous === undefined ? 1 : greatestChange(previous, candidate);
      previous = candidate.slice();
      values.exchange(members, contested, candidate);
      // Switches that move nothing come from the noise of an iterative solution, which only a greater bias outweighs.
      const isNoise = typeof this.attempt.method !== "string" && moved < NOISY_MOVE * bias;
      if (!this.improve(contested, bias / 4) || isNoise) bias *= 4;
      else if (moved > LARGE_MOVE) this.lookAhead(contested, bias / 4);
      values.exchange(members, contested, candidate);
    }
  }

  /**
   * Sweeps cost little beside a solve, and carry an improvement far back, where each round would carry it one choice.
   */
  private lookAhead(side: Side, threshold: number): void {
    const { members, values } = this;
    const bounds = values[side];
    for (let sweep = 0; sweep < SWEEPS_AHEAD; sweep++) {
      for (let i = 0; i < members.length; i++) bounds[members[i]] = values.step(members[i], side);
    }
    this.improve(side, threshold);
  }

  private prepare(): LinearSolver | undefined {
    const { method, work, effort } = this.attempt;
    const { members, transitions, hasChoice } = this.component;
    return prepareSolver(
      this.builder.build(members, transitions, hasChoice ? this.policy : undefined),
      method,
      work,
      effort,
    );
  }

  /** Per member: what its earnings and its steps out of the latest system contribute to its value. */
  private rightSide(side: Side): Float64Array {
    const { members, builder, policy, values } = this;
    const sums = new Float64Array(members.length);
    for (let i = 0; i < members.length; i++) sums[i] = values.fromOutside(members[i], side, builder, policy[i]);
    return sums;
  }

  /** The biased values of the current policy. */
  private propose(solver: LinearSolver, side: Side, bias: number): Float64Array {
    const { widths } = solver.system;
    const solution = solver.solve("backward", this.rightSide(side));
    const biases = new Float64Array(solution.length);
    for (let i = 0; i < biases.length; i++) biases[i] = bias * solution[i] * (1 + widths[i] / 8) + LEAST_SHIFT;
    const shifts = solver.solve("backward", biases);
    const sign = side === "upper" ? 1 : -1;
    for (let i = 0; i < solution.length; i++) solution[i] = Math.max(0, solution[i] + sign * shifts[i]);
    return solution;
  }

  /** Switches each choice to its best successor, unless the relative gain is within `threshold`. */
  private improve(side: Side, threshold: number): boolean {
    const { members, policy } = this;
    const { graph, goal } = this.values;
    const { targets } = graph;
    const bounds = this.values[side];
    const sign = goal === "max" ? 1 : -1;
    let changed = false;
    for (let i = 0; i < members.length; i++) {
      const state = members[i];
      if (!graph.isChoice(state)) continue;
      const first = graph.first(state);
      let toBeat = bounds[targets[first + policy[i]]] * (sign + threshold);
      for (let k = 0, width = graph.width(state); k < width; k++) {
        if (sign * bounds[targets[first + k]] <= toBeat) continue;
        toBeat = sign * bounds[targets[first + k]];
        policy[i] = k;
        changed = true;
      }
    }
    return changed;
  }
}

function greatestChange(before: Float64Array, after: Float64Array): number {
  let change = 0;
  for (let i = 0; i < after.length; i++)
    change = Math.max(change, Math.abs(after[i] - before[i]) / (after[i] + before[i] + RESOLUTION));
  return change;
}

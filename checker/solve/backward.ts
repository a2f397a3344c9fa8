/**
 * The least or greatest expected payoff, solved from the leaves back to the start.
 *
 * A state's value depends only on those of its successors. So the strongly connected components are taken successors
 * first (topological value iteration), and a state on no cycle needs just one step of the equation in bellman.ts. A
 * cyclic component is a system of equations, for which methods.ts picks a method. Every state has a lower and an upper
 * bound that hold at all times, so a solve that is cut short is less precise but still right.
 */
import { ifMemoryAllows } from "../basics/arrays.js";
import type { Interval, StatePredicate } from "../basics/types.js";
import { START } from "../model.js";
import { type Goal, type Payoff, Values } from "./bellman.js";
import type { Component } from "./components.js";
import type { Effort } from "./effort.js";
import { attract } from "./gpu-reachability.js";
import type { Method } from "./linear.js";
import { solveComponent } from "./methods.js";
import { PolicySolver } from "./policy.js";
import type { Quotient } from "./quotient.js";
import { isSmall, SmallSolver } from "./small.js";
import { layOut, sweepBytes, Sweeps } from "./sweeps.js";
import { SystemBuilder, systemBytes } from "./system.js";

/** The layout of a smaller component is made again for each solve, since there may be very many. */
const LEAST_KEPT_LAYOUT = 1000;
const SWEEPS_IN_PLACE = 32;

/** Bounds the value of every state. All values must be finite. */
export function solveValues(quotient: Quotient, goal: Goal, payoff: Payoff, effort: Effort): Values {
  return new BackwardSolver(quotient, payoff, effort).solve(goal);
}

/**
 * Solves one payoff for either goal, or for one after the other. For a minimum the graph may still have end components,
 * provided that each earns: a scheduler that stays in one is never the best (Bertsekas and Tsitsiklis).
 */
export class BackwardSolver {
  private readonly values: Values;
  /** No value is greater. */
  private readonly ceiling: number;
  /** The relative width that one component may add. */
  private readonly tolerance: number;
  /** Once one goal is solved: has a 1 for each state that must be solved again for the other. */
  private unsolved: Uint8Array | undefined;
  private isUsed = false;
  private cachedBuilder: SystemBuilder | undefined;
  private small: SmallSolver | undefined;

  constructor(
    private readonly quotient: Quotient,
    payoff: Payoff,
    private readonly effort: Effort,
  ) {
    const { graph, components } = quotient;
    effort.makeRoom(24 * graph.size);
    const { lower, upper } = (this.values = new Values(graph, "max", payoff.earnings));
    let ceiling = payoff.earnings === undefined ? 0 : Infinity;
    for (let state = 0; state < graph.size; state++) {
      if (!graph.isLeaf(state)) continue;
      lower[state] = payoff.leaf(state, "lower");
      ceiling = Math.max(ceiling, (upper[state] = payoff.leaf(state, "upper")));
    }
    for (let state = 0; state < graph.size; state++) if (!graph.isLeaf(state)) upper[state] = ceiling;
    this.ceiling = ceiling;
    this.tolerance = effort.precision / (2 * Math.max(1, components.cyclicCount));
  }

  /** The value of the start. */
  enclose(goal: Goal): Interval {
    const { lower, upper } = this.solve(goal);
    return { lower: lower[START], upper: upper[START] };
  }

  /** The next call overwrites the result. */
  solve(goal: Goal): Values {
    const { values, effort } = this;
    const { components } = this.quotient;
    if (this.isUsed && goal !== values.goal) this.reopen(goal);
    this.isUsed = true;
    values.goal = goal;
    if (components.hasChoiceOnCycle || (effort.device === "gpu" && components.cyclicCount > 0)) this.decideExtremes();
    const { order } = components;
    for (let index = 0; index <= components.cyclicCount; index++) {
      for (let i = components.end(index - 1), end = components.begin(index); i < end; i++) {
        if (this.unsolved?.[order[i]] !== 0) this.update(order[i]);
        effort.spend(1);
      }
      if (index < components.cyclicCount && this.unsolved?.[order[components.begin(index)]] !== 0)
        this.settle(components.cyclic(index));
    }
    return values;
  }

  private get builder(): SystemBuilder {
    return (this.cachedBuilder ??= new SystemBuilder(this.quotient.graph));
  }

  /** States that lead to no choice keep both bounds. The others keep one, since the minimum is at most the maximum. */
  private reopen(goal: Goal): void {
    const { scheduled } = this.quotient;
    const [bounds, loosest] = goal === "min" ? [this.values.lower, 0] : [this.values.upper, this.ceiling];
    for (let state = 0; state < scheduled.length; state++) if (scheduled[state] === 1) bounds[state] = loosest;
    this.unsolved = scheduled;
  }

  /**
   * Fixes the values that the graph alone decides: 0 where nothing that pays is reached, and `ceiling`, the greatest
   * value of a leaf, where no lesser leaf is reached.
   */
  private decideExtremes(): void {
    const { values, ceiling } = this;
    const { graph } = this.quotient;
    const { lower, upper, goal } = values;
    const reaches = new Uint8Array(graph.size);
    const decide = (value: number, differs: StatePredicate, seeksIt: Goal): void => {
      for (let state = 0; state < graph.size; state++) reaches[state] = differs(state) ? 1 : 0;
      attract(this.quotient, reaches, goal === seeksIt ? "every" : "some", this.effort);
      for (let state = 0; state < graph.size; state++) if (reaches[state] === 0) lower[state] = upper[state] = value;
    };
    decide(0, (state) => (graph.isLeaf(state) ? upper[state] > 0 : values.earns(state)), "min");
    if (ceiling < Infinity) decide(ceiling, (state) => graph.isLeaf(state) && lower[state] < ceiling, "max");
  }

  private update(state: number): void {
    const { values } = this;
    if (values.lower[state] !== values.upper[state])
      values.tighten(state, values.step(state, "lower"), values.step(state, "upper"));
  }

  private settle(component: Component): void {
    const { values, effort } = this;
    const { members, transitions } = component;
    if (members.length === 1) return this.update(members[0]);
    const goodEnough = this.boundByExits(component) + this.tolerance;
    if (values.areWithin(members, 0) || (isSmall(component, effort) && this.solveSmall(component))) return;
    let sweeps: Sweeps | undefined;
    let open: Component | undefined;
    const methods = {
      solve: (method: Method, work: number): boolean => {
        sweeps?.save();
        sweeps = undefined;
        open ??= { ...component, members: members.filter((state) => values.relativeWidth(state) > 0) };
        return this.solveLinear(open, goodEnough, method, work);
      },
      iterate: (work: number): boolean =>
        (sweeps ??= this.prepareSweeps(component))?.iterate(goodEnough, work, transitions) ?? false,
      gap: (): number => sweeps?.gap ?? this.gap(members),
    };
    const isSolved = solveComponent(methods, component, effort);
    sweeps?.save();
    if (!isSolved && sweeps === undefined) this.sweepInPlace(component);
  }

  /**
   * Unless a member earns, every value in a component lies between those of its exits. Returns their widest relative
   * width.
   */
  private boundByExits({ members, id }: Component): number {
    const { values } = this;
    const { graph, components } = this.quotient;
    let least = Infinity;
    let greatest = 0;
    let inherited = 0;
    for (let i = 0; i < members.length; i++) {
      if (values.earns(members[i])) greatest = Infinity;
      for (let edge = graph.first(members[i]), end = edge + graph.width(members[i]); edge < end; edge++) {
        const target = graph.targets[edge];
        if (components.ids[target] === id) continue;
        least = Math.min(least, values.lower[target]);
        greatest = Math.max(greatest, values.upper[target]);
        inherited = Math.max(inherited, values.relativeWidth(target));
      }
    }
    for (let i = 0; i < members.length; i++) values.tighten(members[i], least, greatest);
    return inherited;
  }

  private gap(members: Int32Array): number {
    const { lower, upper } = this.values;
    let sum = 0;
    for (let i = 0; i < members.length; i++) sum += upper[members[i]] - lower[members[i]];
    return sum;
  }

  /** Undefined if there is no memory for them. */
  private prepareSweeps(component: Component): Sweeps | undefined {
    const { values, effort } = this;
    const { graph, components, layouts } = this.quotient;
    const { id, members } = component;
    const bytes = layouts.has(id) ? 32 * members.length : sweepBytes(component);
    if (effort.makeRoom(bytes) < bytes) return undefined;
    return ifMemoryAllows(() => {
      const layout = layouts.get(id) ?? layOut(graph, component, this.builder, effort);
      if (layout && members.length >= LEAST_KEPT_LAYOUT) layouts.set(id, layout);
      return layout && new Sweeps(values, layout, { has: (state) => components.ids[state] === id }, effort);
    });
  }

  /** The last resort, which is slow but takes no memory. */
  private sweepInPlace({ members, transitions }: Component): void {
    for (let sweep = 0; sweep < SWEEPS_IN_PLACE && this.effort.spend(transitions); sweep++)
      for (let i = 0; i < members.length; i++) this.update(members[i]);
  }

  private solveSmall({ members, id }: Component): boolean {
    const { values } = this;
    const { ids } = this.quotient.components;
    const small = (this.small ??= new SmallSolver(this.builder, this.effort));
    const inside = { has: (state: number): boolean => ids[state] === id };
    for (let i = 0; i < members.length; i++) {
      small.lower[i] = values.fromOutside(members[i], "lower", inside);
      small.upper[i] = values.fromOutside(members[i], "upper", inside);
    }
    if (!small.solve(members, "backward")) return false;
    for (let i = 0; i < members.length; i++) values.tighten(members[i], small.lower[i], small.upper[i]);
    return true;
  }

  private solveLinear(component: Component, goodEnough: number, method: Method, work: number): boolean {
    const { values, effort } = this;
    const bytes = systemBytes(component.members.length, component.transitions);
    if (effort.makeRoom(bytes) < bytes) return false;
    const { mayStay } = this.quotient;
    return new PolicySolver(values, component, this.builder, { method, work, effort, mayStay }).solve(goodEnough);
  }
}

/**
 * Interval iteration on one component (Haddad and Monmege): Gauss–Seidel sweeps of the step in bellman.ts, on a lower
 * and an upper bound that hold after every sweep. The component is copied into flat arrays that are read in sequence,
 * and what its exits contribute is summed once.
 */
import { down, INPUT_ROUNDINGS, RESOLUTION, up } from "../basics/rounding.js";
import type { Matrix } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import type { Side, Values } from "./bellman.js";
import type { Component } from "./components.js";
import type { Effort } from "./effort.js";
import { sweepOrder } from "./sweep-order.js";
import { emptySystem, type SystemBuilder } from "./system.js";

/** In place of a count of roundings, since a choice rounds nothing. */
const CHOICE = 0;

/** The steps within a component, with self-loops divided out. It serves every goal and payoff. */
export interface Layout extends Matrix {
  /** In the order of a sweep. */
  readonly members: Int32Array;
  /** Per member: the roundings in one step, or `CHOICE`. */
  readonly roundings: Int32Array;
  /** Per member: the chance of leaving it. */
  readonly divisors: Float64Array;
  /** Per member: 0 if all its steps are among the entries. */
  readonly hasExit: Uint8Array;
}

/** The memory for a layout, for finding its order, and for the bounds. */
export function sweepBytes({ members, transitions }: Component): number {
  return 88 * members.length + 20 * transitions;
}

/** Undefined if a self-loop is left too rarely to be divided out. */
export function layOut(graph: Graph, component: Component, builder: SystemBuilder, effort: Effort): Layout | undefined {
  const room = emptySystem(component.members.length, component.transitions);
  let { members } = component;
  if (component.hasChoice) members = sweepOrder(graph, members, builder.buildIn(room, members), effort);
  const { size, offsets, columns, weights, exits, widths } = builder.buildIn(room, members);
  // Each of these takes the place of an entry that is then no longer needed.
  const [roundings, divisors] = [widths, exits];
  const hasExit = new Uint8Array(size);
  for (let i = 0; i < size; i++) {
    const state = members[i];
    const isChoice = graph.isChoice(state);
    let leaving = 1;
    hasExit[i] = offsets[i + 1] - offsets[i] < widths[i] ? 1 : 0;
    roundings[i] = isChoice ? CHOICE : INPUT_ROUNDINGS + widths[i] + 1;
    if (!isChoice && graph.hasSelfLoop(state)) {
      leaving = exits[i];
      for (let edge = offsets[i]; edge < offsets[i + 1]; edge++) leaving += weights[edge];
      if (leaving < RESOLUTION) return undefined;
      for (let edge = offsets[i]; edge < offsets[i + 1]; edge++) weights[edge] /= leaving;
      roundings[i] *= 2;
    }
    divisors[i] = leaving;
  }
  effort.spend(component.transitions);
  return { size, offsets, columns, weights, members, roundings, divisors, hasExit };
}

/**
 * A component that earns has no upper bounds to start from. So they are iterated from below, as if every visit earned a
 * bonus. A true step lowers that limit by the bonus, so near it a sweep without the bonus raises nothing. That proves
 * the vector to be an upper bound.
 */
type Ceiling = "sought" | "proven" | "lacking";

export class Sweeps {
  /** By how much the members are too wide, in sum. */
  gap: number;
  /** Per member, side by side: its lower and its upper bound. */
  private readonly bounds: Float64Array;
  /** Likewise: for a draw what it earns and gets from its exits, and for a choice its best exit. */
  private readonly constants: Float64Array;
  private ceiling: Ceiling;
  private bonus: number | undefined;
  /** The most by which the latest sweep raised an upper bound that is not yet proven. */
  private rise = Infinity;

  constructor(
    private readonly values: Values,
    private readonly layout: Layout,
    inside: { has(state: number): boolean },
    private readonly effort: Effort,
  ) {
    const { members, hasExit, roundings } = layout;
    const bounds = (this.bounds = new Float64Array(2 * members.length));
    const constants = (this.constants = new Float64Array(2 * members.length));
    let gap = 0;
    for (let i = 0; i < members.length; i++) {
      const state = members[i];
      gap += (bounds[2 * i + 1] = values.upper[state]) - (bounds[2 * i] = values.lower[state]);
      if (roundings[i] === CHOICE) constants[2 * i] = constants[2 * i + 1] = values.goal === "max" ? 0 : Infinity;
      if (hasExit[i] === 0 && !values.earns(state)) continue;
      constants[2 * i] = this.constantOf(i, "lower", inside);
      constants[2 * i + 1] = this.constantOf(i, "upper", inside);
    }
    this.gap = gap;
    this.ceiling = bounds.includes(Infinity) ? "sought" : "proven";
    if (this.ceiling === "sought") for (let i = 0; i < members.length; i++) bounds[2 * i + 1] = bounds[2 * i];
    effort.spend(members.length);
  }

  /** Returns whether the members are within a relative width, or can get no nearer. Each sweep costs `transitions`. */
  iterate(goodEnough: number, work: number, transitions: number): boolean {
    for (;;) {
      if (this.ceiling === "sought") this.seekCeiling();
      else if (!this.sweep(goodEnough, 0)) return true;
      if (!this.effort.spend(transitions) || (work -= transitions) <= 0) return false;
    }
  }

  /** Hands the bounds back to the values. */
  save(): void {
    const { values, bounds, ceiling } = this;
    const { members } = this.layout;
    for (let i = 0; i < members.length; i++)
      values.tighten(members[i], bounds[2 * i], ceiling === "proven" ? bounds[2 * i + 1] : Infinity);
  }

  private constantOf(i: number, side: Side, inside: { has(state: number): boolean }): number {
    const { members, roundings, divisors } = this.layout;
    if (roundings[i] === CHOICE) return this.values.bestOutside(members[i], side, inside);
    return this.values.fromOutside(members[i], side, inside) / divisors[i];
  }

  private seekCeiling(): void {
    const bonus = this.bonus === undefined || this.rise < this.bonus ? 0 : this.bonus;
    this.sweep(0, bonus);
    // The first sweep shows the scale of the values.
    this.bonus ??= this.rise;
    if (bonus === 0 && this.rise === 0) this.ceiling = "proven";
    else if (!(this.rise < Infinity)) this.ceiling = "lacking";
    else if (bonus === 0) this.rise = Infinity;
    this.gap = Infinity;
  }

  /** Returns whether a further sweep is called for: some bound has moved, and some member is still too wide. */
  private sweep(goodEnough: number, bonus: number): boolean {
    const { values, bounds, constants } = this;
    const { size, offsets, columns, weights, roundings, members } = this.layout;
    const isMax = values.goal === "max";
    const mayEarn = values.earnings !== undefined;
    const isSought = this.ceiling === "sought";
    const isProven = this.ceiling === "proven";
    let moved = false;
    let gap = 0;
    let rise = 0;
    for (let i = 0; i < size; i++) {
      const oldLower = bounds[2 * i];
      const oldUpper = bounds[2 * i + 1];
      if (oldLower === oldUpper && isProven) continue;
      let lower = constants[2 * i];
      let upper = constants[2 * i + 1];
      const end = offsets[i + 1];
      if (roundings[i] !== CHOICE) {
        for (let edge = offsets[i]; edge < end; edge++) {
          lower += weights[edge] * bounds[2 * columns[edge]];
          upper += weights[edge] * bounds[2 * columns[edge] + 1];
        }
        // An overflow shows only that the value is vast.
        lower = down(lower < Infinity ? lower : Number.MAX_VALUE, roundings[i]);
        upper = up(upper, roundings[i]);
      } else {
        for (let edge = offsets[i]; edge < end; edge++) {
          const at = 2 * columns[edge];
          if (isMax ? bounds[at] > lower : bounds[at] < lower) lower = bounds[at];
          if (isMax ? bounds[at + 1] > upper : bounds[at + 1] < upper) upper = bounds[at + 1];
        }
        if (mayEarn) {
          lower = values.plusEarnings(members[i], lower, "lower");
          upper = values.plusEarnings(members[i], upper, "upper");
        }
      }
      if (lower > oldLower) moved = true;
      else lower = oldLower;
      if (isSought) rise = Math.max(rise, (upper += bonus) - oldUpper);
      else if (isProven && upper < oldUpper) moved = true;
      else upper = oldUpper;
      bounds[2 * i] = lower;
      bounds[2 * i + 1] = upper;
      if (upper - lower > RESOLUTION && upper - lower > goodEnough * upper) gap += upper - lower - goodEnough * upper;
    }
    this.gap = isProven ? gap : Infinity;
    this.rise = rise;
    return moved && this.gap > 0;
  }
}

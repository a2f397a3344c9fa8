/** Helpers for building intervals and their extremes over schedulers. */
import type { Extremes, Interval } from "../basics/types.js";
import type { Goal } from "./bellman.js";

/** What is known of a probability or a share before any solve. */
export const ANY_CHANCE: Interval = { lower: 0, upper: 1 };

/** One interval for the least, the greatest and every scheduler between. */
export function everywhere(value: Interval): Extremes {
  return { value, min: value, max: value };
}

/** For two intervals that hold the same value. */
export function intersection(one: Interval, other: Interval): Interval {
  return { lower: Math.max(one.lower, other.lower), upper: Math.min(one.upper, other.upper) };
}

/** Without a scheduler one solve gives both. */
export function extremesOf(nondeterministic: boolean, solve: (goal: Goal) => Interval): Extremes {
  const max = solve("max");
  const min = nondeterministic ? solve("min") : max;
  return { value: { lower: min.lower, upper: max.upper }, min, max };
}

/** The bounds from a solve during the search. They stay true, and serve if the last solve is cut short. */
import type { Analysis, Extremes, Interval } from "../../checker/index.js";
import { intersection } from "../../checker/solve/interval.js";
import type { Query } from "../request/queries.js";
import type { Judge } from "./judge.js";

export class Rehearsal {
  readonly extremes = new Map<Query, Extremes>();
  private outcomes: readonly Interval[] = [];

  /** Solves the properties, or the outcomes if there are none. Without a scheduler the outcomes come free. */
  hold(judge: Judge, queries: readonly Query[], soFar: Analysis): void {
    for (const query of queries) this.extremes.set(query, judge.examine(query, soFar).extremes());
    if (queries.length === 0 || !soFar.nondeterministic) this.outcomes = soFar.outcomes();
  }

  narrowOutcomes(chances: Interval[]): Interval[] {
    this.outcomes.forEach((known, outcome) => (chances[outcome] = intersection(chances[outcome], known)));
    return chances;
  }
}

/** What a search is asked, and what it finds. */
import type { Budget, StopReason } from "../basics/budget.js";
import type {
  Extremes,
  Interval,
  Odds,
  SolveOptions,
  StatePredicate,
  StrategyName,
  Violation,
} from "../basics/types.js";
import type { Question } from "../formula/formula.js";
import type { ProgressEstimate } from "../graph/estimate.js";
import type { Graph } from "../graph/graph.js";

export interface SearchOptions extends SolveOptions {
  /** By default "pfs". */
  readonly strategy?: StrategyName | undefined;
  /** By default there is no limit. */
  readonly budget?: Budget | undefined;
  /** Asked of every state, observed or not. */
  readonly isViolation?: StatePredicate | undefined;
  /** Asked now and then about a large search so far. True ends it, with the reason "decided". */
  readonly isDecided?: ((analysis: Analysis) => boolean) | undefined;
  /**
   * Under a deadline, called once to solve a large search so far as it will be solved in the end. The search then
   * leaves time for that. The caller should keep the bounds, since solves that outlast the deadline are given up.
   */
  readonly rehearse?: ((analysis: Analysis) => void) | undefined;
  /** Shown the graph at the start and after each expansion. It must leave it as it is. */
  readonly onGrowth?: ((graph: Graph, estimate: ProgressEstimate | undefined) => void) | undefined;
  /** Called once the search has ended and given its memory back, before the solve's time begins. */
  readonly onEnd?: (() => void) | undefined;
  /** For the "random" strategy, and for the dives of "pfs". By default 1. */
  readonly seed?: number | undefined;
  /** How many rewards the model counts in `Row.rewards`. By default none. */
  readonly rewardCount?: number | undefined;
}

/** Some choices of a scheduler, likeliest first. It makes each whenever it is in that state. */
export interface Scheduling {
  /** For each, the branches of a path to it, and then the one that is chosen. */
  readonly choices: readonly (readonly number[])[];
  /** Whether the scheduler meets no other choice. */
  readonly complete: boolean;
}

/** What a search found. The methods solve on demand, within what is left of the budget. */
export interface Analysis {
  /** True if no state is unexplored. A violation may be found by the last expansion, so both can hold. */
  readonly complete: boolean;
  /** "violation" whenever there is one. Otherwise null exactly if the search is complete. */
  readonly stoppedBy: StopReason | null;
  /** The budget that cut a solve short, if one did. So read it after the solves. */
  readonly solveStoppedBy: StopReason | null;
  readonly states: number;
  readonly transitions: number;
  /** Whether a scheduler has a choice anywhere in what was explored. */
  readonly nondeterministic: boolean;
  /** If so, intervals are wide because probabilities are unknown, and no precision narrows them. */
  readonly hasRareEvents?: boolean;
  /** Under every scheduler, at least this share of runs stays in what was explored. 1 only if complete. */
  readonly progress: number;
  /** Under every scheduler, at most this share of runs leaves what was explored. 0 only if complete. */
  readonly unexplored: number;
  readonly violation: Violation | undefined;
  /** "gpu" if that was asked for, or once a solve has chosen it. So read it after the solves. */
  readonly device: "cpu" | "gpu";
  /** The name of the GPU's adapter, exactly if `device` is "gpu". */
  readonly adapter: string | undefined;
  /** The chance of each result found, under every scheduler, indexed by `Model.outcome`. */
  outcomes(): Interval[];
  /** The chance of ever being in a state of the set. */
  reach(set: StatePredicate): Extremes;
  /** The chance of never being in a state of the set: the value of an invariant that fails just there. */
  avoid(set: StatePredicate): Extremes;
  odds(question: Question): Odds;
  /**
   * The choices of a scheduler with a low rank. `rank` is shown what is left of the search once some choices are fixed.
   * It gives undefined if no scheduler of that will do. A skewed search has no such method.
   */
  schedulerFor?(rank: (restricted: Analysis) => number | undefined): Scheduling;
  /** After a skewed search: the lines of a file in the LP format, whose optimum is the bound per round. */
  linearProgram?(): Iterable<string>;
  /** The chance of never reaching a state that has `ENDED`. */
  neverEnds(): Extremes;
  /** The expected total of a reward over the whole run, whether or not that ends. `index` is below `rewardCount`. */
  totalReward(index: number): Extremes;
  /**
   * The expected result, where `valueOf` gives the number, not NaN, for each `Model.outcome`. A run that does not
   * return counts 0. The interval is the whole line if both infinities can be returned, or after an unfinished search.
   */
  meanResult(valueOf: (outcome: number) => number): Extremes;
  /**
   * The expected long-run share of observed states that are in the set, which is asked only of observed states.
   * A run with a last observed state repeats that state for ever. One with none counts 0.
   */
  steady(set: StatePredicate): Extremes;
  /**
   * An upper bound, under every scheduler, on the chance that a run takes more than `transitions` steps without
   * ending or leaving what was explored. The work stops as soon as the bound is below `negligible`.
   */
  outlasts(transitions: number, negligible: number): number;
}

/** Turns an explored graph into answers. */
import { Budget, type StopReason } from "../basics/budget.js";
import { DEFAULT_PRECISION } from "../basics/rounding.js";
import type { Extremes, Interval, Odds, StatePredicate, Violation } from "../basics/types.js";
import { ANY_MEAN, meanResult } from "../expectations/mean-result.js";
import { steadyShare } from "../expectations/steady.js";
import { ANY_TOTAL, totalReward } from "../expectations/total-reward.js";
import type { Question } from "../formula/formula.js";
import type { Graph } from "../graph/graph.js";
import { mostLikelyViolation } from "../graph/path.js";
import { type Model, RETURNED } from "../model.js";
import type { Goal } from "../solve/bellman.js";
import { chanceOfLeaves, type Leaves } from "../solve/chance.js";
import type { Distribution } from "../solve/distribution.js";
import { Effort, ifBudgetAllows } from "../solve/effort.js";
import { type Groups, solveForward } from "../solve/forward.js";
import { chanceToOutlast } from "../solve/horizon.js";
import { ANY_CHANCE, everywhere, extremesOf } from "../solve/interval.js";
import {
  bestOf,
  type Coverage,
  FIRST_RESULT,
  measureCoverage,
  NO_COVERAGE,
  NO_RESULT,
  SINK,
} from "../solve/progress.js";
import { collapseEndComponents, type Quotient } from "../solve/quotient.js";
import { solveBackward } from "../solve/reachability.js";
import { FormulaOdds } from "../temporal/odds.js";
import { findScheduler } from "./scheduler.js";
import type { Analysis, Scheduling, SearchOptions } from "./types.js";

/** What a search leaves behind. */
export interface Exploration {
  readonly graph: Graph;
  readonly complete: boolean;
  readonly stoppedBy: StopReason | null;
  readonly outcomeCount: number;
  /** What a solve during the search has shown. */
  readonly proven: Coverage | undefined;
  /** Whether the search has left time for the solves, so that those which outlast the deadline are given up. */
  readonly isPunctual?: boolean;
  /** Stands in for `collapseEndComponents`, if a run cannot stay in every end component of the graph. */
  readonly collapse?: (effort: Effort) => Quotient;
}

const UNKNOWN = everywhere(ANY_CHANCE);
/** With a scheduler each outcome takes solves of its own. They may cover this many transitions in all. */
const OUTCOME_WORK = 2e8;
/** This many outcomes get those solves even when time is up, and so need no forward pass. */
const GUARANTEED_OUTCOMES = 2;
const CHEAP_TRANSITIONS = 1e5;
const SCHEDULER_MS = 3000;

/** Captured now, because a loaded program replaces the clock. */
const now = Date.now;

/** The memory without which a graph cannot be solved. Elimination takes more only where there is room. */
export function solveBytes(graph: Graph, outcomeCount: number): number {
  const forSchedulers = graph.nondeterministic ? 52 * graph.size + 4 * graph.transitions : 0;
  return 48 * graph.size + forSchedulers + 160 * outcomeCount;
}

export class GraphAnalysis implements Analysis {
  readonly complete: boolean;
  readonly stoppedBy: StopReason | null;
  readonly states: number;
  readonly transitions: number;
  readonly nondeterministic: boolean;
  readonly progress: number;
  readonly unexplored: number;
  readonly violation: Violation | undefined;
  private readonly graph: Graph;
  private readonly outcomeCount: number;
  private readonly groups: Groups;
  private readonly effort: Effort;
  private readonly precision: number;
  private readonly collapse: Exploration["collapse"];
  private cachedQuotient: Quotient | undefined;
  private cachedDistribution: Distribution | undefined;

  constructor(
    private readonly model: Model,
    { graph, complete, stoppedBy, outcomeCount, proven = NO_COVERAGE, isPunctual = false, collapse }: Exploration,
    private readonly budget: Budget,
    { precision = DEFAULT_PRECISION, isViolation, solver, device }: SearchOptions,
  ) {
    this.graph = graph;
    this.collapse = collapse;
    this.precision = precision;
    this.outcomeCount = outcomeCount;
    this.groups = {
      count: FIRST_RESULT + outcomeCount,
      groupOf: (leaf) => this.groupOf(leaf),
      open: complete ? undefined : SINK,
    };
    this.effort = new Effort(budget, precision, complete, { solver, device });
    this.effort.isPunctual = isPunctual;
    this.complete = complete;
    this.stoppedBy = stoppedBy;
    this.states = graph.size;
    this.transitions = graph.transitions;
    this.nondeterministic = graph.nondeterministic;
    this.effort.makeRoom(solveBytes(graph, outcomeCount));
    if (stoppedBy === "violation" && isViolation) this.violation = mostLikelyViolation(model, graph, isViolation);
    const coverage = complete ? { progress: 1, unexplored: 0 } : bestOf(proven, this.coverage());
    this.progress = coverage.progress;
    this.unexplored = coverage.unexplored;
  }

  get solveStoppedBy(): StopReason | null {
    return this.budget.solveReason;
  }

  get device(): "cpu" | "gpu" {
    return this.adapter === undefined ? "cpu" : "gpu";
  }

  get adapter(): string | undefined {
    return this.effort.adapter;
  }

  outcomes(): Interval[] {
    const intervals = new Array<Interval>(this.outcomeCount).fill(ANY_CHANCE);
    if (intervals.length === 0) return intervals;
    ifBudgetAllows(() => {
      if (!this.nondeterministic || intervals.length > GUARANTEED_OUTCOMES) this.encloseAll(intervals);
      if (this.nondeterministic) this.narrowOverSchedulers(intervals);
    });
    return intervals;
  }

  reach(set: StatePredicate): Extremes {
    return ifBudgetAllows(() => this.meet(set, true)) ?? UNKNOWN;
  }

  avoid(set: StatePredicate): Extremes {
    return ifBudgetAllows(() => this.meet(set, false)) ?? UNKNOWN;
  }

  odds(question: Question): Odds {
    const { model, graph, effort } = this;
    return new FormulaOdds(
      { model, graph, effort, quotient: () => this.quotient(), chanceOf: this.chanceOf.bind(this) },
      question,
    );
  }

  schedulerFor(rank: (restricted: Analysis) => number | undefined): Scheduling {
    const { model, complete, stoppedBy, outcomeCount, precision } = this;
    const { maxMemory, signalled, deadline = Infinity } = this.budget.limits;
    // These solves have a budget of their own, so that one which is cut short does not count against the verdict.
    const end = Math.min(deadline, now() + SCHEDULER_MS);
    const budget = new Budget({ maxMemory, signalled, deadline: end });
    budget.beginSolve();
    return findScheduler(this.graph, (graph) => {
      if (now() >= end || signalled?.()) return undefined;
      const restricted = { graph, complete, stoppedBy, outcomeCount, proven: undefined };
      return rank(new GraphAnalysis(model, restricted, budget, { precision, device: "cpu" }));
    });
  }

  neverEnds(): Extremes {
    // Nobody asked for this, so it is not worth two more passes over a large graph once time is up.
    if (this.nondeterministic && this.transitions > CHEAP_TRANSITIONS && this.effort.exhausted()) return UNKNOWN;
    const isOpen = (leaf: number): boolean => this.quotient().graph.isUnexplored(leaf);
    return ifBudgetAllows(() => this.extremes(this.quotient(), (leaf) => leaf === this.states, isOpen)) ?? UNKNOWN;
  }

  totalReward(index: number): Extremes {
    if (!(index >= 0 && index < this.graph.rows.rewardCount))
      throw new Error("internal error: this reward was not counted");
    const { graph, effort } = this;
    const quotient = (): Quotient => (this.collapse ? collapseEndComponents(graph, effort) : this.quotient());
    return ifBudgetAllows(() => totalReward(graph, quotient, index, effort)) ?? everywhere(ANY_TOTAL);
  }

  meanResult(valueOf: (outcome: number) => number): Extremes {
    if (!this.complete) return everywhere(ANY_MEAN);
    const results = Float64Array.from({ length: this.outcomeCount }, (_, outcome) => valueOf(outcome));
    const resultAt = (leaf: number): number =>
      this.groupOf(leaf) < FIRST_RESULT ? 0 : results[this.groupOf(leaf) - FIRST_RESULT];
    return (
      ifBudgetAllows(() => meanResult(this.quotient(), this.nondeterministic, resultAt, this.effort)) ??
      everywhere(ANY_MEAN)
    );
  }

  steady(set: StatePredicate): Extremes {
    return ifBudgetAllows(() => steadyShare(this.model, this.graph, set, this.effort)) ?? UNKNOWN;
  }

  outlasts(transitions: number, negligible: number): number {
    return ifBudgetAllows(() => chanceToOutlast(this.graph, transitions, negligible, this.effort)) ?? 1;
  }

  private quotient(): Quotient {
    return (this.cachedQuotient ??= this.collapse?.(this.effort) ?? collapseEndComponents(this.graph, this.effort));
  }

  private distribution(): Distribution {
    return (this.cachedDistribution ??= solveForward(this.quotient(), this.groups, this.effort));
  }

  private coverage(): Coverage {
    return (
      ifBudgetAllows(() => measureCoverage(this.quotient(), this.effort, () => this.distribution())) ?? NO_COVERAGE
    );
  }

  private groupOf(leaf: number): number {
    if (leaf === this.states) return NO_RESULT;
    if (this.graph.isUnexplored(leaf)) return SINK;
    return this.model.flags(leaf) & RETURNED ? FIRST_RESULT + this.model.outcome(leaf) : NO_RESULT;
  }

  private encloseAll(intervals: Interval[]): void {
    const chances = this.distribution();
    for (let outcome = 0; outcome < intervals.length; outcome++) {
      const group = FIRST_RESULT + outcome;
      intervals[outcome] = { lower: chances.lower(group), upper: chances.upperOfEither(group, SINK) };
    }
  }

  /** The forward pass only encloses what schedulers can do. This finds the extremes, for likely outcomes first. */
  private narrowOverSchedulers(intervals: Interval[]): void {
    const { effort } = this;
    const quotient = this.quotient();
    const ranking = [...intervals.keys()].sort((a, b) => intervals[b].upper - intervals[a].upper);
    const affordable = Math.max(64, OUTCOME_WORK / (this.states + this.transitions));
    for (const [rank, outcome] of ranking.slice(0, affordable).entries()) {
      if (rank >= GUARANTEED_OUTCOMES && effort.exhausted()) return;
      const isOutcome = (leaf: number): boolean => this.groupOf(leaf) === FIRST_RESULT + outcome;
      const mayBeOutcome = (leaf: number): boolean => isOutcome(leaf) || this.groupOf(leaf) === SINK;
      intervals[outcome] = {
        lower: Math.max(intervals[outcome].lower, solveBackward(quotient, "min", isOutcome, effort).lower),
        upper: Math.min(intervals[outcome].upper, solveBackward(quotient, "max", mayBeOutcome, effort).upper),
      };
    }
  }

  /** The chance that whether a run meets the set equals `wanted`. Neither case is computed by subtraction. */
  private meet(set: StatePredicate, wanted: boolean): Extremes {
    let graph = this.graph;
    let isEmpty = true;
    for (let state = 0; state < this.states; state++) {
      if (!set(state)) continue;
      isEmpty = false;
      if (graph.isLeaf(state)) continue;
      if (graph === this.graph) graph = graph.fork();
      graph.setAbsorbing(state);
    }
    if (isEmpty && (this.complete || !this.nondeterministic)) {
      return everywhere(wanted ? { lower: 0, upper: this.unexplored } : { lower: this.progress, upper: 1 });
    }
    const quotient = graph === this.graph ? this.quotient() : collapseEndComponents(graph, this.effort);
    const counts = (leaf: number): boolean => (leaf < this.states && Boolean(set(leaf))) === wanted;
    return this.extremes(quotient, counts, (leaf) => quotient.graph.isUnexplored(leaf) && !set(leaf));
  }

  private extremes(quotient: Quotient, counts: StatePredicate, isOpen: StatePredicate): Extremes {
    return extremesOf(this.nondeterministic, (goal) => this.chanceOf(quotient, goal, { counts, isOpen }));
  }

  private chanceOf(quotient: Quotient, goal: Goal, leaves: Leaves): Interval {
    const { nondeterministic, groups, effort } = this;
    const isShared = !nondeterministic && quotient === this.cachedQuotient;
    const outcomes = isShared ? { groups, distribution: (): Distribution => this.distribution() } : undefined;
    return chanceOfLeaves(quotient, goal, leaves, { nondeterministic, outcomes, effort });
  }
}

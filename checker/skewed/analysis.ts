/** The answers of a skewed search. Each interval holds for every probability that the rare events are allowed. */
import type { Budget, StopReason } from "../basics/budget.js";
import { DEFAULT_PRECISION, down, INPUT_ROUNDINGS, UNIT, up } from "../basics/rounding.js";
import type { Extremes, Interval, Lasso, Odds, StatePredicate, Violation } from "../basics/types.js";
import type { Question } from "../formula/formula.js";
import type { Graph } from "../graph/graph.js";
import { type Model, type Path, START } from "../model.js";
import { type Exploration, GraphAnalysis } from "../search/analysis.js";
import type { Analysis, SearchOptions } from "../search/types.js";
import { Attractors } from "../solve/attractor.js";
import { Effort, ifBudgetAllows } from "../solve/effort.js";
import { ANY_CHANCE, everywhere } from "../solve/interval.js";
import { NO_COVERAGE } from "../solve/progress.js";
import { chanceOfAnyFault, collapseEnvelope, envelopeOf } from "./envelope.js";
import { type Levels, USUAL } from "./levels.js";
import { LinearProgram, lpLines } from "./linear-program.js";
import { Rounds } from "./rounds.js";

/** A violating state, or with a `loop` the entry of a livelock. */
export interface Found {
  readonly state: number;
  readonly level: number;
  readonly path: Path;
  readonly loop?: Path;
}

/** In `graph`, each fault has the greatest probability allowed. */
export interface SkewedExploration extends Exploration {
  readonly levels: Levels;
  /** How many observed states of each class were explored. */
  readonly classes: readonly number[];
  readonly found: Found | undefined;
}

const UNKNOWN = everywhere(ANY_CHANCE);

/** Whether every state has a path to an unexplored one. A scheduler that keeps to such paths leaves almost surely. */
function canAlwaysLeave(graph: Graph): boolean {
  const canLeave = new Uint8Array(graph.size);
  for (let state = 0; state < graph.size; state++) {
    if (graph.isAbsorbing(state)) return false;
    if (graph.isUnexplored(state)) canLeave[state] = 1;
  }
  new Attractors(graph).attract(canLeave, "some");
  return !canLeave.includes(0);
}

export class SkewedAnalysis implements Analysis {
  readonly complete: boolean;
  readonly stoppedBy: StopReason | null;
  readonly states: number;
  readonly transitions: number;
  readonly nondeterministic: boolean;
  readonly progress: number;
  readonly unexplored: number;
  readonly hasRareEvents: boolean;
  readonly violation: Violation | undefined;
  private readonly options: SearchOptions;
  private readonly effort: Effort;
  /**
   * Whether faults can take every run out of the explored states, as in most protocols that go on for ever. Nothing is
   * then known of how runs end, and the envelope need not be solved to say so.
   */
  private readonly allRunsMayLeave: boolean;
  private cachedEnvelopeGraph: Graph | undefined;
  private cachedEnvelope: Analysis | undefined;
  private cachedAtLimit: Analysis | undefined;
  private cachedRounds: Rounds | undefined;
  private cachedFaultChance: number | undefined;

  constructor(
    private readonly model: Model,
    readonly exploration: SkewedExploration,
    private readonly budget: Budget,
    options: SearchOptions,
  ) {
    const { graph, levels, found } = exploration;
    this.options = { ...options, isViolation: undefined };
    this.effort = new Effort(budget, options.precision ?? DEFAULT_PRECISION, true);
    this.complete = exploration.complete;
    this.stoppedBy = exploration.stoppedBy;
    this.states = graph.size;
    this.transitions = graph.transitions;
    this.nondeterministic = graph.nondeterministic;
    this.hasRareEvents = levels.hasRareEvents;
    this.violation = found && { ...found, probability: this.chanceOf(found.path) };
    this.allRunsMayLeave = this.hasRareEvents && !this.complete && ifBudgetAllows(() => canAlwaysLeave(graph)) === true;
    const { progress, unexplored } = this.allRunsMayLeave ? NO_COVERAGE : this.envelope;
    this.progress = progress;
    this.unexplored = unexplored;
  }

  /** Present if there are rare events. */
  get envelopeGraph(): Graph | undefined {
    const { graph, levels } = this.exploration;
    return this.hasRareEvents ? (this.cachedEnvelopeGraph ??= envelopeOf(graph, levels)) : undefined;
  }

  get solveStoppedBy(): StopReason | null {
    return this.budget.solveReason;
  }

  get device(): "cpu" | "gpu" {
    return this.adapter === undefined ? "cpu" : "gpu";
  }

  get adapter(): string | undefined {
    return this.cachedEnvelope?.adapter ?? this.cachedAtLimit?.adapter;
  }

  /** The graph cut open at its initial states, from which the bounds per round come. */
  rounds(): Rounds {
    return (this.cachedRounds ??= new Rounds(this.model, this.exploration.graph, this.exploration.levels, this.effort));
  }

  linearProgram(): Iterable<string> {
    return lpLines(new LinearProgram(this.rounds()));
  }

  outcomes(): Interval[] {
    return this.exploration.outcomeCount === 0 ? [] : this.envelope.outcomes();
  }

  reach(set: StatePredicate): Extremes {
    if (this.leavesWithoutMeeting(set)) return UNKNOWN;
    return this.chance((analysis) => analysis.reach(this.within(set)));
  }

  avoid(set: StatePredicate): Extremes {
    if (this.leavesWithoutMeeting(set)) return UNKNOWN;
    return this.chance((analysis) => analysis.avoid(this.within(set)));
  }

  /** What is possible or certain depends only on which transitions exist, so any one allowed probability decides it. */
  odds(question: Question): Odds {
    const odds = this.atLimit().odds(question);
    if (!this.hasRareEvents) return odds;
    const exactly = (value: number): Extremes => everywhere({ lower: value, upper: value });
    return {
      isPossible: (truth) => odds.isPossible(truth),
      canBeCertain: (truth) => odds.canBeCertain(truth),
      chance: (): Extremes => {
        if (odds.isPossible(false) === false) return exactly(1);
        if (odds.isPossible(true) === false) return exactly(0);
        return this.chance((analysis) => (analysis === this.envelope ? analysis.odds(question) : odds).chance());
      },
      counterexample: (): Lasso | undefined => {
        const lasso = odds.counterexample();
        return lasso && { ...lasso, probability: this.chanceOf(lasso.path) };
      },
    };
  }

  neverEnds(): Extremes {
    return this.allRunsMayLeave ? UNKNOWN : this.amount(this.envelope.neverEnds());
  }

  totalReward(index: number): Extremes {
    return this.amount(this.envelope.totalReward(index));
  }

  meanResult(valueOf: (outcome: number) => number): Extremes {
    return this.amount(this.envelope.meanResult(valueOf));
  }

  steady(set: StatePredicate): Extremes {
    return this.chance((analysis) => analysis.steady(this.within(set)));
  }

  /** No run takes fewer transitions in the envelope. */
  outlasts(transitions: number, negligible: number): number {
    return this.envelope.outlasts(transitions, negligible);
  }

  private get envelope(): Analysis {
    const graph = this.envelopeGraph;
    return (this.cachedEnvelope ??= graph ? this.analyseEnvelope(graph) : this.atLimit());
  }

  private leavesWithoutMeeting(set: StatePredicate): boolean {
    if (!this.allRunsMayLeave) return false;
    for (let state = 0; state < this.states; state++) if (set(state)) return false;
    return true;
  }

  private analyseEnvelope(graph: Graph): Analysis {
    const { model, exploration, states } = this;
    const extended: Model = {
      flags: (state) => (state < states ? model.flags(state) : 0),
      labels: (state) => (state < states ? model.labels(state) : 0),
      outcome: (state) => model.outcome(state),
      expand: () => false,
      release: () => undefined,
    };
    return new GraphAnalysis(
      extended,
      { ...exploration, graph, collapse: (effort) => collapseEnvelope(exploration.graph, graph, effort) },
      this.budget,
      this.options,
    );
  }

  /** The analysis in which every fault has the greatest probability allowed. */
  private atLimit(): Analysis {
    return (this.cachedAtLimit ??= new GraphAnalysis(this.model, this.exploration, this.budget, this.options));
  }

  private within(set: StatePredicate): StatePredicate {
    return (state) => state < this.states && set(state);
  }

  /** The envelope's extremes are over schedulers and probabilities together, so a scheduler's own lie between them. */
  private amount(extremes: Extremes): Extremes {
    return this.hasRareEvents ? everywhere(extremes.value) : extremes;
  }

  /**
   * For a quantity in [0, 1], a scheduler's extremes also lie close to those at the limit, unless faults are likely.
   */
  private chance(measure: (analysis: Analysis) => Extremes): Extremes {
    const extremes = this.amount(measure(this.envelope));
    if (!this.hasRareEvents || !this.nondeterministic) return extremes;
    const { graph, levels } = this.exploration;
    const faultChance = (this.cachedFaultChance ??=
      ifBudgetAllows(() => chanceOfAnyFault(graph, levels, this.effort)) ?? 1);
    if (faultChance >= 1) return extremes;
    const { value } = extremes;
    const { min, max } = measure(this.atLimit());
    return {
      value,
      min: { lower: value.lower, upper: Math.min(value.upper, up(min.upper + faultChance, 1)) },
      max: { lower: Math.max(value.lower, max.lower - faultChance - 2 * UNIT), upper: value.upper },
    };
  }

  /** The greatest chance that a path may have. The usual side of a rare event can be as likely as 1. */
  private chanceOf({ branches }: Path): Interval {
    const { graph, levels } = this.exploration;
    let product = 1;
    let draws = 0;
    for (let state = START, used = 0; used < branches.length;) {
      const position = graph.width(state) > 1 ? branches[used++] : 0;
      if (graph.width(state) > 1 && !graph.isChoice(state) && !(position === USUAL && levels.isRare(graph, state))) {
        product *= graph.probabilities[graph.firstProbability(state) + position];
        draws++;
      }
      state = graph.targets[graph.first(state) + position];
    }
    // A limit of a higher level was itself rounded up, by a few roundings for each binary digit of the level.
    const roundings = draws * (INPUT_ROUNDINGS + 32);
    return draws === 0
      ? { lower: 1, upper: 1 }
      : { lower: down(product, roundings), upper: Math.min(1, up(product, roundings)) };
  }
}

/** The search loop: unfolds a model into a graph until something tells it to stop. */
import { isAllocationFailure } from "../basics/arrays.js";
import { Budget, type Gauge, type StopReason } from "../basics/budget.js";
import { collectGarbage } from "../basics/memory.js";
import type { StatePredicate } from "../basics/types.js";
import { requireDevice } from "../gpu/device.js";
import { type ProgressEstimate, RunningEstimate } from "../graph/estimate.js";
import { Graph } from "../graph/graph.js";
import { nearestStates } from "../graph/nearest.js";
import { RowStore } from "../graph/rows.js";
import { ENDED, type Model, RETURNED, Row, SLOW, START, UNSPLIT } from "../model.js";
import { bestOf, NO_COVERAGE, ProgressGoal } from "../solve/progress.js";
import { type Frontier, NONE } from "../strategies/frontier.js";
import { STRATEGIES } from "../strategies/table.js";
import { type Exploration, GraphAnalysis, solveBytes } from "./analysis.js";
import { SlowQueue } from "./slow.js";
import type { Analysis, SearchOptions } from "./types.js";

/** Reading the clock costs as much as a cheap transition, so it is read once in so many. */
const TRANSITIONS_PER_POLL = 64;
/** From this size on, the solve waits for the memory of the search to be freed, and so does not raise the peak. */
const STATES_WORTH_COLLECTING = 1e6;

/**
 * When `isDecided` is first asked, since a smaller search is cheap to finish. Later calls are so far apart that
 * together they cost little more than the last.
 */
const FIRST_DECISION_TRANSITIONS = 2 ** 16;
const DECISION_SPACING = 4;

/** The search for a likelier violation may take this many transitions, or as many as it took to find the first. */
const LEAST_PATIENCE = 2 ** 20;

/** Explores a model until it is complete, a violation is found or the budget ends. Releases the model. */
export function search(model: Model, options: SearchOptions = {}): Analysis {
  if (options.device === "gpu") requireDevice();
  const budget = options.budget ?? new Budget();
  const exploration = explore(model, budget, options);
  const { stoppedBy } = exploration;
  const wasCutShort = stoppedBy !== null && stoppedBy !== "violation" && stoppedBy !== "draw";
  model.release(wasCutShort ? nearestStates(exploration.graph) : undefined);
  options.onEnd?.();
  budget.beginSolve();
  if (exploration.graph.size >= STATES_WORTH_COLLECTING) collectGarbage();
  return new GraphAnalysis(model, exploration, budget, options);
}

/** A function of its own, so that the frontier's memory can be freed once it returns. */
function explore(model: Model, budget: Budget, options: SearchOptions): Exploration {
  return new Search(model, budget, options).run();
}

class Search {
  private readonly graph: Graph;
  private readonly row: Row;
  private readonly slow = new SlowQueue();
  private readonly isViolation: StatePredicate;
  private readonly frontier: Frontier;
  private readonly estimate: ProgressEstimate | undefined;
  /** The estimate, if the search has to keep it up itself. */
  private readonly ownEstimate: RunningEstimate | undefined;
  private readonly goal: ProgressGoal | undefined;
  private readonly gauge = {
    states: 1,
    transitions: 0,
    progress: 0,
    reservedBytes: 0,
  } satisfies Gauge;
  private expansions = 0;
  /** How many states are still to be expanded. */
  private waiting = 0;
  private hasUnsplit = false;
  private outcomeCount = 0;
  private violated = false;
  private patienceEnd = Infinity;
  /** What the rehearsal has shown. */
  private rehearsed = NO_COVERAGE;
  private nextPoll = 0;
  private nextDecision = FIRST_DECISION_TRANSITIONS;

  constructor(
    private readonly model: Model,
    private readonly budget: Budget,
    private readonly options: SearchOptions,
  ) {
    const { strategy = "pfs", isViolation = (): boolean => false, seed = 1, rewardCount = 0 } = options;
    const graph = (this.graph = new Graph(new RowStore(rewardCount)));
    this.row = new Row(rewardCount);
    const { minProgress, onHeartbeat } = budget.limits;
    this.isViolation = isViolation;
    graph.addState();
    this.discover(START);
    this.frontier = new STRATEGIES[strategy]({ graph, isViolation, seed });
    this.goal = minProgress === undefined ? undefined : new ProgressGoal(graph, budget, minProgress, options);
    this.ownEstimate = (this.goal ?? onHeartbeat) && !this.frontier.estimate ? new RunningEstimate(graph) : undefined;
    this.estimate = this.frontier.estimate ?? this.ownEstimate;
  }

  run(): Exploration {
    const { budget } = this;
    budget.beginSearch(this.gauge);
    this.options.onGrowth?.(this.graph, this.estimate);
    let reason: StopReason | null = null;
    try {
      while (this.waiting > 0 && reason === null) reason = this.reasonToStop() ?? this.advance();
      if (this.waiting === 0 && this.hasUnsplit) reason = this.goal?.isReached() ? "progress" : "draw";
    } catch (error) {
      if (!isAllocationFailure(error)) throw error;
      reason = "memory";
    }
    this.updateGauge();
    const complete = this.waiting === 0 && !this.hasUnsplit;
    budget.reason = complete ? null : reason;
    const stoppedBy = this.violated ? "violation" : budget.reason;
    return this.exploration(complete, stoppedBy);
  }

  private exploration(complete: boolean, stoppedBy: StopReason | null): Exploration {
    const { graph, outcomeCount, goal, rehearsed, options } = this;
    const proven = bestOf(rehearsed, goal?.proven ?? NO_COVERAGE);
    return { graph, complete, stoppedBy, outcomeCount, proven, isPunctual: options.rehearse !== undefined };
  }

  private analyseSoFar(): Analysis {
    return new GraphAnalysis(this.model, this.exploration(false, null), this.budget, this.options);
  }

  private reasonToStop(): StopReason | null {
    const { graph, budget } = this;
    const { maxStates, stopAfter } = budget.limits;
    if (this.violated && !this.awaitsLikelierViolation()) return "violation";
    if (stopAfter !== undefined && this.expansions >= stopAfter.expansions) return stopAfter.reason;
    if (this.goal?.isDue(this.estimate?.value ?? 0) && this.goal.isReached()) return "progress";
    if (maxStates !== undefined && graph.size >= maxStates) return "states";
    if (graph.transitions >= this.nextDecision && this.isDecided()) return "decided";
    if (graph.transitions < this.nextPoll) return null;
    this.nextPoll = graph.transitions + TRANSITIONS_PER_POLL;
    this.updateGauge();
    if (budget.interrupted()) return budget.reason;
    if (this.options.rehearse && !this.violated && budget.isRehearsalDue) budget.rehearse(() => this.rehearse());
    return null;
  }

  private rehearse(): void {
    const soFar = this.analyseSoFar();
    this.rehearsed = { progress: soFar.progress, unexplored: soFar.unexplored };
    this.options.rehearse?.(soFar);
  }

  private awaitsLikelierViolation(): boolean {
    // A slow state costs much and adds few transitions, so the waits that it skips count too.
    const work = this.graph.transitions + this.slow.skipped;
    if (this.patienceEnd === Infinity) this.patienceEnd = work + Math.max(work, LEAST_PATIENCE);
    return work < this.patienceEnd && (this.frontier.mayImprove?.(this.slow.states()) ?? false);
  }

  private isDecided(): boolean {
    this.nextDecision = DECISION_SPACING * this.graph.transitions;
    return this.options.isDecided?.(this.analyseSoFar()) ?? false;
  }

  /** Deals with the state whose turn it is. */
  private advance(): StopReason | null {
    const { slow } = this;
    const state = slow.isDue(this.expansions) ? NONE : this.frontier.next();
    if (state === NONE) return this.expandSlowState();
    const flags = this.model.flags(state);
    if ((flags & (SLOW | UNSPLIT)) === 0) return this.expand(state);
    if (flags & SLOW) slow.postpone(state, this.expansions);
    return null;
  }

  private expandSlowState(): StopReason | null {
    const { slow, graph } = this;
    if (slow.isEmpty) throw new Error("internal error: the model numbered a state that is in no row");
    // This expansion may take longer than all before it, so it is worth knowing first whether it is needed.
    if (this.goal?.isDueBeforeSlowWork() && this.goal.isReached()) return "progress";
    this.updateGauge();
    const firstNew = graph.size;
    const reason = this.expand(slow.take(this.expansions));
    for (let added = firstNew; added < graph.size; added++) if (this.model.flags(added) & SLOW) slow.cameBack(added);
    this.nextPoll = 0;
    return reason;
  }

  private expand(state: number): StopReason | null {
    const { graph, row } = this;
    if (!this.model.expand(state, row)) return this.budget.reason ?? "signal";
    const firstNew = graph.size;
    graph.setRow(state, row);
    this.waiting--;
    for (let added = firstNew; added < graph.size; added++) this.discover(added);
    this.frontier.extend(state, firstNew);
    this.ownEstimate?.extend(state);
    this.options.onGrowth?.(graph, this.estimate);
    this.budget.countExpansions(++this.expansions);
    return null;
  }

  private discover(state: number): void {
    const flags = this.model.flags(state);
    if (flags & ENDED) this.graph.setAbsorbing(state);
    else if (flags & UNSPLIT) this.hasUnsplit = true;
    else this.waiting++;
    if (flags & RETURNED) this.outcomeCount = Math.max(this.outcomeCount, this.model.outcome(state) + 1);
    if (!this.violated) this.violated = this.isViolation(state);
  }

  private updateGauge(): void {
    const { gauge, graph } = this;
    gauge.states = graph.size;
    gauge.transitions = graph.transitions;
    gauge.progress = Math.max(this.estimate?.value ?? 0, this.goal?.proven.progress ?? 0, this.rehearsed.progress);
    gauge.reservedBytes = Math.max(solveBytes(graph, this.outcomeCount), graph.rows.growthBytes);
  }
}

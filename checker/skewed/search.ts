/**
 * The skewed search, for programs with rare events (Lin and Maxemchuk, Algorithm 2).
 *
 * The probability of a fault is unknown, but below a limit p̂ or a power of it. A transition has level k if its
 * probability is at most p̂^k (levels.ts), and a path has the sum of its transitions' levels. Class k holds the states
 * whose lowest path has level k (classes.ts): roughly, those that it takes k faults to reach. The search explores class
 * after class, until a violation, a livelock (livelock.ts), the highest level or the end of a budget. What is left is
 * then many faults away. rounds.ts bounds the chance of getting there in one round of a protocol, and analysis.ts gives
 * the answers for whole runs.
 */
import { isAllocationFailure } from "../basics/arrays.js";
import { Budget, type Gauge, type StopReason } from "../basics/budget.js";
import { requireDevice } from "../gpu/device.js";
import { Graph } from "../graph/graph.js";
import { RowStore } from "../graph/rows.js";
import { ENDED, type Model, OBSERVED, RETURNED, Row, SLOW, START, UNSPLIT } from "../model.js";
import { solveBytes } from "../search/analysis.js";
import type { SearchOptions } from "../search/types.js";
import { Effort, ifBudgetAllows } from "../solve/effort.js";
import { type Found, SkewedAnalysis, type SkewedExploration } from "./analysis.js";
import { Classes } from "./classes.js";
import { firstObservedStates } from "./initial-states.js";
import { Levels } from "./levels.js";
import { findLivelock, type Livelock } from "./livelock.js";

export interface SkewedOptions extends Omit<SearchOptions, "strategy" | "seed"> {
  /** p̂, in (0, 1). */
  readonly rare: number;
  /** The last class to explore. */
  readonly maxLevel: number;
}

const EXPANSIONS_PER_POLL = 32;
/** Unobserved states beyond the last class may be endless. This many are expanded, or as many as the classes took. */
const EXPANSIONS_OUT_OF_TURN = 2 ** 14;
/** A path that is less likely by this factor than one to an unexplored state hardly moves the bound. */
const NEGLIGIBLE = 1e-14;
/** A pass over the graph waits until that has grown by this factor, so that all passes cost a few times the last. */
const SPACING = 1.5;
/** A smaller search is cheap to finish, and is not asked whether its verdict is decided. */
const FIRST_DECISION_TRANSITIONS = 2 ** 16;
/** For the forks of the graph in which rare events are removed, or are made choices. */
const FORK_BYTES_PER_STATE = 96;

/** Releases the model. */
export function searchSkewed(model: Model, options: SkewedOptions): SkewedAnalysis {
  if (options.device === "gpu") requireDevice();
  const budget = options.budget ?? new Budget();
  return new SkewedAnalysis(model, new SkewedSearch(model, budget, options).run(), budget, options);
}

class SkewedSearch {
  private readonly graph: Graph;
  private readonly row: Row;
  private readonly levels: Levels;
  private readonly classes: Classes;
  private readonly gauge = { states: 1, transitions: 0, progress: 0, reservedBytes: 0 } satisfies Gauge;
  /** Observed states per class. */
  private readonly sizes = [0];
  private found: Found | undefined;
  private expansions = 0;
  private settled = 0;
  private unsplit = 0;
  private outcomeCount = 0;
  /** The number of transitions at which each pass is due. */
  private readonly due = { livelock: 0, progress: 0, decision: FIRST_DECISION_TRANSITIONS };

  constructor(
    private readonly model: Model,
    private readonly budget: Budget,
    private readonly options: SkewedOptions,
  ) {
    this.graph = new Graph(new RowStore(options.rewardCount));
    this.row = new Row(options.rewardCount);
    this.levels = new Levels(options.rare);
    this.classes = new Classes(model, this.graph, this.levels);
    this.discover(this.graph.addState());
  }

  run(): SkewedExploration {
    const { budget, graph, sizes } = this;
    budget.beginSearch(this.gauge);
    let reason: StopReason | null;
    try {
      reason = this.exploreClasses() ?? this.finishTransitions();
    } catch (error) {
      if (!isAllocationFailure(error)) throw error;
      reason = "memory";
    }
    this.updateGauge();
    if (this.settled + this.unsplit < graph.size) budget.reason = reason ?? "level";
    else budget.reason = this.unsplit === 0 ? null : reason === "progress" ? reason : "draw";
    this.options.onEnd?.();
    budget.beginSolve();
    // No search is complete unless it is known whether what it explored has a livelock.
    if (!this.lookForLivelock()) budget.reason = budget.exhausted() ? "time" : "memory";
    this.model.release();
    // Progress along the way would be that of one allowed probability only, so the graph is shown just once.
    this.options.onGrowth?.(graph, undefined);
    const stoppedBy = this.found ? "violation" : budget.reason;
    while (stoppedBy === "level" && sizes.length <= this.options.maxLevel) sizes.push(0);
    return this.exploration(stoppedBy, budget.reason === null);
  }

  private exploreClasses(): StopReason | null {
    const { classes, graph, due } = this;
    for (let level = 0; level <= this.options.maxLevel; level = classes.nextLevel()) {
      while (classes.nextLevel() === level) {
        const state = classes.take();
        const reason = state === undefined ? null : (this.visit(state, level) ?? this.isEnough());
        if (reason) return reason;
      }
      // After the last class, `run` looks for a livelock in any case.
      if (graph.transitions < due.livelock || classes.nextLevel() > this.options.maxLevel) continue;
      due.livelock = SPACING * graph.transitions;
      this.lookForLivelock();
      if (this.found) return "violation";
    }
    return null;
  }

  /** A state counts as explored only from its visit on, even one that has ended. */
  private visit(state: number, level: number): StopReason | null {
    const { graph, classes, sizes } = this;
    const flags = this.model.flags(state);
    const violates = this.violates(state);
    if (flags & ENDED) {
      graph.setAbsorbing(state);
      this.settled++;
    } else if (!violates) {
      const reason = this.expand(state);
      if (reason) return reason;
      classes.relax(state);
    }
    if (flags & OBSERVED) {
      while (sizes.length <= level) sizes.push(0);
      sizes[level]++;
    }
    // A successor in this class has its final level, so its violation need not wait for a class that may be endless.
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end && !this.found; edge++) {
      if (classes.levelOf(graph.targets[edge]) === level) this.violates(graph.targets[edge]);
    }
    return this.found ? "violation" : null;
  }

  /**
   * The paper's transitions lead from one observed state to the next, and a fault beyond the last class may well lead
   * back into an explored one. So the unobserved states on the way are expanded too, lowest level first.
   */
  private finishTransitions(): StopReason | null {
    const { classes } = this;
    const limit = this.expansions + Math.max(EXPANSIONS_OUT_OF_TURN, this.expansions);
    const depth = Math.log(NEGLIGIBLE) / Math.log(this.options.rare);
    for (let end = Infinity; classes.nextLevel() < end && this.expansions < limit;) {
      const state = classes.take();
      if (state === undefined) continue;
      if (this.model.flags(state) & (OBSERVED | SLOW)) {
        end = Math.min(end, classes.levelOf(state) + depth);
        continue;
      }
      const reason = this.expand(state);
      if (reason) return reason;
      classes.relax(state);
    }
    this.due.progress = 0;
    return this.isEnough();
  }

  private expand(state: number): StopReason | null {
    const { graph, row, budget, levels } = this;
    const { maxStates = Infinity, stopAfter } = budget.limits;
    if (!graph.isUnexplored(state) || this.model.flags(state) & UNSPLIT) return null;
    if (stopAfter && this.expansions >= stopAfter.expansions) return stopAfter.reason;
    if (graph.size >= maxStates) return "states";
    if (this.expansions % EXPANSIONS_PER_POLL === 0) {
      this.updateGauge();
      if (budget.interrupted()) return budget.reason;
    }
    if (!this.model.expand(state, row)) return budget.reason ?? "signal";
    let added = graph.size;
    levels.weigh(row);
    levels.record(graph, row);
    graph.setRow(state, row);
    this.settled++;
    while (added < graph.size) this.discover(added++);
    budget.countExpansions(++this.expansions);
    return null;
  }

  private discover(state: number): void {
    if (this.model.flags(state) & UNSPLIT) this.unsplit++;
    if (this.model.flags(state) & RETURNED)
      this.outcomeCount = Math.max(this.outcomeCount, this.model.outcome(state) + 1);
  }

  private violates(state: number): boolean {
    if (!this.options.isViolation?.(state)) return false;
    this.found = { state, level: this.classes.levelOf(state), path: this.classes.pathTo(state) };
    return true;
  }

  /** Keeps a livelock unless a violation of no higher level is known. False if the budget ended first. */
  private lookForLivelock(): boolean {
    const { model, graph, levels, classes } = this;
    return (
      ifBudgetAllows(() => {
        const find = (): Livelock | undefined => {
          model.markRestarts?.(firstObservedStates(model, graph), graph.size);
          return findLivelock(model, graph, levels, classes, new Effort(this.budget, 1, false));
        };
        let livelock = find();
        if (livelock && this.findInitialStates()) livelock = find();
        const level = livelock ? classes.levelOf(livelock.state) : Infinity;
        if (livelock && level < (this.found?.level ?? Infinity))
          this.found = { ...livelock, level, path: classes.pathTo(livelock.state) };
        return true;
      }) ?? false
    );
  }

  /**
   * Expands the states before the first observation. They may lead to more initial states, and a loop through one of
   * those is no livelock. True if the graph grew.
   */
  private findInitialStates(): boolean {
    const { graph, expansions } = this;
    const prefix = new Set([START]);
    for (const state of prefix) {
      if (this.model.flags(state) & (OBSERVED | SLOW)) continue;
      if (this.expansions - expansions >= EXPANSIONS_OUT_OF_TURN || this.expand(state)) break;
      for (const target of graph.row(state).targets) prefix.add(target);
    }
    return this.expansions > expansions;
  }

  /** Whether what was explored already has the progress, or the verdict, that was asked for. */
  private isEnough(): StopReason | null {
    const { graph, due, budget, options } = this;
    const { minProgress = 1 } = budget.limits;
    const asksProgress = minProgress < 1 && graph.transitions >= due.progress;
    const asksDecision = options.isDecided !== undefined && graph.transitions >= due.decision;
    if ((!asksProgress && !asksDecision) || this.settled === graph.size) return null;
    const soFar = new SkewedAnalysis(this.model, this.exploration(null, false), budget, options);
    due.progress = SPACING * graph.transitions;
    if (asksDecision) due.decision = SPACING ** 3 * graph.transitions;
    if (asksProgress && soFar.progress >= minProgress) return "progress";
    return asksDecision && options.isDecided?.(soFar) ? "decided" : null;
  }

  private exploration(stoppedBy: StopReason | null, complete: boolean): SkewedExploration {
    const { graph, levels, sizes, found, outcomeCount } = this;
    return { graph, levels, classes: sizes, found, outcomeCount, stoppedBy, complete, proven: undefined };
  }

  private updateGauge(): void {
    const { graph } = this;
    const reservedBytes = Math.max(
      solveBytes(graph, this.outcomeCount) + FORK_BYTES_PER_STATE * graph.size,
      graph.rows.growthBytes,
    );
    Object.assign(this.gauge, { states: graph.size, transitions: graph.transitions, reservedBytes });
  }
}

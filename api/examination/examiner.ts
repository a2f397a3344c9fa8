/**
 * Concrete runs beside a search. They run the program on plain doubles, with no lazy value, saved state or trace, so
 * they are an independent witness. A violation that one meets is a counterexample like any other. A result that the
 * search calls impossible, or a frequency far outside its bounds, shows that the model is wrong, and is never a pass.
 *
 * They share the search's thread, and take short turns between its expansions. If the search ends incomplete, the same
 * runs give its estimates.
 */
import type { Budget } from "../../checker/index.js";
import { Restart } from "../../runtime/contract/plan.js";
import { fromToken } from "../../runtime/contract/trail.js";
import { catchingRefusal } from "../../runtime/program/run.js";
import { concretely, type SampledProgram } from "../../runtime/sample/load.js";
import type { Caveat, Place, Violation } from "../report/report.js";
import { Refusal } from "../request/refusal.js";
import { Runs } from "../simulation/runs.js";
import type { LiveEstimate } from "../threads/protocol.js";
import { counterexampleIn } from "../verdict/counterexample.js";
import type { PackedReport } from "../verdict/outcome-table.js";
import { Requirements } from "../verdict/requirements.js";
import { type Allowance, now } from "./allowance.js";
import { allowingForClock, discredited, withCaveat, withViolation } from "./amend.js";
import { type ClockTrial, tryOtherStarts } from "./clock-starts.js";
import { contradictionIn } from "./contradictions.js";
import { DEFAULT_SEED, Estimates } from "./estimates.js";
import type { Examined } from "./examined.js";
import { FairRuns } from "./fair-runs.js";
import { dependsOnLoading } from "./loading-samples.js";
import { LEAST_MS, Schedule } from "./schedule.js";
import { seedOf } from "./streams.js";
import { UnlikelyRuns } from "./unlikely-runs.js";

const FAIR_RUNS = 200;
const UNLIKELY_RUNS = 96;
/** The search's own counterexample is a likeliest one, so it gets this long to find one after a run has. */
const SEARCH_GRACE_MS = 2000;

export class Examiner {
  private readonly seed: number;
  private readonly schedule: Schedule;
  /** Undefined if there are to be none. */
  private readonly estimates: Estimates | undefined;
  private sampled: SampledProgram | undefined;
  private fair: FairRuns | undefined;
  private heartbeats = 0;
  private isStoodDown = false;
  private hadLastCall = false;
  private hasTriedReduction = false;
  private violation: Violation | undefined;
  private violatedAt = Infinity;
  private edge: Caveat | undefined;

  constructor(
    private readonly examined: Examined,
    private readonly budget: Budget,
    private readonly allowance: Allowance,
  ) {
    const { options, queries, isEstimable } = examined;
    this.seed = seedOf(String(options.seed ?? DEFAULT_SEED));
    this.estimates = isEstimable && options.estimate !== false ? new Estimates(queries.all, options) : undefined;
    this.schedule = new Schedule(budget, this.estimates !== undefined, options.confidence !== undefined);
  }

  /** Called between two expansions. */
  takeTurn(): void {
    const { budget, schedule } = this;
    if (budget.heartbeats === this.heartbeats) return;
    if (now() > this.violatedAt + SEARCH_GRACE_MS) budget.reason ??= "decided";
    else if (this.isWanted && schedule.isLastCall && !this.hadLastCall) {
      this.hadLastCall = true;
      this.estimate(schedule.forLastCall);
    } else if (this.isWanted && schedule.credit >= Math.max(LEAST_MS, this.fair?.leastTurn ?? 0)) {
      this.makeFairRuns(this.estimates?.planned ?? FAIR_RUNS, schedule.credit);
    }
    this.heartbeats = budget.heartbeats;
  }

  /** The search has found a violation itself. */
  standDown(): void {
    this.isStoodDown = true;
  }

  /** Called once the search is over. */
  finish(): void {
    const isComplete = this.budget.reason === null;
    if (this.isStoodDown || !(this.isWanted || isComplete)) return;
    this.crossExamine();
    if (!isComplete) this.estimate(this.schedule.forEstimate);
  }

  get liveEstimate(): LiveEstimate | undefined {
    const runs = this.sample;
    return runs && this.estimates?.live(runs);
  }

  /** The loop that concrete runs did not get out of. A program that calls `step()` is not meant to end. */
  get stuckAt(): Place | undefined {
    return this.sampled?.isClocked ? undefined : this.sampled?.sampler.stuckAt();
  }

  /** This must be the last use of the program, which it may load afresh. */
  amend(report: PackedReport): PackedReport {
    if (report.violations.length > 0) return this.confirmViolation(report);
    if (this.violation) return this.withViolation(this.unlessComplete(report, this.violation), this.violation);
    const keys = this.fair ? this.examined.program.outcomeKeys() : [];
    const contradiction = this.contradictionIn(report, keys);
    if (contradiction) return discredited(report, this.examined.queries.all, contradiction);
    const estimated = this.withEstimates(report, keys);
    const amended = this.tryOtherStarts(withCaveat(withCaveat(estimated, this.noDrawIn(report)), this.edge));
    const isSampled = amended.violations.length === 0 && amended.caveats.some(({ kind }) => kind === "loading");
    if (isSampled && dependsOnLoading(this.trial))
      throw new Restart({ ...this.examined.plan, sampledPackages: undefined });
    return amended;
  }

  /** A search that repeats one whose thread was killed does without, since a concrete run may have been the cause. */
  private get isWanted(): boolean {
    return !this.isStoodDown && this.budget.limits.stopAfter === undefined;
  }

  /** The runs that an estimate can rest on. */
  private get sample(): Runs | undefined {
    const { fair } = this;
    return fair && fair.count > fair.runs.tally.cutOff && !fair.hasChosen ? fair.runs : undefined;
  }

  private get program(): SampledProgram {
    return (this.sampled ??= this.examined.program.forSampling(this.examined.maxSteps));
  }

  private newRuns(program = this.program, needsEnd = true): Runs {
    const { interrupted } = this.allowance;
    const settings = { reduction: "auto", needsEnd, refusesChoices: false, interrupted } as const;
    const runs = new Runs(program, this.examined.queries, settings);
    runs.choosesAtRandom = true;
    return runs;
  }

  /** A program that calls `step()` mostly has no end, so its runs stop once its formulas are decided. */
  private newFairRuns(): FairRuns {
    return new FairRuns(this.newRuns(this.program, !this.program.isClocked), this.seed, this.allowance);
  }

  private makeFairRuns(count: number, milliseconds: number): void {
    if (this.violation) return;
    const fair = (this.fair ??= this.newFairRuns());
    this.schedule.spend(() => fair.growTo(count, milliseconds));
    if (fair.violation) [this.violation, this.violatedAt] = [fair.violation, now()];
  }

  private crossExamine(): void {
    const { schedule, allowance } = this;
    this.makeFairRuns(FAIR_RUNS, Math.max(LEAST_MS, schedule.credit));
    if (this.violation || !this.fair?.mostSteps) return;
    const unlikely = new UnlikelyRuns(this.newRuns(), this.seed, this.fair.mostSteps);
    concretely(() => allowance.repeat(schedule.forUnlikelyRuns, UNLIKELY_RUNS, (index) => unlikely.make(index)));
    ({ violation: this.violation, edge: this.edge } = unlikely);
  }

  /** To show that a choice cannot matter is costly, so it is tried only here, when an estimate is sure to be of use. */
  private estimate(milliseconds: number): void {
    const { estimates } = this;
    if (!estimates) return;
    if (this.fair?.hasChosen !== false && !this.hasTriedReduction) {
      this.hasTriedReduction = true;
      this.fair = this.newFairRuns();
    }
    this.fair!.runs.choosesAtRandom = this.fair!.hasChosen;
    this.makeFairRuns(estimates.planned, milliseconds);
  }

  private withEstimates(report: PackedReport, keys: readonly string[]): PackedReport {
    const { estimates, sample } = this;
    if (report.complete || !estimates || !sample) return report;
    return estimates.decide(estimates.addTo(report, keys, sample), sample);
  }

  /** A complete search that has missed a violation is wrong. */
  private unlessComplete(report: PackedReport, { kind }: Violation): PackedReport {
    const isKnown = kind === "ltl" && report.properties.some((each) => each.kind === kind && each.verdict === "fail");
    if (!report.complete || isKnown) return report;
    return discredited(report, this.examined.queries.all, "A run on plain numbers fails");
  }

  private withViolation(report: PackedReport, violation: Violation): PackedReport {
    const isBroken = ({ kind, text }: { kind: string; text: string }): boolean =>
      kind === violation.kind && violation.message.includes(` ${text} does not hold`);
    return withViolation(
      report,
      violation,
      this.examined.queries.all.flatMap((query, i) => (isBroken(query) ? i : [])),
    );
  }

  /** The search's counterexample must fail on plain numbers too, as it will have to in a replay. */
  private confirmViolation(report: PackedReport): PackedReport {
    const [{ kind, trail }] = report.violations;
    if (kind === "ltl" || kind === "livelock") return report;
    const { queries } = this.examined;
    const replayed = catchingRefusal(() => this.program.sampler.follow(fromToken(trail)));
    if (!(replayed instanceof Refusal)) {
      if (replayed.ending.kind === "interrupted") return report;
      if (counterexampleIn(replayed, new Requirements(queries, this.program.aboutResult))) return report;
    }
    const doubted = discredited(report, queries.all, "The search's counterexample does not fail on plain numbers");
    this.crossExamine();
    return this.violation ? this.withViolation(doubted, this.violation) : doubted;
  }

  /** Runs know no rare events, so their frequencies say nothing about a search that has some. */
  private contradictionIn(report: PackedReport, keys: readonly string[]): string | undefined {
    const { fair } = this;
    if (!fair || fair.count === 0 || report.skewed?.usesRare) return undefined;
    const evidence = { tally: fair.runs.tally, results: fair.runs.countedResults() };
    return contradictionIn(report, keys, evidence);
  }

  private noDrawIn({ complete, stats }: PackedReport): Caveat | undefined {
    if (!complete || stats.nodes !== undefined || this.examined.program.usesDraws()) return undefined;
    return { kind: "no-draw", message: "No draw was looked at or returned, and nothing was chosen: there was one run" };
  }

  private get trial(): ClockTrial {
    const { program, queries, options, reload } = this.examined;
    return {
      queries,
      allowance: this.allowance,
      seed: this.seed,
      comparesChances: options.uniform === true,
      baseModules: program.baseModules,
      newRuns: () => this.newRuns(),
      reload: (baseModules) => this.newRuns(reload(baseModules)),
    };
  }

  private tryOtherStarts(report: PackedReport): PackedReport {
    const { queries, options } = this.examined;
    const finding = tryOtherStarts(this.trial, options);
    if (!finding) return report;
    const amended = allowingForClock(report, queries.all, finding);
    return finding.violation ? this.withViolation(amended, finding.violation) : amended;
  }
}

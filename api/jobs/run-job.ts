/** One check, in a worker: the runtime's model goes through the checker and comes out as a report. */
import {
  type Analysis,
  Budget,
  type Limits,
  search,
  type SearchOptions,
  searchSkewed,
  type StatePredicate,
} from "../../checker/index.js";
import { type Model, RETURNED } from "../../checker/model.js";
import { DEFAULT_PLAN, type Plan, Restart } from "../../runtime/contract/plan.js";
import type { Program } from "../../runtime/contract/program.js";
import { Allowance } from "../examination/allowance.js";
import { loadExamined } from "../examination/examined.js";
import { Examiner } from "../examination/examiner.js";
import { AttachmentsCollector } from "../export/attachments.js";
import { DEFAULT_MAX_LEVEL, DEFAULT_RARE, MEMORY_RESERVE, type RunOptions } from "../request/options.js";
import type { Queries } from "../request/queries.js";
import type { Job, LiveEstimate, News, WorkerData } from "../threads/protocol.js";
import { buildReport, type Check } from "../verdict/build-report.js";
import { Judge } from "../verdict/judge.js";
import { assertRewardsExist, ResultNumbers } from "../verdict/means.js";
import { OutcomeCollector, type PackedReport } from "../verdict/outcome-table.js";
import { Rehearsal } from "../verdict/rehearsal.js";
import { Requirements } from "../verdict/requirements.js";
import { Diagnoser } from "./diagnosis.js";
import { rareEventsUnder, skewedPartOf } from "./skewed.js";

/** A chance far below the rounding error that every interval allows for. */
const NEGLIGIBLE = 1e-18;
/** A misspelt reward must not have to wait for an endless search to run out of memory. */
const TRANSITIONS_TO_MEET_REWARDS = 1e6;
/** The most of a time limit that goes to the solve. An invariant or a formula gains more from a longer search. */
const SOLVE_SHARE = { values: 0.5, verdicts: 0.1 };

type RunJob = Extract<Job, { kind: "run" }>;

export function runJob(job: RunJob, data: WorkerData, post: (news: News) => void): PackedReport {
  const { options } = job;
  const plan = job.plan ?? firstPlanFor(options);
  // Heartbeats begin while the program loads, before there is an examiner.
  let estimateSoFar = (): LiveEstimate | undefined => undefined;
  const limits = limitsFor(job, data, (heartbeat) => post({ kind: "heartbeat", heartbeat, estimate: estimateSoFar() }));
  const budget = new Budget(limits);
  const allowance = new Allowance(budget);
  const attachments = options.attachments && new AttachmentsCollector(options.attachments, limits);
  const examined = loadExamined(options, plan, allowance.interrupted);
  const { program, queries } = examined;
  const check = prepareCheck(program, queries, options);
  const examiner = new Examiner(examined, budget, allowance);
  const diagnoser = new Diagnoser(program);
  estimateSoFar = (): LiveEstimate | undefined => examiner.liveEstimate;

  const roomForReport = (): void =>
    void (limits.maxMemory = data.maxMemory - MEMORY_RESERVE - check.outcomes.reportBytes);
  const analysis = explore(program.model, options, plan, {
    budget,
    isViolation: stateInspector(check, roomForReport, () => examiner.standDown()),
    isDecided: earlyEndFor(check, options),
    rehearse: (soFar) => check.rehearsal.hold(check.judge, queries.all, soFar),
    onGrowth(graph, estimate) {
      attachments?.onGrowth(graph, estimate);
      diagnoser.onGrowth(graph, estimate);
      examiner.takeTurn();
    },
    onEnd() {
      diagnoser.onEnd();
      examiner.finish();
    },
    rewardCount: queries.rewards.length,
  });
  assertRewardsExist(program, queries.rewards);
  if (mayHideOverflow(analysis, program.safeRunLength())) throw new Restart({ ...plan, dropTailCalls: false });

  const skewedPart = skewedPartOf(analysis, options);
  const report = { ...buildReport(check, analysis), ...skewedPart };
  const attached = attachments && {
    attachments: attachments.finish(program, queries, report.outcomes.texts, analysis),
  };
  const diagnosed = diagnoser.finish(report, examiner.stuckAt);
  return { ...examiner.amend(report), ...diagnosed, ...attached };
}

function firstPlanFor(options: RunOptions): Plan {
  return {
    ...DEFAULT_PLAN,
    snapshots: options.snapshots ?? true,
    rareEvents: rareEventsUnder(options),
    sampledPackages: [],
    ...options.plan,
  };
}

function limitsFor(
  { options, stopAfter }: RunJob,
  { maxMemory, deadline, monitor, stopFlag }: WorkerData,
  onHeartbeat: Limits["onHeartbeat"],
): Limits & { maxMemory: number } {
  const { properties = [] } = options;
  const asksForValues =
    properties.length === 0 || properties.some(({ kind }) => kind !== "invariant" && kind !== "ltl");
  return {
    maxMemory: maxMemory - MEMORY_RESERVE,
    maxStates: options.maxStates,
    minProgress: options.minProgress,
    deadline,
    solveShare: asksForValues ? SOLVE_SHARE.values : SOLVE_SHARE.verdicts,
    monitor,
    stopAfter,
    signalled: () => stopFlag[0] !== 0,
    onHeartbeat,
  };
}

/** Sets up all that reads the program's states. */
function prepareCheck(program: Program, queries: Queries, { precision }: RunOptions): Check {
  const requirements = new Requirements(queries, program.aboutResult);
  const results = new ResultNumbers(program);
  const outcomes = new OutcomeCollector((index) => program.outcome(index));
  return {
    program,
    queries,
    requirements,
    results,
    outcomes,
    rehearsal: new Rehearsal(),
    judge: new Judge(program, requirements, results, precision),
  };
}

/** Sees each new state once: collects its result, and says whether it is a violation. */
function stateInspector(
  { program, queries, requirements, results, outcomes }: Check,
  onResult: () => void,
  onViolation: () => void,
): StatePredicate {
  const { model } = program;
  const averagesResults = queries.all.some((query) => query.kind === "mean" && query.reward === undefined);
  return (state) => {
    const flags = model.flags(state);
    if (flags & RETURNED) {
      outcomes.collectUpTo(model.outcome(state));
      if (averagesResults) results.at(model.outcome(state));
      onResult();
    }
    if (requirements.breachIn(flags, model.labels(state)) === undefined) return false;
    onViolation();
    return true;
  };
}

/** Undefined if nothing but a violation or a budget can end the search before it is complete. */
function earlyEndFor({ program, queries, judge }: Check, { uniform }: RunOptions): SearchOptions["isDecided"] {
  const knowsRewards = (): boolean => queries.rewards.every((name) => program.rewardNames().includes(name));
  if (knowsRewards() && !queries.all.some(({ kind, threshold }) => kind === "ltl" || threshold)) return undefined;
  return (soFar) => {
    if (soFar.transitions >= TRANSITIONS_TO_MEET_REWARDS) assertRewardsExist(program, queries.rewards);
    return knowsRewards() && judge.isDecided(queries.all, soFar, uniform);
  };
}

function explore(model: Model, options: RunOptions, plan: Plan, hooks: SearchOptions): Analysis {
  const { search: strategy, precision, solver, device, rare = DEFAULT_RARE, maxLevel = DEFAULT_MAX_LEVEL } = options;
  const settings = { ...hooks, precision, device, solver: solver === "lp" ? undefined : solver };
  return strategy === "skewed" || plan.rareEvents === "explored"
    ? searchSkewed(model, { ...settings, rare, maxLevel })
    : search(model, { ...settings, strategy });
}

/** Whether runs that are long enough to overflow the stack, through calls that states leave out, could matter. */
function mayHideOverflow(analysis: Analysis, safeRunLength: number): boolean {
  return safeRunLength !== Infinity && !(analysis.outlasts(safeRunLength, NEGLIGIBLE) < NEGLIGIBLE);
}

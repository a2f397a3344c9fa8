/**
 * A search fixes the time at which the clock starts, and a real program starts at any time. So a program that has read
 * the clock is run again at other starts, each time on the same draws as a run at the search's own start. Whatever
 * differs between the two is due to the clock.
 */
import { readings } from "../../runtime/async/clock.js";
import type { ClockStart } from "../../runtime/contract/clock-start.js";
import type { Place } from "../../instrument/refusal.js";
import { machine } from "../../runtime/machine/machine.js";
import { catchingRefusal } from "../../runtime/program/run.js";
import { concretely } from "../../runtime/sample/load.js";
import { withIdealGenerators } from "../../runtime/seeded/outputs.js";
import type { Violation } from "../report/report.js";
import type { CommonOptions } from "../request/options.js";
import type { Queries } from "../request/queries.js";
import { Refusal } from "../request/refusal.js";
import type { Runs } from "../simulation/runs.js";
import { type Allowance, processorTime } from "./allowance.js";
import { isOneRenaming } from "./renaming.js";
import { fairStream, skewedStream, type Stream } from "./streams.js";

/** Dates that code treats specially: a weekend far ahead, a leap day, a year's end, and the start of summer time. */
const SPECIAL_DATES = [
  "2037-08-15T13:47:29.863Z",
  "2028-02-29T23:59:59.999Z",
  "2022-12-31T23:59:59.500Z",
  "2030-03-31T00:59:59.990Z",
].map(Date.parse);
const [EARLIEST, LATEST] = [Date.UTC(2020, 0), Date.UTC(2040, 0)];

const MOST_BASELINES = 72;
const MOST_PAIRS = 128;
/** So many pairs are compared in spite of `TRIAL_MS`, once the clock is seen to matter. */
const LEAST_PAIRS = 32;
const TRIAL_MS = 25;
/** Loading modules again takes longer than a run, and so may the hunt for a failure once the clock matters. */
const LONG_TRIAL_MS = 400;

export interface ClockFinding {
  readonly place: Place | undefined;
  /** False if no concrete run got to a reading of the clock. */
  readonly wasTried: boolean;
  /** The first start at which anything differs. */
  start: ClockStart | undefined;
  /** The positions of the queries whose truth or value differs. */
  readonly changed: Set<number>;
  /** Whether a start does more to the results than rename them. Looked at only if the trial asks. */
  changesChances: boolean;
  violation: Violation | undefined;
}

export interface ClockTrial {
  readonly queries: Queries;
  readonly allowance: Allowance;
  readonly seed: number;
  /** Whether it is asked if all results are equally likely. */
  readonly comparesChances: boolean;
  /** The number of modules that the search did not run again and again. */
  readonly baseModules: number;
  newRuns(): Runs;
  /** Loads the program afresh, so that each run loads all modules but the first `baseModules`. */
  reload(baseModules: number): Runs;
}

/** All that is compared: how the run ended, and then what each query saw of it. */
type Signature = readonly [ending: string, ...perQuery: string[]];

/** Undefined if the clock was not read, or its start is fixed. The program may be a fresh one afterwards. */
export function tryOtherStarts(trial: ClockTrial, options: CommonOptions): ClockFinding | undefined {
  const { count, place, modulesBefore, start } = readings;
  if (count === 0 || options.now !== undefined) return undefined;
  const wasReadWhileLoading = modulesBefore < trial.baseModules;
  const baselinesBy = (runs: Runs): Baseline[] =>
    withIdealGenerators(() => concretely(() => baselinesOf(trial, runs, wasReadWhileLoading)));
  // A package that drew as it joined the base heap draws in each run once it is loaded again, which shifts all draws.
  const reloaded = wasReadWhileLoading && machine.hasSeeds ? trial.reload(modulesBefore) : undefined;
  const baselines = baselinesBy(reloaded ?? trial.newRuns());
  const finding: ClockFinding = {
    place,
    wasTried: false,
    start: undefined,
    changed: new Set(),
    changesChances: false,
    violation: undefined,
  };
  if (!baselines.some(({ mayDiffer }) => mayDiffer)) return finding;

  const runs = reloaded ?? (wasReadWhileLoading ? trial.reload(modulesBefore) : trial.newRuns());
  const startAt = (index: number): ClockStart => otherStart(start, index, trial.seed, options.hostClock !== undefined);
  return withIdealGenerators(() => concretely(() => comparePairs(trial, runs, baselines, startAt, finding)));
}

export interface Baseline {
  readonly stream: () => Stream;
  readonly signature: Signature;
  /** Only a run that reads the clock can differ at another start. */
  readonly mayDiffer: boolean;
}

/** Runs at the search's own start. */
export function baselinesOf(
  { queries, allowance, seed }: ClockTrial,
  runs: Runs,
  wasReadWhileLoading: boolean,
): Baseline[] {
  const baselines: Baseline[] = [];
  const started = processorTime();
  allowance.repeat(wasReadWhileLoading ? LONG_TRIAL_MS : TRIAL_MS, MOST_BASELINES, (index) => {
    const stream = (): Stream => (index % 2 === 0 ? fairStream : skewedStream)(seed, index >> 1);
    const before = readings.count;
    const { signature } = runOnce(runs, queries, stream());
    if (signature) baselines.push({ stream, signature, mayDiffer: wasReadWhileLoading || readings.count > before });
    return processorTime() > started + TRIAL_MS;
  });
  return baselines;
}

function comparePairs(
  { queries, allowance, comparesChances }: ClockTrial,
  runs: Runs,
  baselines: readonly Baseline[],
  startAt: (index: number) => ClockStart,
  blank: ClockFinding,
): ClockFinding {
  const finding = { ...blank };
  const started = processorTime();
  const readers = baselines.filter(({ mayDiffer }) => mayDiffer);
  allowance.repeat(LONG_TRIAL_MS, MOST_PAIRS, (index) => {
    const baseline = readers[index % readers.length];
    const start = (readings.start = startAt(index));
    const { signature, violation } = runOnce(runs, queries, baseline.stream());
    if (!signature) return true;
    finding.wasTried = true;
    const differs = signature.map((part, i) => part !== baseline.signature[i]);
    for (let i = 1; i < differs.length; i++) if (differs[i]) finding.changed.add(i - 1);
    if (comparesChances && differs[0] && !finding.changesChances) {
      const others = baselines.filter((each) => each.signature[0] !== baseline.signature[0]);
      const other = others.length > 0 ? others[index % others.length] : baselines[(index + 1) % baselines.length];
      const [otherEnding = ""] = runOnce(runs, queries, other.stream()).signature ?? [];
      finding.changesChances = !isOneRenaming([baseline.signature[0], signature[0]], [other.signature[0], otherEnding]);
    }
    if (violation) Object.assign(finding, { violation, start });
    else if (differs.includes(true)) finding.start ??= start;
    const isOwed = finding.start !== undefined && index < LEAST_PAIRS;
    return violation !== undefined || (!isOwed && processorTime() > started + TRIAL_MS);
  });
  return finding;
}

/** There is no signature if the time ran out. */
function runOnce(runs: Runs, queries: Queries, stream: Stream): { signature?: Signature; violation?: Violation } {
  runs.reset();
  const run = catchingRefusal(() => runs.next(stream));
  if (run instanceof Refusal) return { signature: [run.message, ...queries.all.map(() => "refused")] };
  if (run.isInterrupted) return {};
  const ending = `${run.flags} ${run.result === undefined ? "" : runs.results.keys()[run.result]}`;
  const seen = queries.all.map((query, i) => {
    if (query.kind === "steady") return `${runs.labelDigest}`;
    if (query.kind !== "mean") return `${run.truths[i]}`;
    return query.reward === undefined ? ending : `${runs.program.sampler.earned[query.reward]}`;
  });
  return { signature: [ending, ...seen], violation: run.isViolated ? runs.explain(run) : undefined };
}

/** A live function may hold times that its test took a moment ago, so its clock can only be a little further on. */
function otherStart({ date, uptime, monotonic }: ClockStart, index: number, seed: number, isLive: boolean): ClockStart {
  const draw = fairStream(~seed, index);
  if (isLive) {
    const later = 1 + ((7 * index) % 20);
    return { date: date + later, uptime: uptime + later, monotonic: monotonic + later };
  }
  return {
    date: SPECIAL_DATES[index] ?? Math.floor(EARLIEST + draw() * (LATEST - EARLIEST)),
    uptime: 20 + Math.floor(draw() * 1000),
    monotonic: Math.floor(draw() * 2 ** 32),
  };
}

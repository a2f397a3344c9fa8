/** What a simulation is asked, what its threads are sent, and what comes back. All of it is plain data. */
import type { ReductionName } from "../../checker/simulation/resolver.js";
import type { Tally } from "../../checker/simulation/tally.js";
import type { Plan } from "../../runtime/contract/plan.js";
import type { Interval, Property, Report, Result, Stats, Violation } from "../report/report.js";
import type { CommonOptions } from "../request/options.js";
import type { FinalMessage } from "../threads/protocol.js";

export type { ReductionName };

export const DEFAULT_EPSILON = 0.01;
export const DEFAULT_CONFIDENCE = 0.95;
export const DEFAULT_MAX_STEPS = 100_000;

export interface SimulationSettings {
  /** Half the width that no interval for a probability may exceed. */
  readonly epsilon?: number | undefined;
  readonly confidence?: number | undefined;
  /** Exactly this many runs, whatever `epsilon` and the thresholds ask for. */
  readonly runs?: number | undefined;
  /** By default one is picked at random. The report names it. */
  readonly seed?: string | number | undefined;
  readonly workers?: number | undefined;
  /** The most draws, choices and ticks in one run. */
  readonly maxSteps?: number | undefined;
  readonly reduction?: ReductionName | undefined;
  /** The URL of a Redis server, through which `tsjpf worker` takes the runs. */
  readonly queue?: string | undefined;
}

export type SimulationOptions = CommonOptions & SimulationSettings;

/** Everything that determines the runs, apart from the batch that they belong to. */
export interface Experiment {
  readonly program: CommonOptions;
  readonly seed: string;
  readonly maxSteps: number;
  readonly reduction: ReductionName;
  /** Set once the runtime has asked for another plan than the first. */
  readonly plan?: Plan | undefined;
}

/** Runs that draw from one stream of numbers, which depends only on the seed and the index. */
export interface Batch {
  readonly index: number;
  readonly runs: number;
}

export interface CountedResult extends Result {
  readonly key: string;
  count: number;
}

export interface Findings {
  /** A violation ends the batch, so this may count fewer runs than were asked for. */
  readonly tally: Tally;
  /** In the order in which they first came. */
  readonly results: readonly CountedResult[];
  readonly violation?: Violation | undefined;
  readonly rewardNames: readonly string[];
  readonly caveats?: Report["caveats"];
  /** All that a thread has recorded, if this batch added to it. */
  readonly answers?: Answers | undefined;
}

export type Reply = FinalMessage<Findings>;

/** What a program has learnt about its machine, by question. See journal.ts. */
export type Answers = Map<string, Uint8Array>;

/** A thread of a queue records those answers, or else plays them back. Any other thread just looks. */
export type JournalUse = "record" | Answers | undefined;

/** Why a worker cannot run a batch: it lacks an answer, or its machine differs in a way that would show. */
export type Unable =
  { readonly kind: "unanswered" } | { readonly kind: "unlike"; readonly difference: string; readonly hint: string };

/** Where batches run. A reply is a function of the experiment and the batch alone. */
export interface Runner {
  /** How many batches are worth having under way. */
  readonly capacity: number;
  run(batch: Batch): Promise<Reply>;
  close(): Promise<void>;
}

export interface SimulatedProperty extends Property {
  /** For a verdict that rests on a test: it may be wrong, whatever the confidence, if the true value lies in here. */
  readonly indifference?: Interval;
}

export interface SimulationReport extends Report {
  readonly properties: readonly SimulatedProperty[];
  readonly simulation: {
    readonly seed: string;
    /** Each interval holds its true value with at least this probability. */
    readonly confidence: number;
    readonly epsilon: number;
    /** Robbins's intervals are for runs whose number was not fixed in advance. */
    readonly intervals: "clopper-pearson" | "robbins";
    readonly maxSteps: number;
    /** Runs that reached `maxSteps`. */
    readonly cutOff: number;
    /** Runs whose result found no room among the outcomes. */
    readonly unlisted: number;
    /** Present if a run met a choice. */
    readonly reduction?: {
      readonly confluence: number;
      readonly por: number;
      readonly lookahead: number;
      readonly statesHeld: number;
    };
  };
  readonly stats: Stats & { readonly runs: number };
}

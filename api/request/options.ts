/** What a caller may ask for. Plain data, so that it can cross threads. */
import type { DeviceName, SolverName, StrategyName } from "../../checker/index.js";
import type { ClockStart } from "../../runtime/contract/clock-start.js";
import type { Plan } from "../../runtime/contract/plan.js";
import type { PropertyKind } from "../report/report.js";

export { SOLVER_NAMES, STRATEGY_NAMES } from "../../checker/basics/names.js";
export type { DeviceName, SolverName, StrategyName };

export type EngineName = "explicit" | "symbolic";

export const PROPERTY_KINDS = ["invariant", "prob", "ltl", "mean", "steady"] as const satisfies PropertyKind[];

/** A property, as the flag of that name takes it. */
export interface PropertyRequest {
  readonly kind: PropertyKind;
  readonly text: string;
}

export const MEBIBYTE = 2 ** 20;
export const DEFAULT_MAX_MEMORY = 2048 * MEBIBYTE;
/** Node, a second thread and the compiler take about 135 MiB before the first state, and the budget keeps a reserve. */
export const LEAST_MAX_MEMORY = 200 * MEBIBYTE;
/** A check stops this far below the cap, so that it does so before the main thread has to kill it. */
export const MEMORY_RESERVE = 24 * MEBIBYTE;

export const DEFAULT_RARE = 1e-4;
/** The report lists every class, so even a search that is not told to stop at a level has a last one. */
export const DEFAULT_MAX_LEVEL = 100_000;
export const HIGHEST_MAX_LEVEL = 10_000_000;

/** Ends the name of a program that was written for a live function. */
export const CAPTURED_SUFFIX = ".captured.cjs";

/** The bytes in a size such as 500M. */
export function bytesIn(size: string): number | undefined {
  const [, amount, unit] = /^(\d{1,15}(?:\.\d+)?)\s*(?:([KMGT])i?)?B?$/i.exec(size) ?? [];
  return amount === undefined
    ? undefined
    : Math.floor(Number(amount) * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0));
}

/** A file that is written under a temporary name, and renamed when it is whole. */
export interface PendingFile {
  readonly flag: string;
  /** As the user wrote it. */
  readonly name: string;
  /** Absolute, and past any symbolic link. */
  readonly target: string;
  readonly temporary: string;
}

/** Plain data, since the worker that holds the graph does the writing. */
export interface ExportPlan {
  readonly extension: string;
  /** The file that was named, and then its companions. */
  readonly pendingFiles: readonly PendingFile[];
}

export interface AttachmentsRequest {
  /** Whether to gather what a page draws. */
  readonly figures: boolean;
  /** The worker writes the files, and the caller publishes or discards them. */
  readonly export: ExportPlan | undefined;
}

export const GENERATOR_NAMES = /^[A-Za-z_$][\w$]*(,[A-Za-z_$][\w$]*)*$/;

/** What a search and a replay have in common. */
export interface CommonOptions {
  /** The entry module, absolute or relative to the working directory. If there is no such file, a package. */
  readonly file: string;
  /** The entry module's text, if it is in no file. */
  readonly text?: string | undefined;
  readonly entry?: string | undefined;
  /** An expression in the module's scope, in the place of `entry` and `args`. */
  readonly call?: string | undefined;
  readonly args?: readonly unknown[] | undefined;
  readonly properties?: readonly PropertyRequest[] | undefined;
  /** Fixes the date at which the clock starts, in milliseconds since the epoch. */
  readonly now?: number | undefined;
  /** The functions that are to count as ideal generators, with commas between. See `GENERATOR_NAMES`. */
  readonly generator?: string | undefined;
  /** For a live function, which may have captured times: what the clocks of its process showed. */
  readonly hostClock?: ClockStart | undefined;
  /** Resident memory of the whole process, in bytes. */
  readonly maxMemory?: number | undefined;
  /** In seconds. */
  readonly timeout?: number | undefined;
}

export interface RunOptions extends CommonOptions {
  /** Asks whether all results are equally likely. */
  readonly uniform?: boolean | undefined;
  readonly search?: StrategyName | "skewed" | undefined;
  /** For the skewed search: p̂, and the last class to explore. */
  readonly rare?: number | undefined;
  readonly maxLevel?: number | undefined;
  readonly engine?: EngineName | undefined;
  readonly maxStates?: number | undefined;
  readonly minProgress?: number | undefined;
  readonly precision?: number | undefined;
  readonly solver?: SolverName | "lp" | undefined;
  readonly device?: DeviceName | undefined;
  /** False turns off the estimates of an incomplete search. */
  readonly estimate?: boolean | undefined;
  /** Lets a verdict rest on estimates that hold with this probability. */
  readonly confidence?: number | undefined;
  readonly seed?: string | number | undefined;
  /** False runs every path again from the start. */
  readonly snapshots?: boolean | undefined;
  /** Settles parts of the first plan. No flag or public option sets it. */
  readonly plan?: Partial<Plan> | undefined;
  readonly attachments?: AttachmentsRequest | undefined;
}

export interface ReplayOptions extends CommonOptions {
  readonly trail: string;
}

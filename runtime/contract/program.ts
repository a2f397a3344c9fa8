/** What the runtime offers to the layers above it. */
import type { Model, Path } from "../../checker/model.js";
import type { Place } from "../../instrument/refusal.js";
import type { ClockStart } from "./clock-start.js";
import type { Plan } from "./plan.js";

export interface ProgramOptions {
  /** The entry module, as an absolute path. */
  readonly file: string;
  /** The same as it was written. If there is no such file, it may name an installed package. */
  readonly specifier?: string | undefined;
  /** The entry module's text, if it is in no file. */
  readonly text?: string | undefined;
  readonly entry: string | undefined;
  /** An expression in the entry module's scope, which takes the place of `entry` and `args`. */
  readonly call?: string | undefined;
  readonly args: readonly unknown[];
  /** Exported names, or expressions in the entry module's scope with or without braces. Atom `i` is label `i`. */
  readonly atoms: readonly string[];
  /** The rewards to count, in the order of `Row.rewards`. */
  readonly rewards?: readonly string[];
  readonly plan: Plan;
  /** By default `DEFAULT_CLOCK`. */
  readonly clock?: ClockStart | undefined;
  /** Whether no other start will be tried, so that a seed from the clock is a fixed one. */
  readonly isClockFixed?: boolean | undefined;
  /** The names of the functions that the user declares to be ideal generators. */
  readonly generators?: readonly string[] | undefined;
  /** Asked now and then while the program runs without a draw. True abandons the run. */
  readonly interrupted: () => boolean;
}

/** A loaded program. It takes over its thread's globals, so a thread can hold only one at a time. */
export interface Program {
  readonly model: Model;
  /** Per atom: whether it speaks of the result, and so is false until the entry returns. */
  readonly aboutResult: readonly boolean[];
  /** Whether states are observed at `step()`, and not before each draw. */
  readonly isClocked: boolean;
  outcome(index: number): Result;
  /** Per outcome, a text that equals the key of the same result in a `Results` table of concrete runs. */
  outcomeKeys(): string[];
  /** Whether the search has seen any run look at a draw, return one, or make a choice. */
  usesDraws(): boolean;
  /** How many modules are in the base heap. The others load in every run. */
  readonly baseModules: number;
  /** The names that the source passes to `reward()` as literals, and those that any run has passed. */
  rewardNames(): string[];
  /**
   * Runs a path again from the start, to transcribe it as source lines and draws. A loop is listed once, at the end.
   */
  explain(path: Path, loop?: Path): Transcript;
  /** The same, with a trail that tells a replay to look for the livelock. */
  explainLivelock(path: Path, loop: Path): Transcript;
  /** Runs a path again that ends in an observed state, to describe that state. */
  describeState(path: Path): StateDescription;
  /** Runs a path again whose last branch is a scheduler's choice, to describe that choice. */
  describeChoice(branches: Path["branches"]): ChoiceDescription;
  /** What the runs so far have assumed or left out, at most one of each kind. */
  caveats(): readonly RunCaveat[];
  /** The places at which states could not be saved, and so did not merge. Most costly first. */
  unmerged(): Unmerged[];
  /** The uses of a draw at which runs were left unexplored, in the order in which they were met. */
  unsplit(): Unsplit[];
  /** After a search that was cut short: what kept growing in its states. Widest first. */
  growing(): readonly Growing[];
  /** After such a search: the variables that differ most between its states. */
  varying(): readonly Varying[];
  /** After such a search: the loop in which a transition that never got to its end was going round. */
  stuckAt(): Place | undefined;
  /** The loop in which a run stays, after a path to a state from which no run ends. */
  loopAfter(path: Path): Place | undefined;
  /**
   * After such a search: where the ranges of lazy draws kept being halved, if that made a large share of its states.
   */
  halving(): Place | undefined;
  /**
   * Dropped tail calls hide the depth of the stack. No run of at most this many transitions can have
   * overflowed it unseen. Infinite unless the program recursed through a dropped call.
   */
  safeRunLength(): number;
}

export interface Result {
  /** As `console.log` shows it inside an array, on one line. */
  readonly text: string;
  /** Present if JSON can hold the result. */
  readonly value?: unknown;
  /** Present if the result is a draw that nothing has split further: where it lies, and its mean there. */
  readonly range?: Interval;
  readonly mean?: () => Interval;
  /** Present if the result stands for too many values to list. */
  readonly pattern?: Pattern;
}

export interface Pattern {
  /** Unless `evenness` is known, there may be fewer. */
  readonly count: number;
  readonly evenness: "even" | "uneven" | undefined;
  /** Present if the values are all the lists of `size` different integers below `from`. */
  readonly deal?: { readonly size: number; readonly from: number };
}

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

/** One draw or choice, such as "Math.random() in [0.5, 0.75)" or "flip(0.3) is true". */
export interface Step extends Place {
  readonly text: string;
  /** In a replay: what the user's code made of it. */
  readonly values?: readonly NamedValue[];
}

/** A variable, a part of one, or a formula, as the source writes it, and its value in short. */
export interface NamedValue {
  readonly name: string;
  readonly text: string;
}

export type Ending =
  | { readonly kind: "returned"; readonly result: Result }
  | { readonly kind: "error"; readonly message: string; readonly place: Place | undefined }
  | { readonly kind: "deadlock"; readonly place: Place | undefined }
  /** The path ends in an observed state from which the program would go on. */
  | { readonly kind: "paused"; readonly place: Place | undefined }
  | { readonly kind: "interrupted" };

export interface Transcript {
  readonly steps: readonly Step[];
  readonly ending: Ending;
  /** The atoms that hold in the last state, as in `Model.labels`. */
  readonly labels: number;
  /** A token from which `replayProgram` runs the same path. */
  readonly trail: string;
  /** If the run ends in a loop: the steps from this index on repeat for ever. */
  readonly loopStart?: number | undefined;
}

export interface StateDescription {
  readonly steps: readonly Step[];
  /** Where the program stands, and then its callers. There are none if it has ended. */
  readonly places: readonly Place[];
  /** The user's locals that will still be read, innermost first, and then the entry module's variables. */
  readonly variables: readonly NamedValue[];
}

export interface ChoiceDescription {
  readonly step: Step;
  /** As in `StateDescription`, just before the choice. */
  readonly variables: readonly NamedValue[];
}

/** The labels of the observed states along a trail, but for the last state of a run that ends. */
export interface Observations {
  readonly labels: readonly number[];
  /** If the run keeps to the trail's loop: the states from this index on repeat. It is -1 if none was ever observed. */
  readonly loopStart: number | undefined;
}

export interface RunCaveat {
  readonly kind:
    "dropped-work" | "collision" | "generator" | "look-alike" | "engine" | "bundler" | "loading" | "captured";
  readonly message: string;
  readonly place: Place | undefined;
}

export interface Unsplit extends Place {
  readonly message: string;
  readonly hint: string;
}

export interface Unmerged extends Place {
  readonly reason: string;
  readonly states: number;
}

/**
 * A number or a size, such as "at.x" or "log.length", at the declaration of its variable, with its range in a sample of
 * states.
 */
export interface Growing extends Place {
  readonly name: string;
  readonly least: number;
  readonly greatest: number;
}

/** A variable at its declaration, or with an empty name, what a call holds. */
export interface Varying extends Place {
  readonly name: string;
  readonly kind: "array" | "string" | "number" | "set" | "map" | "object";
  /** It had so many different values in `sampled` states. */
  readonly values: number;
  readonly sampled: number;
}

/** Receives the program's console output during a replay. */
export type Printer = (stream: "stdout" | "stderr", text: string) => void;

export interface Replay extends Transcript {
  /** Present if they were asked for, and the replay was not interrupted. */
  readonly observations?: Observations | undefined;
  /** Whether the trail is that of a livelock, and the run still keeps to its loop, away from its initial state. */
  readonly isLivelock?: boolean;
  readonly aboutResult: readonly boolean[];
}

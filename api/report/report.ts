/** The answers of tsjpf, as plain data that JSON can hold. docs/report.md describes every field. */

/** Always contains the true value. */
export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

export type StopReason =
  | "memory"
  | "states"
  | "time"
  | "loop"
  | "level"
  | "draw"
  | "progress"
  | "decided"
  | "violation"
  | "signal"
  | "mismatch";

export type PropertyKind = "invariant" | "prob" | "ltl" | "mean" | "steady";

export type Verdict = "pass" | "fail" | "unknown";

export interface Report {
  readonly schema: 1;
  readonly verdict: Verdict;
  readonly complete: boolean;
  readonly stoppedBy: StopReason | null;
  /** At least this share of runs stays in what was explored. 1 only if the search is complete. */
  readonly progress: number;
  /** At most this share of runs leaves it. Computed on its own, so that 1e-30 shows. */
  readonly unexplored: number;
  /** Most likely first. */
  readonly outcomes: readonly Outcome[];
  /** The chance that a run goes on for ever. */
  readonly neverEnds: Interval;
  /** In the order in which they were asked. */
  readonly properties: readonly Property[];
  readonly violations: readonly Violation[];
  /** What this answer assumes or leaves out. An ordinary check has none. */
  readonly caveats: readonly Caveat[];
  /** The uses of a draw that could not be split. The runs that get there are unexplored. */
  readonly unsplit: readonly Unsplit[];
  /** Most costly first. */
  readonly unmerged: readonly Unmerged[];
  /** What kept growing in a search that was cut short. Widest first. */
  readonly growing: readonly Growing[];
  /** Present if a search that was cut short was largely spent on halving draws that meet here. */
  readonly halving?: Place;
  /** Present if a budget ended the search, or a run is known to have no end. */
  readonly diagnosis?: Diagnosis;
  /** Present if an incomplete search has estimates. */
  readonly sampled?: Sampled;
  /** Present after a skewed search. */
  readonly skewed?: Skewed;
  readonly stats: Stats;
  /** Only if the options ask for them. They are no part of `--json`. */
  readonly attachments?: Attachments;
}

export interface Sampled {
  /** Each estimate holds its true value with at least this probability. */
  readonly confidence: number;
  readonly runs: number;
  readonly seed: string;
}

export type CaveatKind =
  | "sampled"
  | "no-draw"
  | "edge"
  | "clock"
  | "dropped-work"
  | "collision"
  | "generator"
  | "mismatch"
  | "captured"
  | "look-alike"
  | "no-result"
  | "unexamined"
  | "engine"
  | "bundler"
  | "loading";

export interface Caveat {
  readonly kind: CaveatKind;
  readonly message: string;
  /** Relative to the working directory. */
  readonly file?: string;
  readonly line?: number;
  /** Replays a run that shows it. */
  readonly trail?: string;
}

export interface Skewed {
  /** How many observed states were explored in C0, C1, … */
  readonly classes: readonly number[];
  /** An upper bound, for any scheduler, on the chance of reaching an unexplored state before the next initial one. */
  readonly bound: number;
  /** The same by counting paths, which is never better. */
  readonly pathBound: number;
  /** p̂. */
  readonly rare: number;
  /** Whether the search met a `rare()`. A violation's probability is then the greatest that it may be. */
  readonly usesRare: boolean;
}

export interface Result {
  /** Present if JSON can hold the result. */
  readonly value?: unknown;
  readonly text: string;
}

export interface Outcome extends Result {
  /** Present if the outcome stands for all the numbers between two ends, which the program has not told apart. */
  readonly range?: Bounds;
  /** Present if the outcome stands for this many results, which `text` gives as a pattern. */
  readonly count?: number;
  /** Present unless those results are equally likely and no other outcome has any. If "unknown", there may be fewer. */
  readonly spread?: "uneven" | "unknown";
  /**
   * Present if the results are all the lists of `size` different integers below `from`, each as likely as any other.
   */
  readonly deal?: { readonly size: number; readonly from: number };
  readonly probability: Interval;
  /** From random runs, after an incomplete search. It lies inside `probability`. */
  readonly estimate?: Interval;
  /** Beside an estimate, and in a simulation: how many of the random runs gave this result. */
  readonly runs?: number;
}

/** JSON has no number for an infinite end. */
export type Bound = number | "Infinity" | "-Infinity";

export interface Bounds {
  readonly lower: Bound;
  readonly upper: Bound;
}

export interface Property {
  readonly kind: PropertyKind | "uniform";
  readonly text: string;
  /** Null for a value that was asked for without a threshold. */
  readonly verdict: Verdict | null;
  /** Present if the verdict takes the threshold for the value, because it lies inside the final interval. */
  readonly countedEqual?: true;
  /** For an invariant that is not about the result: it was tested at the end of a run, and otherwise only there. */
  readonly observedAt?: "draws" | "steps";
  /** The probability, mean or share, under every scheduler. */
  readonly value: Bounds;
  /** From random runs, after an incomplete search. It lies inside `value`. */
  readonly estimate?: Bounds;
  /** With nondeterminism: under the scheduler that makes it least. */
  readonly min?: Bounds;
  /** With nondeterminism: under the scheduler that makes it greatest. */
  readonly max?: Bounds;
  /** Present for the kind "uniform", whose `value` spans the chances of single results. */
  readonly uniformity?: Uniformity;
  /** If a threshold fails and the choices matter: a scheduler that breaks it. */
  readonly scheduler?: Scheduler;
}

/** One way to decide each `choose()` and `preempt()`. */
export interface Scheduler {
  /** Likeliest first. `when` has variables that tell the state of one choice from those of the others. */
  readonly choices: readonly (Step & { readonly when: readonly NamedValue[] })[];
  /** Whether it makes no other choice. */
  readonly complete: boolean;
}

export interface Uniformity {
  /** How many different results there are, if a complete search has counted them. */
  readonly results?: number;
  /** A likelier result and a rarer one. They have an `estimate` only if it takes that to tell them apart. */
  readonly unequal?: readonly Outcome[];
  /** Why the property does not pass, where no two results show it. */
  readonly reason?: "incomplete" | "range" | "look-alike" | "clock" | "wide" | "no-result" | "pattern" | "uneven";
}

/** `file` is relative to the working directory. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** One draw or choice. */
export interface Step extends Place {
  readonly text: string;
  /** What the user's code made of it before the next step, in the run that the trail replays. */
  readonly values?: readonly NamedValue[];
}

/** A variable, a part of one, or a formula, as the source writes it, and its value in short. */
export interface NamedValue {
  readonly name: string;
  readonly text: string;
}

/** What goes wrong in one run, and the way there. */
export interface Counterexample {
  readonly kind: "invariant" | "error" | "deadlock" | "livelock" | "ltl";
  readonly message: string;
  /** Where the run stands at its end. A run that has returned stands nowhere. */
  readonly place?: Place;
  readonly trail: string;
  readonly steps: readonly Step[];
  /** If the run never ends: the steps from this index on repeat for ever. There are none if the loop draws nothing. */
  readonly loopStart?: number;
}

export interface Violation extends Counterexample {
  /** The chance of this one path up to any loop, given that a scheduler makes its choices. Other paths may fail too. */
  readonly probability: number;
  /** From a skewed search, but for a formula: the sum of the levels along the path. */
  readonly level?: number;
}

export interface Unsplit extends Place {
  readonly message: string;
  readonly hint: string;
}

/** A place at which states could not be saved, and so did not merge. */
export interface Unmerged extends Place {
  readonly reason: string;
  readonly states: number;
}

/** A number or a size, at the declaration of its variable, with its range in a sample of states. */
export interface Growing extends Place {
  readonly name: string;
  readonly least: number;
  readonly greatest: number;
}

/** Why a search or a run did not end. It is advice, and no bound rests on it. */
export interface Diagnosis {
  /** What keeps the states apart. */
  readonly varying: readonly Varying[];
  /** A loop that a run did not get out of. After an incomplete search, it may only be very long. */
  readonly loop?: Place;
  /** The progress of the search at a half to a quarter of its size, if that is known. */
  readonly earlier?: { readonly states: number; readonly progress: number };
}

/** A variable at its declaration, or with an empty name, what a call holds. */
export interface Varying extends Place {
  readonly name: string;
  readonly kind: "array" | "string" | "number" | "set" | "map" | "object";
  /** It had so many different values in `sampled` states. */
  readonly values: number;
  readonly sampled: number;
}

export interface Stats {
  readonly states: number;
  /** The symbolic engine does not count them, and gives 0. */
  readonly transitions: number;
  /** From the symbolic engine: the most nodes of decision diagrams that it held at once. */
  readonly nodes?: number;
  readonly seconds: number;
  readonly device: "cpu" | "gpu";
  /** The name of the GPU's adapter, if one was used. */
  readonly adapter?: string;
}

export interface ReplayReport {
  readonly schema: 1;
  /** "fail" if a violation shows, "pass" if the trail fits and none does, "unknown" if the run was cut short. */
  readonly verdict: Verdict;
  readonly stoppedBy: StopReason | null;
  readonly steps: readonly Step[];
  /** Present if the entry returned. */
  readonly result?: Result;
  readonly violations: readonly Counterexample[];
}

/** What a check gives besides its report, for the page and the export. */
export interface Attachments {
  readonly curve?: readonly ProgressPoint[] | undefined;
  /** Absent if the graph is too large to draw. */
  readonly sketch?: readonly SketchState[] | undefined;
  /** Why the export failed. The report is good all the same. */
  readonly exportFailure?:
    { readonly message: string; readonly hint: string; readonly places: readonly Place[] } | undefined;
}

/** The bounds of a running search, at one size. */
export interface ProgressPoint {
  readonly states: number;
  readonly progress: number;
  readonly unexplored: number;
}

export interface SketchEdge {
  readonly target: number;
  /** Absent if a scheduler picks the edge. */
  readonly probability?: Interval;
  /** What was chosen, if that is known. */
  readonly text?: string | undefined;
}

export interface SketchState {
  readonly kind: "start" | "observed" | "hidden" | "returned" | "error" | "deadlock";
  readonly unexplored: boolean;
  /** Whether it lies on the path to the violation that ended the search. */
  readonly toViolation: boolean;
  readonly violates: boolean;
  readonly result?: string | undefined;
  /** Where the likeliest run to this state stands, and then its callers. Empty if that is not known. */
  readonly places: readonly Place[];
  readonly variables: readonly NamedValue[];
  readonly atoms: readonly string[];
  readonly edges: readonly SketchEdge[];
}

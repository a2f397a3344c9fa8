/** The one list of flags, from which both the parser and the help are made. */
import { TIME_FORMS, timeIn } from "../../api/request/clock.js";
import {
  bytesIn,
  type DeviceName,
  type EngineName,
  GENERATOR_NAMES,
  HIGHEST_MAX_LEVEL,
  LEAST_MAX_MEMORY,
  MEBIBYTE,
  SOLVER_NAMES,
  type SolverName,
  STRATEGY_NAMES,
  type StrategyName,
} from "../../api/request/options.js";
import { Refusal } from "../../api/request/refusal.js";
import type { ReductionName } from "../../api/simulation/types.js";

export type FlagGroup =
  | "Program"
  | "Properties"
  | "Search"
  | "Sampling"
  | "Simulation"
  | "Machines"
  | "Budgets"
  | "Replay"
  | "Output"
  | "Files";

export interface Flag {
  readonly group: FlagGroup;
  /** The name of its value in the help. A switch has none. */
  readonly value?: string;
  readonly short?: string;
  readonly help: string;
}

export const FLAGS = {
  entry: {
    group: "Program",
    value: "NAME",
    help: "the export to call (default: the default export, main, a top level that draws, or the only function)",
  },
  args: { group: "Program", value: "JSON", help: "its arguments, as a JSON array" },
  call: {
    group: "Program",
    value: "EXPRESSION",
    help: "an expression in the module's scope to run as the entry, as in 'new Deck(3).deal()'",
  },
  now: {
    group: "Program",
    value: "TIME",
    help: "start the clock at this time, and try no other, as in 2030-01-31T12:00Z",
  },
  generator: {
    group: "Program",
    value: "NAME",
    help: "take this function, a seeded generator of numbers in [0, 1), for an ideal one",
  },
  invariant: { group: "Properties", value: "P", help: "an exported predicate or an expression that must always hold" },
  uniform: { group: "Properties", help: "all results must be equally likely (run only)" },
  prob: {
    group: "Properties",
    value: "FORMULA",
    help: "the probability of an LTL formula, as in 'F {result === 6} >= 0.16'",
  },
  ltl: {
    group: "Properties",
    value: "FORMULA",
    help: "an LTL formula that must hold with probability 1, as in 'G F ready'",
  },
  mean: {
    group: "Properties",
    value: "NAME",
    help: "the expected total of a reward, or the expected result: 'tosses < 4'",
  },
  steady: {
    group: "Properties",
    value: "P",
    help: "the long-run share of observed states in which P holds: 'idle > 0.5'",
  },
  search: {
    group: "Search",
    value: "ORDER",
    help: "pfs (likely states and runs first, the default), skewed (the default with rare()), bfs, dfs or random",
  },
  rare: { group: "Search", value: "P", help: "skewed: rare(k) is true with a probability below P^k (default: 1e-4)" },
  "max-level": { group: "Search", value: "K", help: "skewed: stop after the states that K faults can reach" },
  engine: {
    group: "Search",
    value: "ENGINE",
    help: "explicit (the default), or symbolic for a clocked program with very many states",
  },
  precision: {
    group: "Search",
    value: "WIDTH",
    help: "the relative width to aim for in each interval (default: 1e-9)",
  },
  solver: {
    group: "Search",
    value: "METHOD",
    help: "for cyclic equations: auto (the default), jacobi or bicgstab; lp for the skewed bound",
  },
  device: { group: "Search", value: "DEVICE", help: "where to solve them: auto (the default), cpu or gpu" },
  "no-snapshots": { group: "Search", help: "merge no states: run every path again from the start" },
  "max-memory": { group: "Budgets", value: "SIZE", help: "cap the memory of the whole process (default: 2G)" },
  timeout: { group: "Budgets", value: "SECONDS", help: "stop after this long" },
  "max-states": { group: "Search", value: "N", help: "stop after this many states" },
  "min-progress": { group: "Search", value: "P", help: "stop, and pass, once this share of runs is explored" },
  "no-estimate": { group: "Search", help: "give an incomplete search no estimates from random runs" },
  epsilon: {
    group: "Simulation",
    value: "E",
    help: "half the width of an interval, and of a test's indifference region (default: 0.01)",
  },
  confidence: {
    group: "Sampling",
    value: "P",
    help: "the chance that an estimate is right (default: 0.95). With run, it lets a verdict rest on one",
  },
  runs: { group: "Simulation", value: "N", help: "make exactly this many runs" },
  seed: {
    group: "Sampling",
    value: "TEXT",
    help: "one seed gives the same random runs (default: fixed for run, random for simulate)",
  },
  "max-steps": {
    group: "Simulation",
    value: "N",
    help: "cut a run off after this many draws, choices and ticks (default: 100000)",
  },
  reduction: {
    group: "Simulation",
    value: "METHOD",
    help: "how to show that a choice cannot matter: auto (the default), confluence or por",
  },
  workers: { group: "Machines", value: "N", help: "the number of threads (default: one for each core)" },
  queue: { group: "Machines", value: "URL", help: "the Redis server through which tsjpf worker takes the runs" },
  trail: { group: "Replay", value: "TOKEN", help: "the path to run, as a violation's report names it" },
  json: { group: "Output", help: "print the report as one JSON document" },
  html: { group: "Files", value: "OUT", help: "also write the report as one self-contained page" },
  export: {
    group: "Files",
    value: "OUT",
    help: "write the explored model: OUT.tra (PRISM), OUT.drn (Storm), OUT.dot (Graphviz) or OUT.lp (the skewed bound)",
  },
  help: { group: "Output", short: "h", help: "show this help" },
  version: { group: "Output", short: "V", help: "show the version" },
} as const satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

/** The text of each flag that was given, but for the properties. A switch has the empty text. */
export type Given = ReadonlyMap<FlagName, string>;

/** Turns a flag's text into its value, or throws a `Refusal`. */
type Reader<Value> = (text: string, flag: string) => Value;

export function read<Value>(given: Given, name: FlagName, reader: Reader<Value>): Value | undefined {
  const text = given.get(name);
  return text === undefined ? undefined : reader(text, `--${name}`);
}

function badValue(flag: string, text: string, wanted: string, example: string): Refusal {
  return new Refusal(`${flag} must be ${wanted}, not "${text}"`, `For example: ${flag} ${example}`);
}

function numberReader(wanted: string, example: string, allows: (value: number) => boolean): Reader<number> {
  return (text, flag) => {
    const value = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
    if (!Number.isFinite(value) || !allows(value)) throw badValue(flag, text, wanted, example);
    return value;
  };
}

export const readCount = numberReader(
  "a whole number of at least 1",
  "100000",
  (n) => Number.isSafeInteger(n) && n >= 1,
);
export const readSeconds = numberReader("a number of seconds above 0", "30", (seconds) => seconds > 0);
export const readProgress = numberReader("a probability above 0 and at most 1", "0.999999", (p) => p > 0 && p <= 1);
export const readRare = numberReader("a probability above 0 and below 1", "1e-4", (p) => p > 0 && p < 1);
export const readLevel = numberReader(
  `a whole number from 0 to ${HIGHEST_MAX_LEVEL}`,
  "3",
  (level) => Number.isInteger(level) && level <= HIGHEST_MAX_LEVEL,
);
export const readPrecision = numberReader("a number above 0 and below 1", "1e-6", (width) => width > 0 && width < 1);
export const readEpsilon = numberReader(
  "a number from 1e-7 to 0.5",
  "0.001",
  (epsilon) => epsilon >= 1e-7 && epsilon <= 0.5,
);
export const readConfidence = numberReader(
  "a probability of at least 0.5 and below 1",
  "0.99",
  (p) => p >= 0.5 && p < 1,
);
export const readWorkers = numberReader(
  "a whole number from 1 to 1024",
  "4",
  (n) => Number.isInteger(n) && n >= 1 && n <= 1024,
);

function nameReader<Name extends string>(...names: Name[]): Reader<Name> {
  return (text, flag) => {
    const name = names.find((candidate) => candidate === text);
    if (!name) throw badValue(flag, text, `one of ${names.join(", ")}`, names[1]);
    return name;
  };
}

export const readStrategy = nameReader<StrategyName | "skewed">(...STRATEGY_NAMES, "skewed");
export const readReduction = nameReader<ReductionName>("auto", "confluence", "por");
export const readSolver = nameReader<SolverName | "lp">(...SOLVER_NAMES, "lp");
export const readEngine = nameReader<EngineName>("explicit", "symbolic");
export const readDevice = nameReader<DeviceName>("auto", "cpu", "gpu");

export function readTime(text: string, flag: string): number {
  const time = timeIn(text);
  if (time === undefined) throw badValue(flag, text, TIME_FORMS, "2030-01-31T12:00Z");
  return time;
}

export function readGenerator(text: string, flag: string): string {
  if (!GENERATOR_NAMES.test(text)) throw badValue(flag, text, "the name of a function, or several with commas", "next");
  return text;
}

export function readMemory(text: string, flag: string): number {
  const bytes = bytesIn(text);
  if (bytes === undefined) throw badValue(flag, text, "a size in K, M, G or T", "500M");
  if (bytes < LEAST_MAX_MEMORY) {
    throw new Refusal(
      `${flag} ${text} is less than tsjpf needs to start` +
        `${/[KMGT]/i.test(text) ? "" : ": a size without a unit counts bytes"}`,
      `The cap is on the whole process, Node included. Give at least ${LEAST_MAX_MEMORY / MEBIBYTE}M`,
    );
  }
  return bytes;
}

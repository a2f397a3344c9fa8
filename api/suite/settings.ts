/** Reads a caller's options. A misspelt one is an error, since the check would pass without what it asked for. */
import { inspect } from "node:util";
import { TIME_FORMS, timeIn } from "../request/clock.js";
import {
  bytesIn,
  DEFAULT_MAX_MEMORY,
  GENERATOR_NAMES,
  HIGHEST_MAX_LEVEL,
  LEAST_MAX_MEMORY,
  MEBIBYTE,
  type RunOptions,
  SOLVER_NAMES,
  STRATEGY_NAMES,
} from "../request/options.js";

export type Given = Readonly<Record<string, unknown>>;
/** Here `maxMemory` is what the check may add to the process. */
export type Settings = Omit<RunOptions, "file" | "maxMemory"> & {
  readonly maxMemory: number;
  readonly cover?: boolean;
};

export type Rule = readonly [wanted: string, allows: (value: unknown) => boolean];

export const numeric = (wanted: string, allows: (value: number) => boolean): Rule => [
  wanted,
  (value) => typeof value === "number" && allows(value),
];
export const oneOf = (...names: string[]): Rule => [
  `one of ${names.join(", ")}`,
  (value) => names.includes(value as string),
];
export const SWITCH: Rule = ["true or false", (flag) => typeof flag === "boolean"];
export const COUNT = numeric("a whole number of at least 1", (count) => Number.isSafeInteger(count) && count >= 1);
const bytesOf = (size: unknown): number =>
  typeof size === "string" ? (bytesIn(size) ?? NaN) : typeof size === "number" ? size : NaN;

export const RULES: Record<string, Rule> = {
  args: ["an array", Array.isArray],
  now: [`a Date, ${TIME_FORMS}`, (time) => timeIn(time) !== undefined],
  generator: [
    "the name of a function, or several with commas between",
    (names) => typeof names === "string" && GENERATOR_NAMES.test(names),
  ],
  maxMemory: [
    `at least ${LEAST_MAX_MEMORY / MEBIBYTE}M, in bytes or as a size such as "500M"`,
    (size) => Number.isFinite(bytesOf(size)) && bytesOf(size) >= LEAST_MAX_MEMORY,
  ],
  maxStates: COUNT,
  timeout: numeric("a number of seconds above 0", (seconds) => seconds > 0),
  minProgress: numeric("a probability above 0", (share) => share > 0 && share <= 1),
  precision: numeric("a number above 0 and below 1", (width) => width > 0 && width < 1),
  estimate: SWITCH,
  cover: SWITCH,
  confidence: numeric("a probability of at least 0.5 and below 1", (confidence) => confidence >= 0.5 && confidence < 1),
  seed: ["a string or a number", (seed) => typeof seed === "string" || typeof seed === "number"],
  engine: oneOf("explicit", "symbolic"),
  search: oneOf(...STRATEGY_NAMES, "skewed"),
  rare: numeric("a probability above 0 and below 1", (chance) => chance > 0 && chance < 1),
  maxLevel: numeric(
    `a whole number from 0 to ${HIGHEST_MAX_LEVEL}`,
    (level) => Number.isInteger(level) && level >= 0 && level <= HIGHEST_MAX_LEVEL,
  ),
  solver: oneOf(...SOLVER_NAMES, "lp"),
  device: oneOf("auto", "cpu", "gpu"),
};

export function invalid(name: string, wanted: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${wanted}, not ${inspect(value, { depth: 1, breakLength: Infinity })}`);
}

/** `own` names the further options that the caller reads from `given` itself. */
export function readOptions(
  options: unknown = {},
  own: readonly string[] = [],
  rules = RULES,
): { settings: Settings; given: Given } {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw invalid("The options", "an object", options);
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const common = Object.entries(given).filter(([name]) => !own.includes(name));
  for (const [name, value] of common) {
    if (!Object.hasOwn(rules, name))
      throw new TypeError(`There is no option ${name}. The options are ${[...own, ...Object.keys(rules)].join(", ")}`);
    const [wanted, allows] = rules[name];
    if (!allows(value)) throw invalid(name, wanted, value);
  }
  return {
    given,
    settings: {
      ...Object.fromEntries(common),
      now: timeIn(given.now),
      maxMemory: bytesOf(given.maxMemory ?? DEFAULT_MAX_MEMORY),
    },
  };
}

/** What each assertion asks of the checker, and what it makes of the report. */
import type { AnyFunction } from "../capture/inspector.js";
import type { Bounds, CaveatKind, Report, Verdict } from "../report/report.js";
import type { PropertyRequest } from "../request/options.js";
import { sampleText } from "../text/distribution/shape.js";
import { chanceText, counted, exactText, quantityText } from "../text/numbers.js";
import { exactPercent, percentAtLeast, percentText } from "../text/percent.js";
import { uniformityRemark } from "../text/uniformity-text.js";
import { countOf, perValue } from "../verdict/uniformity.js";
import {
  assertDiscrete,
  estimateLines,
  type Expected,
  readExpected,
  type Row,
  rowsFor,
  tableLines,
  verdictOn,
} from "./distribution.js";
import { type Given, invalid, readOptions, type Settings } from "./settings.js";

export interface Finding {
  readonly verdict: Verdict;
  /** Lines that show what was expected beside what was found. */
  readonly details: readonly string[];
}

export interface Claim {
  /** The end of a sentence that begins "Expected". */
  readonly text: string;
  readonly settings: Settings;
  readonly predicate?: AnyFunction;
  /** Whether no estimate can make it pass. */
  readonly needsProof?: boolean;
  /** For a report without a violation. */
  judge(report: Report): Finding;
}

/** The name under which the program exports a claim's predicate. */
export const PREDICATE = "predicate";

const SAMPLE_CANNOT_PROVE = "Random runs can show that a chance is wrong, but never that it is exactly right.";

const COMPARISONS = { atLeast: [">=", "at least"], atMost: ["<=", "at most"], equals: ["==", "exactly"] } as const;

/** With one of these, the chances in a report may not be the function's. */
const DOUBTS: readonly CaveatKind[] = ["clock", "mismatch", "look-alike"];
export const isInDoubt = ({ caveats }: Report): boolean => caveats.some(({ kind }) => DOUBTS.includes(kind));

function readPredicate(predicate: unknown): AnyFunction {
  if (typeof predicate !== "function") throw invalid("The predicate", "a function of the result", predicate);
  return predicate as AnyFunction;
}

function compare(rows: readonly Row[], report: Report, settings: Settings): Finding {
  assertDiscrete(report);
  const all =
    report.neverEnds.lower > 0 ? [...rows, { text: "(never ends)", expected: 0, actual: report.neverEnds }] : rows;
  const verdicts = all.map((row) => verdictOn(row, report, settings));
  const verdict = verdicts.includes("fail")
    ? "fail"
    : verdicts.includes("unknown") || all.length === 0
      ? "unknown"
      : "pass";
  const table = all.length > 0 ? tableLines(all, verdicts, report) : [];
  const estimates = verdict === "unknown" && !rows.some(({ estimate }) => estimate) ? estimateLines(report) : [];
  if (estimates.length === 0) return { verdict, details: table };
  // Where most runs are unexplored, the bounds say less than the estimates.
  return { verdict, details: report.unexplored > 0.5 ? estimates : [...table, "", ...estimates] };
}

/** The report's verdict is not about the expected chances, so the caveats that put those in doubt are heeded here. */
function comparisonWith(expected: readonly Expected[], settings: Settings): Claim["judge"] {
  return (report) => {
    const rows = rowsFor(report.outcomes, expected, settings);
    const { verdict, details } = compare(rows, report, settings);
    if (isInDoubt(report)) return { verdict: "unknown", details };
    const remark = verdict === "unknown" && rows.some(({ estimate }) => estimate) ? SAMPLE_CANNOT_PROVE : undefined;
    return { verdict: verdict === "pass" ? report.verdict : verdict, details: paragraphsOf(remark, details) };
  };
}

function distribution(pairs: unknown, options: unknown): Claim {
  const expected = readExpected(pairs);
  const { settings } = readOptions(options);
  return {
    text: "the results to have the given probabilities",
    settings,
    needsProof: true,
    judge: comparisonWith(expected, settings),
  };
}

function uniform(options: unknown): Claim {
  const {
    settings,
    given: { outcomes },
  } = readOptions(options, ["outcomes"]);
  const listed = Array.isArray(outcomes)
    ? readExpected(outcomes.map((value: unknown) => [value, 1 / outcomes.length]))
    : undefined;
  const count = listed?.length ?? (outcomes as number | undefined);
  if (count !== undefined && !(Number.isSafeInteger(count) && count >= 1))
    throw invalid("outcomes", "a count of at least 1, or a list of the results", outcomes);

  const text = count === undefined ? "equally likely results" : counted(count, "equally likely result");
  if (listed) return { text, settings, needsProof: true, judge: comparisonWith(listed, settings) };
  return { text, settings: { ...settings, uniform: true }, judge: (report) => judgeUniform(report, count, settings) };
}

/** The report has the verdict on whether the chances are equal. A `count` also says what they must be. */
function judgeUniform(report: Report, count: number | undefined, settings: Settings): Finding {
  const { outcomes, complete, properties } = report;
  const { uniformity = {} } = properties.at(-1)!;
  const found = countOf(outcomes);
  const rows = outcomes.map((outcome) => ({
    text: outcome.text,
    expected: 1 / (count ?? found),
    actual: perValue(outcome, outcome.probability),
  }));
  const table = compare(rows, report, settings);
  // Until the search is complete, nothing but a count says how many results there are.
  const hasTable = count !== undefined || complete;
  const areChancesInDoubt = uniformity.reason === "clock" || uniformity.reason === "look-alike";
  const isShown = hasTable && table.verdict === "fail" && !areChancesInDoubt;
  const details = paragraphsOf(
    isShown ? undefined : uniformityRemark(uniformity),
    hasTable ? table.details : estimateLines(report),
  );
  if (count === undefined || areChancesInDoubt || report.stoppedBy === "mismatch")
    return { verdict: report.verdict, details };
  if (found > count || (found < count && complete)) {
    const line = `The function has ${complete ? "" : "at least "}${counted(found, "result")}.`;
    return { verdict: "fail", details: paragraphsOf(line, details) };
  }
  if (table.verdict === "fail") return { verdict: "fail", details };
  // Known chances can be met as closely as minProgress asks.
  const isMet = report.stoppedBy === "progress" && report.verdict === "unknown" && table.verdict === "pass";
  return { verdict: isMet ? "pass" : report.verdict, details };
}

function paragraphsOf(line: string | undefined, lines: readonly string[]): readonly string[] {
  return line === undefined ? lines : [line, ...(lines.length > 0 ? ["", ...lines] : [])];
}

function always(predicate: unknown, options: unknown): Claim {
  const settings: Settings = { ...readOptions(options).settings, properties: [{ kind: "invariant", text: PREDICATE }] };
  return {
    text: "every result to satisfy the predicate",
    settings,
    predicate: readPredicate(predicate),
    judge: judgeAlways,
  };
}

/** A run without a result does not satisfy the predicate. */
function judgeAlways({ verdict, caveats, neverEnds, sampled, properties: [{ estimate }] }: Report): Finding {
  if (!caveats.some(({ kind }) => kind === "no-result")) {
    if (!sampled || !estimate) return { verdict, details: [] };
    const share = percentAtLeast(Number(estimate.lower));
    return { verdict, details: [`estimated  holds in at least ${share} of all runs  (from ${sampleText(sampled)})`] };
  }
  // The whole range may come from a scheduler, or from a solve that gave up.
  const isProven = neverEnds.lower > 0 || neverEnds.upper < 1;
  return {
    verdict: isProven ? "fail" : "unknown",
    details: [`The function never returns with probability ${chanceText(neverEnds)}.`],
  };
}

function thresholdsIn(given: Given, isChance: boolean): { symbol: string; words: string; value: number }[] {
  const thresholds = Object.entries(COMPARISONS)
    .filter(([name]) => name in given)
    .map(([name, [symbol, words]]) => {
      const value = given[name];
      if (typeof value !== "number" || !Number.isFinite(value) || (isChance && (value < 0 || value > 1)))
        throw invalid(name, isChance ? "a probability from 0 to 1" : "a finite number", value);
      return { symbol, words, value };
    });
  if (thresholds.length === 0) throw new TypeError("The options must have atLeast, atMost or equals");
  return thresholds;
}

function measure(kind: "prob" | "mean", subject: string, options: unknown): Claim {
  const { settings, given } = readOptions(options, Object.keys(COMPARISONS));
  const thresholds = thresholdsIn(given, kind === "prob");
  const properties = thresholds.map(({ symbol, value }): PropertyRequest => ({
    kind,
    text: `${kind === "prob" ? `F ${PREDICATE}` : "result"} ${symbol} ${value}`,
  }));
  const wanted = thresholds.map(({ words, value }) => `${words} ${value}`).join(" and ");

  function boundsText(bounds: Bounds): string {
    const interval = { lower: Number(bounds.lower), upper: Number(bounds.upper) };
    const text = kind === "prob" ? chanceText(interval) : quantityText(interval);
    // Six digits may hide the difference.
    return thresholds.some(({ value }) => Math.abs(parseFloat(text) - value) <= 1e-5 * Math.abs(value))
      ? exactText(interval)
      : text;
  }

  function judge({ verdict, complete, sampled, properties: [property] }: Report): Finding {
    const { value, min = value, max = value, estimate } = property;
    if (!complete && (verdict === "unknown" || estimate)) {
      const rough = ({ lower, upper }: Bounds): string =>
        (kind === "prob" ? percentText : quantityText)({ lower: Number(lower), upper: Number(upper) });
      const percent = thresholds.map((each) => `${each.words} ${exactPercent(Number(each.value.toPrecision(6)))}`);
      return {
        verdict,
        details: [
          `expected   ${kind === "prob" ? percent.join(" and ") : wanted}`,
          `proved     ${rough(value)}`,
          ...(estimate && sampled ? [`estimated  ${rough(estimate)}  (from ${sampleText(sampled)})`] : []),
        ],
      };
    }
    const [least, most] = [min, max].map(boundsText);
    return {
      verdict,
      details: [
        `expected  ${wanted}`,
        `actual    ${least === most ? least : `from ${least} to ${most}, depending on the scheduler`}`,
      ],
    };
  }
  return { text: `${subject} to be ${wanted}`, settings: { ...settings, properties }, judge };
}

export const CLAIMS = {
  uniform,
  distribution,
  always,
  probability: (predicate: unknown, options: unknown): Claim => ({
    ...measure("prob", "the probability of the predicate", options),
    predicate: readPredicate(predicate),
  }),
  mean: (options: unknown): Claim => measure("mean", "the mean result", options),
} satisfies Record<string, (first: unknown, second: unknown) => Claim>;

/** The last two take several checks, and are in fairness.ts. */
export type ClaimName = keyof typeof CLAIMS | "shuffle" | "sample";

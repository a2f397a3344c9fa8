/** Compares the outcomes of a search with the probabilities that a test expects. */
import { inspect } from "node:util";
import { DEFAULT_PRECISION } from "../../checker/basics/rounding.js";
import type { Interval, Outcome, Report, Verdict } from "../report/report.js";
import { Refusal } from "../request/refusal.js";
import { shapeOf } from "../text/distribution/shape.js";
import { chanceText, exactText, probabilityText } from "../text/numbers.js";
import { clip, pad, printable, widest } from "../text/text.js";
import { isRange } from "../verdict/uniformity.js";
import { invalid, type Settings } from "./settings.js";

export interface Row {
  readonly text: string;
  readonly expected: number;
  /** Undefined if no explored run has this result. */
  readonly actual: Interval | undefined;
  /** From random runs. Present only if the verdict may rest on it. */
  readonly estimate?: Interval | undefined;
}

export interface Expected {
  readonly text: string;
  /** The text with its keys in order. */
  readonly key: string;
  readonly probability: number;
}

const MOST_ROWS = 30;
const MOST_ESTIMATES = 12;
const MARKS: Record<Verdict, string> = { pass: " ", fail: "✗", unknown: "?" };

/** As the runtime shows a result. */
function show(value: unknown, sorted: boolean): string {
  return inspect(value === 0 ? 0 : value, {
    depth: null,
    maxArrayLength: null,
    maxStringLength: null,
    breakLength: Infinity,
    compact: true,
    customInspect: false,
    sorted,
  });
}

export function readExpected(pairs: unknown): Expected[] {
  if (typeof pairs !== "object" || pairs === null || !(Symbol.iterator in pairs))
    throw invalid("The distribution", "pairs of a result and its probability", pairs);
  const keys = new Set<string>();
  const expected = Array.from(pairs as Iterable<unknown>, (pair): Expected => {
    const [value, probability] = Array.isArray(pair) && pair.length === 2 ? (pair as unknown[]) : [];
    if (typeof probability !== "number" || !(probability >= 0 && probability <= 1))
      throw invalid("Each pair", "a result and a probability from 0 to 1", pair);
    const key = show(value, true);
    if (keys.size === keys.add(key).size) throw new TypeError(`The result ${key} is expected twice`);
    return { text: show(value, false), key, probability };
  });
  return expected;
}

export function rowsFor(outcomes: readonly Outcome[], expected: readonly Expected[], { confidence }: Settings): Row[] {
  const pattern = outcomes.find(({ count }) => count !== undefined);
  if (pattern)
    throw new Refusal(
      `A result is ${clip(pattern.text, 80)}, which has too many values to list`,
      "Use assertUniform, or assertProbability for the values that matter",
    );
  // The estimates share their risk among the results that are listed, so they cannot stand more tests than that.
  const mayEstimate = confidence !== undefined && expected.length <= outcomes.length;
  const left = new Map(
    outcomes.map((outcome) => ["value" in outcome ? show(outcome.value, true) : outcome.text, outcome]),
  );
  if (left.size < outcomes.length)
    throw new Refusal("Two different results look the same, so they cannot be matched", "Return plain data");
  const listed = expected.map(({ text, key, probability }): Row => {
    const found = left.has(key) ? key : text;
    const outcome = left.get(found);
    left.delete(found);
    return {
      text,
      expected: probability,
      actual: outcome?.probability,
      estimate: mayEstimate ? outcome?.estimate : undefined,
    };
  });
  return [
    ...listed,
    ...[...left.values()].map(({ text, probability }) => ({ text, expected: 0, actual: probability })),
  ];
}

/** An outcome that stands for a range of numbers is no single result, and would count as one. */
export function assertDiscrete({ outcomes, caveats }: Report): void {
  const lookAlike = outcomes.length === 1 && caveats.find(({ kind }) => kind === "look-alike");
  if (lookAlike) throw new Refusal(lookAlike.message, "Return a name or an index in its place");
  const range = outcomes.find(isRange);
  if (range)
    throw new Refusal(
      `A result is a range of numbers, ${clip(range.text, 80)}, so the results cannot be listed`,
      "Round it, or use assertProbability or assertMean",
    );
}

/**
 * Equal means inside the interval. Its ends are doubles, so a true value inside it is still inside once it has been
 * rounded to a double. An interval that is wider than the precision proves nothing, and an estimate can only refute.
 */
export function verdictOn({ expected, actual, estimate }: Row, report: Report, { precision = 0 }: Settings): Verdict {
  const { lower, upper } = actual ?? { lower: 0, upper: report.complete ? 0 : report.unexplored };
  if (expected < lower || expected > upper || (actual && expected === 0)) return "fail";
  if (estimate && (expected < estimate.lower || expected > estimate.upper)) return "fail";
  const isNarrow = upper - lower <= 2 * Math.max(precision, DEFAULT_PRECISION) * expected;
  const isProven =
    report.stoppedBy === "progress" ? upper - lower <= 2 * report.unexplored || isNarrow : report.complete && isNarrow;
  return isProven ? "pass" : "unknown";
}

/** Rows that fail go first where not all can be shown. */
export function tableLines(
  rows: readonly Row[],
  verdicts: readonly Verdict[],
  { complete, unexplored }: Report,
): string[] {
  const all = rows.map((row, i) => ({ ...row, verdict: verdicts[i] }));
  const shown =
    all.length > MOST_ROWS
      ? all.toSorted((a, b) => Number(b.verdict === "fail") - Number(a.verdict === "fail")).slice(0, MOST_ROWS - 5)
      : all;
  const cells = shown.map(
    ({ text, expected, actual = { lower: 0, upper: complete ? 0 : unexplored }, estimate, verdict }) => {
      const [wanted, found] = [{ lower: expected, upper: expected }, actual].map(chanceText);
      // Six digits may hide the difference.
      const isHidden =
        verdict === "fail" && probabilityText({ lower: expected, upper: expected }) === probabilityText(actual);
      return [
        `${MARKS[verdict]} ${clip(printable(text), 60)}`,
        ...(isHidden
          ? [String(expected), exactText(actual)]
          : [wanted, estimate ? `${probabilityText(estimate)} (estimated)` : found]),
      ];
    },
  );
  const table = [["  result", "expected", "actual"], ...cells];
  const widths = [0, 1].map((column) => widest(table.map((row) => row[column])));
  const lines = table.map(
    ([result, expected, actual]) => `${pad(result, widths[0])}  ${pad(expected, widths[1])}  ${actual}`,
  );
  return all.length > shown.length ? [...lines, `  … and ${all.length - shown.length} more`] : lines;
}

/** The results of an incomplete search by their estimates, if it has any. */
export function estimateLines(report: Report): string[] {
  const { title, isEstimated, rows } = shapeOf(report, MOST_ESTIMATES);
  if (!isEstimated) return [];
  const labels = rows.map(({ label }) => clip(printable(label), 60));
  const lineOf = (label: string, i: number): string =>
    `  ${pad(label, widest(labels))}  ${rows[i].chance} ${rows[i].remark}`.trimEnd();
  return [title, ...labels.map(lineOf)];
}

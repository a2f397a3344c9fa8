/**
 * Whether all results are equally likely. `--uniform`, the option `uniform` and `assertUniform` all ask here.
 *
 * Two results whose bounds do not meet refute it at any stage of a search, as do two estimates, at their confidence.
 * Only a complete search proves it: all bounds must then have a point in common, and be as narrow as the precision.
 */
import { DEFAULT_PRECISION } from "../../checker/basics/rounding.js";
import type { Caveat, CaveatKind, Interval, Outcome, Property, Report, Uniformity, Verdict } from "../report/report.js";
import type { RunOptions } from "../request/options.js";

/** A large count is itself rounded, so a chance that is divided by one is widened by this share. */
const COUNT_ROUNDING = 1e-13;
/** Below this a double has lost its digits. */
const LEAST_CHANCE = 1e-300;
const ABOUT_THE_VERDICT: readonly CaveatKind[] = ["sampled", "unexamined"];

/** Whether an outcome holds a range of numbers. It is then no single result, and nothing says how many it is. */
export function isRange(outcome: Outcome): boolean {
  if (outcome.count !== undefined || "value" in outcome) return false;
  return outcome.range !== undefined || /\d\.\.-?[\dI]/.test(outcome.text.replace(/(['"`])(?:\\.|(?!\1).)*\1/g, ""));
}

export const countOf = (outcomes: readonly Outcome[]): number =>
  outcomes.reduce((total, { count = 1 }) => total + count, 0);

/** The chance of each one of an outcome's values. */
export function perValue({ count = 1 }: Outcome, { lower, upper }: Interval): Interval {
  if (count === 1) return { lower, upper };
  const [least, most] = [(lower / count) * (1 - COUNT_ROUNDING), (upper / count) * (1 + COUNT_ROUNDING)];
  return least >= LEAST_CHANCE ? { lower: least, upper: most } : { lower: 0, upper: Math.max(most, LEAST_CHANCE) };
}

/** Adds the property to a report, and lets it count in the verdict. */
export function withUniformity(report: Report, options: RunOptions, variesWithClock = false): Report {
  const property = judgeUniformity(report, options, variesWithClock);
  const properties = [...report.properties, property];
  if (property.verdict === "pass" || report.verdict === "fail") return { ...report, properties };
  const caveats = report.caveats.filter(({ kind }) => !ABOUT_THE_VERDICT.includes(kind));
  if (property.uniformity?.unequal?.[0].estimate) caveats.push(refutedBySample(report));
  return { ...report, verdict: property.verdict!, properties, caveats };
}

function refutedBySample({ sampled }: Report): Caveat {
  const message = `The verdict rests on ${sampled!.runs} random runs, at a confidence of ${sampled!.confidence}`;
  return { kind: "sampled", message };
}

function judgeUniformity(
  report: Report,
  { precision = 0, confidence }: RunOptions,
  variesWithClock: boolean,
): Property {
  const { outcomes, complete, neverEnds } = report;
  const ruling = (verdict: Verdict, uniformity: Uniformity, value = { lower: 0, upper: 1 }): Property => ({
    kind: "uniform",
    text: "all results are equally likely",
    verdict,
    value,
    uniformity,
  });
  if (variesWithClock) return ruling("unknown", { reason: "clock" });
  if (outcomes.some(isRange)) return ruling("unknown", { reason: "range" });
  if (report.caveats.some(({ kind }) => kind === "look-alike")) return ruling("unknown", { reason: "look-alike" });

  if (outcomes.some(({ spread }) => spread === "unknown" || (spread && !complete)))
    return ruling("unknown", { reason: "pattern" });
  if (outcomes.some(({ spread }) => spread)) return ruling("fail", { results: countOf(outcomes), reason: "uneven" });

  const total = countOf(outcomes);
  const counted = complete && Number.isFinite(total) ? { results: total } : {};
  const span = spanOf(outcomes);
  const unequal = unequalIn(outcomes, "probability");
  if (unequal) return ruling("fail", { ...counted, unequal }, span);
  if (neverEnds.lower > 0) return ruling("fail", { ...counted, reason: "no-result" }, span);
  if (!complete) {
    const estimated = confidence === undefined ? undefined : unequalIn(outcomes, "estimate");
    return estimated ? ruling("fail", { unequal: estimated }) : ruling("unknown", { reason: "incomplete" });
  }
  if (outcomes.length === 0) return ruling("unknown", { ...counted, reason: "no-result" });
  // An error or a deadlock that a property names is no violation, and shows only as a gap in the total.
  const returns = outcomes.reduce((sum, { probability }) => sum + probability.upper, 0);
  if (returns < 1 - outcomes.length * Number.EPSILON) return ruling("fail", { ...counted, reason: "no-result" }, span);

  // The values of one outcome are equally likely, even if they are too many to divide by.
  const { lower, upper } = outcomes.length === 1 ? outcomes[0].probability : span;
  const isNarrow = upper - lower <= 4 * Math.max(precision, DEFAULT_PRECISION) * lower;
  return isNarrow ? ruling("pass", counted, span) : ruling("unknown", { ...counted, reason: "wide" }, span);
}

/** From the least chance that any one result may have to the greatest. */
function spanOf(outcomes: readonly Outcome[]): Interval {
  let [least, most] = outcomes.length > 0 ? [1, 0] : [0, 1];
  for (const outcome of outcomes) {
    const { lower, upper } = perValue(outcome, outcome.probability);
    [least, most] = [Math.min(least, lower), Math.max(most, upper)];
  }
  return { lower: least, upper: most };
}

/** The likeliest result and the least likely one, if these intervals tell them apart. */
function unequalIn(outcomes: readonly Outcome[], field: "probability" | "estimate"): Uniformity["unequal"] {
  let likeliest: Outcome | undefined;
  let rarest: Outcome | undefined;
  let [highestLower, lowestUpper] = [0, 1];
  // A random run gives one value, so it says nothing of an outcome that stands for many.
  const chanceOf = (outcome: Outcome): Interval =>
    perValue(outcome, (outcome.count === undefined && outcome[field]) || outcome.probability);
  for (const outcome of outcomes) {
    const { lower, upper } = chanceOf(outcome);
    if (lower > highestLower) [likeliest, highestLower] = [outcome, lower];
    if (upper < lowestUpper) [rarest, lowestUpper] = [outcome, upper];
  }
  if (!likeliest || !rarest || highestLower <= lowestUpper) return undefined;
  return [likeliest, rarest].map((outcome) => ({
    text: outcome.text,
    probability: perValue(outcome, outcome.probability),
    ...(field === "estimate" && { estimate: chanceOf(outcome) }),
  }));
}

/** What a check has found out about whether all results are equally likely. */
import type { Outcome, Property, Uniformity } from "../report/report.js";
import { counted, exactText, probabilityText } from "./numbers.js";
import { percentAndFraction } from "./percent.js";
import { clip, printable } from "./text.js";

const MOST_RESULT_COLUMNS = 60;

const REASONS: Record<NonNullable<Uniformity["reason"]>, string> = {
  incomplete:
    "Only a complete search can prove it. With a confidence, random runs can show that two chances differ, " +
    "but never that all are equal.",
  range: "A result is a range of numbers, so the results cannot be counted. Round it, or ask for a probability.",
  "look-alike": "Different results may look the same, so they cannot be counted. Return a name or an index.",
  clock: "The chances may change with the time at which the clock starts.",
  wide: "The bounds are too wide to tell: a choice with no probability may decide them, or the solve fell short.",
  pattern: "The results are too many to list, and their pattern does not tell. Ask for the chance of some of them.",
  uneven: "Some characters or elements of the result are likelier than others in the same place. Ask about one place.",
  "no-result": "Some runs give no result.",
};

export function uniformityClaim({ verdict, value, uniformity = {} }: Property): string {
  const { results } = uniformity;
  if (results === undefined) return { pass: "holds", fail: "does not hold", unknown: "is not settled" }[verdict!];
  const count = Number.isSafeInteger(results) ? counted(results, "result") : `${results.toPrecision(6)} results`;
  const each = { lower: Number(value.lower), upper: Number(value.upper) };
  return verdict === "pass" ? `${count}, each with probability ${percentAndFraction(each)}` : count;
}

export function uniformityRemark({ unequal, reason }: Uniformity): string | undefined {
  if (!unequal) return reason && REASONS[reason];
  const [likelier, rarer] = unequal.map(({ estimate, probability }) => estimate ?? probability);
  // Six digits may hide the difference.
  const toText = probabilityText(likelier) === probabilityText(rarer) ? exactText : percentAndFraction;
  const name = ({ text }: Outcome): string => clip(printable(text), MOST_RESULT_COLUMNS);
  const measure = unequal[0].estimate ? "an estimated probability of" : "probability";
  return `${name(unequal[0])} has ${measure} ${toText(likelier)}, but ${name(unequal[1])} has ${toText(rarer)}.`;
}

/** What one report proves about a shuffle or a sample of `size` items. */
import { DEFAULT_PRECISION } from "../../checker/basics/rounding.js";
import type { Interval, Outcome, Report } from "../report/report.js";
import { chanceText, counted, exactText, grouped } from "../text/numbers.js";
import { clip, printable } from "../text/text.js";
import type { Finding } from "./claims.js";
import type { Dealing } from "./fairness-programs.js";

const MOST_COLUMNS = 70;

export const UNDECIDED: Finding = { verdict: "unknown", details: [] };

export const failing = (...details: string[]): Finding => ({ verdict: "fail", details });

/** How many orders or subsets of `taken` items there are. Infinity if a double cannot hold that. */
export function countOfResults(dealing: Dealing, size: number, taken: number): number {
  let count = 1;
  if (dealing === "shuffle") for (let n = 2; n <= size; n++) count *= n;
  else for (let n = 1; n <= Math.min(taken, size - taken); n++) count = (count * (size - n + 1)) / n;
  return count;
}

/** Whether a chance is surely not 1 in `count`. It allows for so many roundings in the two of them. */
export function differs({ lower, upper }: Interval, count: number, roundings: number): boolean {
  const slack = (roundings + 2) * Number.EPSILON;
  if (count === Infinity) return lower > 1 / Number.MAX_VALUE;
  return lower * count > 1 + slack || upper * count < 1 - slack;
}

/** The end of a sentence about a chance that should be `share` in `count`. */
export function against(chance: Interval, count: number, share = 1): string {
  const expected = share / count;
  // Six digits may hide the difference.
  const isClose = Math.abs(chance.lower - expected) < 1e-5 * expected;
  const found = isClose ? exactText(chance) : chanceText(chance);
  if (count === Infinity) return `with probability ${found}, but should with less than 1e-308.`;
  const decimal = isClose ? `${expected}` : expected.toPrecision(6);
  return `with probability ${found}, but should with ${share}/${grouped(count)} ≈ ${decimal}.`;
}

function flawIn(list: readonly unknown[], dealing: Dealing, size: number): string | undefined {
  if (dealing === "shuffle" && list.length !== size) return `has ${counted(list.length, "item")}, not ${size}`;
  if (!list.every((item) => Number.isInteger(item) && (item as number) >= 0 && (item as number) < size))
    return "holds something that is not one of the items";
  const twice = list.toSorted().find((item, at, sorted) => item === sorted[at + 1]);
  return twice === undefined ? undefined : `holds item ${twice as number} twice`;
}

const short = (text: string): string => clip(printable(text), MOST_COLUMNS);

interface Tally {
  lower: number;
  upper: number;
  terms: number;
}

/** The chance of each order, or of each subset in whatever order, apart from its share of a fair deal. */
function tally(listed: readonly Outcome[], dealing: Dealing): Map<string, Tally> {
  const tallies = new Map<string, Tally>();
  for (const { value, probability } of listed) {
    const list = value as number[];
    const key = (dealing === "sample" ? list.toSorted((x, y) => x - y) : list).join(", ");
    const { lower = 0, upper = 0, terms = 0 } = tallies.get(key) ?? {};
    tallies.set(key, { lower: lower + probability.lower, upper: upper + probability.upper, terms: terms + 1 });
  }
  return tallies;
}

/** For a check that returns the whole list. Only this can pass. */
export function judgeLists(report: Report, dealing: Dealing, size: number): Finding {
  const { outcomes, complete, neverEnds } = report;
  if (neverEnds.lower > 0) return failing(`The function never returns with probability ${chanceText(neverEnds)}.`);
  const listed = outcomes.filter(({ value }) => Array.isArray(value));
  for (const { value, text } of listed) {
    const flaw = flawIn(value as unknown[], dealing, size);
    if (flaw) return failing(`The result ${short(text)} ${flaw}.`);
  }
  const deals = outcomes.filter(({ deal }) => deal?.from === size && (dealing === "sample" || deal.size === size));
  const lengths = [...deals.map(({ deal }) => deal!.size), ...listed.map(({ value }) => (value as unknown[]).length)];
  const [taken, other] = new Set(lengths);
  if (other !== undefined) return failing(`One sample has ${counted(taken, "item")}, and another has ${other}.`);
  if (taken === undefined) return UNDECIDED;

  const count = countOfResults(dealing, size, taken);
  const isAllKnown = complete && listed.length + deals.length === outcomes.length;
  const dealt = (end: keyof Interval): number => deals.reduce((sum, { probability }) => sum + probability[end], 0);
  const [least, most] = [dealt("lower"), dealt("upper")];
  const chances = [...tally(listed, dealing)].map(([key, { lower, upper, terms }]) => ({
    key,
    chance: { lower: lower + least / count, upper: isAllKnown ? upper + most / count : 1 },
    roundings: terms + deals.length + 2 * size,
  }));
  const [witness] = chances
    .filter(({ chance, roundings }) => differs(chance, count, roundings))
    .sort((x, y) => y.chance.lower - x.chance.lower);
  const noun = dealing === "shuffle" ? "order" : "subset";
  if (witness) {
    const { key, chance } = witness;
    const sentence = against(isAllKnown ? chance : { lower: chance.lower, upper: chance.lower }, count);
    const isSparse = isAllKnown && deals.length === 0 && chances.length < count;
    return failing(
      `The ${noun} [${short(key)}] comes ${isAllKnown ? sentence : sentence.replace("probability", "$& at least")}`,
      ...(isSparse ? [`The function can give only ${counted(chances.length, noun)}.`] : []),
    );
  }
  const isNarrow = ({ lower, upper }: Interval): boolean => upper - lower <= 2 * DEFAULT_PRECISION * lower;
  const isProof =
    chances.length === 0
      ? least >= 1 - 2 * DEFAULT_PRECISION
      : chances.length === count && chances.every(({ chance }) => isNarrow(chance));
  return isAllKnown && isProof && report.verdict === "pass" ? { verdict: "pass", details: [] } : UNDECIDED;
}

export interface Answer {
  readonly value: number;
  readonly chance: Interval;
}

/**
 * For a complete check whose results should be the `values`, each with the chance 1 in `count`: the one whose chance is
 * furthest from that, if any is surely off.
 */
export function furthestOff(report: Report, values: readonly number[], count: number): Answer | undefined {
  const chances = new Map(report.outcomes.map(({ value, probability }) => [value, probability]));
  const distance = ({ chance }: Answer): number => Math.abs(chance.lower * count - 1);
  return values
    .map((value) => ({ value, chance: chances.get(value) ?? { lower: 0, upper: 0 } }))
    .filter(({ chance }) => differs(chance, count, ROUNDINGS_OF_A_QUESTION))
    .sort((x, y) => distance(y) - distance(x))
    .at(0);
}

/** A question may draw a place itself, with a chance that is rounded. */
export const ROUNDINGS_OF_A_QUESTION = 16;

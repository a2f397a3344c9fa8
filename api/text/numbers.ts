/** Numbers for people. A bound is only ever rounded outwards, and nothing else is rounded to 0 or 1. */
import type { Interval } from "../report/report.js";
import { MEBIBYTE } from "../request/options.js";

const DIGITS = 6;
/** With more digits than this, different decimals can be the same double. */
const MOST_DIGITS = 15;
const LARGEST_DENOMINATOR = 1000;

function decimal(value: number, digits: number): string {
  return value < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);
}

/** The nearest decimal of so many digits on one side of a probability, without trailing zeros. */
function roundTowards(side: -1 | 1, value: number, digits: number): string {
  if (value === 0) return "0";
  let rounded = Number(value.toPrecision(digits));
  if ((value - rounded) * side > 0) {
    const exponent = Number(value.toExponential().split("e")[1]);
    rounded = Number((rounded + side * Number(`1e${exponent - digits + 1}`)).toPrecision(digits));
  }
  return rounded > 0 && rounded < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** A lower bound on a probability. Close to 1, it gets enough digits to show where the nines end. */
export function atLeast(probability: number): string {
  const nines = Math.floor(-Math.log10(1 - probability));
  return roundTowards(-1, probability, Math.min(MOST_DIGITS, Math.max(3, nines + 2)));
}

/** An upper bound on a probability. */
export function atMost(probability: number): string {
  return roundTowards(1, probability, 3);
}

/** One number if both ends round to it, else both ends. */
export function probabilityText({ lower, upper }: Interval): string {
  if (upper === 0) return "0";
  if (lower === 1) return "1";
  if (lower > 0 && upper < 1) {
    // More digits settle a value that lies on the edge between two roundings, or that would round to 1.
    for (let digits = DIGITS; digits <= MOST_DIGITS; digits++) {
      const text = decimal(lower, digits);
      if (text === decimal(upper, digits) && Number(text) < 1) return text;
    }
  }
  if (upper >= 1 && lower > 0) return `${atLeast(lower)} to 1`;
  const agreeing = Math.floor(Math.log10(upper / (upper - lower)));
  const digits = Math.min(MOST_DIGITS, Math.max(3, agreeing + 2));
  return `${roundTowards(-1, lower, digits)} to ${roundTowards(1, upper, digits)}`;
}

/** The same, with a fraction if one fits. */
export function chanceText(chance: Interval): string {
  const fraction = fractionIn(chance);
  return probabilityText(chance) + (fraction ? ` ≈ ${fraction}` : "");
}

/** With all its digits. */
export function exactText({ lower, upper }: Interval): string {
  return lower === upper ? String(lower) : `${lower} to ${upper}`;
}

/** For a mean, which may be negative or infinite. One number if both ends round to it, else both ends. */
export function quantityText({ lower, upper }: Interval): string {
  const signed = (value: number, text: (size: number) => string): string =>
    (value < 0 ? "-" : "") + (Number.isFinite(value) ? text(Math.abs(value)) : "∞");
  for (let digits = DIGITS; digits <= MOST_DIGITS; digits++) {
    const [low, high] = [lower, upper].map((end) => signed(end, (size) => (size === 0 ? "0" : decimal(size, digits))));
    if (low === high) return low;
  }
  const agreeing = Math.floor(Math.log10(Math.max(-lower, upper) / (upper - lower))) || 0;
  const digits = Math.min(MOST_DIGITS, Math.max(3, agreeing + 2));
  const outwards = (side: -1 | 1, end: number): string =>
    signed(end, (size) => roundTowards(end * side > 0 ? 1 : -1, size, digits));
  return `${outwards(-1, lower)} to ${outwards(1, upper)}`;
}

/** A fraction with a small denominator inside an interval that is too narrow to hold one by luck. */
export function fractionIn({ lower, upper }: Interval): string | undefined {
  if (upper - lower > 1e-8 * lower) return undefined;
  for (let denominator = 2; denominator <= LARGEST_DENOMINATOR; denominator++) {
    const numerator = Math.round(lower * denominator);
    const value = numerator / denominator;
    if (value > 0 && value < 1 && lower <= value && value <= upper) return `${numerator}/${denominator}`;
  }
  return undefined;
}

/** `toLocaleString` would take longer to load its tables than a small check takes. */
export function grouped(count: number): string {
  if (count > Number.MAX_SAFE_INTEGER) return count.toExponential(3).replace("+", "");
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** In the form that `--max-memory` takes. */
export function memoryText(bytes: number): string {
  const mebibytes = Math.round(bytes / MEBIBYTE);
  return mebibytes % 1024 === 0 ? `${mebibytes / 1024}G` : `${mebibytes}M`;
}

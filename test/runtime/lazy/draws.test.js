import test from "ava";
import { assertCases, assertLikeNode, assertUnsplit, check, evenly } from "../support/check.js";

/** Every expression here cuts its draw only at multiples of 1/120. */
const GRID = 120;
const signed = "const show = (x) => (Object.is(x, -0) ? '-0' : `${x}`);";

test("a lazy draw splits as a number would", (t) =>
  assertLikeNode(
    t,
    Object.fromEntries(
      [
        "r < 0.25",
        "0.25 >= r",
        "r * 10 > 3",
        "1 - r <= 0.25",
        "-r * 4 < -1",
        "r / -0.5 + 1 > 0",
        "r + r < 0.5",
        "r - r",
        "r * 0",
        "-r * 0",
        "r * Infinity",
        "(r - 0.5) / 0",
        "r < NaN",
        "r < Infinity",
        "r < '0.5'",
        "r * 4 < 1n",
        "r < [0.5]",
        "r > null",
        "r === 0.5",
        "r === r + 0",
        "r != r * 2",
        "Object.is(r, r * 1)",
        "Math.floor(r * 6)",
        "Math.floor(r * -3)",
        "Math.ceil(r * 3 - 2)",
        "Math.round(r * 3 - 2)",
        "Math.trunc(r * 4 - 2)",
        "Math.sign(r - 0.25)",
        "Math.floor(r * 2.5)",
        "~~(r * 5)",
        "(r * 6 - 3) | 0",
        "(r * -2) >>> 0",
        "1 << (r * 3)",
        "Math.imul(r * 3, 2)",
        "Math.floor((r * 6) % 2)",
        "Math.floor((r * 6 - 3) % -2)",
        "Math.floor(r * 12) % 5",
        "(r * 4) % 1 < 0.5",
        "Math.floor(Math.abs(r * 4 - 1))",
        "Math.floor(Math.min(r * 6, 2))",
        "Math.floor(Math.max(r * 4, 4 - r * 4, 3))",
        "Math.max(r, NaN)",
        "[r < 0.5, r < 0.25, Math.floor(r * 3)]",
        "typeof r",
        "r instanceof Object",
        "[Number.isInteger(r), isFinite(r), !r]",
        "Object.prototype.toString.call(r)",
        "Number(r) < 0.5",
        "({ valueOf: () => r }) * 2 < 1",
        "(r++, r *= 2, r -= 1, r < 2)",
        "'abc'.charAt(r * 3)",
        "[1, 2, 3].slice(r * 3)",
        "[1, 2, 3].at(r * -3)",
        "((a) => (a[0] = r * 3, a[0]))(new Uint8Array(1))",
        "Array.from({ length: r * 3 }).length",
        "new Map([[1, r]]).get(1) < 0.5",
        "+new Date(r * 3)",
      ].map((expression) => [
        expression,
        `${signed} function main() { let r = Math.random(); return show(${expression}); }`,
      ]),
    ),
    { grid: GRID },
  ));

test("chances come out as their closed forms", (t) =>
  assertCases(
    t,
    {
      "a tiny threshold": ["export const main = () => Math.random() < 1e-100;", { true: 1e-100, false: 1 }],
      "no draw is that near to 1": ["export const main = () => 1 - Math.random() < 1e-20;", { false: 1 }],
      "a draw kept over other draws": [
        `export function main() { const r = Math.random(); const low = r < 0.5; const side = Math.random() < 0.5; return low ? side && r < 0.125 : r > 0.25; }`,
        { true: 9 / 16, false: 7 / 16 },
      ],
      "weights subtracted from their rounded total": [
        `export function main() {
    const weights = [0.1, 0.2, 0.3]; let left = Math.random() * weights.reduce((sum, weight) => sum + weight);
    return weights.findIndex((weight) => (left -= weight) < 0); }`,
        { 0: 1 / 6, 1: 2 / 6, 2: 3 / 6 },
      ],
      "Math.random handed on": [
        "const pick = (random, n) => Math.floor(scale(random(), n)), scale = (x, n) => x * n; export const main = () => pick(Math.random, 3);",
        evenly(0, 1, 2),
      ],
      "a range wider than a row": [
        "export const main = () => Math.floor(Math.random() * 2500.5) >= 2400;",
        { true: 100.5 / 2500.5, false: 2400 / 2500.5 },
      ],
    },
    { plans: [true, false] },
  ));

for (const [expression, cause] of [
  ["Symbol(r)", /all of its digits/],
  ["new WeakSet().has(r)", /all of its digits/],
  ["new (function () { return r; })()", /result of a constructor/],
  ["parseInt(r * 10 - 5)", /5e-7/],
  ["r < 2 ** -50 && Array.from({ length: 60 }, () => (r = (r * 2) % 1))[59] > 0.5", /more bits than a draw/],
  ["Math.sqrt(r) === r ** 0.25", /Rounding decides/],
  ["[][Math.floor(r * 2 ** 40)]", /every digit of a draw/],
]) {
  test.serial(`what cannot be split is left unexplored: ${expression}`, async (t) => {
    assertUnsplit(t, await check({ "main.mjs": `export default (r = Math.random()) => ${expression};` }), cause);
  });
}

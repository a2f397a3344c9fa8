import test from "ava";
import fc from "fast-check";
import { Budget } from "../../../dist/checker/basics/budget.js";
import { UNIT } from "../../../dist/checker/basics/rounding.js";
import { Diagrams, Operation } from "../../../dist/checker/symbolic/diagrams.js";
import { countOf, pick, rangeOn, valueAt } from "../../../dist/checker/symbolic/inspect.js";
import { mergeLeaves } from "../../../dist/checker/symbolic/merging.js";
import { OutOfBudget, ZERO } from "../../../dist/checker/symbolic/nodes.js";

const LEVELS = [0, 2, 4, 32, 34];
const ROWS = [...new Array(2 ** LEVELS.length).keys()];
const SEEDED = { seed: 1999, numRuns: 150 };

const tables = (values) => fc.array(values, { minLength: ROWS.length, maxLength: ROWS.length });
const sets = tables(fc.constantFrom(0, 1));
const functions = tables(fc.constantFrom(0, 0.25, 1, 3));
const onesIn = (row, shift = 0) => new Set(LEVELS.filter((_, bit) => (row >> bit) & 1).map((level) => level + shift));
const tableOf = (diagrams, f, shift) => ROWS.map((row) => valueAt(diagrams, f, onesIn(row, shift)));

function build(diagrams, table, bit = 0, row = 0) {
  if (bit === LEVELS.length) return diagrams.constant(table[row]);
  return diagrams.node(
    LEVELS[bit],
    build(diagrams, table, bit + 1, row),
    build(diagrams, table, bit + 1, row | (1 << bit)),
  );
}

test("each operation gives the one diagram of its truth table", (t) => {
  const diagrams = new Diagrams(new Budget());
  const is = (f, valueOf) => t.is(f, build(diagrams, ROWS.map(valueOf)));
  fc.assert(
    fc.property(sets, sets, functions, functions, fc.nat(ROWS.length - 1), (a, b, x, y, bound) => {
      const [setA, setB, f, g] = [a, b, x, y].map((table) => build(diagrams, table));
      is(diagrams.or(setA, setB), (row) => a[row] | b[row]);
      is(diagrams.not(setA), (row) => 1 - a[row]);
      is(diagrams.ite(setA, f, g), (row) => (a[row] ? x[row] : y[row]));
      is(diagrams.times(f, g), (row) => x[row] * y[row]);
      is(
        diagrams.combine(f, g, (p, q) => p - 2 * q),
        (row) => x[row] - 2 * y[row],
      );
      const cube = diagrams.cube(onesIn(bound));
      const cases = (row) => ROWS.filter((other) => (other & ~bound) === (row & ~bound));
      is(diagrams.abstract(Operation.Or, setA, setB, cube), (row) =>
        Number(cases(row).some((other) => a[other] && b[other])),
      );
      is(diagrams.abstract(Operation.Plus, f, g, cube), (row) =>
        cases(row).reduce((sum, other) => sum + x[other] * y[other], 0),
      );
      t.deepEqual(tableOf(diagrams, diagrams.shift(f, 1), 1), x);
      t.is(countOf(diagrams, setA, LEVELS.length), BigInt(a.filter(Boolean).length));
      if (setA === ZERO) return;
      const inside = x.filter((_, row) => a[row]);
      t.deepEqual(rangeOn(diagrams, f, setA), { lower: Math.min(...inside), upper: Math.max(...inside) });
      t.is(valueAt(diagrams, setA, pick(diagrams, setA)), 1);
    }),
    SEEDED,
  );
});

test("a sum over one bit weighs its two cases", (t) => {
  const diagrams = new Diagrams(new Budget());
  const weights = fc.constantFrom(0, 0.25, 1, 3);
  fc.assert(
    fc.property(functions, fc.nat(LEVELS.length - 1), weights, weights, (x, bit, low, high) => {
      const g = diagrams.node(LEVELS[bit], diagrams.constant(low), diagrams.constant(high));
      t.deepEqual(
        tableOf(diagrams, diagrams.abstract(Operation.Plus, build(diagrams, x), g, diagrams.cube([LEVELS[bit]]))),
        ROWS.map((row) => low * x[row & ~(1 << bit)] + high * x[row | (1 << bit)]),
      );
    }),
    SEEDED,
  );
});

test("a collection keeps its roots and all older diagrams, and nothing else", (t) => {
  fc.assert(
    fc.property(functions, functions, functions, (x, y, garbage) => {
      const [diagrams, tidy] = [new Diagrams(new Budget()), new Diagrams(new Budget())];
      const old = build(diagrams, x);
      const mark = diagrams.size;
      diagrams.times(old, build(diagrams, garbage));
      const [kept] = diagrams.release(mark, [diagrams.times(old, build(diagrams, y))]);
      const product = x.map((value, row) => value * y[row]);
      for (const table of [x, product]) build(tidy, table);
      t.is(diagrams.size, tidy.size);
      t.deepEqual([build(diagrams, x), build(diagrams, product)], [old, kept]);
      t.deepEqual(
        tableOf(diagrams, diagrams.times(old, build(diagrams, garbage))),
        x.map((value, row) => value * garbage[row]),
      );
    }),
    SEEDED,
  );
});

test("merging moves no leaf further than it says, and never to or from 0", (t) => {
  const diagrams = new Diagrams(new Budget());
  const close = fc
    .tuple(fc.constantFrom(0, 1e-200, 0.3), fc.nat(300))
    .map(([value, steps]) => value * (1 + 2 * steps * UNIT));
  fc.assert(
    fc.property(tables(close), (table) => {
      const { merged, roundings } = mergeLeaves(diagrams, build(diagrams, table));
      t.true(
        tableOf(diagrams, merged).every((value, row) => Math.abs(value - table[row]) <= roundings * UNIT * table[row]),
      );
    }),
    SEEDED,
  );
});

test("the table does not grow past the memory budget", (t) => {
  const diagrams = new Diagrams(new Budget({ maxMemory: process.memoryUsage.rss() + 40 * 2 ** 20 }));
  const error = t.throws(
    () => {
      for (let value = 0; value < 1e7; value++) diagrams.constant(value);
    },
    { instanceOf: OutOfBudget },
  );
  t.is(error.reason, "memory");
});

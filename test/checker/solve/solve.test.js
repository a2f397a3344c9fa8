// Models with known answers, each chosen to need another part of the solver.
import test from "ava";
import { Budget, search } from "../../../dist/checker/index.js";
import { RETURNED } from "../../../dist/checker/model.js";
import {
  assertTight,
  choice,
  consensus,
  draw,
  earning,
  herman,
  leavesEast,
  modelOf,
  returns,
  slowToSettle,
  tableModel,
  uniform,
} from "../support/models.js";

const CERTAIN = { lower: 1, upper: 1 };
const returning = (model, accepts) => (state) =>
  (model.flags(state) & RETURNED) !== 0 && accepts(model.results[model.outcome(state)]);

/** Outcomes are solved forward and a mean backward. */
function assertChanceOfTrue(t, model, value) {
  const found = search(model);
  assertTight(t, found.outcomes()[model.results.indexOf(true)], value);
  assertTight(t, found.reach(returning(model, Boolean)).value, value);
  assertTight(t, found.meanResult((outcome) => Number(model.results[outcome])).value, value);
}

const ruin = (start, goal, win, lose) =>
  modelOf(start, (at) => (at === 0 || at === goal ? returns(at === goal) : draw([win, at + 1], [lose, at - 1])));

test("a chain that is left with probability 2^-99 a round", (t) => assertChanceOfTrue(t, slowToSettle(100), 0.7));
test("a grid that is one component", (t) => assertChanceOfTrue(t, leavesEast(40), 0.25));
test("a fair gambler", (t) => assertChanceOfTrue(t, ruin(1000, 8000, 0.5, 0.5), 1 / 8));
test("a gambler who nearly never wins", (t) => assertChanceOfTrue(t, ruin(1, 400, 1 / 3, 2 / 3), 2 ** -400));

test("a component that mixes fast and cannot be eliminated", (t) => {
  const size = 10_007;
  const model = modelOf(1, (at) => {
    if (typeof at === "boolean") return returns(at);
    return draw([1 / 8, true], [3 / 8, false], [1 / 4, (at * 5) % size], [1 / 4, (at * 113 + 7) % size]);
  });
  assertChanceOfTrue(t, model, 1 / 4);
});

test("a probability that underflows is not reported as 0", (t) => {
  const model = modelOf(0, (at) => (at < 0 || at === 1200 ? returns(at > 0) : uniform([at + 1, -1])));
  const found = search(model);
  for (const { lower, upper } of [found.outcomes()[1], found.reach(returning(model, Boolean)).value]) {
    t.true(lower === 0 && upper > 0 && upper < 1e-280);
  }
  t.true(found.outcomes()[0].lower < 1);
});

test("a wide choice in a chain of rows", (t) => {
  const count = 20_000;
  const model = modelOf(0, (from) => {
    if (from < 0) return returns(from);
    const left = count - from;
    const row = Array.from({ length: Math.min(1000, left) }, (_, i) => [1 / left, ~(from + i)]);
    return left > 1000 ? draw(...row, [(left - 1000) / left, from + 1000]) : draw(...row);
  });
  const outcomes = search(model).outcomes();
  t.is(outcomes.length, count);
  t.true(outcomes.every(({ lower, upper }) => lower < 1 / count && upper > 1 / count && upper - lower < 1e-16));
});

test("a part of a walk without an end is left for certain", (t) => {
  const model = modelOf([0, 0], ([x, y]) =>
    uniform([
      [x + 1, y],
      [x - 1, y],
      [x, y + 1],
      [x, y - 1],
    ]),
  );
  const found = search(model, { budget: new Budget({ maxStates: 5000 }) });
  t.like(found, { progress: 0, unexplored: 1 });
  t.deepEqual(found.neverEnds().value, { lower: 0, upper: 1 });
});

test("a start state that has ended", (t) => {
  const found = search(tableModel({}));
  t.like(found, { complete: true, states: 1, transitions: 0, progress: 1, unexplored: 0 });
  t.deepEqual(found.outcomes(), [CERTAIN]);
});

test("Herman's ring stabilises under every scheduler", (t) => {
  const found = search(herman(7));
  t.deepEqual(found.outcomes(), [CERTAIN]);
  t.deepEqual(found.neverEnds().value, { lower: 0, upper: 0 });
});

test("consensus has the values of the Quantitative Verification Benchmark Set", (t) => {
  const model = consensus(4, 2);
  const found = search(model);
  assertTight(t, found.reach(returning(model, (phases) => phases === "HHHH")).min, 0.3173828125);
  assertTight(t, found.reach(returning(model, (phases) => new Set(phases).size > 1)).max, 0.29443185428958624);
});

/** Getting out takes so many heads in a row, and a scheduler picks one of two coins for each. Each try earns 1. */
const escape = (heads) =>
  modelOf(null, (state) => {
    if (state === null) return earning([1, 1], draw([0.7, [true, 0]], [0.3, [false, 0]]));
    const [side, count, coin] = state;
    if (coin) return draw([coin, [side, count + 1]], [1 - coin, null]);
    return count === heads ? returns(side) : choice([0.5, 0.625].map((bias) => [side, count, bias]));
  });

test("a decision process that is left with a chance of 2^-200 a round", (t) => {
  const model = escape(200);
  const found = search(model, { rewardCount: 1 });
  const [chance, tries] = [found.reach(returning(model, Boolean)), found.totalReward(0)];
  const ratio = Number(5n ** 200n) / 4 ** 200;
  assertTight(t, chance.min, 0.7 / (0.7 + 0.3 * ratio));
  assertTight(t, chance.max, 1);
  assertTight(t, tries.min, 2 ** 200 / ratio);
  assertTight(t, tries.max, 2 ** 200);
});

test("a scheduler may stay in an end component or leave it", (t) => {
  const model = tableModel({
    start: choice(["shuffle", "bad coin"]),
    shuffle: uniform(["start", "other"]),
    other: choice(["start", "good coin"]),
    "bad coin": draw([0.25, "won"], [0.75, "lost"]),
    "good coin": draw([0.75, "won"], [0.25, "lost"]),
  });
  const found = search(model);
  const won = found.reach(returning(model, (result) => result === "won"));
  t.deepEqual([won.min, found.neverEnds().max], [{ lower: 0, upper: 0 }, CERTAIN]);
  assertTight(t, won.max, 0.75);
});

test("the chance of a long run", (t) => {
  const retry = search(tableModel({ start: uniform(["start", "done"]) }));
  assertTight(t, { lower: 2 ** -40, upper: retry.outlasts(40, 1e-18) }, 2 ** -40);
  t.true(retry.outlasts(5000, 1e-18) < 1e-18);
  const twoSteps = search(tableModel({ start: uniform(["next"]), next: uniform(["done"]) }));
  t.deepEqual([twoSteps.outlasts(1, 1e-18), twoSteps.outlasts(2, 1e-18)], [1, 0]);
});

// Expectations and long-run shares of random small processes against an exact solver, at every cut of the search.
import assert from "node:assert/strict";
import test from "ava";
import fc from "fast-check";
import { Budget, search } from "../../../dist/checker/index.js";
import { exactly } from "../support/exact.js";
import * as exact from "../support/exact-expectations.js";
import { ONLY } from "../support/methods.js";
import { choice, draw, earning, hidden, modelOf, returns, throws } from "../support/models.js";

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 80) };
const PRECISION = 1e-9;
const MILD = fc.integer({ min: 1, max: 9 });
const STIFF = fc.constantFrom(1, 3, 1000, 2 ** 40);
const RESULTS = fc.oneof(
  ...[
    [0, 1, 7, 1e6],
    [0, -2, -5],
    [-3, 0, 4, 9],
    [-3, 2, Infinity],
    [-Infinity, -1, 6],
  ].map((values) => fc.array(fc.constantFrom(...values), { minLength: 3, maxLength: 3 })),
);

/** The first `ends` of three returns and a throw can be targets. */
function processes({ weight, choices, ends }) {
  return fc.integer({ min: 1, max: choices > 0 ? 5 : 7 }).chain((inner) => {
    const edges = fc.array(fc.tuple(fc.nat(inner + ends - 1), weight, fc.constantFrom(0, 0, 0, 1, 1, 5)), {
      minLength: 1,
      maxLength: 3,
    });
    const node = fc
      .record({ edges, kind: fc.nat(9), marked: fc.boolean(), hidden: fc.nat(3) })
      .map(({ edges, kind, marked, hidden }) => ({
        targets: edges.map(([to]) => to),
        weights: kind < choices ? undefined : edges.map(([, w]) => w),
        rewards: edges.map(([, , reward]) => reward),
        marked,
        hidden: hidden === 0,
      }));
    const parts = fc.tuple(fc.array(node, { minLength: inner, maxLength: inner }), RESULTS);
    return fc
      .noBias(parts)
      .map(([nodes, results]) => [...nodes, ...results.map((result, i) => ({ result, marked: i === 1 })), {}]);
  });
}

function modelFor(nodes) {
  return modelOf(0, (i) => {
    const { result, targets, weights, rewards } = nodes[i];
    if (!targets) return result === undefined ? throws() : returns(result);
    const total = weights?.reduce((a, b) => a + b);
    const step = earning(
      rewards,
      weights ? draw(...targets.map((to, k) => [weights[k] / total, to])) : choice(targets),
    );
    return nodes[i].hidden ? hidden(step) : step;
  });
}

const asExact = (number) => (Number.isFinite(number) ? exactly(number) : number);
const asNumber = (value) => (Array.isArray(value) ? Number((value[0] << 400n) / value[1]) / 2 ** 400 : value);

/** `scale` is what the width is measured against where gains and losses cancel. */
function assertHolds({ lower, upper }, truth, complete, scale) {
  const text = `[${lower}, ${upper}] for ${asNumber(truth)}`;
  assert(exact.isAtMost(asExact(lower), truth) && exact.isAtMost(truth, asExact(upper)), text);
  if (complete)
    assert(lower === upper || upper - lower <= PRECISION * Math.max(scale, Math.abs(asNumber(truth))), text);
  if (complete && !Array.isArray(truth)) assert.equal(lower, upper, text);
}

function assertNoLooser(now, before) {
  assert(
    now.lower >= before.lower || now.lower >= before.lower * (1 - 2 * PRECISION),
    `${now.lower} after ${before.lower}`,
  );
  assert(
    now.upper <= before.upper || now.upper <= before.upper * (1 + 2 * PRECISION),
    `${now.upper} after ${before.upper}`,
  );
}

function checkEveryCut(nodes, strategy) {
  const truths = { total: exact.totalReward(nodes), mean: exact.meanResult(nodes), steady: exact.steady(nodes) };
  const cancels = nodes.some(({ result }) => result < 0) && nodes.some(({ result }) => result > 0);
  for (let expansions = 0, complete = false, before; !complete; expansions++) {
    const model = modelFor(nodes);
    const analysis = search(model, {
      strategy,
      rewardCount: 1,
      budget: new Budget({ stopAfter: { expansions, reason: "states" } }),
    });
    complete = analysis.complete;
    const found = {
      total: analysis.totalReward(0),
      mean: analysis.meanResult((outcome) => model.results[outcome]),
      steady: analysis.steady((state) => nodes[model.states[state]].marked === true),
    };
    for (const [name, { value, min, max }] of Object.entries(found)) {
      assert.deepEqual(value, { lower: min.lower, upper: max.upper });
      for (const goal of ["min", "max"]) {
        assertHolds(found[name][goal], truths[name][goal], complete, name === "mean" && cancels ? 0.01 : 0);
        if (before) assertNoLooser(found[name][goal], before[name][goal]);
      }
    }
    for (const goal of complete ? ["min", "max"] : []) {
      const [top, bottom] = truths.steady[goal];
      assert.equal(found.steady[goal].lower === 1, top === bottom);
      assert.equal(found.steady[goal].upper === 0, top === 0n);
    }
    before = found;
  }
}

for (const [kind, weight] of Object.entries({ mild: MILD, stiff: STIFF })) {
  for (const [family, choices] of Object.entries({ chains: 0, "decision processes": 4 })) {
    for (const [ending, ends] of Object.entries({ "never end": 0, "seldom end": 1, "end in several ways": 4 })) {
      test(`measures of ${kind} ${family} that ${ending}`, (t) => {
        const strategies = fc.constantFrom("pfs", "bfs", "dfs", "random");
        const property = fc.property(processes({ weight, choices, ends }), strategies, checkEveryCut);
        t.notThrows(() => fc.assert(property, { ...RUNS, includeErrorInReport: true }));
      });
    }
  }
}

for (const [method, weight] of Object.entries({ sweeps: MILD, "long numbers": STIFF })) {
  test(`${method} alone give the totals of decision processes`, (t) => {
    const property = fc.property(processes({ weight, choices: 4, ends: 2 }), (nodes) => {
      const truth = exact.totalReward(nodes);
      ONLY[method](() => {
        const found = search(modelFor(nodes), { rewardCount: 1 }).totalReward(0);
        for (const goal of ["min", "max"]) assertHolds(found[goal], truth[goal], true, 0);
      });
    });
    t.notThrows(() => fc.assert(property, { ...RUNS, numRuns: 5 * RUNS.numRuns, includeErrorInReport: true }));
  });
}

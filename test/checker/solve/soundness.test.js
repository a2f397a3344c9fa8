// Random small processes against an exact solver, for each strategy and at every cut of the search.
import assert from "node:assert/strict";
import test from "ava";
import fc from "fast-check";
import { Budget, search } from "../../../dist/checker/index.js";
import { SLOW } from "../../../dist/checker/model.js";
import * as exact from "../support/exact.js";
import { ONLY } from "../support/methods.js";
import { choice, draw, modelOf, returns } from "../support/models.js";

const STRATEGIES = ["pfs", "bfs", "dfs", "random"];
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) };
const MILD = fc.integer({ min: 1, max: 9 });
const STIFF = fc.constantFrom(1, 3, 1000, 2 ** 40);

/** The last three nodes return. */
function processes(weight, choiceWeight) {
  return fc.integer({ min: 1, max: 7 }).chain((inner) => {
    const edges = fc.array(fc.tuple(fc.nat(inner + 2), weight), { minLength: 1, maxLength: 3 });
    const node = fc
      .record({ edges, kind: fc.nat(9), marked: fc.nat(5), slow: fc.nat(5) })
      .map(({ edges, kind, marked, slow }) => ({
        targets: edges.map(([to]) => to),
        weights: kind < choiceWeight ? undefined : edges.map(([, w]) => w),
        marked: marked === 5,
        slow: slow === 5,
      }));
    const ends = [{ result: "a", marked: true }, { result: "b" }, { result: "b" }];
    return fc.noBias(fc.array(node, { minLength: inner, maxLength: inner })).map((nodes) => [...nodes, ...ends]);
  });
}

function modelFor(nodes) {
  return modelOf(0, (i) => {
    const { result, targets, weights, slow } = nodes[i];
    if (!targets) return returns(result);
    const total = weights?.reduce((a, b) => a + b);
    const step = weights ? draw(...targets.map((to, k) => [weights[k] / total, to])) : choice(targets);
    return { ...step, flags: slow ? SLOW : 0 };
  });
}

/** With a precision, the interval must be that close to the truth, and exact at 0 and 1. */
function assertEncloses({ lower, upper }, { min, max }, precision) {
  const [low, high] = [exact.exactly(lower), exact.exactly(upper)];
  const text = `[${lower}, ${upper}] for ${min.join("/")} to ${max.join("/")}`;
  assert(lower >= 0 && upper <= 1 && exact.atMost(low, min) && exact.atMost(max, high), text);
  if (precision === undefined) return;
  assert(exact.atMost(exact.times(min, exact.exactly(1 - precision)), low), text);
  assert(exact.atMost(high, exact.times(max, exact.exactly(1 + precision))), text);
  if (min[0] === min[1]) assert.equal(lower, 1);
}

function assertExtremes(found, { min, max }, precision) {
  assertEncloses(found.value, { min, max }, precision);
  assertEncloses(found.min, { min, max: min }, precision);
  assertEncloses(found.max, { min: max, max }, precision);
}

function checkEveryCut(nodes, strategy, wanted) {
  const isMarked = (i) => nodes[i].marked === true;
  const [reach, avoid] = [exact.reach(nodes, isMarked), exact.avoid(nodes, isMarked)];
  const neverEnds = exact.avoid(nodes, (i) => !nodes[i].targets);
  const outcomes = Object.fromEntries(
    ["a", "b"].map((name) => [name, exact.reach(nodes, (i) => nodes[i].result === name)]),
  );
  for (let expansions = 0, complete = false; !complete; expansions++) {
    const model = modelFor(nodes);
    const found = search(model, { strategy, budget: new Budget({ stopAfter: { expansions, reason: "states" } }) });
    complete = found.complete;
    const precision = complete ? wanted : undefined;
    const inSet = (state) => isMarked(model.states[state]);
    assert.equal(found.stoppedBy, complete ? null : "states");
    assert.equal(found.progress === 1, complete);
    assertExtremes(found.reach(inSet), reach, precision);
    assertExtremes(found.avoid(inSet), avoid, precision);
    assertExtremes(found.neverEnds(), neverEnds, precision);
    found.outcomes().forEach((interval, i) => assertEncloses(interval, outcomes[model.results[i]], precision));
    // A chain's chances come from its outcomes, so only a mean takes it through the backward pass.
    if (complete)
      assertExtremes(
        found.meanResult((i) => (model.results[i] === "a" ? 1 : 0)),
        outcomes.a,
        precision,
      );

    const explored = nodes.map((node, i) => (model.expanded.includes(i) ? node : {}));
    const { max } = exact.reach(explored, (i) => nodes[i].targets !== undefined && !model.expanded.includes(i));
    assertEncloses({ lower: 0, upper: found.unexplored }, { min: exact.ZERO, max }, wanted);
    assert(exact.atMost(exact.exactly(found.progress), exact.minus(exact.ONE, max)));
    assertEncloses({ lower: 0, upper: found.outlasts(5, 1e-3) }, { min: exact.ZERO, max: exact.outlasts(explored, 5) });
  }
}

function checkViolation(nodes, strategy) {
  const model = modelFor(nodes);
  const isMarked = (i) => nodes[i].marked === true;
  const { violation, stoppedBy } = search(model, { strategy, isViolation: (state) => isMarked(model.states[state]) });
  const best = exact.likeliestPath(nodes, isMarked);
  assert.equal(stoppedBy, best[0] > 0n ? "violation" : null);
  if (best[0] === 0n) return assert.equal(violation, undefined);

  const branches = [...violation.path.branches];
  let [at, chance] = [0, exact.ONE];
  for (let seen = 1; seen < violation.path.observed; seen++) {
    const position = nodes[at].targets.length > 1 ? branches.shift() : 0;
    [at, chance] = [nodes[at].targets[position], exact.times(chance, exact.chances(nodes[at])[position])];
  }
  assert.deepEqual([at, isMarked(at), branches], [model.states[violation.state], true, []]);
  assertEncloses(violation.probability, { min: chance, max: chance }, 1e-12);
  const explored = nodes.map((node, i) => (model.expanded.includes(i) ? node : {}));
  assert.deepEqual(chance, strategy === "pfs" ? best : exact.likeliestPath(explored, isMarked));
}

function property(title, arbitrary, check) {
  test(title, (t) => {
    t.notThrows(() =>
      fc.assert(
        fc.property(arbitrary, (nodes) => void check(nodes)),
        { ...RUNS, includeErrorInReport: true },
      ),
    );
  });
}

for (const strategy of STRATEGIES) {
  property(`${strategy} bounds chains`, processes(MILD, 0), (nodes) => checkEveryCut(nodes, strategy, 1e-9));
  property(`${strategy} bounds decision processes`, processes(MILD, 4), (nodes) =>
    checkEveryCut(nodes, strategy, 1e-9),
  );
  property(`${strategy} finds the most likely path`, processes(MILD, 2), (nodes) => checkViolation(nodes, strategy));
}
property("stiff chains get tight bounds", processes(STIFF, 0), (nodes) => checkEveryCut(nodes, "pfs", 1e-9));
property("stiff decision processes get tight bounds", processes(STIFF, 3), (nodes) =>
  checkEveryCut(nodes, "pfs", 1e-9),
);
property("sweeps alone bound decision processes", processes(MILD, 4), (nodes) =>
  ONLY.sweeps(() => checkEveryCut(nodes, "bfs", 1e-9)),
);
property("long numbers alone bound stiff decision processes", processes(STIFF, 4), (nodes) =>
  ONLY["long numbers"](() => checkEveryCut(nodes, "bfs", 1e-9)),
);

test("the choices that are listed make a chance least or greatest, whatever else is chosen", (t) => {
  function check(nodes, extreme) {
    const isMarked = (i) => nodes[i].marked === true;
    const model = modelFor(nodes);
    const { choices, complete } = search(model, {}).schedulerFor((restricted) => {
      const { min, max } = restricted.reach((state) => isMarked(model.states[state]));
      return extreme === "min" ? min.upper : -max.lower;
    });
    const fixed = [...nodes];
    for (const path of choices) {
      const branches = [...path];
      for (let at = 0; branches.length > 0;) {
        const next = nodes[at].targets[nodes[at].targets.length > 1 ? branches.shift() : 0];
        if (branches.length === 0) fixed[at] = { targets: [next] };
        at = next;
      }
    }
    const best = exact.reach(nodes, isMarked)[extreme];
    assert(complete);
    assert.deepEqual(exact.reach(fixed, isMarked), { min: best, max: best });
  }
  t.notThrows(() => fc.assert(fc.property(processes(MILD, 5), fc.constantFrom("min", "max"), check), RUNS));
});

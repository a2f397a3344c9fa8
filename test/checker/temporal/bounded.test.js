// The passes for a step bound against exact backward induction, at every cut of the search and after every pass.
import assert from "node:assert/strict";
import test from "ava";
import fc from "fast-check";
import { countDown } from "../../../dist/checker/temporal/bounded.js";
import { stopWhereDecided } from "../../../dist/checker/temporal/plain.js";
import * as exact from "../support/exact.js";
import { assertTight } from "../support/models.js";
import { forAll, processes, questionOf, searchOf } from "../support/temporal.js";

/** The best chance of `p U<=bound q`. Silent nodes must form no cycle. */
function exactUntil(nodes, bound, goal) {
  const known = new Map();
  const best = (values) => values.reduce((x, y) => (exact.atMost(x, y) === (goal === "max") ? y : x));
  function valueOf(at, spare) {
    const { silent, letter, targets, weights } = nodes[at];
    if (!silent && letter & 2) return exact.ONE;
    if (!silent && (!(letter & 1) || !targets || spare === 0)) return exact.ZERO;
    const key = `${at} ${spare}`;
    if (known.has(key)) return known.get(key);
    const terms = exact
      .chances(nodes[at])
      .map((p, k) => exact.times(p, valueOf(targets[k], silent ? spare : spare - 1)));
    return known.set(key, weights ? terms.reduce(exact.plus) : best(terms)).get(key);
  }
  return valueOf(0, bound);
}

/** The odds after so many passes at most. */
function countdownOf({ model, graph }, text, passes) {
  const effort = { makeRoom: (bytes) => bytes, spend: () => true };
  const countdown = countDown(stopWhereDecided(graph, model, questionOf(text), effort), model, effort);
  effort.spend = () => --passes > 0;
  return countdown;
}

function check(drawn, bound, isNegated) {
  // Most nodes leave the formula open, and only steps to later nodes may be silent.
  const nodes = drawn.map((node, i) => ({
    ...node,
    letter: [0, 2][node.letter] ?? 1,
    silent: node.silent && node.targets.every((to) => to > i),
  }));
  const chanceOf = (goal) =>
    isNegated
      ? exact.minus(exact.ONE, exactUntil(nodes, bound, goal === "max" ? "min" : "max"))
      : exactUntil(nodes, bound, goal);
  const truth = { min: chanceOf("min"), max: chanceOf("max") };
  const [isZero, isOne] = [([top]) => top === 0n, ([top, bottom]) => top === bottom];
  const facts = [!isZero(truth.max), !isOne(truth.min), isOne(truth.max), isZero(truth.min)];
  for (let expansions = 0, complete = false; !complete; expansions++) {
    const analysis = searchOf(nodes, { expansions });
    complete = analysis.complete;
    for (let passes = 1; passes <= bound; passes++) {
      const odds = countdownOf(analysis, `${isNegated ? "!" : ""}(p U<=${bound} q)`, passes);
      const isFinal = complete && passes === bound;
      for (const goal of ["min", "max"]) {
        const { lower, upper } = odds.enclose(goal);
        const text = `${goal} [${lower}, ${upper}] for ${truth[goal].join("/")} after ${passes} passes`;
        assert(
          exact.atMost(exact.exactly(lower), truth[goal]) && exact.atMost(truth[goal], exact.exactly(upper)),
          text,
        );
        if (isFinal) assert(upper - lower <= 1e-12 * upper, text);
      }
      const answers = [
        odds.isPossible(true),
        odds.isPossible(false),
        odds.canBeCertain(true),
        odds.canBeCertain(false),
      ];
      answers.forEach((answer, i) => (isFinal || answer !== undefined) && assert.equal(answer, facts[i]));
    }
  }
}

test("step bounds hold after every pass", (t) => {
  forAll(t, 300, [processes(3, 7, 10), fc.integer({ min: 1, max: 8 }), fc.boolean()], check);
});

/** Each round is won with a chance of 1/4 and lost with 1/4. */
const ROUNDS = [{ letter: 1, targets: [0, 1, 2], weights: [2, 1, 1] }, { letter: 2 }, { letter: 0 }];

test("a few passes give narrow bounds for a far step bound", (t) => {
  assertTight(t, countdownOf(searchOf(ROUNDS), "p U<=1000 q", 40).enclose("max"), 0.5, 1e-8);
});

test("passes end once nothing changes", (t) => {
  assertTight(t, searchOf(ROUNDS).odds(questionOf("p U<=1000000000 q")).chance().value, 0.5);
});

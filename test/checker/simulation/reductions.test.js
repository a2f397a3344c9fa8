// Random small decision processes. The exact values come from value iteration, which shares nothing with the reductions.
import test from "ava";
import seedrandom from "seedrandom";
import { parseProperty } from "../../../dist/checker/index.js";
import { OBSERVED, RETURNED } from "../../../dist/checker/model.js";
import { Observer } from "../../../dist/checker/simulation/observer.js";
import { Resolver } from "../../../dist/checker/simulation/resolver.js";
import { emptyTally } from "../../../dist/checker/simulation/tally.js";

/** A state is { goal, choice, targets, chances }. One without targets has ended. */
function arbitrary(pick) {
  const size = 3 + pick(5);
  return Array.from({ length: size }, (_, state) => {
    const targets =
      state >= size - 2
        ? []
        : Array.from({ length: 1 + pick(3) }, () => (pick(4) === 0 ? pick(size) : state + 1 + pick(size - state - 1)));
    const weights = targets.map(() => 1 + pick(2));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return {
      goal: state === size - 1 || pick(12) === 0,
      choice: targets.length > 1 && pick(2) === 0,
      targets,
      chances: weights.map((weight) => weight / total),
    };
  });
}

/** Tasks that mostly add to a shared counter, which commutes. Some double it, some draw the amount, and some retry. */
function interleaved(pick) {
  const tasks = Array.from({ length: 2 + pick(2) }, () =>
    Array.from({ length: 1 + pick(2) }, () => ({
      factor: pick(8) === 0 ? 2 : 1,
      amounts: [[1], [2], [0, 1], [1, "retry"]][pick(4)],
    })),
  );
  const isWatched = pick(4) === 0;
  const [states, numbers] = [[], new Map()];
  function stateOf(places, counter, running) {
    const key = `${places} ${counter} ${running}`;
    if (numbers.has(key)) return numbers.get(key);
    const ready = [...tasks.keys()].filter((task) => places[task] < tasks[task].length);
    const state = {
      goal: counter === 3 && (isWatched || ready.length === 0),
      choice: running === undefined && ready.length > 1,
    };
    numbers.set(key, states.push(state) - 1);
    const { factor, amounts } = tasks[running]?.[places[running]] ?? {};
    const after = (amount) =>
      amount === "retry"
        ? stateOf(places, counter)
        : stateOf(places.with(running, places[running] + 1), (counter * factor + amount) % 5);
    state.targets = running === undefined ? ready.map((task) => stateOf(places, counter, task)) : amounts.map(after);
    state.chances = state.targets.length === 2 ? [0.3, 0.7] : [1];
    return numbers.get(key);
  }
  stateOf(
    tasks.map(() => 0),
    0,
  );
  return states;
}

function chanceOfGoal(states, best) {
  const values = states.map(() => 0);
  for (let round = 0; round < 400; round++) {
    states.forEach(({ goal, choice, targets, chances }, state) => {
      values[state] = goal
        ? 1
        : choice
          ? best(...targets.map((target) => values[target]))
          : targets.reduce((sum, target, i) => sum + chances[i] * values[target], 0);
    });
  }
  return values[0];
}

/** Whether the resolver gets through every choice that a run could meet. A run round a loop of choices meets the guard. */
function accepts(states, reduction, interrupted) {
  const model = {
    flags: (state) => OBSERVED | (states[state].targets.length === 0 ? RETURNED : 0),
    labels: (state) => Number(states[state].goal),
    expand(state, row) {
      const { choice, targets, chances } = states[state];
      Object.assign(row, { width: targets.length, nondeterministic: choice });
      row.targets.set(targets);
      row.probabilities.set(choice ? targets.map(() => 1) : chances);
      return true;
    },
  };
  const { formulas, formula } = parseProperty("F goal");
  const question = { formulas, formula, letterOf: (_, labels) => labels };
  const observer = new Observer({
    formulas: [{ question, isRequired: false }],
    isViolation: () => false,
    needsEnd: false,
  });
  const resolver = new Resolver(observer, reduction, 0, interrupted);
  const { effort } = emptyTally(0);
  const starts = new Set([0]);
  for (let state of starts) {
    resolver.beginRun();
    for (let steps = 0; steps < 1001 * states.length; steps++) {
      const knowledge = observer.after(observer.start, model.flags(state), model.labels(state));
      const { choice, targets } = states[state];
      if (knowledge.isFinal) break;
      if (!choice && targets.length > 1) {
        for (const target of targets) starts.add(target);
        break;
      }
      const branch = choice ? resolver.resolve(model, state, knowledge, effort) : 0;
      if (typeof branch !== "number") return false;
      state = targets[branch];
    }
  }
  return effort.confluence + effort.por > 0;
}

for (const [generate, count] of [
  [arbitrary, 3000],
  [interleaved, 200],
]) {
  test(`wherever a reduction accepts an ${generate.name} process, the exact minimum equals the exact maximum`, (t) => {
    const accepted = { confluence: 0, por: 0, auto: 0 };
    let differing = 0;
    for (let seed = 0; seed < count; seed++) {
      const random = seedrandom.xor128(`process ${seed}`);
      const states = generate((options) => Math.floor(random() * options));
      const gap = chanceOfGoal(states, Math.max) - chanceOfGoal(states, Math.min);
      if (gap > 1e-6) differing++;
      if (gap > 1e-6 && accepts(states, "auto", () => true)) t.fail(`an interrupted check accepts seed ${seed}`);
      for (const reduction of Object.keys(accepted).filter((name) => accepts(states, name))) {
        accepted[reduction]++;
        if (gap > 1e-6) t.fail(`${reduction} accepts seed ${seed}, with a gap of ${gap}`);
      }
    }
    t.true(Math.min(differing, ...Object.values(accepted)) >= count / 40, JSON.stringify({ differing, ...accepted }));
  });
}

test("a choice that can be put off for ever is not ignored", (t) => {
  // Each of the first two states can go round or leave, and going round is confluent.
  const round = (next) => ({ goal: false, choice: true, targets: [next, 2], chances: [] });
  const states = [round(1), round(0), { goal: true, choice: false, targets: [], chances: [] }];
  for (const reduction of ["confluence", "por", "auto"]) t.false(accepts(states, reduction));
});

import test from "ava";
import fc from "fast-check";
import { Budget, searchSkewed } from "../../../dist/checker/index.js";
import { LinearProgram } from "../../../dist/checker/skewed/linear-program.js";
import { solveBySimplex } from "../../../dist/checker/skewed/simplex.js";
import { assertTight, choice, draw, hidden, modelOf, rarely, returns, tableModel } from "../support/models.js";

const RARE = 0.125;
const SIZE = 9;
const SEEDED = { seed: 2014, numRuns: 250 };

const target = fc.nat(SIZE - 1);
const tables = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: fc.tuple(fc.integer({ min: 1, max: 2 }), target, target).map((parts) => rarely(...parts)) },
    {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom(1 / 2, 1 / 4, 1 / 8, 1 / 64), target, target)
        .map(([p, a, b]) => draw([p, a], [1 - p, b])),
    },
    { weight: 1, arbitrary: fc.tuple(target, target).map(choice) },
    { weight: 1, arbitrary: fc.boolean().map(returns) },
  ),
  { minLength: SIZE, maxLength: SIZE },
);
/** Per state: its fault's probability, as a share of the limit. */
const shares = fc.array(fc.constantFrom(0.01, 0.5, 0.999), { minLength: SIZE, maxLength: SIZE });
const states = Array.from({ length: SIZE }, (_, state) => state);

/** Bellman and Ford. All probabilities are exact in binary, so levels can be found by multiplying. */
function levelsIn(table) {
  const known = (p) => (p <= RARE ? 1 + known(p / RARE) : 0);
  const levels = states.map((state) => (state === 0 ? 0 : Infinity));
  for (let pass = 0; pass < SIZE; pass++) {
    table.forEach(({ targets = [], probabilities, rareLevel }, from) =>
      targets.forEach((to, i) => {
        levels[to] = Math.min(levels[to], levels[from] + (rareLevel ? i * rareLevel : known(probabilities[i])));
      }),
    );
  }
  return levels;
}

/** The greatest set of explored states, without the initial one, that a faultless run can be kept in. */
function trapIn(table, explored) {
  let trap = explored.filter((state) => state !== 0 && table[state].targets);
  const stays = ({ targets, rareLevel, nondeterministic }) =>
    (rareLevel ? [targets[0]] : targets)[nondeterministic ? "some" : "every"]((to) => trap.includes(to));
  for (let pass = 0; pass < SIZE; pass++) trap = trap.filter((state) => stays(table[state]));
  return trap;
}

/** Value iteration from below, at concrete probabilities. `fixed` gives the value of arriving in a state, if it has one. */
function chanceIn(table, share, best, fixed, sweeps = 3000) {
  const values = states.map(() => 0);
  const at = (state) => fixed(state) ?? values[state];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    table.forEach(({ targets, probabilities, rareLevel, nondeterministic }, state) => {
      if (!targets) return;
      const second = rareLevel ? share[state] * RARE ** rareLevel : probabilities[1];
      values[state] = nondeterministic
        ? best(...targets.map(at))
        : (1 - second) * at(targets[0]) + second * at(targets[1]);
    });
  }
  return values[0];
}

const searched = (table, maxLevel) =>
  searchSkewed(
    modelOf(0, (state) => table[state]),
    { rare: RARE, maxLevel },
  );

test("classes and livelocks are those of their definitions", (t) => {
  fc.assert(
    fc.property(tables, fc.nat(3), (table, maxLevel) => {
      const levels = levelsIn(table);
      const analysis = searched(table, maxLevel);
      const hasTrap =
        trapIn(
          table,
          states.filter((state) => levels[state] <= maxLevel),
        ).length > 0;
      t.is(analysis.violation?.loop !== undefined, hasTrap);
      analysis.exploration.classes.forEach((size, level) =>
        t.is(size, levels.filter((other) => other === level).length),
      );
      if (!hasTrap)
        t.is(
          analysis.complete,
          levels.every((level) => level <= maxLevel || level === Infinity),
        );
    }),
    SEEDED,
  );
});

test("iteration and the linear program agree, and neither is below the true chance", (t) => {
  let compared = 0;
  fc.assert(
    fc.property(tables, shares, fc.nat(2), (table, share, maxLevel) => {
      const analysis = searched(table, maxLevel);
      if (analysis.violation || analysis.complete) return;
      const levels = levelsIn(table);
      const truth = chanceIn(table, share, Math.max, (state) =>
        state === 0 ? 0 : levels[state] > maxLevel ? 1 : undefined,
      );
      const rounds = analysis.rounds();
      const [iterated, solved] = [rounds.bound(), solveBySimplex(new LinearProgram(rounds))];
      t.true(Math.min(iterated, solved, rounds.pathBound()) >= truth * (1 - 1e-12));
      t.true(Math.abs(iterated - solved) <= 1e-8 * iterated, `${iterated} against ${solved}`);
      if (iterated < 1) compared++;
    }),
    { ...SEEDED, numRuns: 500 },
  );
  t.true(compared > 60);
});

test("outcomes and the extremes of reachability hold at concrete probabilities", (t) => {
  fc.assert(
    fc.property(tables, shares, fc.nat(5), (table, share, maxLevel) => {
      const model = modelOf(0, (state) => table[state]);
      const analysis = searchSkewed(model, { rare: RARE, maxLevel });
      const outcome = model.results.indexOf(true);
      if (outcome < 0 || !table[0].targets) return;
      const extremes = analysis.reach((state) => table[model.states[state]].result === true);
      for (const extreme of ["min", "max"]) {
        const after = (sweeps) =>
          chanceIn(table, share, Math[extreme], (state) => (table[state].result ? 1 : undefined), sweeps);
        const chance = after(2000);
        const hasSettled = chance === after(1000);
        for (const { lower, upper } of [extremes[extreme], analysis.outcomes()[outcome]]) {
          t.true(
            chance <= upper + 1e-12 && (!hasSettled || lower <= chance + 1e-9),
            `[${lower}, ${upper}] for ${chance}`,
          );
        }
      }
    }),
    SEEDED,
  );
});

const streak = () => modelOf(0, (faults) => rarely(1, 0, faults + 1));
const assertBound = (t, bound, value, precision = 1e-9) =>
  assertTight(t, { lower: value, upper: bound }, value, precision);

test("a bound of 1e-100 keeps its digits, by both methods", (t) => {
  const rounds = searchSkewed(streak(), { rare: 1e-4, maxLevel: 24 }).rounds();
  for (const bound of [rounds.bound(), rounds.pathBound(), solveBySimplex(new LinearProgram(rounds))])
    assertBound(t, bound, 1e-100);
});

test("a budget may end a class that has no end", (t) => {
  const model = modelOf(0, (count) => draw([0.5, 0], [0.5, count + 1]));
  const analysis = searchSkewed(model, { rare: 1e-4, maxLevel: 0, budget: new Budget({ maxStates: 11 }) });
  t.like(analysis, { stoppedBy: "states", exploration: { classes: [10] } });
  assertBound(t, analysis.rounds().bound(), 2 ** -10);
});

test("a cycle that is seldom left still gets a tight bound", (t) => {
  const leave = 2 ** -30;
  const model = tableModel({
    start: draw([1, "wait"]),
    wait: draw([1, "poll"]),
    poll: draw([1 - leave, "wait"], [leave, "send"]),
    send: rarely(9, "start", "lost"),
  });
  assertBound(t, searchSkewed(model, { rare: 1e-4, maxLevel: 3 }).rounds().bound(), 1e-36);
});

test("two rare ways into one state add up, and options add up only in the path bound", (t) => {
  const table = { start: choice(["a", "b"]), a: hidden(rarely(1, "b", "lost")), b: hidden(rarely(1, "start", "lost")) };
  const rounds = searchSkewed(tableModel(table), { rare: 0.01, maxLevel: 0 }).rounds();
  assertBound(t, rounds.bound(), 0.02);
  assertBound(t, rounds.pathBound(), 0.03);
});

test("a livelock of a lower level wins over a violation that is found first", (t) => {
  const model = modelOf(0, (state) =>
    state === 0
      ? choice([1, -1])
      : state === -1
        ? rarely(1, 0, -2)
        : state === -2
          ? returns("bad")
          : draw([1, (state % 50) + 1]),
  );
  const { violation } = searchSkewed(model, {
    rare: 1e-4,
    maxLevel: 9,
    isViolation: (state) => model.states[state] === -2,
  });
  t.like(violation, { level: 0, loop: { observed: 50 } });
});

test("a loop through a state that only an unlikely start makes initial is no livelock", (t) => {
  const table = {
    start: hidden(rarely(1, "first", "odd")),
    odd: hidden(draw([1, "idle"])),
    first: draw([1, "idle"]),
    idle: draw([1, "idle"]),
  };
  t.like(searchSkewed(tableModel(table), { rare: 1e-4, maxLevel: 9 }), { complete: true, violation: undefined });
});

test("a run that waits for a fault still ends", (t) => {
  const analysis = searchSkewed(
    tableModel({ start: rarely(1, "start", "toss"), toss: draw([0.25, "heads"], [0.75, "tails"]) }),
    { rare: 1e-4, maxLevel: 9 },
  );
  assertTight(t, analysis.outcomes()[0], 0.25);
  t.deepEqual(analysis.neverEnds().value, { lower: 0, upper: 0 });
});

test("progress is 0 if faults can take every run out of the explored states, and only then", (t) => {
  const after = (safe) =>
    searchSkewed(
      tableModel({
        start: hidden(draw([0.25, "safe"], [0.75, "risky"])),
        safe: draw([1, safe]),
        risky: rarely(1, "risky", "beyond"),
        beyond: returns(true),
      }),
      { rare: RARE, maxLevel: 0 },
    );
  const [leaves, stays] = [after("risky"), after("safe")];
  t.deepEqual([leaves.progress, leaves.neverEnds().value], [0, { lower: 0, upper: 1 }]);
  assertTight(t, { lower: stays.progress, upper: 0.25 }, 0.25);
  assertTight(t, { lower: stays.neverEnds().value.lower, upper: 0.25 }, 0.25);
});

// Times the built command beside its baselines: whole processes, a warm cache, the solve included. Every answer is checked.
// Usage: npm run bench [-- PART...], where the parts are those of PARTS below. The default is all of them.
import assert from "node:assert/strict";
import { join } from "node:path";
import { classesOfLock } from "../test/samples/lock.js";
import * as answers from "./answers.js";
import { collections } from "./collections.js";
import { estimates } from "./estimates.js";
import { assertEncloses, install, MACHINE, measure, median, scratch } from "./measure.js";
import { models } from "./models.js";
import { progress } from "./progress.js";
import { startUp } from "./start-up.js";

const RUNS = 5;

const SORT = {
  flags: ["samples/sort.ts", "--invariant", "sorted"],
  result: (size) => Array.from({ length: size }, (_, i) => i + 1),
  chance: () => 1,
};
const WALK = { flags: ["samples/walk.ts", "--entry", "backHome"], chance: answers.walk };
const CROWDS = { flags: ["bench/crowds.ts", "--prob", "F {result}"], chance: answers.crowds };
const NAND = { flags: ["bench/nand.ts", "--prob", "F {result}"], chance: answers.nand };
const GRID = { flags: ["bench/grid.ts", "--prob", "F {result}"], chance: () => 1 / 4 };
const LODASH = { flags: ["bench/lodash.js"], result: () => "abcd", chance: () => 1 / 24 };

const BASELINES = {
  sort: ["bench/hand-compiled.mjs", "sort", "14"],
  walk: ["bench/hand-compiled.mjs", "walk", "200"],
  script: ["bench/lodash-plain.cjs", "4"],
};

const WORKLOADS = [
  ["sort of 14", SORT, [14], "sort"],
  ["walk of 200", WALK, [200], "walk"],
  ["crowds, 6 runs and 15 members", CROWDS, [6, 15], "walk"],
  ["nand, 40 wires and 2 stages", NAND, [40, 2], "walk"],
  ["grid of radius 300", GRID, [300], "walk"],
  ["lodash's shuffle", LODASH, [4], "script"],
];

const rounded = (value) => Number(value.toFixed(2));
const medianOf = (runs, field) => median(runs.map((run) => run[field]));

function check({ flags, result = () => true, chance }, args, ...budget) {
  const measured = measure(["dist/cli/main.js", "run", ...flags, ...budget, "--args", JSON.stringify(args), "--json"]);
  const { complete, outcomes } = measured.printed;
  assert.ok(complete, `${flags[0]}: the search is incomplete`);
  assertEncloses(
    outcomes.find(({ value }) => String(value) === String(result(...args))).probability,
    chance(...args),
    flags[0],
  );
  return measured;
}

/** The first run fills the cache. */
const warm = (program, args) =>
  check(
    program,
    args.map(() => 2),
  );

function figuresOf(runs) {
  const { states } = runs[0].printed.stats;
  return {
    states,
    seconds: rounded(medianOf(runs, "seconds")),
    "peak MiB": medianOf(runs, "mebibytes"),
    "bytes a state": Math.round(medianOf(runs, "bytes") / states),
  };
}

function speed() {
  for (const [, program, args] of WORKLOADS) warm(program, args);
  // In turns, so that a busy moment of the machine falls on all.
  const rounds = Array.from({ length: RUNS }, () => ({
    baselines: Object.fromEntries(Object.entries(BASELINES).map(([name, args]) => [name, measure(args)])),
    ours: WORKLOADS.map(([, program, args]) => check(program, args)),
  }));
  console.table(
    Object.fromEntries(
      WORKLOADS.map(([name, , , baseline], index) => {
        const runs = rounds.map(({ ours }) => ours[index]);
        const unit = median(rounds.map(({ baselines }) => baselines[baseline].seconds));
        return [
          name,
          {
            ...figuresOf(runs),
            baseline,
            "its seconds": rounded(unit),
            ratio: rounded(medianOf(runs, "seconds") / unit),
          },
        ];
      }),
    ),
  );
}

/** The long walk runs once, between two short ones. */
function scale() {
  warm(WALK, [2]);
  const [before, long, after] = [200, 430, 200].map((moves) => check(WALK, [moves], "--max-memory", "4G"));
  const [unit, figures] = [figuresOf([before, after]), figuresOf([long])];
  console.table({
    "walk of 200": unit,
    "walk of 430": {
      ...figures,
      "time a state": rounded(figures.seconds / figures.states / (unit.seconds / unit.states)),
    },
  });
}

/** WebPPL runs once. */
function webppl() {
  install("webppl@0.9.15");
  const theirs = measure([join(scratch, "node_modules/webppl/webppl"), "bench/sort.wppl", "--", "--size", "14"]);
  assert.deepEqual(theirs.printed, [SORT.result(14)]);
  warm(SORT, [14]);
  const ours = medianOf(
    Array.from({ length: RUNS }, () => check(SORT, [14])),
    "seconds",
  );
  console.table({
    "sort of 14": {
      seconds: rounded(ours),
      "WebPPL's seconds": rounded(theirs.seconds),
      "times faster": rounded(theirs.seconds / ours),
    },
  });
}

/** The lock protocol through class C3. It has no baseline, but a goal of a minute for ten parties. */
function lock() {
  const flags = "--invariant exclusive --invariant agreed --rare 1e-4 --max-level 3 --max-memory 8G --json".split(" ");
  const run = (parties) => measure(["dist/cli/main.js", "run", "samples/lock.ts", ...flags, `--args=[${parties}]`], 3);
  const rowOf = (parties, count) => {
    const runs = Array.from({ length: count }, () => run(parties));
    const { stoppedBy, skewed } = runs[0].printed;
    const { classes, bound } = classesOfLock(parties, 3, 1e-4);
    assert.deepEqual([stoppedBy, skewed.classes], ["level", classes]);
    assertEncloses({ lower: bound, upper: skewed.bound }, bound, `the bound for ${parties} parties`);
    return {
      ...figuresOf(runs),
      observed: classes.reduce((sum, size) => sum + size),
      bound: skewed.bound.toExponential(6),
      "path bound": skewed.pathBound.toExponential(6),
    };
  };
  run(6);
  console.table({ "lock of 7, through C3": rowOf(7, RUNS), "lock of 10, through C3": rowOf(10, 1) });
}

const PARTS = { speed, models, "start-up": startUp, scale, webppl, lock, progress, estimates, collections };

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
assert.ok(
  names.every((name) => Object.hasOwn(PARTS, name)),
  `the parts are ${Object.keys(PARTS).join(", ")}`,
);
console.log(MACHINE);
for (const name of names) await PARTS[name]();

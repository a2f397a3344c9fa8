// Programs with objects, strings and choices, three of them from the Quantitative Verification Benchmark Set (QVBS).
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import * as answers from "./answers.js";
import { assertEncloses, install, measure, median, ROOT, scratch } from "./measure.js";

const RUNS = 5;
const TRUE = ["--prob", "F {result}"];
const WALK = "the baseline's walk";

const world = (size) => ({ run: ["bench/world.ts", [size], ...TRUE], lowest: 1 / 2 });

/** A `target` is a multiple of the time of the row `beside`, or else a number of seconds. */
const MODELS = {
  "world of 1": world(1),
  "world of 1,000": { ...world(1000), beside: "world of 1", target: 1.5 },
  "world of 10,000": { ...world(10_000), beside: "world of 1,000", target: 2 },
  "zeroconf 1000, 4": {
    run: ["bench/zeroconf.ts", [1000, 4, false], ...TRUE],
    // The exact results that QVBS lists, at qcomp.org.
    lowest: 3.867439434957333e-6,
    highest: 3.6937735268431015e-5,
    beside: WALK,
    target: 2,
  },
  "token ring of 13": {
    run: ["bench/token-ring.ts", [13], "--mean", "rounds"],
    // McIver and Morgan: three tokens that are a, b and c apart take 4abc/n rounds.
    lowest: 0,
    highest: (4 * 4 * 4 * 5) / 13,
    beside: WALK,
    target: 1,
  },
  "gathering 30, 30": {
    run: ["bench/gathering.ts", [30, 30], "--prob", "F<=400 done"],
    lowest: 0,
    highest: () => answers.gathering(30, 400),
    beside: WALK,
    target: 0.7,
  },
  "ten updates of an immutable Map": {
    run: [join(scratch, "buckets.mjs"), [10], ...TRUE],
    lowest: 4 * (3 / 4) ** 10 - 6 * (2 / 4) ** 10 + 4 * (1 / 4) ** 10,
    target: 5,
  },
};

function check({ run: [file, args, ...flags] }) {
  return measure(["dist/cli/main.js", "run", file, "--args", JSON.stringify(args), ...flags, "--json"]);
}

function assertAnswer(name, { complete, properties: [{ value, min = value, max = value }] }) {
  const { lowest, highest = lowest } = MODELS[name];
  assert.ok(complete, `${name}: the search is incomplete`);
  assertEncloses(min, lowest, name);
  assertEncloses(max, typeof highest === "function" ? highest() : highest, name);
}

export function models() {
  install("immutable@5");
  copyFileSync(join(ROOT, "bench/buckets.mjs"), join(scratch, "buckets.mjs"));
  // This round fills the cache. Checks are repeatable, so its answers are those of the others.
  for (const [name, model] of Object.entries(MODELS)) assertAnswer(name, check(model).printed);
  const rounds = Array.from({ length: RUNS }, () => ({
    [WALK]: measure(["bench/hand-compiled.mjs", "walk", "200"]),
    ...Object.fromEntries(Object.entries(MODELS).map(([name, model]) => [name, check(model)])),
  }));
  const medianOf = (name, field) => median(rounds.map((round) => round[name][field]));
  const rowOf = (name, { beside, target } = {}) => ({
    states: rounds[0][name].printed.stats?.states,
    seconds: Number(medianOf(name, "seconds").toFixed(2)),
    "peak MiB": medianOf(name, "mebibytes"),
    ...(beside && { beside, ratio: Number((medianOf(name, "seconds") / medianOf(beside, "seconds")).toFixed(2)) }),
    ...(target && { target: beside ? target : `${target} s` }),
  });
  console.table(Object.fromEntries(Object.keys(rounds[0]).map((name) => [name, rowOf(name, MODELS[name])])));
}

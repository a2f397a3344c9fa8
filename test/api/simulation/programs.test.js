import { join } from "node:path";
import test from "ava";
import { simulate } from "../../../dist/api/index.js";
import { assertEncloses, assertRefused, folderWith, reportOf, ROOT, tsjpf } from "../../support/cli.js";
import { untimed } from "../../support/simulation.js";

const cwd = folderWith({
  "cases.js": `import { randomBytes, randomUUID } from "node:crypto";
import { choose, flip, preempt, rare, reward } from "tsjpf";
export let count = 0;
export const pickTheCoin = () => flip(choose([0.2, 0.7]));
export async function lostUpdate() {
  const deposit = async () => { await preempt(); const seen = count; await preempt(); count = seen + 1; };
  await Promise.all([deposit(), deposit()]);
  return count;
}
export function putOff() { while (choose(2) === 0); }
export const digits = () => [Math.random().toString(36).slice(2), randomUUID(), randomBytes(16).toString("hex")];
export function geometric() { while (flip()) { count++; reward("heads"); } }
export const spoils = () => (count += 100) >= 103;
export function realsThenOrder() {
  const reals = [Math.random(), Math.random(), Math.random()];
  const kept = [0, 0, 0];
  for (let left = [0, 1, 2]; left.length > 0; ) {
    const next = choose(left);
    left = left.filter((i) => i !== next);
    kept[next] = reals[next] ** 2;
  }
  return kept[0] + kept[1] + kept[2] < 1;
}
export function peeks() {
  const peek = choose(2);
  const [x, y] = [Math.random(), Math.random()];
  return (peek ? choose(2) : 0 * choose(2)) ? y < 0.5 : x < 0.5;
}
export async function retries() {
  const send = async () => { do { await preempt(); reward("tries"); } while (flip()); };
  await Promise.all([send(), send()]);
}
export const costly = () => reward("tries", choose(2));
export function endless() { for (;;) count = flip() ? 1 : 0; }
export const uniform = () => Math.random();
export const faulty = () => rare();
export function tossInAnyOrder() {
  const heads = [false, false, false];
  for (let left = [0, 1, 2]; left.length > 0; ) {
    const next = choose(left);
    left = left.filter((i) => i !== next);
    heads[next] = flip();
  }
  return heads.includes(true);
}`,
});
const SURE = { seed: 1, workers: 1, confidence: 0.9999, runs: 1500 };
const estimate = (entry, options) => simulate(join(cwd, "cases.js"), { ...SURE, entry, ...options });
const sample = (name, options) => simulate(join(ROOT, "samples", name), { ...SURE, ...options });

test.serial("the cryptographers need confluence, and give nothing away", async (t) => {
  const { verdict, properties, simulation } = await sample("cryptographers.ts", {
    args: [4, 0],
    reduction: "confluence",
    invariant: "tellsWhetherOnePaid",
    prob: "F firstSaysDiffer",
  });
  t.is(verdict, "pass");
  assertEncloses(t, properties[1].value, 1 / 2, 0.11);
  t.like(simulation.reduction, { confluence: 3 * SURE.runs, por: 0, lookahead: 3 });
});

test.serial("draws in any order need partial order reduction, and one seed gives one report", async (t) => {
  const toss = (options) => estimate("tossInAnyOrder", { prob: "F {result}", ...options });
  const one = await toss();
  assertEncloses(t, one.properties[0].value, 1 - 1 / 8, 0.08);
  t.deepEqual(untimed(await toss({ workers: 3 })), untimed(one));
  await t.throwsAsync(toss({ reduction: "confluence" }), { message: /cases\.js:\d+.*may change the answer/ });
});

test.serial(
  "backoff has the value of QVBS, and is simulated at the largest size of Hartmanns and Timmer",
  async (t) => {
    const small = await sample("backoff.ts", { args: [3, 4, 3], prob: "F {result}" });
    assertEncloses(t, small.properties[0].value, 0.9166259765625, 0.06);
    const large = await sample("backoff.ts", { args: [6, 16, 15], prob: "F {result}", runs: 50 });
    // Their confluence check holds as many states.
    t.like(large.simulation, { cutOff: 0, reduction: { por: 0, statesHeld: 63 } });
  },
);

test.serial("the stations of CSMA/CD collide again only on equal waits", async (t) => {
  const { properties } = await sample("csma.ts", { args: [3, 2], runs: 600, prob: "F {result}", mean: "collisions" });
  assertEncloses(t, properties[0].value, 1 - 1 / 2 / 4, 0.13);
  assertEncloses(t, properties[1].value, 1 + 1 / 2 + 1 / 8, 0.35);
});

test.serial("real numbers may be drawn before choices, and tasks may retry", async (t) => {
  assertEncloses(t, (await estimate("realsThenOrder", { prob: "F {result}" })).properties[0].value, Math.PI / 6, 0.11);
  assertEncloses(t, (await estimate("retries", { mean: "tries" })).properties[0].value, 4, 0.7);
});

test.serial("a choice that matters is refused with its line, and the way out", async (t) => {
  for (const [entry, options, line, cause] of [
    ["pickTheCoin", {}, 4, "may change the answer"],
    ["lostUpdate", {}, 6, "may change the answer"],
    ["putOff", {}, 10, "may "],
    ["peeks", {}, 25, "may change the answer"],
    ["costly", { mean: "tries" }, 33, "may change the answer"],
    ["realsThenOrder", { prob: "F<=5 done" }, 18, "step bound"],
  ]) {
    await t.throwsAsync(estimate(entry, options), {
      message: new RegExp(`cases\\.js:${line}:.*${cause}[^]*tsjpf run`),
    });
  }
});

test.serial(
  "a predicate that writes does not change the run, and a run that is cut off widens every interval",
  async (t) => {
    const whole = await estimate("geometric", { prob: "F spoils", mean: "heads" });
    assertEncloses(t, whole.properties[0].value, 1 / 8, 0.08);
    assertEncloses(t, whole.properties[1].value, 1, 0.5);
    const {
      properties: [ends, heads],
      simulation,
      outcomes,
    } = await estimate("geometric", { maxSteps: 2, prob: "F done", mean: "heads" });
    t.true(simulation.cutOff > 0 && ends.value.lower < 3 / 4 && ends.value.lower > 0.65);
    t.deepEqual([ends.value.upper, outcomes[0].probability.upper, heads.value.upper], [1, 1, "Infinity"]);
  },
);

test.serial(
  "a run stops once its formulas are decided, and no real number is said to have a probability",
  async (t) => {
    assertEncloses(t, (await estimate("endless", { prob: "F<=3 {count === 1}" })).properties[0].value, 7 / 8, 0.08);
    t.true((await estimate("uniform", { runs: 100 })).outcomes.every(({ probability }) => probability.lower === 0));
  },
);

test.serial("a function is simulated as it stands", async (t) => {
  const radius = 0.5;
  const report = await simulate(() => Math.hypot(Math.random(), Math.random()) < radius, {
    seed: 1,
    workers: 1,
    prob: ["F {result} > 0.15", "F {result} > 0.25"],
  });
  t.deepEqual(
    report.properties.map(({ verdict }) => verdict),
    ["pass", "fail"],
  );
  t.deepEqual(report.properties[1].indifference, { lower: 0.24, upper: 0.26 });
  await t.throwsAsync(
    simulate(() => 1, { maxStates: 3 }),
    { message: /no option maxStates/ },
  );
});

test.serial("violations replay, with every digit of their draws", async (t) => {
  for (const words of [
    ["--entry", "digits", "--invariant", "!result.every((text) => text[0] < 'a')"],
    ["--entry", "endless", "--ltl", "G ({count} => X !{count})"],
  ]) {
    const {
      violations: [violation],
    } = await reportOf(t, 1, ["simulate", "cases.js", ...words, "--seed", "1", "--workers", "1"], { cwd });
    const replayed = await reportOf(t, 1, ["replay", "cases.js", ...words, "--trail", violation.trail], { cwd });
    t.is(replayed.violations[0].message, violation.message);
  }
});

test.serial("Ctrl-C gives the interval so far, and a terminal shows a bar until then", async (t) => {
  const onOutput = (child, { stderr }) => /░ [\d,]+ of /.test(stderr) && !child.killed && child.kill("SIGINT");
  const words = [
    "simulate",
    "cases.js",
    "--entry",
    "uniform",
    "--prob",
    "F {result < 0.25}",
    "--runs",
    "1e12",
    "--confidence",
    "0.9999",
    "--seed",
    "1",
    "--workers",
    "1",
  ];
  const report = await reportOf(t, 3, words, {
    cwd,
    onOutput,
    env: { TERM: "xterm", NO_COLOR: "1" },
    preload: "process.stderr.isTTY = true",
  });
  t.like(report, { verdict: "unknown", stoppedBy: "signal", simulation: { intervals: "robbins" } });
  assertEncloses(t, report.properties[0].value, 0.25, 0.99);
});

test.serial("what needs a search, and values out of range, are refused", async (t) => {
  for (const [words, pattern] of [
    ["simulate cases.js --steady done", /runs without end/],
    ["simulate cases.js --entry faulty --workers 1", /cases\.js:36:.*rare\(\)[^]*--search skewed/],
    ["simulate cases.js --search bfs", /does not go with tsjpf simulate/],
    ["run cases.js --runs 10", /does not go with tsjpf run/],
    ["simulate cases.js --confidence 95", /below 1/],
    ["worker", /needs --queue/],
  ])
    assertRefused(t, await tsjpf(words, { cwd }), pattern);
});

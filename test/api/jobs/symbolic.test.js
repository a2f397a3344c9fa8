import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { check } from "../../../dist/api/index.js";
import { assertEncloses, assertRefused, folderWith, reportOf, ROOT, tsjpf } from "../../support/cli.js";
import { congestionOfStack, statesOfStack } from "../../checker/symbolic/stack.js";
import { symbolic } from "../../checker/symbolic/support.js";

const sample = (name) => readFileSync(join(ROOT, "samples", name), "utf8");

test("the alternating bit samples run unchanged", (t) => {
  // A sender waits at a tick with chance w = (w + (1 - w) 0.5) 0.8, and then for either bit equally often.
  assertEncloses(t, symbolic(sample("abp-sender.ts"), [["steady", "waitsForAck0"]]).properties[0].value, 1 / 3);
  const asked = [
    ["ltl", "G (waiting => F !waiting)"],
    ["invariant", "exactlyOnce"],
    ["prob", "F G waiting == 0"],
  ];
  const verdictsWith = (timeout) =>
    symbolic(sample("abp.ts"), asked, { args: [{ loss: 0.01, timeout }] }).properties.map(({ verdict }) => verdict);
  t.deepEqual([true, false].map(verdictsWith), [
    ["pass", "pass", "pass"],
    ["fail", "pass", "fail"],
  ]);
});

test("the stack has the share of its lumped chain", (t) => {
  assertEncloses(
    t,
    symbolic(sample("stack.ts"), [["steady", "congested"]], { args: [5], solver: "jacobi" }).properties[0].value,
    congestionOfStack(5),
  );
  const large = symbolic(sample("stack.ts"), [["invariant", "exactlyOnce"]], { args: [18] });
  t.like(large, { states: statesOfStack(18), properties: [{ verdict: "pass" }] });
});

const COUNTER = `import assert from "node:assert";
import { flip, randomInt, step, weighted } from "tsjpf";
export let n = randomInt(2);
export default function main(limit: number) {
  for (;;) {
    step();
    if (flip(1) && Math.random() < 0.25) n += weighted([0, 1, 1]);
    assert(n < limit);
    flip();
  }
}`;

test("a broken invariant comes with a shortest run, which replays", async (t) => {
  const options = { cwd: folderWith({ "main.ts": COUNTER }) };
  const words = ["main.ts", "--args", "[100]", "--invariant", "n < 5"];
  const report = await reportOf(t, 1, ["run", ...words, "--engine", "symbolic"], options);
  t.like(report, {
    stoppedBy: "violation",
    properties: [{ verdict: "fail" }],
    violations: [{ kind: "invariant", probability: 1 / 2 / 16 ** 2 }],
  });
  await reportOf(t, 1, ["replay", ...words, "--trail", report.violations[0].trail], options);
});

test("an uncaught error is a violation, and its page does not advise an export", async (t) => {
  const cwd = folderWith({ "main.ts": COUNTER });
  const report = await reportOf(t, 1, "run main.ts --args [3] --engine symbolic --html page.html", { cwd });
  t.notRegex(readFileSync(join(cwd, "page.html"), "utf8"), /State graph|--export/);
  t.like(report.violations[0], { kind: "error", place: { line: 8 }, probability: 1 / 16 });
});

test("a budget ends in a full report", async (t) => {
  const report = await reportOf(
    t,
    3,
    "run samples/stack.ts --engine symbolic --steady congested --invariant exactlyOnce --max-states 1000",
  );
  t.like(report, {
    complete: false,
    stoppedBy: "states",
    progress: 0,
    properties: [{ value: { lower: 0, upper: 1 } }, { verdict: "unknown" }],
  });
});

test("a budget that ends under a built-in function is no error of the program", (t) => {
  for (const setUp of ["[1, 2].sort(spin);", '"a".replace("a", spin);', "JSON.stringify({ toJSON: spin });"]) {
    const source = `import { step } from "tsjpf"; function spin() { for (;;); } ${setUp} for (;;) step();`;
    t.like(symbolic(source, [], { deadline: Date.now() + 1000 }), { complete: false, stoppedBy: "time" });
  }
});

test("a draw in what is thrown is refused with its line, and not blamed on a trail", async (t) => {
  const cwd = folderWith({
    "main.ts":
      'import { flip, randomInt, step } from "tsjpf";\nfor (;;) { step(); if (flip())\nthrow new Error(`code ${randomInt(3)}`); }',
  });
  assertRefused(
    t,
    await tsjpf("run main.ts --engine symbolic", { cwd }),
    /main\.ts:3:.*a draw in what is thrown/,
    /--engine explicit/,
  );
});

test("check() takes the engine as an option", async (t) => {
  const report = await check(join(ROOT, "samples/abp-sender.ts"), {
    engine: "symbolic",
    steady: "waitsForAck0 < 0.34",
  });
  t.like(report, { verdict: "pass", stats: { states: 4 } });
});

test("a program without a clock is refused", async (t) => {
  assertRefused(
    t,
    await tsjpf("run samples/shuffle.ts --entry fair --engine symbolic"),
    /shuffle\.ts:\d+/,
    /--engine explicit/,
  );
});

test("the explicit engine's bundle holds nothing of this one", (t) => {
  t.notRegex(readFileSync(join(ROOT, "dist/api/jobs/worker.bundle.js"), "latin1"), /class (Diagrams|Interpreter)\b/);
});

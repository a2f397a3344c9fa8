import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { rare } from "../../../dist/api/index.js";
import { classesOfLock } from "../../samples/lock.js";
import { assertRefused, folderWith, reportOf, tsjpf } from "../../support/cli.js";

const PROGRAM = `import { choose, flip, randomInt, rare, reward, step } from "tsjpf";
let faults = 0;
export function streak() { for (;;) { step(); faults = rare() ? faults + 1 : 0; } }
export function mixed() {
  for (;;) {
    step();
    const [lost, jammed] = [rare(), flip(0.001)];
    faults = lost && jammed && choose(2) === 1 && Math.random() < 0.25 ? faults + 1 : 0;
  }
}
export function sends() {
  for (let tries = 0; tries < 2; tries++) { reward("frames"); if (!rare()) return "sent"; }
  return "lost";
}
export function scheduled() { return !rare() && flip(choose([0.25, 0.75])); }
export function wide() { step(); faults = randomInt(1500); step(); }
export function trapped() { for (;;) { step(); if (faults > 0) faults = rare() ? 0 : 3 - faults; else if (rare()) faults = 1; } }
export function silent() { step(); while (!rare(2)); }
export function lateLook() { const x = Math.random(); for (;;) { step(); if (x < 0.5) rare(); } }
export const level = (k) => rare(k);
`;
const cwd = folderWith({ "p.ts": PROGRAM });
const run = (t, status, words, ...more) =>
  reportOf(t, status, [...`run p.ts --entry ${words}`.split(" "), ...more], { cwd });
const assertNear = (t, actual, value) => t.true(Math.abs(actual - value) <= 1e-9 * value, `${actual} is not ${value}`);

function assertSpans(t, { lower, upper }, least, most) {
  assertNear(t, lower, least);
  assertNear(t, upper, most);
}

test.serial("draws, choices and faults between two steps make one transition", async (t) => {
  const { skewed, stoppedBy } = await run(t, 3, "mixed --rare 0.01 --max-level 3");
  t.is(stoppedBy, "level");
  t.deepEqual(skewed.classes, [1, 0, 1, 0]);
  assertNear(t, skewed.bound, (0.01 * 0.001 * 0.25) ** 2);
});

test.serial("rare() makes the search skewed, and intervals span every probability allowed", async (t) => {
  const report = await run(
    t,
    3,
    "sends --mean frames",
    "--prob",
    'F {result === "lost"} < 2e-8',
    "--prob",
    'F {result === "sent"} >= 0.999999999',
    "--prob",
    "F error <= 0",
  );
  t.like(report, { complete: true, skewed: { bound: 0, usesRare: true } });
  assertSpans(t, report.outcomes[0].probability, 1 - 1e-8, 1);
  assertSpans(t, report.outcomes[1].probability, 0, 1e-8);
  assertSpans(t, report.properties[0].value, 1, 1.0001);
  t.deepEqual(
    report.properties.map(({ verdict }) => verdict),
    [null, "pass", "unknown", "pass"],
  );
});

test.serial("a scheduler that misses a threshold at every probability fails it", async (t) => {
  const { properties } = await run(t, 1, "scheduled", "--prob", "F {result} >= 0.5");
  assertSpans(t, properties[0].value, 0.25 * 0.9999, 0.75);
});

test.serial("each outcome of a wide draw has the level of its whole probability", async (t) => {
  const { skewed } = await run(t, 0, "wide --rare 0.001");
  t.deepEqual(skewed.classes, [1, 1501]);
});

test.serial("a livelock replays until the program is mended", async (t) => {
  const own = { cwd: folderWith({ "p.ts": PROGRAM }) };
  const [violation] = (await run(t, 1, "trapped")).violations;
  t.like(violation, { kind: "livelock", level: 1, probability: 1e-4, loopStart: 1 });
  t.deepEqual(
    violation.steps.map(({ text }) => text),
    ["rare() is true", "rare() is false", "rare() is false"],
  );
  const replay = `replay p.ts --entry trapped --trail ${violation.trail}`;
  t.like(await reportOf(t, 1, replay, own), { violations: [{ kind: "livelock" }] });
  // The mended program makes the same draws.
  writeFileSync(join(own.cwd, "p.ts"), PROGRAM.replace("3 - faults", "0"));
  await reportOf(t, 0, replay, own);
});

test.serial("a livelock between two steps replays", async (t) => {
  const [{ kind, trail }] = (await run(t, 1, "silent")).violations;
  t.is(kind, "livelock");
  await reportOf(t, 1, `replay p.ts --entry silent --trail ${trail}`, { cwd });
});

test.serial("the linear program is solved and written, and the text says what its bound means", async (t) => {
  const { stdout } = await tsjpf("run p.ts --entry streak --max-level 1 --rare 0.125 --solver lp --export bound.lp", {
    cwd,
  });
  t.regex(stdout, /at most 1\.57%, under the worst scheduler[^]*per round, not for all time/);
  const file = readFileSync(join(cwd, "bound.lp"), "utf8");
  t.regex(file, /^\\ CPLEX LP format/);
  t.regex(file, /^Minimize\n bound: 0\.015625 z\nSubject To\n[^]*^End\n$/m);
  t.regex(file, /: \+ 1 x\d+ >= 1\n/);
});

test.serial("the lock protocol holds, and its faulty variant needs two losses to break", async (t) => {
  const lock = "run samples/lock.ts --args [4] --invariant exclusive --invariant agreed";
  t.like(await reportOf(t, 0, lock), { complete: true });
  const [{ skewed }, { classes, bound }] = [await reportOf(t, 3, `${lock} --max-level 1`), classesOfLock(4, 1, 1e-4)];
  t.deepEqual(skewed.classes, classes);
  t.true(skewed.bound >= bound && skewed.bound <= bound * (1 + 1e-9));
  t.like(await reportOf(t, 3, `${lock} --entry faulty --max-level 1`), { stoppedBy: "level" });
  const [{ level, steps }] = (await reportOf(t, 1, `${lock} --entry faulty`)).violations;
  t.deepEqual([level, steps.filter(({ text }) => text === "rare() is true").length], [2, 2]);
});

for (const [words, pattern] of [
  ["level --args [0]", /p\.ts:\d+[^]*positive integer|positive integer[^]*p\.ts:\d+/],
  ["level --args [1.5]", /positive integer/],
  ["lateLook", /cannot tell when a round is over/],
  ["streak --rare 1", /--rare must be/],
  ["streak --rare 0", /--rare must be/],
  ["streak --max-level 1.5", /--max-level must be/],
  ["streak --max-level 1e8", /--max-level must be/],
  ["streak --search pfs", /no exact probability[^]*--search skewed/],
  ["streak --search bfs --max-level 2", /belongs to the skewed search/],
  ["streak --rare 0.999 --max-level 1100 --solver lp", /at most 1000 variables[^]*--export/],
]) {
  test.serial(`${words} is refused`, async (t) =>
    assertRefused(t, await tsjpf(`run p.ts --entry ${words}`, { cwd }), pattern),
  );
}

test("under plain Node, rare() draws and checks its level", (t) => {
  t.false(rare(100));
  t.throws(() => rare(0), { instanceOf: RangeError });
});

import test from "ava";
import { check, entryOf } from "../support/check.js";
import { generateLoop } from "../support/counters.js";
import { ENUM_PROBES, LONG_PROBES, PROBES, probing } from "../support/probes.js";
import { unfold } from "../support/unfold.js";

const LOOPS_PER_BATCH = 40;

/** TSJPF_BATCHES=50 tries more seeds, and TSJPF_FIRST_SEED other ones. */
const batches = Number(process.env.TSJPF_BATCHES ?? 2);
const firstSeed = Number(process.env.TSJPF_FIRST_SEED ?? 0);

/** Asserts that the graph is the same with every trace as with none, and returns the share of transitions that followed one. */
async function assertSameGraph(t, files, options) {
  const file = entryOf(files);
  const plain = await unfold({ file, traces: "none", ...options });
  const traced = await unfold({ file, traces: "all", ...options });
  const first = plain.lines.findIndex((line, state) => line !== traced.lines[state]);
  t.is(traced.lines[first], plain.lines[first], `state ${first}`);
  t.is(traced.lines.length, plain.lines.length);
  t.is(plain.followed, 0);
  return traced.followed / (traced.followed + traced.ran);
}

for (let start = firstSeed; start < firstSeed + batches * LOOPS_PER_BATCH; start += LOOPS_PER_BATCH) {
  test.serial(`traces give the graph that running gives, on the loops from seed ${start}`, async (t) => {
    const seeds = Array.from({ length: LOOPS_PER_BATCH }, (_, index) => start + index);
    const entry = `
      import { randomInt } from "tsjpf";
      ${seeds.map((seed) => `import * as loop${seed} from "./${seed}.mjs";`).join("\n")}
      const loops = [${seeds.map((seed) => `{ main: loop${seed}.main, isHigh: loop${seed}.isHigh }`)}];
      let loop = loops[0];
      export const isHigh = () => loop.isHigh(), isZero = (result) => !result;
      export default () => (loop = loops[randomInt(loops.length)]).main();`;
    const files = {
      "entry.mjs": entry,
      ...Object.fromEntries(seeds.map((seed) => [`${seed}.mjs`, generateLoop(seed)])),
    };
    const share = await assertSameGraph(t, files, {
      atoms: (start / LOOPS_PER_BATCH) % 2 ? ["isHigh", "isZero"] : [],
      rewards: ["cost"],
    });
    t.true(share > 0.2, `only ${share} of the transitions followed a trace`);
  });
}

test.serial("a trace tells -0, NaN and wide numbers from the rest", async (t) => {
  const program = (look) => ({
    "probe.mjs": `
      import { flip, randomInt } from "tsjpf";
      const VALUES = [1, 0, -0, -1, 0.5, NaN, Infinity, 31, 32, 2 ** 28 - 1, 2 ** 28, -(2 ** 28), -(2 ** 28) - 1, 2 ** 53];
      const looks = [${look.map((text) => `(x) => ${text}`)}];
      export default function () {
        const look = looks[randomInt(looks.length)];
        let x = VALUES[randomInt(VALUES.length)];
        flip();
        x = look(x);
        flip();
        return Object.is(x, -0) ? "-0" : String(x);
      }`,
  });
  const looks = [
    "x",
    "-x",
    "x + 1",
    "x * 0",
    "x - x",
    "x === x",
    "!x",
    "1 / x",
    "1 / x ** 1",
    "x % 2",
    "x >>> 0",
    "Math.round(-x)",
    "Math.min(x, 0)",
    "[7, 8][x]",
  ];
  t.true((await assertSameGraph(t, program(looks))) > 0.2);
});

test.serial("no way to look at a number goes unrecorded", async (t) => {
  t.true((await assertSameGraph(t, probing(Object.values(PROBES)), { rewards: ["cost"] })) > 0);
});

test.serial("no way to look at a boolean or a string goes unrecorded", async (t) => {
  for (const values of [
    ["a", "", true],
    [false, true, "1"],
  ])
    t.true((await assertSameGraph(t, probing(ENUM_PROBES, values))) > 0);
});

test.serial("states that differ in strings and flags share traces, though a predicate filters", async (t) => {
  const program = `
    import { choose, flip, step } from "tsjpf";
    const NEXT = { idle: "busy", busy: "done", done: "idle" };
    let jobs = [];
    export const isBusy = () => jobs.filter(({ phase }) => phase === "busy").length > 1, isFirst = () => jobs[0].isUrgent;
    export default function () {
      jobs = [0, 1, 2, 3].map(() => ({ phase: "idle", isUrgent: false }));
      for (;;) {
        step();
        const job = choose(jobs);
        if (flip()) job.phase = NEXT[job.phase];
        else job.isUrgent = !job.isUrgent;
      }
    }`;
  t.true((await assertSameGraph(t, { "jobs.mjs": program }, { atoms: ["isBusy", "isFirst"] })) > 0.9);
});

test.serial("a transition that needs too many registers is run", (t) => assertSameGraph(t, probing(LONG_PROBES)));

test.serial("a trace does not let one predicate see what another wrote", async (t) => {
  const program = `
    import { flip } from "tsjpf";
    let count = 0;
    export const doubles = () => (count *= 2) < 0, isOdd = () => count % 2;
    export default function () { for (;;) count = (count + (flip() ? 1 : 3)) % 32; }`;
  await assertSameGraph(t, { "meddling.mjs": program }, { atoms: ["doubles", "isOdd"] });
});

test.serial(
  "a transition that needs the very value of one number has a trace for all values of the others",
  async (t) => {
    const file = entryOf({
      "pins.mjs": `
      import { choose, randomInt, rare, reward, weighted } from "tsjpf";
      class Primitive { constructor(x) { this.x = x; } [Symbol.toPrimitive]() { return this.x; } }
      export default function (rounds) {
        const list = [2, 2, 2];
        for (let round = 0; round < rounds; round++) {
          const two = list[0];
          randomInt(two), weighted([1, two]), choose(two), rare(two), reward("cost", two);
          list[two] = list.at(two) + 0 * +new Primitive(two);
        }
      }`,
    });
    const [few, many] = [
      await unfold({ file, traces: "all", args: [5] }),
      await unfold({ file, traces: "all", args: [10] }),
    ];
    t.is(many.ran, few.ran);
  },
);

test.serial("traces follow the clock, and module state that returns to its first value", async (t) => {
  const program = `
    import { flip, step } from "tsjpf";
    const ring = [0, 0, 0];
    let turn = 0;
    export const isEmpty = () => ring.every((count) => !count);
    export default function () {
      for (;;) {
        step();
        if (turn !== 1) ring[turn] = (ring[turn] + (flip(0.25) ? 1 : 2)) % 12;
        turn = (turn + 1) % 3;
      }
    }`;
  t.true((await assertSameGraph(t, { "ring.mjs": program }, { atoms: ["isEmpty", "{turn > 1}"] })) > 0.8);
});

test("a walk that follows traces comes home with the chance that the closed form gives", async (t) => {
  const program = `
    export default function (moves) {
      let x = 0;
      for (let move = 0; move < moves; move++) x += Math.random() < 0.25 ? 3 : -1;
      return x === 0;
    }`;
  const file = entryOf({ "walk.mjs": program });
  const { followed, ran } = await unfold({ file, args: [400] });
  t.true(followed > 20 * ran, `${followed} transitions followed a trace, and ${ran} were run`);
  let chance = 0.75 ** 400;
  for (let ups = 1; ups <= 100; ups++) chance *= (401 - ups) / ups / 3;
  const { lower, upper } = (await check({ "walk.mjs": program }, { args: [400] })).outcomes.find(
    ({ value }) => value === true,
  ).probability;
  t.true(
    lower <= chance * (1 + 1e-12) && chance * (1 - 1e-12) <= upper && upper - lower < 1e-9 * chance,
    `${chance} is not in [${lower}, ${upper}]`,
  );
});

test.serial("no trace skips a listener that runs after the entry has returned", async (t) => {
  await assertSameGraph(t, {
    "exit.mjs": `
      import { flip, randomInt } from "tsjpf";
      let phase;
      process.on("exit", () => { if (phase === "busy") throw new Error("left while busy"); });
      export default function () {
        phase = ["idle", "busy", "done"][randomInt(3)];
        flip();
      }`,
  });
});

test.serial("no trace skips a test that a built-in makes as a getter", async (t) => {
  await assertSameGraph(t, {
    "getter.mjs": `
      import { flip, randomInt } from "tsjpf";
      class Options { constructor(x) { this.global = x; } }
      Object.defineProperty(Options.prototype, "flags", Object.getOwnPropertyDescriptor(RegExp.prototype, "flags"));
      export default function () {
        const x = 2 - randomInt(3);
        flip();
        const { flags } = new Options(x);
        flip();
        return flags;
      }`,
  });
});

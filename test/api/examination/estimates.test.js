// The estimates of an incomplete search, against closed forms.
import test from "ava";
import { run } from "../../../dist/api/supervise/supervisor.js";
import { entryOf } from "../../runtime/support/check.js";
import { assertRefused, reportOf, tsjpf } from "../../support/cli.js";

/** Throws of a die until the first six, which are kept so that states do not merge. */
const THROWS = entryOf({
  "throws.mjs": `export default () => {
    const seen = [];
    do seen.push(Math.floor(Math.random() * 6));
    while (seen.at(-1) !== 5);
    return seen.length;
  };`,
});
const atMost = (throws) => 1 - (5 / 6) ** throws;
const exactly = (throws) => (5 / 6) ** (throws - 1) / 6;

const asking = (...flags) => flags.map((flag) => ({ kind: flag.split(" ")[0], text: flag.replace(/^\w+ /, "") }));
const checked = (options) => run({ file: THROWS, maxStates: 50, ...options }, { reusesThread: true });
const holds = ({ lower, upper }, value) => Number(lower) <= value && value <= Number(upper);
const isInside = (inner, outer) => holds(outer, inner.lower) && holds(outer, inner.upper);
const kindsOf = ({ caveats }) => caveats.map(({ kind }) => kind);

test.serial("over many seeds and cuts, estimates hold as often as they say, and lie inside the bounds", async (t) => {
  const [CHECKS, confidence] = [150, 0.8];
  const properties = asking("prob F {result <= 4}", "prob F {result % 2 === 0}", "mean result");
  const truths = [atMost(4), 5 / 11, 6];
  const misses = [0, 0, 0, 0];
  for (let seed = 0; seed < CHECKS; seed++) {
    const report = await checked({ properties, confidence, seed, maxStates: [1, 8, 40, 300][seed % 4] });
    t.like(report.sampled, { confidence, seed: String(seed) });
    report.properties.forEach(({ value, estimate }, i) => {
      t.true(isInside(estimate, value));
      t.true(estimate.upper - estimate.lower <= (i < 2 ? 0.02 : 0.5));
      if (!holds(estimate, truths[i])) misses[i]++;
    });
    t.true(report.outcomes.every(({ probability, estimate }) => isInside(estimate, probability)));
    t.true(
      report.outcomes.every(
        ({ value, probability }) =>
          holds(probability, exactly(value) * (1 - 1e-14)) || holds(probability, exactly(value)),
      ),
    );
    if (!report.outcomes.every(({ value, estimate }) => holds(estimate, exactly(value)))) misses[3]++;
  }
  // Of 150 intervals that each miss with chance 0.2, more than 46 miss with a chance below 0.001, and so do fewer than 12.
  t.true(
    misses.every((count) => count <= 46),
    String(misses),
  );
  t.true(misses[1] >= 12, "the intervals are no wider than their confidence needs");
});

test.serial("an estimate decides nothing, unless a confidence is given", async (t) => {
  const verdictOn = async (flag, more) => {
    const report = await checked({ properties: asking(flag), ...more });
    return [report.verdict, kindsOf(report)];
  };
  for (const [flag, verdict] of [
    ["prob F {result <= 10} > 0.8", "pass"],
    ["prob F {result <= 10} > 0.87", "fail"],
    ["mean result < 6.5", "pass"],
    ["mean result < 5.5", "fail"],
    ["invariant result > 0", "pass"],
  ]) {
    t.deepEqual(await verdictOn(flag), ["unknown", []], flag);
    t.deepEqual(await verdictOn(flag, { confidence: 0.999 }), [verdict, ["sampled"]], flag);
  }
  t.deepEqual(await verdictOn(`prob F {result <= 10} > ${atMost(10)}`, { confidence: 0.999 }), ["unknown", []]);
});

test.serial("the runs depend on the seed, and not on where the search was cut", async (t) => {
  const estimateAt = async (more) =>
    (await checked({ properties: asking("mean result"), confidence: 0.9, ...more })).properties[0].estimate;
  const first = await estimateAt({ maxStates: 10 });
  t.deepEqual(await estimateAt({ maxStates: 30_000 }), first);
  t.notDeepEqual(await estimateAt({ maxStates: 10, seed: "other" }), first);
});

test.serial("a choice that cannot matter leaves an estimate, and one that can leaves none", async (t) => {
  const program = (bias) => `import { choose, flip } from "tsjpf";
    export default () => {
      let heads = 0;
      const chance = 0.5 + ${bias} * choose(2);
      for (let i = 0; i < 20; i++) if (flip(chance)) heads++;
      return heads;
    };`;
  const options = { properties: asking("prob F {result % 2 === 0}"), maxStates: 5, confidence: 0.999 };
  const harmless = await checked({ ...options, file: entryOf({ "main.mjs": program(0) }) });
  t.true(holds(harmless.properties[0].estimate, 0.5));
  const file = entryOf({ "main.mjs": program(0.45) });
  const decisive = await checked({ ...options, file });
  t.deepEqual([decisive.verdict, decisive.sampled, decisive.properties[0].estimate], ["unknown", undefined, undefined]);
  t.like(await checked({ ...options, file, properties: asking("invariant result < 20") }), { verdict: "fail" });
});

test.serial("runs that do not end never pass on a sample", async (t) => {
  const file = entryOf({
    "main.mjs": "export default () => { for (const seen = []; ; ) seen.push(Math.random() < 0.5); };",
  });
  t.like(await checked({ file, confidence: 0.9, properties: asking("invariant result") }), { verdict: "unknown" });
});

test.serial(
  "a draw that cannot be split has an estimate, and the flags turn it off or refuse a contradiction",
  async (t) => {
    const file = entryOf({ "main.mjs": "export default () => Math.fround(Math.random()) < 0.3;" });
    const flags = ["run", file, "--prob", "F {result}"];
    const { sampled, stoppedBy, properties } = await reportOf(t, 0, [...flags, "--confidence", "0.999"]);
    t.deepEqual([stoppedBy, sampled.confidence, holds(properties[0].estimate, 0.3)], ["draw", 0.999, true]);
    t.is((await reportOf(t, 3, [...flags, "--no-estimate"])).sampled, undefined);
    assertRefused(t, await tsjpf([...flags, "--no-estimate", "--confidence", "0.9"]), /turned off/);
  },
);

import test from "ava";
import { run } from "../../../dist/api/supervise/supervisor.js";
import { check } from "../support/check.js";
import { nativeDistribution } from "../support/native.js";

/** No run here tosses more than 20 coins. */
const inUnits = (chance) => Math.round(chance * 2 ** 20);

async function assertLikeNode(t, text) {
  const report = await check({ "main.cjs": `${text}\nmodule.exports = main;` }, { estimate: false });
  const found = report.outcomes.map(({ value, probability }) => [JSON.stringify(value), inUnits(probability.lower)]);
  const expected = Object.entries(nativeDistribution(text)).map(([value, chance]) => [value, inUnits(chance)]);
  t.like(report, { complete: true, caveats: [] });
  t.deepEqual(Object.fromEntries(found), Object.fromEntries(expected));
  return report.stats.states;
}

test("Herman's ring takes 4abc/n rounds at worst, as McIver and Morgan show, in far fewer than 3^n states", async (t) => {
  const properties = [{ kind: "mean", text: "rounds" }];
  const { stats, ...report } = await run({ file: "bench/token-ring.ts", args: [9], properties });
  const { lower, upper } = report.properties[0].max;
  t.true(lower <= 12 && 12 <= upper && upper - lower < 1e-6);
  t.true(stats.states < 3 ** 9 / 2);
});

const ROUNDS = {
  map: "cells = cells.map((up) => coin() !== up);",
  "for…of": "{ const next = []; for (const up of cells) next.push(coin() !== up); cells = next; }",
  "an object's list":
    "{ const ring = { cells }; cells = []; for (let i = 0; i < 7; i++) cells[i] = coin() !== ring.cells[i]; }",
};

for (const [title, round] of Object.entries(ROUNDS)) {
  test(`the old elements of a round with ${title} are forgotten`, async (t) => {
    const states = await assertLikeNode(
      t,
      `const coin = () => Math.random() < 0.5;
      function main() {
        let cells = Array.from({ length: 7 }, coin);
        ${round}
        return cells.filter((up) => up).length;
      }`,
    );
    t.true(states < 4 ** 7 * 0.6, `${states} states`);
  });
}

/** Trials miss each of these, since only one round in 256 gets there. */
const RARE_USES = {
  "read by a built-in": "old.indexOf(true)",
  "seen by reflection": "Object.getOwnPropertyDescriptor(old, 0).value",
  returned: "old",
};

for (const [title, use] of Object.entries(RARE_USES)) {
  test(`an old element that is ${title} on a rare path is not lost`, async (t) => {
    await assertLikeNode(
      t,
      `const coin = () => Math.random() < 0.5;
      function main() {
        const old = Array.from({ length: 6 }, coin);
        const next = old.map((up) => coin() !== up);
        return next.every((up) => up) && coin() && coin() ? ${use} : "some down";
      }`,
    );
  });
}

test("results that differ only in old elements that a closure holds stay apart", async (t) => {
  const { outcomes } = await check({
    "main.mjs": `const coin = () => Math.random() < 0.5;
      export default function () {
        const old = Array.from({ length: 6 }, coin);
        const next = old.map((up) => coin() !== up);
        return next.every((up) => up) && coin() && coin() ? { recall: () => old } : "some down";
      }`,
  });
  t.is(outcomes.length, 2 ** 6 + 1);
});

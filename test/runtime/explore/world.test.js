import test from "ava";
import { assertLikeNode, check, evenly } from "../support/check.js";

const WORLD = `const world = Array.from({ length: 100 }, (_, id) => ({ id, tags: ["idle"], health: 1 }));
  const below = (n) => Math.floor(Math.random() * n);`;

const CASES = {
  "a member is written to": [
    `world[below(2)].health++; world[below(2)].health++; return world[0].health;`,
    evenly(1, 2, 2, 3),
  ],
  "a write is taken back": [
    `if (below(2)) world[5].tags.push("hit"); below(2); return world[5].tags.length;`,
    evenly(1, 2),
  ],
  "the list is rearranged": [`if (below(2)) world.reverse(); below(2); return world[0].id;`, evenly(0, 99)],
  "a member is frozen": [
    `if (below(2)) Object.freeze(world[1]); below(2); return Object.isFrozen(world[1]);`,
    evenly(true, false),
  ],
  "a member is returned": [
    `const one = world[below(2)]; below(2); return one;`,
    evenly(...[0, 1].map((id) => ({ id, tags: ["idle"], health: 1 }))),
  ],
};

for (const [title, [body, expected]] of Object.entries(CASES)) {
  test(`a shared world, where ${title}`, async (t) => {
    const { outcomes } = await check({ "main.mjs": `export default () => { ${WORLD} ${body} };` });
    const found = outcomes.map(({ value, probability }) => [
      JSON.stringify(value),
      Number(probability.lower.toFixed(9)),
    ]);
    t.deepEqual(Object.fromEntries(found), expected);
  });
}

test("worlds of many shapes behave as in Node, though each run goes on changing them", (t) => {
  const script = (body) => `"use strict";
    const coin = () => Math.random() < 0.5;
    const many = (make) => Array.from({ length: 80 }, (_, id) => make(id));
    function main() { ${body} }`;
  return assertLikeNode(t, {
    "one that is built after a draw": script(`
      const start = coin() ? 1 : 5, world = many((id) => ({ id, health: start }));
      if (coin()) world[3].health++;
      coin();
      return [world[3].health, world[4].health];`),
    "one that holds what an earlier state had": script(`
      const game = { turn: 0 };
      if (coin()) game.turn = 10;
      const world = many((id) => ({ id, game }));
      if (coin()) game.turn++;
      if (coin()) world[1].game.turn += 2;
      return [game.turn, world[2].game === game];`),
    "two that are alike": script(`
      const build = () => many((id) => ({ id, seen: false }));
      const one = build();
      coin();
      const other = build();
      if (coin()) other[0].seen = true;
      coin();
      return [one[0].seen, other[0].seen];`),
    "one with closures and private members": script(`
      class Door { #opened = 0; open = () => (this.#opened += step); constructor(house) { this.house = house; } }
      class House { doors = many(() => new Door(this)); isLit = coin(); #late = coin(); isLate() { return this.#late; } }
      const house = new House();
      let step = coin() ? 1 : 2;
      if (coin()) house.doors[7].open();
      coin();
      return [house.isLit, house.isLate(), house.doors[7].open()];`),
    "one of generators": script(`
      function* count() { for (let n = 0; ; ) yield n++; }
      const world = many(count);
      if (coin()) world[2].next();
      if (coin()) world[2].next();
      return world[2].next().value;`),
    "one of numbers": script(`
      const rows = many(() => new Array(20).fill(0)), table = new Int32Array(400);
      if (coin()) rows[1][2] = 1;
      if (coin()) table[9] = rows[1][2] + 1;
      coin();
      return [rows[1][2], rows[2][2], table[9]];`),
  });
});

/** In each, the runtime or the engine changes the world, and not the program's own code. */
const UNSEEN_WRITES = {
  "a built-in that is a member's toJSON": `
    const world = Array.from({ length: 100 }, () => ({ list: [1, 2] }));
    for (const { list } of world) list.toJSON = list.pop;
    if (coin()) JSON.stringify(world[1]);
    coin();
    return world[1].list.length === 2;`,
  "map, while arrays inherit an element": `
    Array.prototype[5000] = 0;
    const world = new Array(200).fill(0).map((_, id) => ({ id, up: id > 197 && coin() }));
    coin();
    return world[198].up;`,
};

for (const [title, body] of Object.entries(UNSEEN_WRITES)) {
  test(`no run sees how another changed a world through ${title}`, async (t) => {
    const { outcomes } = await check({
      "main.mjs": `const coin = () => Math.random() < 0.5; export default () => { ${body} };`,
    });
    t.deepEqual(
      outcomes.map(({ probability }) => Number(probability.lower.toFixed(9))),
      [0.5, 0.5],
    );
  });
}

test("a function of a shared world is one result, whichever copy it comes from", async (t) => {
  const { outcomes } = await check({
    "main.mjs": `export default () => {
      const pad = Math.random() < 0.5 ? "a" : "b";
      const world = Array.from({ length: 80 }, (_, id) => ({ id, pad, act: () => 1 }));
      Math.random();
      return { act: world[0].act };
    };`,
  });
  t.is(outcomes.length, 1);
});

test("a world that is only read adds no states, even if each round builds it anew", async (t) => {
  const walk = (size) =>
    check({
      "main.mjs": `export default () => {
        let at = 2;
        while (at > 0 && at < 5) {
          Math.random();
          const world = Array.from({ length: ${size} }, (_, id) => ({ id }));
          at += Math.random() < 0.5 ? world[1].id : -1;
        }
        return at;
      };`,
    });
  const [small, large] = await Promise.all([walk(2), walk(1000)]);
  t.is(large.stats.states, small.stats.states);
  t.true(Math.abs(large.outcomes.find(({ value }) => value === 5).probability.lower - 2 / 5) < 1e-9);
});

import test from "ava";
import fc from "fast-check";
import { assertCases, assertLikeNode, check, evenly } from "../support/check.js";
import { nativeDistribution } from "../support/native.js";

/** A wide integer stays lazy, and so does its remainder. */
const LAZY = "Math.floor(Math.random() * 2 ** 20) >> 19";

const HOLDERS = [
  "{ valueOf() { return x; }, toString() { return x; }, toJSON() { return x; } }",
  "{ [Symbol.toPrimitive]: () => x, toJSON: () => x }",
  "((get) => ({ valueOf: get, toString: get, toJSON: get }))(function () { return Math.abs(this.y ?? x); }.bind({}))",
  "new Proxy({}, { get: () => () => x })",
];
const USES = [
  "'ab'.charAt(it)",
  "'ab'.repeat(it)",
  "[5, 6].slice(it)",
  "[5, 6][it]",
  "[it, [it]].join()",
  "[it] + ''",
  "it in [0]",
  "new Date(it).getTime()",
  "new Number(it).valueOf()",
  "[...new Float64Array([it])]",
  "((bytes) => ((bytes[0] = it), bytes[0]))(new Uint8Array(1))",
  "((list) => ((list.length = it), list))([7, 8])",
  "((table) => ((table[it] = 1), table))({})",
  "Array.prototype.slice.call({ 0: 1, length: it })",
  "[parseInt(it), parseFloat(it), isNaN(it), (1).toFixed(it)]",
  "encodeURIComponent(it)",
  "JSON.stringify({ it })",
  "new Set({ [Symbol.iterator]: (turn = 0) => ({ next: () => ({ done: turn++ > 0 || x }) }) }).size",
  "[...{ [Symbol.iterator]: (turn = 0) => ({ next: () => ({ done: turn++ > 0 || x }) }) }].length",
  "[].concat({ length: 1, 0: 1, [Symbol.isConcatSpreadable]: x })[0] === 1",
  "JSON.stringify({ it }, ['it'])",
  "JSON.stringify({ it }, (key, value) => value)",
];

test("a draw that a conversion returns to native code is a number there", (t) => {
  const holders = fc.sample(fc.constantFrom(...HOLDERS), { seed: 1, numRuns: USES.length });
  const cases = USES.map((use, index) => {
    const text = `function main() { const x = ${LAZY}; const it = ${holders[index]}; return ${use}; }`;
    return [`${use} of ${holders[index]}`, [`${text} export { main };`, nativeDistribution(text)]];
  });
  return assertCases(t, Object.fromEntries(cases), { plans: [true, false] });
});

test("a continuous draw stays lazy where native code only hands it on", (t) =>
  assertLikeNode(
    t,
    Object.fromEntries(
      [
        "Object.assign({}, { get x() { return x; } }).x",
        "Reflect.get(Object.defineProperty({}, 'x', { get: function read() { return x; } }), 'x')",
        "Object.values(new Proxy({ x: 0 }, { get: () => x }))[0]",
        "new Proxy(() => x, {})({})",
        "new (class extends Array {})(1).fill(0).map(() => x)[0]",
        "({ valueOf: () => x }).valueOf()",
        "+{ valueOf: () => x }",
      ].map((read) => [read, `function main() { const x = Math.random(); return ${read} < 0.5; }`]),
    ),
  ));

/** A use that cannot be split is refused, or leaves the search incomplete. */
const isAnswered = (text) =>
  check({ "main.mjs": text }).then(
    (report) => report.complete,
    (error) => !/needs (all of its|eight or more) digits/.test(error.message),
  );

test("what cannot be made plain for native code gets no answer, until it is rounded", async (t) => {
  const json = (draw) => `export const main = () => JSON.stringify({ toJSON: () => ${draw} });`;
  t.false(await isAnswered(json("Math.random()")));
  t.false(await isAnswered("export const main = () => [{ toString: () => crypto.randomUUID() }].join();"));
  await assertCases(t, { rounded: [json("Math.floor(Math.random() * 2)"), evenly("0", "1")] });
});

test("a built-in mutator that native code calls changes its own path only", (t) =>
  Promise.all(
    ["queue.valueOf = shift", "Object.defineProperty(queue, 'valueOf', { value: shift })"].map((install) =>
      assertLikeNode(t, {
        [install]: `const queue = [1, 2, 3], { shift } = queue; ${install};
          function main() { return [Math.random() < 0.5 && 'abcd'.charAt(queue), Math.random() < 0.5, queue.length]; }`,
      }),
    ),
  ));

test("Math.floor is looked up before its arguments", (t) =>
  assertLikeNode(t, {
    replaced: `function main() {
      const { floor } = Math;
      const first = Math.floor(((Math.floor = () => "mine"), Math.random() * 2));
      return [first, Math.floor(((Math.floor = floor), Math.random() < 0.5))];
    }`,
  }));

/** Questions about texts with too many values to list. The answers are closed forms, or Node's own random runs. */
import test from "ava";
import seedrandom from "seedrandom";
import { check } from "../support/check.js";
import { lowerBoundsOf, sampled, totalOf } from "../support/compare-programs.js";

const PRELUDE = `
  const text = (length, alphabet = "abcdefghijklmnopqrstuvwxyz0123456789") =>
    Array.from({ length }, () => alphabet[int(alphabet.length)]).join("");
  const digits = (radix) => Math.random().toString(radix).slice(2);`;
const BYTES = `const bytes = (length) => crypto.getRandomValues(Buffer.alloc(length)), uuid = () => crypto.randomUUID();`;
const bodyOf = (expression) => `${PRELUDE} ${BYTES} return ${expression};`;
const TRUE = " true ]";

/** The chance that each expression is true. */
const CHANCES = {
  "/\\d/.test(text(21))": 1 - (26 / 36) ** 21,
  "/^(?=.*[a-z])(?=.*\\d).{8}$/.test(text(8))": 1 - (26 / 36) ** 8 - (10 / 36) ** 8,
  "((s) => /\\d/.test(s) && (Math.random(), /^[a-z]{3}/.test(s)))(text(12))": (26 / 36) ** 3 * (1 - (26 / 36) ** 9),
  "text(20) < text(20)": 1 / 2,
  "text(3) + text(2) === text(5)": 36 ** -5,
  "new Set([text(3), text(3), text(3)]).size === 3": (1 - 36 ** -3) * (1 - 2 * 36 ** -3),
  "text(5) in { abcde: 1, hello: 2, toolong: 3 }": 2 * 36 ** -5,
  "((s, o = { [s]: 1 }) => (/^[a-c]{3}/.test(s), o[s] === 1))(text(5))": 1,
  "((s) => JSON.parse(JSON.stringify({ [s]: [s] }))[s][0] === s)(text(30))": 1,
  "uuid().split('-')[3][0] === '8'": 1 / 4,
  "/^[0-9a-f]{12}4[0-9a-f]{19}$/.test(uuid().replaceAll('-', ''))": 1,
  "uuid().toUpperCase().includes('A')": 1 - (3 / 4) * (15 / 16) ** 30,
  "bytes(16).toString('hex').startsWith('00')": 1 / 256,
  "/[+/]/.test(bytes(18).toString('base64'))": 1 - (62 / 64) ** 24,
  "/[AQgw]==$/.test(bytes(16).toString('base64'))": 1,
  "((b) => b.toString('hex')[0] === '0' && b[0] >= 16)(bytes(8))": 0,
  "((b) => ((b[6] = (b[6] & 15) | 0x140), Math.random(), /^.{12}4a/.test(b.toString('hex'))))(bytes(16))": 1 / 16,
  "((b) => ((b[1] = int(3) - 1), b.readInt8(1) < 0 && b[1] === 255))(bytes(16))": 1 / 3,
  "((b, copy = new Uint8Array(b).slice(2, 6)) => copy[1] % 4 === 0 && b[3] % 2 === 0)(bytes(16))": 1 / 4,
  "int(2 ** 24 - 1).toString(16).length === 6": 1 - 2 ** 20 / (2 ** 24 - 1),
  "`${int(1e6)}`.padStart(6, '0').endsWith('00')": 1 / 100,
  "String(100000 + int(900000)).includes('0')": 1 - 0.9 ** 5,
  "(Math.random() * 100).toFixed(2).endsWith('.00')": 1 / 100,
  "Math.random().toFixed(6) === '1.000000'": 5e-7,
  "/^[a-z]/.test(digits(36))": 26 / 36,
  "/^[a-z0-9]*$/.test((Math.random() + 1).toString(36).substring(7))": 1,
  "((x, id) => x + id !== id + x)(text(21), text(21))": 1,
  "((x, id) => x + id === id + x)(text(2), text(4))": 36 ** -4,
  "((s) => s === [...s].reverse().join(''))(text(30, 'ab'))": 2 ** -15,
  // The sum is rounded to a multiple of 2^-12, and so reaches 3 half a step early.
  "(2 ** 40 + 5 + Math.random() * 2) % 4 >= 3": 2 ** -14,
  // Below 1e-6, a ninth of the numbers begin with each digit.
  "parseInt(Math.random() * 4) === 7": 1e-6 / 4 / 9,
  "[...crypto.getRandomValues(new Uint32Array(12))].map((w) => 'abcdefghijklmnopqrst'[Math.floor(w / 2 ** 32 * 20)]).join('').includes('a')":
    1 - 0.95 ** 12,
};

test("questions at real size have exact answers", async (t) => {
  const bounds = await lowerBoundsOf(Object.keys(CHANCES).map(bodyOf));
  Object.entries(CHANCES).forEach(([expression, chance], index) => {
    const found = bounds[index][TRUE] ?? 0;
    t.true(Math.abs(found - chance) <= 1e-7 * chance, `${expression} has ${found}, and not ${chance}`);
    t.true(totalOf(bounds[index]) > 1 - 1e-6, `${expression} is not explored`);
  });
});

/** Each is always true in Node. It may be left unexplored, but must never be found false. */
const TRUTHS = [
  "((s) => s === s.replace(/(!)\\1/, ''))(text(20))",
  "((s) => s === s.slice(-100))(digits(36))",
  "((s) => s.padStart(5, '0') === s)(digits(16))",
  "((s, o = { [s]: 1 }) => o[[...s].map((c) => String.fromCharCode(c.charCodeAt(0) | 0)).join('')] === 1)(text(9))",
  "((s, o = { [s]: 1 }) => !s.startsWith('abcd') || s[4] !== 'e' || o.abcde === 1)(text(5))",
  "((s) => new Proxy({}, { get: (_, key) => key.length })[s] === 20)(text(20))",
  "((s) => JSON.stringify({ [s]: { toJSON: (key) => key.length } }).endsWith(':20}'))(text(20))",
  "((s) => s.__proto__ === String.prototype)(text(20))",
];

test("what cannot be worked out is not taken for false", async (t) => {
  const bounds = await lowerBoundsOf(TRUTHS.map(bodyOf), { maxStates: 3000 });
  TRUTHS.forEach((expression, index) =>
    t.deepEqual(
      Object.keys(bounds[index]).filter((result) => result !== TRUE),
      [],
      expression,
    ),
  );
});

const RUNS = 20_000;
const NUMERALS = [
  ...[2, 10, 16, 36].flatMap((radix) => [
    `digits(${radix}).slice(0, 8).length`,
    `digits(${radix}).length > 10`,
    `digits(${radix}).slice(0, 7).includes("0")`,
    `digits(${radix}).endsWith("0")`,
    `digits(${radix})[9] === "0"`,
  ]),
  "Math.random().toString(36).substring(7).length >= 5",
  "((r) => r.toString(16)[2] < '8' === r < 0.5)(Math.random())",
  "((n) => `${n}`[0] === '1' && n > 1500)(int(1e4))",
  "(Math.random() * 2e5 - 1e5).toFixed(1).length",
  "(Math.random() - 0.5).toFixed(0)",
  "Math.round(Math.random() * 1e5).toString(36).length",
  "(Math.random() + 1).toString(36).slice(2, 5).length",
  "(Math.random() + 1).toString(36).substring(7) === (1 + Math.random()).toString(36).substring(7)",
  "((r) => r.toString(36).slice(2) === (r + 1).toString(36).slice(2))(Math.random())",
  "`${Math.random() * 1e-5}`.includes('e')",
  "Number((Math.random() * 10).toFixed(4)) < 2.5",
  "((1 + Math.random()) * 0x10000 | 0).toString(16).slice(1).length",
];

test("the digits of draws agree with Node's random runs", async (t) => {
  const bodies = NUMERALS.map((expression) => `${PRELUDE} return ${expression};`);
  const bounds = await lowerBoundsOf(bodies, { maxStates: 20_000 });
  const random = seedrandom("digits");
  // V8's draws have 52 bits.
  const draw = () => Math.floor(random() * 2 ** 52) / 2 ** 52;
  bodies.forEach((body, index) => {
    const counts = sampled(body, RUNS, draw);
    const open = Math.max(0, 1 - totalOf(bounds[index]));
    for (const result of Object.keys({ ...counts, ...bounds[index] })) {
      const [lower, count] = [bounds[index][result] ?? 0, counts[result] ?? 0];
      const [least, most] = [lower * RUNS, (lower + open) * RUNS];
      const fits = count >= least - 6 * Math.sqrt(least) && count <= (most < 1e-3 ? 0 : most + 6 * Math.sqrt(most) + 3);
      t.true(fits, `${NUMERALS[index]}:${result} in ${count} runs, but given ${lower} with ${open} unexplored`);
    }
  });
  t.true(bounds.filter((each) => totalOf(each) > 0.9).length > NUMERALS.length / 2);
});

test("a few short keys that are compared with each other are split, so that their counts merge", async (t) => {
  const program = `export default function () {
    const entries = [];
    for (let i = 0; i < 12; i++) {
      const key = "abc"[Math.floor(Math.random() * 3)];
      const entry = entries.find(([other]) => other === key);
      if (entry) entry[1]++;
      else entries.push([key, 1]);
    }
    return entries.length < 3;
  }`;
  const { complete, outcomes } = await check({ "main.mjs": program }, { maxStates: 3000 });
  const { lower } = outcomes.find(({ value }) => value === true).probability;
  t.true(complete && Math.abs(lower - (3 * 2 ** 12 - 3) / 3 ** 12) < 1e-12);
});

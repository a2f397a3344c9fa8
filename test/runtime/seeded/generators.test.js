// The packages here are small stand-ins with the names of the real ones' functions, and generators of their own.
import test from "ava";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { check as checkFunction } from "../../../dist/api/index.js";
import { assertDistribution, assertRefused, evenly, reportOf, tsjpf } from "../../support/cli.js";
import { assertUnsplit, check, entryOf } from "../support/check.js";

const PACKAGES = {
  "node_modules/mersenne-twister/index.js": `
    function Twister(seed) {
      this.mt = new Uint32Array(8);
      this.mti = 0;
      this.init_seed(seed === undefined ? Date.now() : seed);
    }
    Twister.prototype.init_seed = function (seed) {
      for (let i = 0; i < 8; i++) this.mt[i] = seed = (Math.imul(seed ^ (seed >>> 30), 1812433253) + i) >>> 0;
      this.mti = 0;
    };
    Twister.prototype.random_int = function () {
      const at = this.mti++ % 8;
      return (this.mt[at] = (Math.imul(this.mt[at], 1664525) + (this.mt[(at + 1) % 8] >>> 7)) >>> 0);
    };
    Twister.prototype.random = function () {
      return this.random_int() / 2 ** 32;
    };
    module.exports = Twister;
    module.exports.shared = new Twister(Math.floor(Math.random() * 2 ** 32));
    module.exports.drawn = Math.random();`,
  "node_modules/pure-rand/index.js": `
    class Congruential32 {
      constructor(seed) { this.seed = seed; }
      clone() { return new Congruential32(this.seed); }
      next() { return (this.seed = (Math.imul(this.seed, 214013) + 2531011) | 0); }
    }
    function congruential32(seed) { return new Congruential32(seed); }
    module.exports = congruential32;`,
};

const program = (body) => ({
  "main.mjs": `
    import Twister from "mersenne-twister";
    import congruential32 from "pure-rand";
    const wide = () => Math.floor(Math.random() * 2 ** 32);
    const coin = (generator) => generator.random() < 0.5;
    const sign = (generator) => generator.next() < 0;
    function mulberry(state) {
      return () => {
        let mixed = (state += 0x6d2b79f5);
        mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
        return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
      };
    }
    export default () => { ${body} };`,
  ...PACKAGES,
});

const COIN = evenly([true, false]);
// On a busy machine, there may be no time to try the clock at another start.
const kindsOf = ({ caveats }) =>
  caveats.filter(({ message }) => !/too slow to try/.test(message)).map(({ kind }) => kind);
const twisterIn = (files) => createRequire(entryOf(files))("mersenne-twister");

const IDEAL = {
  "a draw": "return coin(new Twister(wide()))",
  "the clock": "return coin(new Twister())",
  "a draw mixed with the clock": "return coin(new Twister(Date.now() ^ wide()))",
  "a draw made as the package loaded": "return coin(Twister.shared)",
  "a draw of its own, beside another": "return coin(new Twister(wide())) === coin(new Twister(wide()))",
  "a draw, which hands its state on": "const one = congruential32(wide()); return sign(one) === sign(one.clone())",
  "a draw, in a loop": "const one = new Twister(wide()); while (coin(one)); return coin(one)",
};

for (const [source, body] of Object.entries(IDEAL)) {
  test(`a generator is ideal if it is seeded from ${source}`, async (t) => {
    const report = await check(program(body));
    t.true(report.complete);
    assertDistribution(t, report, COIN);
    t.deepEqual(kindsOf(report), ["generator"]);
  });
}

test("a generator that is only imported costs no state and no caveat", async (t) => {
  const report = await check(program("return Math.random() < 0.5"));
  assertDistribution(t, report, COIN);
  t.deepEqual(report.caveats, []);
  t.is(report.states, (await check({ "main.mjs": "export default () => Math.random() < 0.5" })).states);
});

test("what a package drew as it loaded is exact once it is looked at", async (t) => {
  assertDistribution(t, await check(program("return Twister.drawn < 0.5")), COIN);
  assertDistribution(t, await check(program("return `${Math.floor(Twister.drawn * 2)}!`")), evenly(["0!", "1!"]));
});

test("a fixed seed gives Node's sequence, also after a random one", async (t) => {
  const files = program("const one = new Twister(wide()); one.init_seed(7); return one.random_int() + one.random()");
  const native = new (twisterIn(files))(7);
  const report = await check(files);
  t.like(report.outcomes, [{ value: native.random_int() + native.random() }]);
  t.false(kindsOf(report).includes("generator"));
});

test("a seed with few values, and a fixed clock, run the real generator", async (t) => {
  const Twister = twisterIn(program(""));
  const outputOf = (seed) => new Twister(seed).random_int();
  const few = await check(program("return new Twister(Math.random() * 3).random_int()"));
  assertDistribution(t, few, evenly([0, 1, 2].map(outputOf)));
  const now = Date.UTC(2030, 0);
  t.like((await check(program("return new Twister().random_int()"), { now })).outcomes, [{ value: outputOf(now) }]);
});

test("a fixed seed that equals the start of the clock is found out at another start", async (t) => {
  const files = program("Date.now(); return new Twister(Date.UTC(2024, 0)).random()");
  const report = await check(files);
  t.like(report.outcomes, [{ value: new (twisterIn(files))(Date.UTC(2024, 0)).random() }]);
  t.deepEqual(kindsOf(report), ["no-draw"]);
});

test("core-js's private names cost no split, and the report says what is assumed of them", async (t) => {
  const report = await check({
    "main.mjs": `import uid from "core-js"; export default () => ({ [uid("a")]: 1, [uid("a")]: 2 }) && Math.random() < 0.5;`,
    "node_modules/core-js/index.js": `var count = 0; var postfix = Math.random(); new Proxy({}, {});
      module.exports = function (key) { return key + (++count + postfix).toString(36); };`,
  });
  assertDistribution(t, report, COIN);
  t.deepEqual(kindsOf(report), ["collision"]);
});

test("effect's hash tables cost no split, and a reading of the clock as it loads changes nothing", async (t) => {
  const report = await check({
    "main.mjs": `import { bucketOf } from "effect"; export default () => bucketOf({}) < 32 && Math.random() < 0.5;`,
    "node_modules/effect/index.js": `const randomHashCache = new WeakMap(), seed = Math.random(), origin = Date.now();
      const random = (self) => randomHashCache.get(self) ?? randomHashCache.set(self, (Math.random() * 2 ** 53) | 0).get(self);
      exports.bucketOf = (self) => [random(self) >>> 27].indexOf(0);`,
  });
  assertDistribution(t, report, COIN);
  t.deepEqual(kindsOf(report), ["engine"]);
});

test("a package stays in the base heap if the bounds of its draw decide its test", async (t) => {
  const report = await check(
    {
      "main.mjs": `import hashing from "salted"; export default () => hashing.salt && Math.random() < 0.5;`,
      "node_modules/salted/index.js": `exports.salt = ((Math.random() * 0x100000) | 1) % 0x100000 || 7;`,
    },
    { maxStates: 20 },
  );
  assertDistribution(t, report, COIN);
});

const REPEATS = {
  "one seed": "const seed = wide(); return coin(new Twister(seed)) === coin(new Twister(seed))",
  "one seed, mixed twice": "const seed = wide(); return coin(new Twister(seed ^ 9)) === coin(new Twister(9 ^ seed))",
  "a clone":
    "const one = congruential32(wide()); sign(one); const other = one.clone(); return sign(one) === sign(other)",
  "a state put back":
    "const one = congruential32(wide()), { seed } = one, first = sign(one); one.seed = seed; return first === sign(one)",
};

for (const [cause, body] of Object.entries(REPEATS)) {
  test(`two streams from ${cause} are not taken for independent`, async (t) => {
    const report = await check(program(body), { estimate: false });
    assertUnsplit(t, report, /used twice/);
    t.deepEqual(report.outcomes, []);
  });
}

test("two generators seeded at one time give one stream", async (t) => {
  const report = await check(program("return new Twister().random() === new Twister().random()"));
  t.like(report.outcomes, [{ value: true, probability: { lower: 1 } }]);
});

const TWO_COINS = "const next = mulberry(wide()); return (next() < 0.5) + (next() < 0.5)";

test("the advice names the option that makes a generator of one's own ideal", async (t) => {
  const { hint } = assertUnsplit(t, await check(program(TWO_COINS), { estimate: false }), /too tangled/);
  const [, generator] = /--generator (\w+)/.exec(hint);
  const report = await check(program(TWO_COINS), { generator });
  assertDistribution(t, report, { 0: 1 / 4, 1: 1 / 2, 2: 1 / 4 });
  t.deepEqual(kindsOf(report), ["generator"]);
});

test("the advice also names a generator whose cases are just few enough to count", async (t) => {
  const body = `let state = wide();
    const next = () => (state = (state * 16807) % 2147483647) / 2147483647;
    return next(), next() < 0.5`;
  t.regex(assertUnsplit(t, await check(program(body), { estimate: false }), /too tangled/).hint, /--generator next/);
});

const OWN = {
  "a variable of the module": `let state = Math.floor(Math.random() * 2 ** 31) + 1;
    const step = () => ((state ^= state << 13), (state ^= state >>> 17), (state ^= state << 5));
    const next = () => (step() >>> 0) / 2 ** 32;`,
  "a typed array of an object": `class Source {
      words = new Uint32Array(2);
      constructor() { this.words[0] = Math.random() * 2 ** 32; }
      next() { return (this.words[0] = Math.imul(this.words[0], 69069) + 1, this.words[0]) / 2 ** 32; }
    }
    const source = new Source(), next = () => source.next();`,
};

for (const [place, text] of Object.entries(OWN)) {
  test(`a declared generator may keep its state in ${place}`, async (t) => {
    const main = `${text} export default () => (next() < 0.5) + (next() < 0.5);`;
    assertDistribution(t, await check({ "main.mjs": main }, { generator: "next" }), { 0: 1 / 4, 1: 1 / 2, 2: 1 / 4 });
  });
}

test("a declared generator keeps a fixed seed, and a seed that is used twice", async (t) => {
  const options = { generator: "mulberry", estimate: false };
  const fixed = await check(program("return mulberry(1)() === mulberry(1)()"), options);
  t.like(fixed.outcomes, [{ value: true }]);
  const twice = "const seed = wide(); return mulberry(seed)() < 0.5 === mulberry(seed)() < 0.5";
  assertUnsplit(t, await check(program(twice), options), /used twice/);
});

test("check() takes the option too", async (t) => {
  function lucky() {
    let state = Date.now() % 2147483647;
    const next = () => (state = (state * 16807) % 2147483647) / 2147483647;
    return next() < 0.25 && next() < 0.5;
  }
  assertDistribution(t, await checkFunction(lucky, { generator: "next" }), { true: 1 / 8, false: 7 / 8 });
});

test("a name that no function has is refused", async (t) => {
  const file = entryOf(program(TWO_COINS));
  assertRefused(t, await tsjpf(["run", file, "--generator", "mulbery"]), /no function named mulbery/);
  assertRefused(t, await tsjpf(["run", file, "--generator", "a b"]), /--generator/);
});

// No random run meets these violations, so the trail is the search's own.
const RARE = {
  "in a run": ["const one = new Twister(wide()); new Twister(3).random(); return one.random() < 1e-9 && coin(one)"],
  "as the package loaded": ["return Twister.shared.random_int() === 12345"],
  "by the user": ["const next = mulberry(wide()); return next() < 0.5 && next() < 1e-9", "--generator", "mulberry"],
};

for (const [when, [body, ...flags]] of Object.entries(RARE)) {
  test(`a counterexample replays if the generator was seeded ${when}`, async (t) => {
    const cwd = dirname(entryOf(program(body)));
    const common = [join(cwd, "main.mjs"), "--invariant", "!result"];
    const report = await reportOf(t, 1, ["run", ...common, ...flags]);
    t.deepEqual(kindsOf(report), ["generator"]);
    const replayed = await tsjpf(["replay", ...common, "--trail", report.violations[0].trail]);
    t.is(replayed.status, 1, replayed.stderr);
    t.regex(replayed.stdout, /generator's output/);
  });
}

// Each row is a program that gets a hint, the same program with the hint followed, and the right answer.
import test from "ava";
import { simulate } from "../dist/api/index.js";
import { run } from "../dist/api/supervise/supervisor.js";
import { entryOf } from "./runtime/support/check.js";
import { assertDistribution, assertEncloses, evenly } from "./support/cli.js";

const COIN = evenly([true, false]);
const asking = (kind, text) => ({ properties: [{ kind, text }] });

/**
 * A program is the body of an entry, or has a `body` or `files` of its own, and options. An answer is a distribution,
 * or the value of the one property.
 */
const ROWS = [
  // What a program may not do.
  [
    /fake that keeps its effect in memory/,
    "return save(fs)",
    "const disk = new Map(); save({ writeFileSync: (name, text) => disk.set(name, text) }); return disk.get('log')",
    COIN,
  ],
  [/Move it out of the checked code/, "process.chdir('..'); return coin()", "return coin()", COIN],
  [
    /synchronous form/,
    "return new Promise((done) => zlib.createGzip().end('a', () => done(coin())))",
    "return zlib.gunzipSync(zlib.gzipSync(`${coin()}`)).toString()",
    COIN,
  ],
  [
    /fake that is built on promises/,
    "return new Blob([`${coin()}`]).text()",
    "const blob = { text: async () => `${coin()}` }; return blob.text()",
    COIN,
  ],
  [
    /Draw with Math\.random\(\), or with crypto's/,
    "return crypto.generateKeySync('hmac', { length: 8 }).export()[0] < 128",
    "return crypto.randomBytes(1)[0] < 128",
    COIN,
  ],
  [
    /Pass the value in as an argument/,
    "return os.freemem() > 0 && coin()",
    { body: "return given > 0 && coin()", args: [1] },
    COIN,
  ],
  [
    /Hash with createHash/,
    "return globalThis.crypto.subtle.digest('SHA-256', Buffer.from('a'))",
    "return crypto.createHash(coin() ? 'sha256' : 'sha1').update('a').digest().length",
    evenly([20, 32]),
  ],
  [
    /Catch the error in the listener/,
    "new events({ captureRejections: true }).on('go', async () => { throw coin(); }).emit('go')",
    `return new Promise((done) => { const bus = new events().on('error', done);
      bus.on('go', async () => { try { throw coin(); } catch (error) { bus.emit('error', error); } }).emit('go'); })`,
    COIN,
  ],
  [
    /Remove it from the checked code/,
    "process.emitWarning('old'); process.on('warning', () => {}); return coin()",
    "process.emitWarning('old'); return coin()",
    COIN,
  ],
  [/as an ordinary function/, "return vm.runInThisContext('Math.random() < 0.5')", "return coin()", COIN],
  [/Return a result, or throw/, "process.exit(+coin())", "return +coin()", evenly([0, 1])],
  [
    /Listeners for uncaughtException/,
    "process.setUncaughtExceptionCaptureCallback(() => {})",
    "const seen = []; process.on('uncaughtException', (e) => seen.push(e)); setTimeout(() => { throw coin(); }); return seen",
    COIN,
  ],
  [
    /a variable of your own/,
    "const timer = setTimeout(() => {}); if (coin()) clearTimeout(timer); return timer._destroyed",
    "const timer = setTimeout(() => {}), isCleared = coin(); if (isCleared) clearTimeout(timer); return isCleared",
    COIN,
  ],
  [
    /Leave that option out/,
    "return util.inspect(Promise.resolve(coin()), { customInspect: false })",
    "return util.inspect(Promise.resolve(coin()))",
    evenly(["Promise { true }", "Promise { false }"]),
  ],
  [
    /Wrap it in a function of your own/,
    "return Object.defineProperty([coin()], 'next', { get: Array.prototype.shift }).next",
    "return Object.defineProperty([coin()], 'next', { get() { return this.shift(); } }).next",
    COIN,
  ],
  [
    /Make it configurable/,
    "Object.defineProperty(Array.prototype, 3, { value: coin() }); return [][3]",
    "Object.defineProperty(Array.prototype, 3, { value: coin(), configurable: true }); return [][3]",
    COIN,
  ],
  [
    /Define it on a subclass of your own/,
    "Object.defineProperty(Int32Array.prototype, 'length', { value: 0, configurable: true }); return coin()",
    "class Empty extends Int32Array {} Object.defineProperty(Empty.prototype, 'length', { value: 0 }); return coin()",
    COIN,
  ],
  [
    /a module of its own that draws nothing/,
    "const heads = coin(); Object.freeze(JSON); return heads",
    {
      files: {
        "main.mjs": 'import "./lock.mjs"; export default () => Object.isFrozen(JSON) && Math.random() < 0.5;',
        "lock.mjs": "Object.freeze(JSON);",
      },
    },
    COIN,
  ],

  // Uses of a draw.
  [
    /round it to a small integer first, as in/,
    "return Math.random().toExponential()",
    "return Math.floor(Math.random() * 2).toExponential() === '0e+0'",
    COIN,
  ],
  [
    /Build the text from picks/,
    "return Math.random().toString(2).at(-2) === '1'",
    "return '01'[Math.floor(Math.random() * 2)] === '1'",
    COIN,
  ],
  [
    /--generator generator /,
    "return generator(Math.floor(Math.random() * 2 ** 32))() < 0.5",
    { body: "return generator(Math.floor(Math.random() * 2 ** 32))() < 0.5", generator: "generator" },
    COIN,
  ],
  [
    /from Math\.random\(\) itself/,
    "return Math.imul(Math.floor(Math.random() * 2 ** 32), 69069) < 0",
    "return Math.random() < 0.5",
    COIN,
  ],
  [
    /Compare the draw or round it to a small integer first\.$/,
    "return Math.fround(Math.random()) < 0.5",
    "return Math.fround(Math.floor(Math.random() * 2) / 2) < 0.5",
    COIN,
  ],
  [
    /Scale the draw by less/,
    "return Math.floor(Math.random() * 2 ** 30) * Number.MAX_VALUE > 1",
    "return Math.floor(Math.random() * 2 ** 30) * 4 >= 2 ** 31",
    COIN,
  ],
  [
    /Use Math\.floor/,
    "return parseInt(Math.random() * 2 - 1)",
    "return Math.floor(Math.random() * 2 - 1)",
    evenly([-1, 0]),
  ],
  [
    /before the choice/,
    "const x = Math.random(); choose(2); return x < 0.5",
    "const heads = Math.random() < 0.5; choose(2); return heads",
    COIN,
  ],
  [
    /Read the bytes one by one/,
    "return zlib.gzipSync(crypto.randomBytes(4)) && true",
    "return crypto.randomBytes(4).reduce((odd, byte) => odd !== (byte % 2 === 1), false)",
    COIN,
  ],
  [
    /a counter as the source of ids/,
    "return zlib.gzipSync(crypto.randomUUID()) && coin()",
    "let count = 0; return zlib.gzipSync(`${count++}`) && coin()",
    COIN,
  ],

  // The functions of tsjpf.
  [/Correct the argument/, "return flip(50)", "return flip(0.5)", COIN],
  [/flip\(p\) for a known probability/, "return rare(0.5)", "return flip(0.5)", COIN],
  [
    /give the fault a probability/,
    { body: "return rare()", search: "bfs" },
    { body: "return flip(0.5)", search: "bfs" },
    COIN,
  ],

  // Properties.
  [
    /Name one of its functions/,
    { body: "return coin()", ...asking("prob", "F isHead") },
    { body: "return coin()", ...asking("prob", "F isHeads") },
    0.5,
  ],
  [
    /one, for the entry's result/,
    { body: "return coin()", ...asking("prob", "F isSame") },
    { body: "return coin()", ...asking("prob", "F isHeads") },
    0.5,
  ],
  [
    /Make the draw in the program/,
    { body: "return 0", ...asking("prob", "F isLucky") },
    { body: "return coin()", ...asking("prob", "F isHeads") },
    0.5,
  ],
  [
    /must be synchronous/,
    { body: "return coin()", ...asking("prob", "F isHeadsLater") },
    { body: "return coin()", ...asking("prob", "F isHeads") },
    0.5,
  ],
  [
    /true or false in every state/,
    { body: "return coin() ? [] : null", ...asking("prob", "F isEmpty") },
    { body: "return coin() ? [] : null", ...asking("prob", "F isEmptyList") },
    0.5,
  ],
  [
    /Return a number or a boolean/,
    { body: "return `${coin()}`", ...asking("mean", "result") },
    { body: "return coin()", ...asking("mean", "result") },
    0.5,
  ],
  [
    /count a cost with reward\("cost"\)/,
    { body: "coin()", ...asking("mean", "cost") },
    { body: "if (coin()) reward('co' + 'st')", ...asking("mean", "cost") },
    0.5,
  ],

  // The entry.
  [
    /--entry heads/,
    { files: { "two.mjs": "export const heads = () => Math.random() < 0.5, one = () => 1;" } },
    { files: { "two.mjs": "export const heads = () => Math.random() < 0.5, one = () => 1;" }, entry: "heads" },
    COIN,
  ],
  [
    /Export a function that runs the code as the default/,
    { files: { "coin.mjs": "export class Coin { toss() { return Math.random() < 0.5; } }" } },
    {
      files: {
        "coin.mjs":
          "export class Coin { toss() { return Math.random() < 0.5; } } export default () => new Coin().toss();",
      },
    },
    COIN,
  ],
].map(([hint, before, after, answer]) => {
  const [stuck, followed] = [before, after].map((each) => (typeof each === "string" ? { body: each } : each));
  return { hint, stuck, followed, answer };
});

/** The bodies share one module, so that it is compiled once. */
const bodies = [...new Set(ROWS.flatMap(({ stuck, followed }) => [stuck.body ?? [], followed.body ?? []].flat()))];
const GENERATOR = `const generator = (seed) => () => {
  seed = Math.imul(seed ^ (seed >>> 15), 0x2c1b3c6d);
  return ((seed ^ (seed >>> 12)) >>> 0) / 2 ** 32;
};`;
const shared = entryOf({
  "programs.mjs": `
    ${["crypto", "events", "fs", "os", "util", "vm", "zlib"].map((name) => `import ${name} from "node:${name}";`).join(" ")}
    import { choose, flip, rare, reward } from "tsjpf";
    const coin = () => Math.random() < 0.5;
    const save = (disk) => disk.writeFileSync("log", String(coin()));
    ${GENERATOR}
    export const isHeads = (result) => result, isHeadsLater = async (result) => result, isLucky = (_) => coin();
    export const isSame = (one, other) => one === other;
    export const isEmpty = (list) => list.length === 0, isEmptyList = (list) => list?.length === 0;
    ${bodies.map((body, index) => `export function program${index}(given) { ${body}; }`).join("\n")}`,
});

function check({ body, files, ...options }) {
  const program = files ? { file: entryOf(files) } : { file: shared, entry: `program${bodies.indexOf(body)}` };
  return run({ ...program, timeout: 60, ...options });
}

/** The hint of a refusal, or of a report that leaves runs unexplored. */
async function assertHint(t, checking, pattern) {
  const report = await checking.catch((error) => error);
  if (report instanceof Error) return t.regex(report.hint ?? report.stack, pattern);
  t.is(report.verdict, "unknown");
  const texts = [];
  JSON.stringify(report, (_, value) => (typeof value === "string" && texts.push(value), value));
  t.true(texts.some((text) => pattern.test(text)));
}

for (const { hint, stuck, followed, answer } of ROWS) {
  test.serial(hint.source.replaceAll("\\", ""), async (t) => {
    await assertHint(t, check(stuck), hint);
    const report = await check(followed);
    if (typeof answer === "number") assertEncloses(t, report.properties[0].value, answer);
    else assertDistribution(t, report, answer);
  });
}

test.serial("what only rounding decides is simulated", async (t) => {
  const isExact = (x) => Math.sqrt(x) * Math.sqrt(x) === x;
  const file = entryOf({ "main.mjs": `export default () => (${isExact})(Math.random());` });
  await assertHint(t, run({ file, timeout: 60 }), /count in integers, or simulate the program/);
  const grid = Array.from({ length: 100_003 }, (_, index) => (index + 0.5) / 100_003);
  const { outcomes } = await simulate(file, { runs: 1000, seed: 1, workers: 1 });
  assertEncloses(t, outcomes.find(({ value }) => value).probability, grid.filter(isExact).length / grid.length, 0.2);
});

test.serial("a package that seeds a generator as it loads is declared ideal, or simulated", async (t) => {
  const file = entryOf({
    "main.mjs": `import { next } from "seeded"; export default () => next() >= 0.01;`,
    "node_modules/seeded/index.js": `${GENERATOR} exports.next = generator(Math.floor(Math.random() * 2 ** 32));`,
  });
  await assertHint(t, run({ file, timeout: 60 }), /--generator generator /);
  assertDistribution(t, await run({ file, generator: "generator" }), { true: 0.99, false: 0.01 });
  t.is((await simulate(file, { invariant: "result", runs: 2000, seed: 1, workers: 1 })).verdict, "fail");
});

// A check that a worker has found brief is repeated on the main thread. The report must not show it.
import { mkdirSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { ROOT, assertDistribution, evenly, folderWith, tsjpf } from "../support/cli.js";

/** Says on standard error whether a thread was started. */
const SPY = 'process.on("worker", () => process.stderr.write("worker\\n"));';
const COIN = "Math.random() < 0.5";

/** A project with a cache of its own. `check` runs the command there. */
function project(files) {
  const [cwd, cache] = [folderWith(files), folderWith({})];
  async function check(flags = "", env = {}) {
    const { status, stdout, stderr } = await tsjpf(`run main.js --json ${flags}`, { cwd, preload: SPY, env: { TSJPF_CACHE_DIR: cache, ...env } });
    const report = stdout ? JSON.parse(stdout) : undefined;
    if (report) delete report.stats.seconds;
    return { status, report, stderr: stderr.replaceAll("worker\n", ""), inWorker: stderr.includes("worker\n") };
  }
  return { cwd, cache, check, write: (name, text) => writeFileSync(join(cwd, name), text) };
}

/** Checks until the main thread has done it. On a busy machine, the first check may not count as brief. */
async function settle(t, { check }, flags, env) {
  const first = await check(flags, env);
  t.true(first.inWorker);
  let again = await check(flags, env);
  for (let i = 0; i < 3 && again.inWorker; i++) again = await check(flags, env);
  t.deepEqual(again, { ...first, inWorker: false });
  return again;
}

const BRIEF = [
  ["a die", "export default () => Math.floor(Math.random() * 6);"],
  ["callbacks that draw", `export default () => [1, 2, 3].map((x) => (${COIN} ? x : 0)).reduce((sum, x) => sum + x);`],
  ["a violation", `export default () => { if (${COIN}) throw new Error("heads"); };`],
  ["console output", `export default () => { console.log("out"); process.stdout.write("more"); console.error("err"); return ${COIN}; };`],
  ["promises and timers", `export default async () => { await new Promise((resolve) => setTimeout(resolve, 1e6)); return ${COIN}; };`],
  ["properties", `export default () => (${COIN} ? 1 : 2);`, "--mean result --prob F{result===1} --invariant result>0"],
  ["a budget of states", `export default () => { let n = 0; while (${COIN}) n++; return n; };`, "--max-states 20"],
];

for (const [title, text, flags] of BRIEF) {
  test.serial(`the main thread gives the same report: ${title}`, async (t) => {
    await settle(t, project({ "main.js": text }), flags);
  });
}

const NEVER_BRIEF = [
  ["reads files", `import { existsSync } from "node:fs"; export default () => [existsSync("a"), ${COIN}];`],
  ["patches a built-in", `Array.prototype.join = () => "patched"; export default () => [[1].join(), ${COIN}];`],
  ["adds to a built-in", `Array.prototype.toJSON = () => { throw new Error("called"); }; export default () => ${COIN};`],
  ["freezes a built-in", `Object.freeze(Math); export default () => ${COIN};`],
  ["reads the real command line", `import { parseArgs } from "node:util"; export default () => parseArgs({ strict: false }).positionals;`],
  ["leaves a native job", `export default () => { Object.defineProperty({}, "x", { set: queueMicrotask }).x = () => { for (;;); }; return ${COIN}; };`],
  ["needs another plan", `export default () => { /(a)/.test("a"); return ${COIN} ? RegExp.$1 : ""; };`],
  ["is refused", "export default () => Math.random().toString(36);"],
  ["has little time", `export default () => ${COIN};`, "--timeout 4"],
  ["runs out of time", "export default () => { for (;;); };", "--timeout 0.2"],
];

for (const [title, text, flags] of NEVER_BRIEF) {
  test.serial(`a check stays in a worker if it ${title}`, async (t) => {
    const { check } = project({ "main.js": text });
    const first = await check(flags);
    t.notRegex(first.stderr, /internal error/);
    t.like(await check(flags), { inWorker: true, status: first.status, stderr: first.stderr });
  });
}

const DEEP = "const nest = (n) => { let list = []; while (n-- > 0) list = [list]; return list; };";
const OVERFLOWS = [
  ["uncaught", `${DEEP} export default () => nest(20000).flat(Infinity).length;`, 0],
  ["caught", `${DEEP} export default () => { try { return nest(20000).flat(Infinity).length; } catch { for (const all = []; ; ) all.push(new Array(1e7).fill(0)); } };`, 0],
];

for (const [title, text, result] of OVERFLOWS) {
  test.serial(`an overflow of the main thread's stack is handed over: ${title}`, async (t) => {
    const { check } = project({ "main.js": text });
    for (let i = 0; i < 3; i++) {
      const { report, inWorker } = await check();
      t.true(inWorker);
      assertDistribution(t, report, { [result]: 1 });
    }
  });
}

async function assertChange(t, files, change, result, env) {
  const made = project(files);
  await settle(t, made);
  change(made);
  const { report, inWorker } = await made.check("", env);
  t.true(inWorker);
  assertDistribution(t, report, { [result]: 1 });
}

const IMPORTS = 'import value from "./value"; export default () => value;';
const REQUIRES = 'exports.main = () => { try { return require("./value.json"); } catch { return "none"; } };';

test.serial("a changed program goes back to a worker", async (t) => {
  await assertChange(t, { "main.js": "export default () => 1;" }, ({ write }) => write("main.js", "export default () => 2;"), 2);
  await assertChange(t, { "main.js": IMPORTS, "value.js": "export default 1;" }, ({ write }) => write("value.js", "export default 2;"), 2);
  await assertChange(t, { "main.js": REQUIRES, "value.json": "1" }, ({ write }) => write("value.json", "2"), 2);
});

test.serial("so does one whose imports now lead elsewhere", async (t) => {
  await assertChange(t, { "main.js": IMPORTS, "value/index.js": "export default 1;" }, ({ write }) => write("value.js", "export default 2;"), 2);
  await assertChange(t, { "main.js": REQUIRES }, ({ write }) => write("value.json", "2"), 2);
  await assertChange(t, { "main.js": REQUIRES, "value.json": "1" }, ({ cwd }) => rmSync(join(cwd, "value.json")), "none");
});

test.serial("so does one in another environment", async (t) => {
  await assertChange(t, { "main.js": "export default () => process.env.SIDES ?? 1;" }, () => {}, 2, { SIDES: "2" });
});

test.serial("a program that has become endless keeps to its budget", async (t) => {
  const made = project({ "main.js": "export default () => 1;" });
  await settle(t, made, "--max-memory 300M");
  made.write("main.js", "export default () => { for (const all = []; ; ) all.push([all.length]); };");
  t.like(await made.check("--max-memory 300M"), { status: 3, report: { stoppedBy: "memory" } });
});

test.serial("a note is enough without the code that it was made with", async (t) => {
  const made = project({ "main.js": `export default () => ${COIN};` });
  await settle(t, made);
  for (const name of readdirSync(made.cache)) if (!name.startsWith("note")) rmSync(join(made.cache, name));
  assertDistribution(t, (await made.check()).report, evenly([true, false]));
});

test.serial("a library's check can be brief", async (t) => {
  const made = project({ "main.js": 'import shuffle from "lodash/shuffle.js"; export default () => shuffle([1, 2]).join("");' });
  mkdirSync(join(made.cwd, "node_modules"));
  symlinkSync(join(ROOT, "node_modules/lodash"), join(made.cwd, "node_modules/lodash"), "junction");
  assertDistribution(t, (await settle(t, made)).report, evenly(["12", "21"]));
});

test("the shipped cache is as readable as the rest of the build", (t) => {
  t.is(statSync(join(ROOT, "dist/cache")).mode, statSync(join(ROOT, "dist/cjs")).mode);
});

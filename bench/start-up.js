// Times the check of a die, with a warm and an empty cache, beside a Node that does nothing. All are whole processes.
// Usage: node bench/start-up.js [RUNS]
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SELF = fileURLToPath(import.meta.url);
const ROOT = fileURLToPath(new URL("..", import.meta.url));
const DIE = ["dist/cli/main.js", "run", "samples/die.ts"];

function assertText(output) {
  assert.equal(output.match(/^ +[1-6] .* 0\.166667 +≈ 1\/6$/gm)?.length, 6, output);
}

function assertJson(output) {
  const { complete, outcomes } = JSON.parse(output);
  assert.ok(complete);
  assert.deepEqual(outcomes.map(({ value }) => value).sort(), [1, 2, 3, 4, 5, 6]);
  for (const { probability: { lower, upper } } of outcomes) assert.ok(lower <= 1 / 6 && 1 / 6 <= upper && upper - lower < 1e-9, output);
}

const CASES = [
  { name: "node -e 0", words: ["-e", "0"], check: () => {} },
  { name: "die, warm", words: DIE, check: assertText },
  { name: "die --json, warm", words: [...DIE, "--json"], check: assertJson },
  { name: "die, cold", words: DIE, check: assertText, isCold: true },
  { name: "die --json, cold", words: [...DIE, "--json"], check: assertJson, isCold: true },
];

function measure({ words, check, isCold }, scratch, env) {
  const cache = isCold ? mkdtempSync(join(scratch, "cold-")) : join(scratch, "warm");
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: ROOT, env: { ...env, TSJPF_CACHE_DIR: cache }, encoding: "utf8" });
  const ms = performance.now() - started;
  assert.equal(status, 0, stderr);
  check(stdout);
  return ms;
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The cases take turns, so that a change in the machine's load meets them all. Two rounds warm the cache first. */
function mediansUnder(env, runs) {
  const scratch = mkdtempSync(join(tmpdir(), "tsjpf-start-up-"));
  try {
    const rounds = Array.from({ length: runs + 2 }, () => CASES.map((each) => measure(each, scratch, env))).slice(2);
    return CASES.map((_, i) => median(rounds.map((round) => round[i])));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Prints a table and returns its rows. Extra certificates slow every start of Node and flatter the ratios, so they get rows of their own. */
export function benchStartUp(runs = 15) {
  const { NODE_EXTRA_CA_CERTS, ...plain } = { ...process.env, FORCE_COLOR: "0" };
  const settings = [["", plain], ...(NODE_EXTRA_CA_CERTS ? [[", with NODE_EXTRA_CA_CERTS", { ...plain, NODE_EXTRA_CA_CERTS }]] : [])];
  const rows = settings.flatMap(([suffix, env]) =>
    mediansUnder(env, runs).map((ms, i, [bare]) => ({ name: CASES[i].name + suffix, ms, ratio: ms / bare })));
  console.log("| Start-up | Time | Ratio |\n|---|--:|--:|");
  for (const { name, ms, ratio } of rows) console.log(`| ${name} | ${ms.toFixed(0)} ms | ${ratio.toFixed(2)} |`);
  return rows;
}

if (process.argv[1] === SELF) benchStartUp(Number(process.argv[2] ?? 15));

// Runs a whole Node process that prints JSON, and measures it.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MACHINE = `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}`;

/** A folder that lasts as long as this process. It holds the cache of those that are measured. */
export const scratch = mkdtempSync(join(tmpdir(), "tsjpf-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** Installs a package into `scratch`, for this run alone. */
export function install(name) {
  execFileSync(
    "npm",
    ["install", "--prefix", scratch, "--ignore-scripts", "--no-audit", "--no-fund", "--silent", name],
    {
      shell: process.platform === "win32",
    },
  );
}

export function measure(args, exit = 0) {
  const started = performance.now();
  const { status, output } = spawnSync(process.execPath, ["--require", "./bench/usage.cjs", ...args], {
    cwd: ROOT,
    env: { ...process.env, TSJPF_CACHE_DIR: join(scratch, "cache") },
    stdio: ["ignore", "pipe", "inherit", "pipe"],
    encoding: "utf8",
  });
  const seconds = (performance.now() - started) / 1000;
  assert.equal(status, exit, `node ${args.join(" ")} failed`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(output[3]);
  return {
    seconds,
    cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
    bytes: maxRSS * 1024,
    mebibytes: Math.round(maxRSS / 1024),
    printed: JSON.parse(output[1]),
  };
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Asserts that an interval is tight around a value that was worked out in doubles. */
export function assertEncloses({ lower, upper }, value, name) {
  assert.ok(
    lower <= value * (1 + 1e-12) && upper >= value * (1 - 1e-12) && upper - lower <= value * 1e-8,
    `${name}: [${lower}, ${upper}] is not ${value}`,
  );
}

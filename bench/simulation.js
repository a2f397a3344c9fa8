// Measures `tsjpf simulate` against its targets, and prints a Markdown table. Every answer is checked.
// Usage: npm run bench:simulation [-- SCALE], where a scale below 1 makes fewer runs.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { slotsOfBackoff } from "./answers.js";
import { MACHINE, measure, ROOT, scratch } from "./measure.js";

const SCALE = Number(process.argv[2] ?? 1);
assert.ok(SCALE > 0, "the scale must be a number above 0");
const SORTS = Math.ceil(500_000 * SCALE);

function simulate([file, args, property, value], runs, workers) {
  const flags = { args, ...property, runs, workers, seed: 1, confidence: 0.9999 };
  const measured = measure([
    "dist/cli/main.js",
    "simulate",
    file,
    "--json",
    ...Object.entries(flags).map(([name, text]) => `--${name}=${text}`),
  ]);
  const { lower, upper } = measured.printed.properties[0].value;
  assert.ok(lower <= value && value <= upper, `${file}: [${lower}, ${upper}] misses ${value}`);
  return measured;
}

/** The sample without its types, and a loop over the same function and predicate. */
function plainLoop(runs) {
  const source = readFileSync(join(ROOT, "samples/sort.ts"), "utf8").replace(
    '"tsjpf"',
    JSON.stringify(pathToFileURL(join(ROOT, "dist/runtime/plain-hooks.js"))),
  );
  const { outputText } = ts.transpileModule(source, { compilerOptions: { target: "es2023", module: "esnext" } });
  const file = join(scratch, "plain.mjs");
  writeFileSync(
    file,
    `${outputText}\nlet held = 0;\nfor (let run = 0; run < ${runs}; run++) held += sorted(sort(200));\nconsole.log(held);`,
  );
  const measured = measure([file]);
  assert.equal(measured.printed, runs);
  return measured;
}

/** Nearly every run of these succeeds, so the mean number of slots is the better check. */
const backoff = (...size) => ["samples/backoff.ts", `[${size}]`, { mean: "slots" }, slotsOfBackoff(...size)];

const SORT = ["samples/sort.ts", "[200]", { prob: "F sorted" }, 1];
const DINNER = ["samples/cryptographers.ts", "[6,2]", { prob: "F firstSaysDiffer" }, 1 / 2];
const CHOICES = {
  "Six cryptographers": DINNER,
  "CSMA/CD": ["samples/csma.ts", "[4,2]", { prob: "F {result}" }, 1 - 1 / 2 / 4 / 4],
  "Backoff of 3 hosts": ["samples/backoff.ts", "[3,4,3]", { prob: "F {result}" }, 0.9166259765625],
  "Backoff of 4 hosts": backoff(4, 8, 7),
  "Backoff of 5 hosts": backoff(5, 16, 15),
  "Backoff of 6 hosts": backoff(6, 16, 15),
};

const seconds = (measured) => `${measured.seconds.toFixed(1)} s`;
const table = (...rows) =>
  [rows[0], rows[0].map(() => "---"), ...rows.slice(1)].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

for (const workload of [SORT, ...Object.values(CHOICES)]) simulate(workload, 1, 1);
const [plain, one, two, tenth] = [
  plainLoop(SORTS),
  simulate(SORT, SORTS, 1),
  simulate(SORT, SORTS, 2),
  simulate(SORT, Math.ceil(SORTS / 10), 1),
];
const reduced = Object.entries(CHOICES).map(([name, workload]) => [name, simulate(workload, 10_000, 1)]);
console.log(`Whole processes with a warm cache, ${MACHINE}\n`);
console.log(
  table(
    ["Measure", "Target", "Measured"],
    [
      `${SORTS.toLocaleString("en")} sorts of 200 items on one worker, over a plain loop`,
      "at most 2",
      `${(one.seconds / plain.seconds).toFixed(1)} (${seconds(one)} and ${seconds(plain)})`,
    ],
    [
      "The rate of two workers, over that of one",
      "at least 1.6",
      `${(one.seconds / two.seconds).toFixed(2)} (${seconds(two)})`,
    ],
    ["10,000 runs of six cryptographers on one worker", "under 20 s", seconds(reduced[0][1])],
    ["Peak memory at a tenth of the sorts, and at all", "flat", `${tenth.mebibytes} MiB and ${one.mebibytes} MiB`],
  ),
);
console.log(
  `\n${table(
    ["10,000 runs on one worker", "Time", "Lookahead", "States held", "Choices per run", "Steps per run"],
    ...reduced.map(([name, measured]) => {
      const {
        simulation: { reduction },
        stats,
      } = measured.printed;
      const perRun = (count) => (count / stats.runs).toFixed(1);
      return [
        name,
        seconds(measured),
        reduction.lookahead,
        reduction.statesHeld,
        perRun(reduction.confluence + reduction.por),
        perRun(stats.transitions),
      ];
    }),
  )}`,
);

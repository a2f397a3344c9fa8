// Times the symbolic engine as whole processes, checks its answers, and prints the table of docs/symbolic.md.
// Usage: npm run bench:symbolic
import { congestionOfStack } from "../test/checker/symbolic/stack.js";
import { assertEncloses, MACHINE, measure } from "./measure.js";

const senders = (count, ...flags) => [
  `${count} senders`,
  "bench/senders.ts",
  count,
  ["--steady", "allReady", ...flags],
  (0.9 / 0.91) ** count,
];
const stack = (count, flags, answer) => [`Stack of ${count} sessions`, "samples/stack.ts", count, flags, answer];

const WORKLOADS = [
  ...[5, 50, 100].map((count) => senders(count)),
  senders(50, "--solver", "jacobi"),
  stack(12, ["--steady", "congested"], congestionOfStack(12)),
  stack(40, ["--steady", "congested"], congestionOfStack(40)),
  stack(40, ["--invariant", "exactlyOnce"], 1),
];

console.log(`${MACHINE}\n`);
console.log("| Program | Flags | States | Nodes | Time | CPU time | Memory |\n|---|---|--:|--:|--:|--:|--:|");
for (const [name, file, count, flags, answer] of WORKLOADS) {
  const { printed, cpuSeconds, mebibytes } = measure([
    "dist/cli/main.js",
    "run",
    file,
    "--args",
    `[${count}]`,
    ...flags,
    "--engine",
    "symbolic",
    "--json",
  ]);
  const {
    properties: [{ value }],
    stats,
  } = printed;
  assertEncloses(value, answer, name);
  const times = [stats.seconds, cpuSeconds].map((seconds) => `${seconds.toFixed(1)} s`);
  const cells = [
    name,
    `\`${flags.join(" ")}\``,
    stats.states.toExponential(1).replace("+", ""),
    stats.nodes.toLocaleString("en"),
    ...times,
    `${mebibytes} MiB`,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}

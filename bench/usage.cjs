// Preloaded into each measured process. Writes its use of memory and of the processors to file descriptor 3.
const { writeSync } = require("node:fs");

if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));
}

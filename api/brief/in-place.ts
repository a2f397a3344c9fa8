/** Does a check on the calling thread. It must be one that an audit has found brief. */
import { Script } from "node:vm";
import { MONITOR_LENGTH } from "../../checker/budget.js";
import { keepBytecode, Stage } from "../../instrument/code-cache.js";
import { failOnOverflow, saveRealm, tryToUnload } from "../../runtime/repeating.js";
import type { RunOptions } from "../options.js";
import type { PackedReport } from "../outcome-table.js";
import { runJob } from "../run-job.js";

const WORK = "tsjpf:work";

/** Ends the work as a worker is ended, even in a regular expression. Only a script can be given a time limit. */
function within<T>(timeout: number, work: () => T): T {
  Reflect.set(globalThis, WORK, () => {
    Reflect.deleteProperty(globalThis, WORK);
    return work();
  });
  return new Script(`this["${WORK}"]()`).runInThisContext({ timeout, displayErrors: false }) as T;
}

/** Undefined if anything but a report came of it in time. A thread can do this once. */
export function runInPlace(options: RunOptions, maxMemory: number, mostMs: number): PackedReport | undefined {
  const restoreRealm = saveRealm();
  const job = { kind: "run", options, isBrief: true } as const;
  const data = { job, maxMemory, deadline: Infinity, stopFlag: new Int32Array(1), monitor: new Float64Array(MONITOR_LENGTH) };
  try {
    failOnOverflow();
    const report = within(mostMs, () => runJob(job, data, () => {}));
    keepBytecode(Stage.Finished);
    return report;
  } catch {
    // A worker will meet the same error, if it is a real one.
    return undefined;
  } finally {
    tryToUnload();
    restoreRealm();
  }
}

/** Watches a check in its worker, to tell whether the main thread could safely do the same one. */
import { createHook } from "node:async_hooks";
import process from "node:process";
import { misses } from "../../instrument/index.js";
import type { Inputs } from "../../runtime/modules/inputs.js";
import { unloadForInputs } from "../../runtime/repeating.js";
import { MEBIBYTE } from "../options.js";
import type { PackedReport } from "../outcome-table.js";

/** Of processor time, without the compiler's. A longer check gains little from having no thread to start. */
const MOST_MICROSECONDS = 300_000;
/** Far below what the main thread's heap may hold. */
const MOST_BYTES = 384 * MEBIBYTE;
const MOST_OUTCOMES = 5000;
/** Through `node:util` a program can reach these parts of the real process, which are not the same in a worker. */
const OF_THE_THREAD = ["argv", "stdin", "stdout", "stderr"];

const { cpuUsage, resourceUsage } = process;

/** Returns the function that ends the audit. That gives the program's inputs if the check was brief and left no trace. */
export function beginAudit(maxMemory: number): (report: PackedReport) => Inputs | undefined {
  let reachedOut = false;
  const notice = (): void => void (reachedOut = true);
  // A worker never turns its event loop, and the main thread would run whatever had been left there. Trails are compressed at once.
  createHook({ init: (_, type) => type === "ZLIB" || notice() }).enable();
  for (const name of OF_THE_THREAD) {
    const descriptor = Object.getOwnPropertyDescriptor(process, name)!;
    const get = (): unknown => {
      notice();
      Object.defineProperty(process, name, descriptor);
      return Reflect.get(process, name);
    };
    Object.defineProperty(process, name, { get, configurable: true });
  }
  const before = cpuUsage();

  return ({ stoppedBy, outcomes, stats }) => {
    const { user, system } = cpuUsage(before);
    const isSmall = user + system - misses.microseconds < MOST_MICROSECONDS && outcomes.texts.length <= MOST_OUTCOMES
      && resourceUsage().maxRSS * 1024 < Math.min(MOST_BYTES, maxMemory / 2);
    const repeats = stoppedBy !== "time" && stoppedBy !== "memory" && stoppedBy !== "signal" && stats.device === "cpu";
    return isSmall && repeats && !reachedOut ? unloadForInputs() : undefined;
  };
}

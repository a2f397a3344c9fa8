/** `simulate()`. It takes its subject and its properties as `check()` does. */
import type { PropertyKind } from "../report/report.js";
import { runSimulation } from "../simulation/supervisor.js";
import type { SimulationReport } from "../simulation/types.js";
import { check } from "./check.js";
import { COUNT, numeric, oneOf, type Rule, RULES } from "./settings.js";
import type { SimulateOptions } from "./types.js";

/** The type keeps the options that callers see and those that are accepted the same. */
const SIMULATION_RULES: Record<Exclude<keyof SimulateOptions, PropertyKind>, Rule> = {
  args: RULES.args,
  now: RULES.now,
  generator: RULES.generator,
  maxMemory: RULES.maxMemory,
  timeout: RULES.timeout,
  epsilon: numeric("a number from 1e-7 to 0.5", (epsilon) => epsilon >= 1e-7 && epsilon <= 0.5),
  confidence: RULES.confidence,
  seed: RULES.seed,
  runs: COUNT,
  maxSteps: COUNT,
  workers: numeric("a whole number from 1 to 1024", (count) => Number.isInteger(count) && count >= 1 && count <= 1024),
  reduction: oneOf("auto", "confluence", "por"),
  queue: ["a string with the URL of a Redis server", (url) => typeof url === "string"],
};

export function simulate(subject: unknown, options: unknown): Promise<SimulationReport> {
  // A value that is refused gets quoted, and a URL object would show its password.
  const { queue } = (options ?? {}) as { queue?: unknown };
  const given = typeof queue === "object" ? { ...(options as object), queue: String(queue) } : options;
  return check(subject, given, SIMULATION_RULES, (settings) =>
    runSimulation({ ...settings, maxMemory: process.memoryUsage.rss() + settings.maxMemory }),
  ) as Promise<SimulationReport>;
}

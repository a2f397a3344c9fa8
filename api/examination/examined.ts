/** The program that a search and its concrete runs share. */
import type { Plan } from "../../runtime/contract/plan.js";
import { loadProgram, type SearchedProgram } from "../../runtime/index.js";
import { forgetModules } from "../../runtime/program/unloading.js";
import { loadForSampling, type SampledProgram } from "../../runtime/sample/load.js";
import type { RunOptions } from "../request/options.js";
import { programIn } from "../request/program.js";
import { Queries } from "../request/queries.js";
import { DEFAULT_MAX_STEPS } from "../simulation/types.js";

/** The symbolic engine's programs never end, and many short runs show more than one long one. */
const SYMBOLIC_STEPS = 2000;

export interface Examined {
  readonly program: SearchedProgram;
  readonly queries: Queries;
  readonly options: RunOptions;
  readonly plan: Plan;
  /** A concrete run is cut off after so many draws, choices and ticks. */
  readonly maxSteps: number;
  /** False for a skewed search, whose faults have no probability to sample by, and for the symbolic engine. */
  readonly isEstimable: boolean;
  /** Loads the program afresh, with only so many modules in the base heap. */
  reload(baseModules: number): SampledProgram;
}

export function loadExamined(options: RunOptions, plan: Plan, interrupted: () => boolean): Examined {
  const queries = new Queries(options.properties);
  const { atoms, rewards } = queries;
  const programOptions = { ...programIn(options), atoms, rewards, plan, interrupted };
  const isSymbolic = options.engine === "symbolic";
  const maxSteps = isSymbolic ? SYMBOLIC_STEPS : DEFAULT_MAX_STEPS;
  const isEstimable = !isSymbolic && plan.rareEvents !== "explored";

  function reload(baseModules: number): SampledProgram {
    forgetModules();
    return loadForSampling({ ...programOptions, plan: { ...plan, baseModules } }, maxSteps);
  }
  return { program: loadProgram(programOptions), queries, options, plan, maxSteps, isEstimable, reload };
}

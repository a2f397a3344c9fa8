/**
 * A search may have given a package fixed numbers as it loaded (runtime/program/sampled-packages.ts). The program is
 * then loaded again with other numbers, and run on the same draws. If any run differs, the answer depends on them.
 */
import { loadingSample } from "../../runtime/program/sampled-packages.js";
import { concretely } from "../../runtime/sample/load.js";
import { withIdealGenerators } from "../../runtime/seeded/outputs.js";
import { processorTime } from "./allowance.js";
import { type Baseline, baselinesOf, type ClockTrial } from "./clock-starts.js";

/** The search's own sample, and the two at the ends, are tried however long a load takes. */
const LEAST_SAMPLES = 3;
const MOST_SAMPLES = 16;
const TRIAL_MS = 300;

export function dependsOnLoading(trial: ClockTrial): boolean {
  const runsWith = (index: number): Baseline[] => {
    loadingSample.index = index;
    const runs = trial.reload(trial.baseModules);
    return withIdealGenerators(() => concretely(() => baselinesOf(trial, runs, false)));
  };
  try {
    const own = runsWith(0);
    const differs = ({ signature }: Baseline, run: number): boolean =>
      run < own.length && signature.some((part, i) => part !== own[run].signature[i]);
    const deadline = processorTime() + TRIAL_MS;
    for (let index = 1; index < LEAST_SAMPLES || (index < MOST_SAMPLES && processorTime() < deadline); index++)
      if (runsWith(index).some(differs)) return true;
    return false;
  } finally {
    loadingSample.index = 0;
  }
}

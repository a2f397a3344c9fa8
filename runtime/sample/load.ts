/** A loaded program as concrete runs need it, for a simulation or beside a search. */
import { DEFAULT_PLAN, type Plan, inPlan, Shortcut } from "../contract/plan.js";
import type { ProgramOptions, RunCaveat } from "../contract/program.js";
import { machine } from "../machine/machine.js";
import { Atoms } from "../program/atoms.js";
import { LoadedProgram } from "../program/loading.js";
import { notedCaveats } from "../source/caveats.js";
import { Sampler } from "./sampler.js";

/** A checkpoint of a concrete run must hold no lazy value, and must overflow the stack where the run would. */
const CONCRETE = {
  dropTailCalls: false,
  eagerIntegers: true,
  eagerBytes: true,
  lazyPicks: false,
  decks: false,
  kept: null,
};

export const SAMPLING_PLAN: Plan = { ...DEFAULT_PLAN, ...CONCRETE, without: Shortcut.LoadingDraws };

/** Beside a search, a concrete run takes none of the short cuts that could make the whole check start again. */
const concretePlan = (plan: Plan): Plan => ({ ...plan, ...CONCRETE, readsClock: true, wholeChains: true });

export interface SampledProgram {
  readonly sampler: Sampler;
  /** As in `Program`. */
  readonly aboutResult: readonly boolean[];
  rewardNames(): string[];
  caveats(): readonly RunCaveat[];
  /** Whether states are observed at `step()` only. */
  readonly isClocked: boolean;
}

/** Like `loadProgram`, this takes over the thread. */
export function loadForSampling(options: ProgramOptions, maxSteps: number): SampledProgram {
  const program = new LoadedProgram(options);
  return forSampling(program, new Atoms(program, options.atoms, options.interrupted), options, maxSteps);
}

export function forSampling(
  program: LoadedProgram,
  atoms: Atoms,
  { rewards = [], interrupted }: ProgramOptions,
  maxSteps: number,
): SampledProgram {
  const sampler = new Sampler(program, atoms, rewards, maxSteps, interrupted);
  return {
    sampler,
    aboutResult: atoms.aboutResult,
    rewardNames: () => sampler.rewards.known(),
    caveats: notedCaveats,
    isClocked: machine.clocked,
  };
}

/** Makes concrete runs in a thread whose program was loaded for a search, which can then go on. */
export function concretely<T>(work: () => T): T {
  const searchPlan = machine.plan;
  const plan = (machine.plan = concretePlan(searchPlan));
  try {
    return work();
  } catch (error) {
    throw inPlan(searchPlan, plan, error);
  } finally {
    machine.plan = searchPlan;
  }
}

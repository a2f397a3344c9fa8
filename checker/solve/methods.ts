/** Which methods are tried on a cyclic component, and in what order. */
import { ifMemoryAllows } from "../basics/arrays.js";
import { DeviceError } from "../gpu/error.js";
import type { Component } from "./components.js";
import type { Effort } from "./effort.js";
import type { IterativeMethod, Method } from "./linear.js";

const LARGE_COMPONENT = 1e5;
/** Up to this size even dense factors are cheap. */
const DENSE_MEMBERS = 1000;
/** Sweeps that are made however slowly they converge: before elimination if the search is unfinished, and after it. */
const SWEEPS_BEFORE_ELIMINATION = 24;
const SWEEPS_BEFORE_DISSECTION = 64;
/**
 * Other sweeps go on while each trial leaves no more than a share of the gap. That promises an end within about 150
 * sweeps where BiCGStab would come next, and 1,000 where policy iteration or dense factors would.
 */
const FAST: Pace = { sweeps: 2, share: 0.7 };
const STEADY: Pace = { sweeps: 8, share: 0.8 };
/** A component with more than so many transitions, in all and for each member, is likely to have dense factors. */
const WIDE = { transitions: 2048, perMember: 7 };
/** After an unfinished search, a larger component is not worth the minutes that BiCGStab could take. */
const MOST_UNFINISHED_BICGSTAB = 4e6;
/**
 * With multigrid, BiCGStab needs a few hundred passes whatever the size. If so many do not do, more are unlikely to.
 */
const BICGSTAB_PASSES = 4000;
const BICGSTAB: Method = { solver: "bicgstab", device: "cpu" };

interface Pace {
  readonly sweeps: number;
  readonly share: number;
}

/** Each returns true if no other could improve on its result. Any of them leaves sound bounds behind. */
export interface Methods {
  /** Poses the component as linear equations. */
  solve(method: Method, work: number): boolean;
  /** Gauss–Seidel on the bounds themselves, which hold after every sweep. */
  iterate(work: number): boolean;
  /** What sweeps have yet to remove, in any unit. */
  gap(): number;
  /** How many times as long as those of sweeps.ts a sweep takes, if not as long. */
  readonly sweepCost?: number;
}

/**
 * Elimination in postorder is linear on loops, however slowly they converge. Sweeps suit what mixes fast, and BiCGStab
 * all else that is large. Nested dissection is for small grids, and for those too stiff for any residual to certify.
 */
export function solveComponent(
  methods: Methods,
  { members, transitions, hasChoice }: Component,
  effort: Effort,
): boolean {
  const solve = (method: Method, work: number): boolean => ifMemoryAllows(() => methods.solve(method, work)) ?? false;
  const patience = effort.patience(transitions);
  const sweep = (sweeps: number): boolean => methods.iterate(Math.min(sweeps * transitions, patience));
  const sweepAt = (pace: Pace): boolean => sweepWhileItPays(methods, transitions, pace, effort);
  if (effort.isForced) {
    if (forcedMethods(effort).some((method) => solve(method, patience))) return true;
    return sweep(SWEEPS_BEFORE_DISSECTION);
  }
  const isLarge = transitions > LARGE_COMPONENT;
  const isWide = transitions > Math.max(WIDE.transitions, WIDE.perMember * members.length);
  // An elimination that is cut short leaves nothing, so a large component first gets bounds to fall back on.
  if (isLarge && !effort.thorough && sweep(SWEEPS_BEFORE_ELIMINATION)) return true;
  if ((isLarge || isWide) && sweepAt(isLarge && !hasChoice ? FAST : STEADY)) return true;
  if (isLarge && effort.exhausted()) return false;
  if (solve("postorder", 1e6 + 16 * transitions)) return true;
  if (isLarge && (effort.thorough || (!hasChoice && transitions <= MOST_UNFINISHED_BICGSTAB))) {
    if (effort.gpuPays(transitions) && unlessGpuFails(() => solve({ solver: "bicgstab", device: "gpu" }, patience)))
      return true;
    if (!effort.exhausted() && solve(BICGSTAB, BICGSTAB_PASSES * transitions)) return true;
  }
  if (sweep(SWEEPS_BEFORE_DISSECTION) || ((hasChoice || members.length > DENSE_MEMBERS) && sweepAt(STEADY)))
    return true;
  if (effort.exhausted()) return false;
  // Policy iteration pays for dense factors in every round, so it turns to BiCGStab at a smaller size than a
  // chain does.
  if (!isLarge && hasChoice && members.length > DENSE_MEMBERS && effort.thorough && solve(BICGSTAB, patience / 8))
    return true;
  return solve("dissection", patience) || methods.iterate(patience);
}

function sweepWhileItPays(methods: Methods, transitions: number, { sweeps, share }: Pace, effort: Effort): boolean {
  const wanted = share ** (methods.sweepCost ?? 1);
  for (let made = sweeps, gap = methods.gap(); !effort.exhausted(); made += sweeps) {
    if (methods.iterate(sweeps * transitions)) return true;
    const before = gap;
    gap = methods.gap();
    // It takes some sweeps to find upper bounds for a component that earns.
    if (gap === Infinity ? made >= SWEEPS_BEFORE_ELIMINATION : !(gap < wanted * before)) break;
  }
  return false;
}

/** Jacobi is slow, but cannot break down as BiCGStab can. */
function forcedMethods({ solver, device }: Effort): IterativeMethod[] {
  const solvers = solver === "auto" ? (["bicgstab", "jacobi"] as const) : [solver];
  return solvers.map((name) => ({ solver: name, device: device === "gpu" ? "gpu" : "cpu" }));
}

/** Nobody asked for the GPU, so its failure only means that the CPU does the work. */
function unlessGpuFails(solve: () => boolean): boolean {
  try {
    return solve();
  } catch (error) {
    if (error instanceof DeviceError) return false;
    throw error;
  }
}

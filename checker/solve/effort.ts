/** How hard a solve tries, and with what. */
import { ifMemoryAllows } from "../basics/arrays.js";
import type { Budget } from "../basics/budget.js";
import type { DeviceName, SolveOptions, SolverName } from "../basics/types.js";
import { type Device, hasHardware, requireDevice } from "../gpu/device.js";
import { MOST_ENTRIES } from "../gpu/protocol.js";

/** Requests below this fit in the budget's headroom, and are not worth a system call. */
const SMALL_BYTES = 2 ** 20;
/** Below this the CPU is done in seconds, and a GPU would not win back the cost of starting it. */
const GPU_TRANSITIONS = 2 ** 22;
const WORK_PER_POLL = 2 ** 16;

/** Ends a computation on the graph that has no partial result to give. */
class OutOfTime extends Error {}

/** The result of a solve, or undefined if time or memory ran out before it had any. */
export function ifBudgetAllows<T>(solve: () => T): T | undefined {
  try {
    return ifMemoryAllows(solve);
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}

/** Work is counted in visits to a transition. */
export class Effort {
  readonly solver: SolverName;
  readonly device: DeviceName;
  /** The name of the GPU's adapter, once that was asked for or used. */
  adapter: string | undefined;
  /** The effort that this one is part of, which reports the adapter. */
  private whole: Effort = this;
  private sincePoll = 0;
  private isOver = false;
  /** When the part of a solve that `within` is running must settle. */
  private end = Infinity;
  /** Whether even linear passes are given up once they are overdue. Every solve must then be in `ifBudgetAllows`. */
  isPunctual = false;

  /** A solve is `thorough` if the search was complete. Otherwise the unexplored states limit the precision. */
  constructor(
    private readonly budget: Budget,
    readonly precision: number,
    readonly thorough: boolean,
    { solver = "auto", device = "auto" }: Pick<SolveOptions, "solver" | "device"> = {},
  ) {
    this.solver = solver;
    this.device = device;
    if (device === "gpu") this.adapter = requireDevice().adapter.name;
  }

  /** Whether the user chose the method or the GPU, so that no other may stand in. */
  get isForced(): boolean {
    return this.solver !== "auto" || this.device === "gpu";
  }

  /** The relative width that one linear solve aims at. */
  get tolerance(): number {
    return this.precision / 64;
  }

  /** Looks for an adapter only if the size calls for one. */
  gpuPays(transitions: number): boolean {
    const fits = transitions >= GPU_TRANSITIONS && transitions <= MOST_ENTRIES;
    return this.device === "auto" && fits && hasHardware(() => !this.exhausted());
  }

  useGpu(): Device {
    const device = requireDevice();
    this.whole.adapter = device.adapter.name;
    return device;
  }

  /** The same budget and solver, for a part of a solve that needs more digits than the whole. */
  withPrecision(precision: number): Effort {
    const effort = new Effort(this.budget, Math.min(precision, this.precision), this.thorough, this);
    effort.whole = this.whole;
    effort.isOver = this.isOver;
    effort.isPunctual = this.isPunctual;
    return effort;
  }

  /** Runs a part of a solve, whose optional work may take a share of the time that is left. */
  within<T>(share: number, solve: () => T): T {
    const outer = this.end;
    this.end = Math.min(outer, this.budget.timeAfter(share));
    try {
      return solve();
    } finally {
      this.end = outer;
      if (this.isOver) this.exhausted();
    }
  }

  exhausted(): boolean {
    return (this.isOver = this.budget.exhausted(this.end));
  }

  /** If time is up, throws to the enclosing `ifBudgetAllows`. */
  abandonIfExhausted(): void {
    if (this.exhausted()) throw new OutOfTime();
  }

  /** Throws to the enclosing `ifBudgetAllows`. */
  abandon(): never {
    throw new OutOfTime();
  }

  /** Counts work that was done. Returns false once optional work must stop, and throws once all work must. */
  spend(work: number): boolean {
    this.sincePoll += work;
    if (this.sincePoll < WORK_PER_POLL) return !this.isOver;
    this.sincePoll = 0;
    if (!this.exhausted()) return true;
    if (this.isPunctual && this.budget.isOverdue()) this.abandon();
    return false;
  }

  /** The bytes that may be allocated, after an attempt to free as many as are wanted. */
  makeRoom(wanted: number): number {
    return wanted < SMALL_BYTES ? wanted : this.budget.room(wanted);
  }

  /** The work after which a method gives up on a component, so that a check ends even without a deadline. */
  patience(transitions: number): number {
    return this.thorough ? 3e8 + 2e4 * transitions : 1.5e8 + 4 * transitions;
  }
}

/** The limits on a check, and the signs of life that it gives while it works. */
import { collectGarbage, residentBytes } from "./memory.js";

export type StopReason =
  "memory" | "states" | "time" | "loop" | "level" | "draw" | "progress" | "decided" | "violation" | "signal";

export interface Heartbeat {
  readonly phase: "search" | "solve";
  readonly states: number;
  readonly transitions: number;
  /** A lower bound on progress. It can lag far behind, since it leaves out runs that come back to a state. */
  readonly progress: number;
  /** Resident memory of the process, in bytes. */
  readonly memory: number;
}

export interface Limits {
  /** Resident memory of the whole process in bytes, the solve included. */
  readonly maxMemory?: number | undefined;
  readonly maxStates?: number | undefined;
  /** In milliseconds since the epoch, as `Date.now()` gave them before any program replaced the clock. */
  readonly deadline?: number | undefined;
  /** The greatest share of the time up to the deadline that the search gives up for the solve. */
  readonly solveShare?: number | undefined;
  readonly minProgress?: number | undefined;
  /** True stops the check with the reason "signal". */
  readonly signalled?: (() => boolean) | undefined;
  /** Called several times a second, in both phases. */
  readonly onHeartbeat?: ((heartbeat: Heartbeat) => void) | undefined;
  /** `MONITOR_LENGTH` cells, usually in shared memory, that another thread can watch. */
  readonly monitor?: Int32Array | Float64Array | undefined;
  /** Ends the search after so many expansions. Searches are deterministic, so this repeats one that was killed. */
  readonly stopAfter?: { readonly expansions: number; readonly reason: StopReason } | undefined;
}

/** The cell of the monitor that counts finished expansions. */
export const MONITOR_EXPANSIONS = 0;
/** The cell of the monitor that holds `SEARCHING` or `SOLVING`. It is 0 until the search begins. */
export const MONITOR_PHASE = 1;
export const MONITOR_LENGTH = 2;
export const SEARCHING = 1;
export const SOLVING = 2;

/** Captured now, because a loaded program replaces the clock. */
const now = Date.now;

const HEARTBEAT_MS = 125;
const MEMORY_CHECK_MS = 4;
/** After the deadline, a solve may try for better bounds until `optional`, and make linear passes until `all`. */
const GRACE_MS = { optional: 450, all: 700 };
/** After a signal it may try for longer, since the search could not leave time. Its linear passes then all finish. */
const SIGNAL_GRACE_MS = 1000;
/** Roughly what a linear pass takes. */
const PASS_MS_PER_TRANSITION = 2e-4;
/**
 * A search is solved once when it has used `at` of its time, for at most `length` of the rest. A graph with fewer
 * transitions than `least` is solved within the grace period.
 */
const REHEARSAL = { at: 0.25, length: 0.25, least: 2e4 };
/** The solve gets this many times as long for each transition as the rehearsal took. */
const RESERVE_FACTOR = 1.5;
/** Room for what is allocated between two looks at memory, and for the report. */
const HEADROOM_BYTES = 16 * 2 ** 20;

/** What a budget needs to know of the search. */
export interface Gauge {
  readonly states: number;
  readonly transitions: number;
  readonly progress: number;
  /** The memory that must stay free for the solve. */
  readonly reservedBytes: number;
}

/** Serves one search. */
export class Budget {
  /** Why the search must end, once it must. */
  reason: StopReason | null = null;
  /** Rises a few times a second, so that a caller can pace its own work without reading the clock. */
  heartbeats = 0;
  /** The budget that made a solve after the search settle for less, if one did. */
  solveReason: StopReason | null = null;
  private gauge: Gauge = { states: 0, transitions: 0, progress: 0, reservedBytes: 0 };
  private phase: Heartbeat["phase"] = "search";
  private nextHeartbeat = now() + HEARTBEAT_MS;
  private nextMemoryCheck = 0;
  private searchStart = 0;
  private solveStart = 0;
  private signalGraceEnd = Infinity;
  private rehearsalEnd = Infinity;
  /** As measured by the rehearsal. */
  private solveMsPerTransition: number | undefined;

  constructor(readonly limits: Limits = {}) {}

  /**
   * Whether time, memory or a signal ends the search now. Cheap, and already bound.
   * False once the search is over, so that a path that it found can still be run again.
   */
  readonly interrupted = (): boolean => {
    if (this.phase === "solve") return false;
    const time = this.beat();
    this.reason ??= this.timeIsUp(time) ?? this.memoryIsShort(time);
    return this.reason !== null;
  };

  /** When the present phase must end. The search leaves as much time as the rehearsal says that the solve needs. */
  get deadline(): number {
    const { deadline = Infinity, solveShare = 0 } = this.limits;
    if (this.phase === "solve" || this.solveMsPerTransition === undefined) return deadline;
    const needed = RESERVE_FACTOR * this.solveMsPerTransition * this.gauge.transitions;
    return deadline - Math.min(needed, solveShare * (deadline - this.searchStart));
  }

  get isRehearsalDue(): boolean {
    const { deadline, searchStart } = this;
    if (deadline === Infinity || this.solveMsPerTransition !== undefined) return false;
    return this.gauge.transitions >= REHEARSAL.least && now() >= searchStart + REHEARSAL.at * (deadline - searchStart);
  }

  /** Times a solve of the search so far. */
  rehearse(solve: () => void): void {
    const began = now();
    this.rehearsalEnd = this.timeAfter(REHEARSAL.length);
    solve();
    this.rehearsalEnd = Infinity;
    this.solveMsPerTransition = (now() - began) / this.gauge.transitions;
  }

  /** Ends the search for a reason that only its model can see. */
  giveUp(reason: StopReason): void {
    if (this.phase === "search") this.reason ??= reason;
  }

  beginSearch(gauge: Gauge): void {
    this.gauge = gauge;
    this.searchStart = now();
    this.publish(MONITOR_PHASE, SEARCHING);
  }

  countExpansions(expansions: number): void {
    this.publish(MONITOR_EXPANSIONS, expansions);
  }

  beginSolve(): void {
    this.phase = "solve";
    this.publish(MONITOR_PHASE, SOLVING);
    this.solveStart = now();
  }

  /** Whether a solver must settle for the bounds that it has. It may name an earlier `end` of its own. */
  exhausted(end = Infinity): boolean {
    const time = this.beat();
    const isSignalled = this.limits.signalled?.() ?? false;
    if (this.phase === "search") return isSignalled || time >= Math.min(end, this.solveEnd);
    if (isSignalled) this.signalGraceEnd = Math.min(this.signalGraceEnd, time + SIGNAL_GRACE_MS + this.passMs);
    if (time < Math.min(end, this.solveEnd)) return false;
    this.solveReason = isSignalled ? "signal" : "time";
    return true;
  }

  /** Whether a solver must give up, even if it has no bounds yet. */
  isOverdue(): boolean {
    return now() >= Math.max(Math.min(this.deadline, this.rehearsalEnd), this.solveStart) + GRACE_MS.all;
  }

  /** The time at which a share of what is left for solving will have passed. */
  timeAfter(share: number): number {
    const time = now();
    return time + share * (this.solveEnd - time);
  }

  /** The bytes that may still be allocated. Collects garbage first if they are fewer than `wanted`. */
  room(wanted: number): number {
    const { maxMemory } = this.limits;
    if (maxMemory === undefined) return Infinity;
    if (maxMemory - HEADROOM_BYTES - residentBytes() < wanted) collectGarbage();
    const room = maxMemory - HEADROOM_BYTES - residentBytes();
    if (room < wanted && this.phase === "solve") this.solveReason ??= "memory";
    return room;
  }

  /** Gives a heartbeat if one is due. Returns the time. */
  beat(): number {
    const time = now();
    if (time >= this.nextHeartbeat) {
      this.heartbeats++;
      this.nextHeartbeat = time + HEARTBEAT_MS;
      const { states, transitions, progress } = this.gauge;
      this.limits.onHeartbeat?.({ phase: this.phase, states, transitions, progress, memory: residentBytes() });
    }
    return time;
  }

  private get passMs(): number {
    return PASS_MS_PER_TRANSITION * this.gauge.transitions;
  }

  /** When optional solving ends. On a large graph that is early enough for the pass to be finished. */
  private get solveEnd(): number {
    if (this.phase === "search") return Math.min(this.deadline, this.rehearsalEnd);
    return Math.min(this.signalGraceEnd, Math.max(this.deadline - this.passMs, this.solveStart) + GRACE_MS.optional);
  }

  private publish(cell: number, value: number): void {
    const { monitor } = this.limits;
    if (monitor !== undefined) monitor[cell] = value;
  }

  private timeIsUp(time: number): StopReason | null {
    if (this.limits.signalled?.()) return "signal";
    return time >= this.deadline ? "time" : null;
  }

  private memoryIsShort(time: number): StopReason | null {
    if (time < this.nextMemoryCheck) return null;
    this.nextMemoryCheck = time + MEMORY_CHECK_MS;
    const { maxMemory } = this.limits;
    const needed = this.gauge.reservedBytes;
    if (maxMemory === undefined || residentBytes() + HEADROOM_BYTES + needed <= maxMemory) return null;
    // Going on is worthwhile only if a collection frees enough that the next one is far off.
    const wanted = needed + maxMemory / 32;
    return this.room(wanted) < wanted ? "memory" : null;
  }
}

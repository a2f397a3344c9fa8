/** The time that concrete runs may take, out of a check's budget. */
import { cpuUsage } from "node:process";
import type { Budget } from "../../checker/index.js";
import { isOverlong, machine } from "../../runtime/machine/machine.js";

/** Captured now, because a loaded program replaces the clock. */
export const now = Date.now;

/** In milliseconds. Unlike the time of day, it does not pass while the machine is busy with something else. */
export const processorTime = (): number => cpuUsage().user / 1000;

const MEMORY_CHECK_MS = 4;
/** Runs end when less than this is left. */
const LEAST_ROOM = 2 ** 20;
/** Even a search that ran out of time is examined for a moment. */
const OVERTIME_MS = 100;
/** The first few runs of each kind are made unless they take this long, since code is slow when it first runs. */
const FIRST_RUNS = 8;
const FIRST_RUNS_MS = 20;

interface Turn {
  readonly began: number;
  readonly processorBegan: number;
  length: number;
  /** Set when something other than time ends it. */
  isOver: boolean;
}

export class Allowance {
  /** Undefined while the search has the thread. */
  private turn: Turn | undefined;
  private nextMemoryCheck = 0;

  constructor(private readonly budget: Budget) {}

  /** For the runtime, which asks now and then during every run, the search's own included. Already bound. */
  readonly interrupted = (): boolean => {
    const { budget, turn } = this;
    if (this.isStuck()) {
      if (turn) turn.isOver = true;
      else budget.giveUp("loop");
    }
    if (turn === undefined) return budget.interrupted();
    const time = budget.beat();
    if (time >= this.nextMemoryCheck) {
      this.nextMemoryCheck = time + MEMORY_CHECK_MS;
      turn.isOver ||= budget.room(LEAST_ROOM) < LEAST_ROOM;
    }
    if (turn.isOver || budget.limits.signalled?.()) return true;
    if (time >= Math.max(budget.deadline, turn.began + OVERTIME_MS)) return true;
    // A busy machine must not cut a turn short, and neither must the work of other threads.
    return time - turn.began >= turn.length && processorTime() - turn.processorBegan >= turn.length;
  };

  /** Calls `makeRun` with 0, 1, 2, … until that returns true or the time is up. */
  repeat(milliseconds: number, count: number, makeRun: (index: number) => boolean): void {
    const turn: Turn = { began: now(), processorBegan: processorTime(), length: milliseconds, isOver: false };
    this.turn = turn;
    try {
      for (let index = 0; index < count; index++) {
        turn.length = index < FIRST_RUNS ? Math.max(milliseconds, FIRST_RUNS_MS) : milliseconds;
        if (this.interrupted() || makeRun(index)) return;
      }
    } finally {
      this.turn = undefined;
    }
  }

  /**
   * A loop that draws nothing adds no states, so it would never reach a limit on them. If no deadline ends it either,
   * its work does, which is the same on every machine.
   */
  private isStuck(): boolean {
    const { maxStates, deadline = Infinity } = this.budget.limits;
    return maxStates !== undefined && deadline === Infinity && machine.isInRun && isOverlong();
  }
}

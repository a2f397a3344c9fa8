/** How a check's time is shared between its search and its fair runs. All times are in milliseconds. */
import type { Budget } from "../../checker/index.js";
import { now } from "./allowance.js";

/** What each kind of run may take of a long search's time, and what it gets however short the search is. */
const SHARE = { fair: 0.06, unlikely: 0.02 };
export const LEAST_MS = 6;
/** A search that has lasted this long may well never end, so an estimate gets a head start. */
const HEAD_START = { after: 2000, length: 300 };
/** An estimate that is still short at this share of the time limit may take half of the time that is left. */
const LAST_CALL = 0.7;
/** After another budget than time, an estimate may add this much, or this share of the search's time. */
const ADDED = { least: 1500, share: 0.15 };

export class Schedule {
  private readonly started = now();
  private spent = 0;

  /** `isBinding` says that a verdict is to rest on the estimate, so that all its runs must be made. */
  constructor(
    private readonly budget: Budget,
    private readonly wantsEstimate: boolean,
    private readonly isBinding: boolean,
  ) {}

  get isLastCall(): boolean {
    return this.wantsEstimate && this.elapsed >= LAST_CALL * (this.deadline - this.started);
  }

  /** The time that fair runs have earned and not yet spent. */
  get credit(): number {
    const { elapsed } = this;
    const share = this.isBinding && this.deadline < Infinity ? 0.5 : SHARE.fair;
    const headStart = this.wantsEstimate && elapsed >= HEAD_START.after ? HEAD_START.length : 0;
    return share * elapsed + headStart - this.spent;
  }

  get forLastCall(): number {
    return (this.deadline - now()) / 2;
  }

  /** Once a search has ended incomplete. The deadline holds in any case. */
  get forEstimate(): number {
    return this.isBinding ? Infinity : Math.max(ADDED.least, ADDED.share * this.elapsed);
  }

  get forUnlikelyRuns(): number {
    return Math.max(LEAST_MS, SHARE.unlikely * this.elapsed);
  }

  spend(work: () => void): void {
    const began = now();
    work();
    this.spent += now() - began;
  }

  /** That of the search, so that runs take no time from the solve. */
  private get deadline(): number {
    return this.budget.deadline;
  }

  private get elapsed(): number {
    return now() - this.started;
  }
}

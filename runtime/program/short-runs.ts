/** The short runs that are made to choose a plan, along paths chosen by a fixed generator. */
import { inPlan, type Plan, Restart, Shortcut } from "../contract/plan.js";
import { Witness } from "../dice/witness.js";
import { base } from "../heap/base.js";
import { newDraw } from "../lazy/draw.js";
import { abandon, type Choice, machine, type Scheduler } from "../machine/machine.js";
import { inheritance } from "../machine/primordials.js";
import { forgetCaveatsOf } from "../source/caveats.js";
import { forgetLastText } from "../source/engine-texts.js";
import type { LoadedProgram } from "./loading.js";
import { execute, rewind } from "./run.js";

/** For all the runs together. A poll stands for some thousand calls. */
export interface Allowance {
  readonly steps: number;
  readonly stepsPerGate: number;
  readonly polls: number;
}

/** Drives such runs until their allowance is spent. */
export abstract class ShortRuns implements Scheduler {
  protected readonly witness = new Witness();
  protected steps = 0;
  private polls = 0;

  constructor(
    private readonly most: Allowance,
    private readonly interrupted: () => boolean,
  ) {}

  get isSpent(): boolean {
    return this.steps > this.most.steps || this.polls > this.most.polls;
  }

  gate(): boolean {
    if ((this.steps += this.most.stepsPerGate) > this.most.steps) abandon();
    return false;
  }

  abstract decide(choice: Choice): number;

  random = newDraw;
  deadlock = abandon;

  poll(): void {
    if (++this.polls > this.most.polls || this.interrupted()) abandon();
  }
}

/** The other short cuts have shaped the base heap. */
function changesOnlyMixing({ without = 0 }: Plan, next: Plan): boolean {
  const changed = without ^ (next.without ?? 0);
  return changed !== 0 && (changed & ~(Shortcut.Bits | Shortcut.Dice)) === 0;
}

/**
 * Runs the program under a changed plan for as long as `goesOn` says after each run, and leaves no mark of that.
 * Returns whether a run was refused, left unexplored or asked for another plan. Draws that meet are halved, since each
 * such step is quick.
 */
export function tryRuns(program: LoadedProgram, pilot: Scheduler, plan: Partial<Plan>, goesOn: () => boolean): boolean {
  const before = { ...machine };
  let hasFailed = false;
  forgetCaveatsOf(() => {
    do {
      Object.assign(machine, {
        plan: { ...before.plan, ...plan, halvesDraws: true },
        watcher: undefined,
        isPilot: true,
      });
      try {
        program.restart();
        execute(pilot);
        rewind();
      } catch (error) {
        // After a change to a built-in that cannot be taken back, nothing more can run in this thread.
        if (base.lost || inheritance.isExposed) throw inPlan(before.plan, machine.plan, error);
        // The search meets whatever this was, and deals with it.
        machine.failure = undefined;
        hasFailed = true;
        // A short cut that is dropped here saves starting again, and its dice are looked at after all.
        if (error instanceof Restart && changesOnlyMixing(before.plan, error.plan)) {
          before.plan = { ...before.plan, without: error.plan.without, mixesBits: error.plan.mixesBits };
        }
      }
    } while (goesOn());
  });
  forgetLastText();
  Object.assign(machine, before, { mayBeIrregular: machine.mayBeIrregular });
  return hasFailed;
}

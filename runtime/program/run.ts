/** One run of the program: from the waiting frames until it ends or stops. */
import { setFlagsFromString } from "node:v8";
import { Refusal } from "../../instrument/refusal.js";
import { runToEnd } from "../async/entry-return.js";
import { Restart } from "../contract/plan.js";
import { base, HOST, undo } from "../heap/base.js";
import { dead, wrongGuess } from "../heap/dead.js";
import { restoreElements, shelveElements } from "../language/inherited-elements.js";
import { clearStack } from "../machine/frames.js";
import { beginRun, machine, type Scheduler } from "../machine/machine.js";
import { traceErrors, UnsplitDraw } from "../source/places.js";
import { exposeResult } from "./results.js";

export const enum End {
  /** The result is in `machine.value`. */
  Returned,
  /** The error is in `machine.value`. */
  Threw,
  /** Every frame was saved, and the heap is as it was at the gate, the point at which the scheduler stopped the run. */
  Suspended,
  /** The scheduler ended the run, or a suspension met a frame that cannot be saved. */
  Abandoned,
}

/** The end of a run may still split draws: those in the result, and those that predicates look at. */
function runProgram(): unknown {
  let result: unknown;
  try {
    result = runToEnd();
  } catch (error) {
    if (!machine.unwinding) machine.watcher?.(false);
    throw error;
  }
  if (machine.unwinding) return undefined;
  result = exposeResult(result);
  machine.watcher?.(true, result);
  return result;
}

/** Runs `work`, by default the program, with `scheduler` deciding its draws. Its changes stay until `rewind`. */
export function execute(scheduler: Scheduler, work: () => unknown = runProgram): End {
  beginRun(scheduler);
  restoreElements();
  let end: End;
  try {
    machine.value = work();
    end = machine.unwinding ? End.Suspended : End.Returned;
  } catch (error) {
    machine.value = error;
    end = machine.unwinding ? End.Abandoned : End.Threw;
  }
  machine.isInRun = false;
  shelveElements();
  if (machine.failure || base.lost) rewind();
  return end;
}

/** Puts the heap back as it was before the run, and throws whatever ended the check during it. */
export function rewind(): void {
  const mayHaveSeenDead = dead.any && machine.mayBeIrregular;
  dead.any = false;
  undo();
  clearStack();
  if (mayHaveSeenDead) throw wrongGuess();
  const { failure } = machine;
  // An unsplit draw ends only one run, and the others need a heap that is whole.
  if (failure && !(base.lost && failure instanceof UnsplitDraw)) throw failure;
  if (!base.lost) return;
  // With fewer modules in the base heap, each run makes the object anew.
  const { owner } = base.lost;
  if (owner !== HOST && owner < base.generation) throw new Restart({ ...machine.plan, baseModules: owner });
  if (owner === HOST && !machine.plan.loosensLocks) throw new Restart({ ...machine.plan, loosensLocks: true });
  if (owner !== HOST && machine.plan.world !== "none") throw new Restart({ ...machine.plan, world: "none" });
  throw new Refusal(
    "The program freezes or locks a built-in object after its first draw, " +
      "and that cannot be taken back for the next path",
    "Do so in a module of its own that draws nothing, and import that first.",
  );
}

/** For a `catch` around a run: recovers if the run was only left unexplored, and throws anything else again. */
export function recoverFromUnsplit(error: unknown): UnsplitDraw {
  if (!(error instanceof UnsplitDraw)) throw error;
  machine.failure = undefined;
  rewind();
  return error;
}

/**
 * A transition is a long chain of small functions, and is about a tenth faster if the engine may inline more of them.
 */
export function allowMoreInlining(): void {
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=6000");
}

/** Returns the refusal that ends a run, if the program is still fit to run again. */
export function catchingRefusal<T>(work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal) || base.lost) throw error;
    machine.failure = undefined;
    traceErrors(false);
    rewind();
    return error;
  }
}

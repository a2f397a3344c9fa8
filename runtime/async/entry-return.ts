/** What follows the entry's return: the event loop, if there is anything for it to do. */
import { isProxy } from "node:util/types";
import { forward } from "../calls/functions.js";
import { exportOf } from "../calls/prelude-parts.js";
import { defineSite, sites } from "../machine/code.js";
import { resumeAll, stack, startAt } from "../machine/frames.js";
import { machine } from "../machine/machine.js";
import { isObject, put } from "../machine/primordials.js";
import { ending, hasListeners } from "./process-state.js";
import { isIdle } from "./queues.js";

export const entryModule = {
  /** Node runs an ES module inside a promise job, so other jobs then come before those of `process.nextTick`. */
  isModule: false,
  /** An error at the top level of a script is an uncaught exception. In any other module, it fails the import. */
  isScript: false,
};

export const isScript = (): boolean => entryModule.isScript;

let concluded = false;

/**
 * The event loop calls this as it ends, so that `runToEnd` does not start it again. No state is saved between the two,
 * so the flag need not be part of one.
 */
export function conclude(result: unknown): unknown {
  concluded = true;
  return result;
}

const LOOP: number = defineSite((result: unknown) =>
  forward(sites[LOOP], exportOf("event-loop", "finish"), undefined, [result, entryModule.isModule]),
);

const RECOVER: number = defineSite((error: unknown) =>
  forward(sites[RECOVER], exportOf("event-loop", "recover"), undefined, [error, entryModule.isModule]),
);

const mayBeThenable = (value: unknown): boolean => isObject(value) && !isProxy(value) && "then" in value;

/** Whether the run is over once the entry has returned this, since the event loop has nothing to do. */
export const endsWith = (result: unknown): boolean =>
  isIdle() && !mayBeThenable(result) && !hasListeners() && !ending.failure;

/**
 * Resumes the waiting frames, and then runs the event loop if it has work. The loop has no frame until it starts, so it
 * adds nothing to the states of a synchronous program.
 */
export function runToEnd(): unknown {
  concluded = false;
  let result: unknown;
  try {
    result = resumeAll();
  } catch (error) {
    if (machine.unwinding || !entryModule.isScript || !hasListeners() || ending.isFatal) throw error;
    return continueAt(RECOVER, error);
  }
  if (machine.unwinding || concluded) return result;
  return endsWith(result) ? result : continueAt(LOOP, result);
}

function continueAt(site: number, value: unknown): unknown {
  startAt(site);
  put(stack.waiting, stack.waitingEnd++, value);
  return resumeAll();
}

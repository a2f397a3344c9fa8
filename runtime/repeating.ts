/** What it takes to repeat a check on a thread that has other work to do afterwards, and a small stack. */
import { Buffer } from "node:buffer";
import { isNativeError } from "node:util/types";
import { base } from "./heap/base.js";
import { helpers } from "./helpers/index.js";
import { fail } from "./machine.js";
import { forgetInputs, type Inputs, inputsSoFar } from "./modules/inputs.js";
import { readModule } from "./modules/reading.js";
import { records } from "./modules/records.js";
import { resolve, type Style } from "./modules/resolve.js";
import { defineProperty, deleteProperty, getOwnPropertyDescriptor, is, ownKeys } from "./primordials.js";
import { unloadProgram } from "./unloading.js";

/** The built-in modules through which a program learns nothing of the machine but its environment variables. */
const SEALED = /^(tsjpf|assert|buffer|console|crypto|events|module|path|perf_hooks|process|querystring|string_decoder|timers|url|util)(\/|$)/;

/** As `unloadProgram`, which throws if the last run has made a change that cannot be taken back. */
export function tryToUnload(): boolean {
  try {
    return unloadProgram();
  } catch {
    return false;
  }
}

/** Unloads the program, and gives all that it took from the disk. Undefined if it could look for itself, or has left a trace. */
export function unloadForInputs(): Inputs | undefined {
  if (base.wroteShared) return undefined;
  const isSealed = records.every(({ instance, file }) => instance || file.endsWith(".json") || SEALED.test(file));
  const inputs = isSealed ? inputsSoFar() : undefined;
  return tryToUnload() ? inputs : undefined;
}

/** Asks every question again. None of the program's code runs. */
export function areUnchanged({ questions, digest }: Inputs): boolean {
  try {
    for (const [kind, name, from, style] of questions) {
      if (kind === "read") readModule(name, []);
      else resolve(name, from, style as Style);
    }
    return inputsSoFar()?.digest === digest;
  } catch {
    return false;
  } finally {
    forgetInputs();
  }
}

/** Ends the check where the program would catch a stack overflow, since a worker's stack may have had room. */
export function failOnOverflow(): void {
  const { caught } = helpers;
  helpers.caught = (depth, error): unknown => {
    const isOverflow = isNativeError(error) && getOwnPropertyDescriptor(error, "message")?.value === "Maximum call stack size exceeded";
    return isOverflow ? fail(() => error) : caught(depth, error);
  };
}

/**
 * Returns a function that undoes what others would notice of taking over the realm: the virtual globals, clock and
 * random numbers, and errors without a trace. The built-ins that stay replaced behave as the real ones do.
 */
export function saveRealm(): () => void {
  const saved = [globalThis, Math, Date, Error, Buffer].map((owner) =>
    ({ owner, descriptors: new Map(ownKeys(owner).map((key) => [key, getOwnPropertyDescriptor(owner, key)!])) }));
  return () => {
    for (const { owner, descriptors } of saved) {
      for (const key of ownKeys(owner)) {
        const before = descriptors.get(key);
        const now = getOwnPropertyDescriptor(owner, key)!;
        if (!before) deleteProperty(owner, key);
        else if (!is(before.value, now.value) || before.get !== now.get) defineProperty(owner, key, before);
      }
    }
  };
}

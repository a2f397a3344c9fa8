/** What it takes to repeat a check on a thread that has other work to do afterwards, and a small stack. */
import { Buffer } from "node:buffer";
import { isNativeError } from "node:util/types";
import { helpers } from "./helpers/index.js";
import { fail } from "./machine.js";
import { forgetInputs, type Inputs, inputsSoFar } from "./modules/inputs.js";
import { readModule } from "./modules/reading.js";
import { records } from "./modules/records.js";
import { resolve, type Style } from "./modules/resolve.js";
import { defineProperty, deleteProperty, getOwnPropertyDescriptor, is, ownKeys } from "./primordials.js";

/** The built-in modules through which a program learns nothing of the machine but its environment variables. */
const SEALED = /^(tsjpf|assert|buffer|console|crypto|events|module|path|perf_hooks|process|querystring|string_decoder|timers|url|util)(\/|$)/;

/** All that the loaded program has taken from the disk. Undefined if it may also have looked for itself. */
export function inputsOfProgram(): Inputs | undefined {
  const isSealed = records.every(({ instance, file }) => instance || file.endsWith(".json") || SEALED.test(file));
  return isSealed ? inputsSoFar() : undefined;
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

/** The way from the program into the loader. */
import { Refusal } from "../../instrument/refusal.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { restoreReplaced } from "../heap/replacements.js";
import { abandon, fail, machine } from "../machine/machine.js";
import { keepingLastMatch } from "../natives/last-match.js";
import { currentPlaces, refusalAt } from "../source/places.js";
import { Unresolved } from "./unresolved.js";

/** Runs the loader's own code in the middle of the program. A refusal from it ends the check. */
export function asLoader<T>(work: () => T): T {
  if (machine.unwinding) abandon();
  try {
    return withOriginalBuiltIns(() => keepingLastMatch(work), restoreReplaced);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fail(() => (error.places.length > 0 ? error : refusalAt(currentPlaces(), error.message, error.hint)));
  }
}

/** Like `asLoader`, for a search whose failure the program may catch. */
export const resolvedAsLoader = <T>(search: () => T | Unresolved): T =>
  asLoader(() => {
    const found = search();
    if (found instanceof Unresolved) throw found.toProgramError();
    return found;
  });

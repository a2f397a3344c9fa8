/** The way from the program into the loader. */
import { basename } from "node:path";
import { Refusal } from "../../instrument/refusal.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { restoreReplaced } from "../heap/replacements.js";
import { abandon, fail, machine } from "../machine/machine.js";
import { keepingLastMatch } from "../natives/last-match.js";
import { noteCaveat } from "../source/caveats.js";
import { currentPlaces, refusalAt } from "../source/places.js";
import type { Target } from "./resolve.js";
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

/** For a module that is sought as the program runs. The program may count on catching Node's error. */
export function targetAsLoader(specifier: string, search: () => Target | Unresolved): Target {
  const target = resolvedAsLoader(search);
  if ("file" in target && target.isLenient) {
    const name = asLoader(() => basename(target.file));
    noteCaveat(
      "bundler",
      `"${specifier}" was taken for ${name}, as by a bundler. Node finds no such module, and throws`,
    );
  }
  return target;
}

/** When a check is a skewed search, and what that adds to its report. */
import type { Analysis } from "../../checker/index.js";
import { SkewedAnalysis } from "../../checker/skewed/analysis.js";
import { LinearProgram } from "../../checker/skewed/linear-program.js";
import { SimplexError, solveBySimplex } from "../../checker/skewed/simplex.js";
import type { Plan } from "../../runtime/contract/plan.js";
import type { Skewed } from "../report/report.js";
import { DEFAULT_RARE, type RunOptions } from "../request/options.js";
import { Refusal } from "../request/refusal.js";

type Settings = Pick<RunOptions, "search" | "rare" | "maxLevel" | "solver" | "attachments">;

/**
 * What `rare()` does under these options. Without a word about the search, the first call that a run reaches makes it
 * skewed, so an entry that shares a module with rare events but meets none keeps the usual search.
 */
export function rareEventsUnder({ search, rare, maxLevel, solver, attachments }: Settings): Plan["rareEvents"] {
  const flag = [
    rare !== undefined && "--rare",
    maxLevel !== undefined && "--max-level",
    solver === "lp" && "--solver lp",
    attachments?.export?.extension === ".lp" && "--export of an .lp file",
  ].find(Boolean);
  if (search === undefined) return flag ? "explored" : "awaited";
  if (search === "skewed") return "explored";
  if (flag)
    throw new Refusal(
      `${flag} belongs to the skewed search, and does not go with --search ${search}`,
      "Use --search skewed, or leave out one of the two",
    );
  return undefined;
}

export function skewedPartOf(analysis: Analysis, { rare = DEFAULT_RARE, solver }: Settings): { skewed?: Skewed } {
  if (!(analysis instanceof SkewedAnalysis)) return {};
  const rounds = analysis.rounds();
  const bound = solver === "lp" ? byLinearProgram(new LinearProgram(rounds)) : rounds.bound();
  const { classes } = analysis.exploration;
  // The sum over paths is never the smaller, but for rounding.
  return {
    skewed: { classes, bound, pathBound: Math.max(bound, rounds.pathBound()), rare, usesRare: analysis.hasRareEvents },
  };
}

function byLinearProgram(program: LinearProgram): number {
  try {
    return solveBySimplex(program);
  } catch (error) {
    if (!(error instanceof SimplexError)) throw error;
    throw new Refusal(
      error.message,
      "Leave out --solver lp, and iteration finds the same bound. " +
        "Or write the program for another solver with --export bound.lp",
    );
  }
}

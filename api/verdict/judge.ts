/** Puts each property to a search, finished or not. */
import { holdsOnRepeated, remember } from "../../checker/formula/formula.js";
import type { Analysis, Extremes, Interval, Lasso, StatePredicate } from "../../checker/index.js";
import { RETURNED } from "../../checker/model.js";
import { extremesOf, intersection } from "../../checker/solve/interval.js";
import type { Program } from "../../runtime/contract/program.js";
import { blaming, type Query, thresholdOf } from "../request/queries.js";
import { type Accuracy, isNarrow } from "./conclusion.js";
import type { ResultNumbers } from "./means.js";
import type { Requirements } from "./requirements.js";
import { allPass, rule, type Ruling, standingIn, standingOnGraph, WIDEST_TIE } from "./thresholds.js";

/**
 * Once the thresholds are met, the search goes on only to look for errors, and it may be endless. So it takes effort in
 * proportion to what is at stake: this many transitions times the unexplored share, up to a limit.
 */
const ERROR_HUNT = { transitionsPerShare: 1e8, mostTransitions: 1e6 };

/** Solving is put off until it is needed, since a verdict can often do without. */
export interface Finding {
  ruling(): Ruling;
  extremes(): Extremes;
  counterexample?(): Lasso | undefined;
}

export class Judge {
  constructor(
    private readonly program: Program,
    private readonly requirements: Requirements,
    private readonly results: ResultNumbers,
    private readonly precision = 0,
  ) {}

  /** `known` is what a smaller search of the same program has shown. */
  examine(query: Query, analysis: Analysis, known?: Extremes): Finding {
    const { ruling, extremes, counterexample } = this.findingFor(query, analysis, known);
    return {
      ruling: () => blaming(query, ruling),
      extremes: () => blaming(query, extremes),
      counterexample: () => counterexample && blaming(query, counterexample),
    };
  }

  /**
   * Whether a property fails, or all pass and the search has looked for errors and deadlocks for long enough. A search
   * that `mustComplete` to pass is ended only by a failure.
   */
  isDecided(queries: readonly Query[], analysis: Analysis, mustComplete = false): boolean {
    const verdicts = queries.map((query) => this.examine(query, analysis).ruling().verdict);
    const { transitionsPerShare, mostTransitions } = ERROR_HUNT;
    const hasHunted = analysis.transitions >= Math.min(mostTransitions, transitionsPerShare * analysis.unexplored);
    return verdicts.includes("fail") || (allPass(verdicts) && hasHunted && !mustComplete);
  }

  /** Whether a value is as narrow as was asked, or owes its width to something that the user chose to leave open. */
  isSolved({ kind }: Query, { min, max }: Extremes, analysis: Analysis): boolean {
    const accuracy = this.accuracyOf(analysis);
    // No solve narrows what rare() leaves open, and unexplored runs may add any amount to a mean.
    if (analysis.hasRareEvents || (kind === "mean" && !analysis.complete)) return !accuracy.wasCut;
    // A share of 0 is only ever approached, so no relative precision can be had there.
    const scaleAt = (lower: number): number =>
      kind === "mean" ? this.results.straddle : Number(kind === "steady" && lower === 0);
    return [min, max].every((bounds) => isNarrow(bounds, accuracy, scaleAt(bounds.lower)));
  }

  /** The same for the chances of the results, which span all that a scheduler or `rare()` can make of them. */
  areSolved(outcomes: readonly Interval[], analysis: Analysis): boolean {
    const { nondeterministic, hasRareEvents, solveStoppedBy } = analysis;
    const accuracy = this.accuracyOf(analysis);
    if (outcomes.every((chance) => isNarrow(chance, accuracy, 1))) return true;
    return (nondeterministic || hasRareEvents === true) && solveStoppedBy === null;
  }

  private accuracyOf({ solveStoppedBy, unexplored }: Analysis): Accuracy {
    return { precision: this.precision, wasCut: solveStoppedBy !== null, waived: unexplored };
  }

  private findingFor(query: Query, analysis: Analysis, known: Extremes | undefined): Finding {
    const { model } = this.program;
    const measured = (solve: () => Extremes, scale?: number): Finding =>
      this.measured(query, analysis, () => narrowed(solve(), known), scale);
    if (query.kind === "invariant") {
      const finding = invariantFinding(analysis, (state) =>
        this.requirements.breaks(query.atom, model.flags(state), model.labels(state)),
      );
      const isUntested =
        this.requirements.isAboutResult(query.atom) &&
        !anyState(analysis, (state) => (model.flags(state) & RETURNED) !== 0);
      return {
        ruling: () => (isUntested ? { verdict: "unknown" } : finding.ruling()),
        extremes: () => narrowed(finding.extremes(), known),
      };
    }
    if (query.kind === "mean") {
      const { reward } = query;
      if (reward !== undefined) return measured(() => analysis.totalReward(reward));
      // Results of both signs cancel, so the error is relative to their size and not to the mean.
      return measured(() => this.results.meanIn(analysis), this.results.straddle);
    }
    const { question } = query;
    if (query.kind === "steady") {
      const byLetter = new Map<number, boolean>();
      const holdsIn = (letter: number): boolean =>
        remember(byLetter, letter, () => holdsOnRepeated(question.formula, letter));
      return measured(() =>
        analysis.steady((state) => holdsIn(question.letterOf(model.flags(state), model.labels(state)))),
      );
    }

    const odds = once(() => analysis.odds(question));
    const finding = measured(() => odds().chance());
    const threshold = thresholdOf(query);
    if (threshold?.value !== 0 && threshold?.value !== 1) return finding;
    const ruling = (): Ruling =>
      rule(threshold.comparison, (extreme) => standingOnGraph(odds(), extreme, threshold.value));
    return { ...finding, ruling, ...(query.kind === "ltl" && { counterexample: () => odds().counterexample() }) };
  }

  private measured(
    { kind, threshold }: Query,
    { complete, hasRareEvents }: Analysis,
    solve: () => Extremes,
    scale = 0,
  ): Finding {
    const extremes = once(solve);
    if (!threshold) return { extremes, ruling: () => ({ verdict: null }) };
    const { comparison, value } = threshold;
    // A share of 1 is exact where the graph shows it, so any other interval that reaches 1 must not be rounded to it.
    const mayTie = complete && !hasRareEvents && !(kind === "steady" && value === 1);
    const tolerance = mayTie ? Math.max(this.precision, WIDEST_TIE) * Math.max(Math.abs(value), scale) : 0;
    return { extremes, ruling: () => rule(comparison, (extreme) => standingIn(extremes()[extreme], value, tolerance)) };
  }
}

/** The verdict comes from the graph, never from the number: a chance of 1e-400 of failing is a failure. */
function invariantFinding(analysis: Analysis, breaks: StatePredicate): Finding {
  const broken = analysis.violation !== undefined && anyState(analysis, breaks);
  const verdict = broken ? "fail" : analysis.complete || analysis.stoppedBy === "progress" ? "pass" : "unknown";
  // What holds in every explored state can fail only by leaving them, so there is nothing to solve.
  const value = { lower: analysis.progress, upper: 1 };
  return {
    ruling: () => ({ verdict }),
    extremes: () => (broken || analysis.nondeterministic ? analysis.avoid(breaks) : { value, min: value, max: value }),
  };
}

function narrowed(found: Extremes, known: Extremes | undefined): Extremes {
  return known ? extremesOf(true, (goal) => intersection(found[goal], known[goal])) : found;
}

function anyState({ states }: Analysis, test: StatePredicate): boolean {
  for (let state = 0; state < states; state++) if (test(state)) return true;
  return false;
}

function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= compute());
}

/** Asks a finished search for its bounds, and decides the verdict. */
import type { Analysis, Extremes, Interval, Lasso } from "../../checker/index.js";
import type { Program } from "../../runtime/contract/program.js";
import { toBounds } from "../report/bounds.js";
import type { Caveat, Property, Violation } from "../report/report.js";
import type { Queries, Query } from "../request/queries.js";
import { conclude, unexaminedCaveats } from "./conclusion.js";
import { counterexampleIn, counterexampleTo, toCaveat, withRelativeFile } from "./counterexample.js";
import type { Judge } from "./judge.js";
import type { ResultNumbers } from "./means.js";
import type { OutcomeCollector, PackedReport } from "./outcome-table.js";
import type { Rehearsal } from "./rehearsal.js";
import type { Requirements } from "./requirements.js";
import { schedulerAgainst } from "./scheduler.js";

/** A loaded program, what is asked of it, and what reads its states. */
export interface Check {
  readonly program: Program;
  readonly queries: Queries;
  readonly requirements: Requirements;
  readonly judge: Judge;
  readonly results: ResultNumbers;
  readonly outcomes: OutcomeCollector;
  readonly rehearsal: Rehearsal;
}

/** `stats.seconds` is left to the supervisor, which alone knows of earlier attempts. */
export function buildReport(
  { program, queries, requirements, judge, outcomes, rehearsal }: Check,
  analysis: Analysis,
): PackedReport {
  const { complete, progress, unexplored, states, transitions } = analysis;
  const violations = violationsOf(program, requirements, analysis);
  const failures = new Map<Query, Extremes>();
  let isSolved = true;
  // The properties come first, since they are what was asked for and time may be short.
  const properties = queries.all.map((query): Property => {
    const finding = judge.examine(query, analysis, rehearsal.extremes.get(query));
    const ruling = finding.ruling();
    const lasso = ruling.verdict === "fail" ? finding.counterexample?.() : undefined;
    if (lasso) violations.push(violationOf(program, query, lasso));
    const { value, min, max } = finding.extremes();
    if (ruling.verdict === null) isSolved &&= judge.isSolved(query, { value, min, max }, analysis);
    const isAboutState = query.kind === "invariant" && !requirements.isAboutResult(query.atom);
    const scope = isAboutState && ({ observedAt: program.isClocked ? "steps" : "draws" } as const);
    const extremes = analysis.nondeterministic && { min: toBounds(min), max: toBounds(max) };
    if (ruling.verdict === "fail") failures.set(query, { value, min, max });
    return { kind: query.kind, text: query.text, ...ruling, ...scope, value: toBounds(value), ...extremes };
  });
  const chances = rehearsal.narrowOutcomes(analysis.outcomes());
  // Without a property, it is the distribution that was asked for.
  if (properties.length === 0) isSolved = judge.areSolved(chances, analysis);
  const neverEnds = analysis.neverEnds();
  const testsResults = queries.all.some(
    (query) => query.kind === "invariant" && requirements.isAboutResult(query.atom),
  );
  const { verdict, stoppedBy } = conclude({
    complete,
    stoppedBy: analysis.stoppedBy,
    solveStoppedBy: analysis.solveStoppedBy,
    properties,
    isViolated: violations.length > 0,
    isSolved,
  });
  return {
    schema: 1,
    verdict,
    complete,
    stoppedBy,
    progress,
    unexplored,
    outcomes: outcomes.tableWith(chances),
    neverEnds: neverEnds.value,
    // Schedulers come last, since they only explain.
    properties: queries.all.map((query, i) => {
      const extremes = failures.get(query);
      const scheduler = extremes && schedulerAgainst(query, extremes, analysis, { program, judge });
      return scheduler ? { ...properties[i], scheduler } : properties[i];
    }),
    violations,
    caveats: [
      ...program.caveats().map(toCaveat),
      ...(testsResults && verdict !== "fail" ? noResultCaveats(neverEnds, chances.length > 0, analysis) : []),
      ...unexaminedCaveats({ verdict, complete, stoppedBy, unexplored }),
    ],
    unsplit: program.unsplit().map(withRelativeFile),
    growing: program.growing().map(withRelativeFile),
    ...(program.halving() && { halving: withRelativeFile(program.halving()!) }),
    unmerged: program.unmerged().map(withRelativeFile),
    stats: {
      states,
      transitions,
      seconds: 0,
      device: analysis.device,
      ...(analysis.adapter !== undefined && { adapter: analysis.adapter }),
    },
  };
}

/** An invariant about the result holds of a run that never returns, for want of anything to test. */
function noResultCaveats({ max }: Extremes, hasResults: boolean, { complete, stoppedBy }: Analysis): Caveat[] {
  // After a complete search, a chance that is too small for the lower end still shows in the upper.
  const mayNotEnd = max.lower > 0 || (complete && max.upper > 0);
  const lacksResults = !hasResults && (complete || stoppedBy === "progress");
  if (!mayNotEnd && !lacksResults) return [];
  const message = lacksResults
    ? "No run that was explored returns, so there is no result to test"
    : "A run may never return, and then has no result to test";
  return [{ kind: "no-result", message }];
}

function violationsOf(program: Program, requirements: Requirements, { violation }: Analysis): Violation[] {
  if (!violation) return [];
  const { path, loop, level } = violation;
  const counterexample = loop
    ? counterexampleTo({ kind: "livelock" }, program.explainLivelock(path, loop))
    : counterexampleIn(program.explain(path), requirements);
  if (!counterexample) throw new Error("a violation did not show again when its path was run from the start");
  return [
    { ...counterexample, probability: shortestDecimalIn(violation.probability), ...(level !== undefined && { level }) },
  ];
}

function violationOf(program: Program, { text }: Query, { path, loop, probability }: Lasso): Violation {
  return {
    ...counterexampleTo({ kind: "ltl", text }, program.explain(path, loop)),
    probability: shortestDecimalIn(probability),
  };
}

/** A path's chance is known up to rounding, and 0.125 reads better than the number next to it. */
function shortestDecimalIn({ lower, upper }: Interval): number {
  const middle = (lower + upper) / 2;
  for (let digits = 1; digits < 17; digits++) {
    const rounded = Number(middle.toPrecision(digits));
    if (lower <= rounded && rounded <= upper) return rounded;
  }
  return middle;
}

/** The report of a simulation, for a terminal. */
import type { SimulatedProperty, SimulationOptions, SimulationReport } from "../../api/simulation/types.js";
import { caveatLines } from "../../api/text/caveat-text.js";
import { type Display, displayFor, titlerFor } from "../../api/text/display.js";
import { counted, grouped, quantityText } from "../../api/text/numbers.js";
import { counterexampleLines, MOST_STEPS, runLines } from "../../api/text/path-text.js";
import { exactPercent, percentText } from "../../api/text/percent.js";
import { replayCommand, shellWord } from "../../api/text/replay-command.js";
import { paragraphs, printable } from "../../api/text/text.js";
import { chart } from "./chart.js";
import { MARKS } from "./property-text.js";
import { bannerOf, stopText, VERDICT_COLOURS, verdictLines } from "./verdict-text.js";

const UNPROVED = { lower: 0, upper: 1 };

export function simulationText(report: SimulationReport, options: SimulationOptions): string {
  const display = displayFor(process.stdout, options.call);
  const titled = titlerFor(display);
  return paragraphs(
    report.properties.length > 0 ? [] : resultLines(report, display),
    titled(
      `Properties, each estimated at ${exactPercent(report.simulation.confidence)} confidence`,
      report.properties.flatMap((property) => propertyLines(property, display)),
    ),
    ...report.violations.flatMap((violation) => [
      counterexampleLines(violation, display),
      titled("The run", runLines(violation.steps, undefined, MOST_STEPS, display)),
      titled("To run it again, with its console output", [replayCommand(options, violation.trail)]),
    ]),
    titled(
      "Caveats",
      caveatLines(report.caveats, (trail) => replayCommand(options, trail)),
    ),
    verdictLines(bannerOf(report), summary(report, options, display), display.paint),
  );
}

function resultLines(report: SimulationReport, display: Display): string[] {
  const { confidence, unlisted } = report.simulation;
  // A simulation proves nothing: what it gives as a probability is an estimate.
  const outcomes = report.outcomes.map((each) => ({ ...each, probability: UNPROVED, estimate: each.probability }));
  return [
    ...chart({ ...report, outcomes, sampled: { runs: report.stats.runs, confidence } }, display),
    ...(unlisted > 0 ? [display.paint.dim(`  ${counted(unlisted, "run")} gave results beyond those`)] : []),
  ];
}

function propertyLines(property: SimulatedProperty, { paint }: Display): string[] {
  const { kind, text, verdict, value } = property;
  const mark = verdict ? paint[VERDICT_COLOURS[verdict]](MARKS[verdict]) : "•";
  const interval = { lower: Number(value.lower), upper: Number(value.upper) };
  const claim =
    kind === "mean"
      ? `mean ${quantityText(interval)}`
      : `${kind === "prob" ? "" : "holds with "}probability ${percentText(interval)}`;
  const caveat = caveatOf(property);
  return [`${mark} ${printable(text)}  ${claim}`, ...(caveat ? [paint.dim(`  ${caveat}`)] : [])];
}

function caveatOf({ kind, value, indifference, countedEqual }: SimulatedProperty): string | undefined {
  if (kind === "mean") return "This assumes that values too rare to have shown are not much larger than those seen.";
  if (countedEqual) return "The threshold lies inside the interval, so it counts as equal.";
  if (!indifference) return undefined;
  if (indifference.lower === value.lower && indifference.upper === value.upper)
    return "No run was an exception, which leaves room for rare ones.";
  const short = (end: number): string => exactPercent(Number(end.toPrecision(10)));
  return `A true value between ${short(indifference.lower)} and ${short(indifference.upper)} could get either verdict.`;
}

function summary(report: SimulationReport, options: SimulationOptions, { paint }: Display): string[] {
  const {
    stoppedBy,
    stats,
    simulation: { cutOff, maxSteps, reduction, seed },
  } = report;
  const lines = [stoppedBy ? `The simulation ${stopText(stoppedBy, options)}.` : doneText(report)];
  if (cutOff > 0) lines.push(`${counted(cutOff, "run")} reached --max-steps ${maxSteps}, which widens the intervals.`);
  if (reduction) {
    lines.push(
      `No choice that was met can matter: confluence resolved ${grouped(reduction.confluence)}, ` +
        `and partial order reduction ${grouped(reduction.por)}.`,
    );
    lines.push(
      paint.dim(
        `That looked ${counted(reduction.lookahead, "step")} ahead, ` +
          `and held ${counted(reduction.statesHeld, "state")} at most.`,
      ),
    );
  }
  return [
    ...lines,
    paint.dim(`${counted(stats.runs, "run")}, ${stats.seconds.toFixed(2)} s, --seed ${shellWord(seed)}`),
  ];
}

function doneText({ verdict, properties }: SimulationReport): string {
  if (bannerOf({ verdict, properties }) === "done")
    return "The runs are done, and none threw or deadlocked. They are a sample: tsjpf run explores every one.";
  if (verdict === "pass")
    return "The runs are done, and nothing failed. They are a sample: tsjpf run explores every one.";
  if (verdict === "unknown")
    return "The runs are done, and leave a verdict open. More runs or more steps may settle it.";
  const failed = properties.filter((property) => property.verdict === "fail").length;
  return `The runs are done, and ${failed === 1 ? "1 property fails" : `${failed} properties fail`}.`;
}

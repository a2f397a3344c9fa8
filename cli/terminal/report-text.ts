/** The report of a search, for a terminal. */
import type { Report, Unmerged } from "../../api/report/report.js";
import type { RunOptions } from "../../api/request/options.js";
import { adviceLines, dependsOnClock } from "../../api/text/advice-text.js";
import { caveatLines } from "../../api/text/caveat-text.js";
import { placeText } from "../../api/text/code-frame.js";
import { coverageText } from "../../api/text/coverage-text.js";
import { type Display, displayFor, titlerFor } from "../../api/text/display.js";
import { counted } from "../../api/text/numbers.js";
import { counterexampleLines, MOST_STEPS, pathTitle, runLines } from "../../api/text/path-text.js";
import { replayCommand } from "../../api/text/replay-command.js";
import { schedulerParagraphs } from "../../api/text/scheduler-text.js";
import { paragraphs, printable } from "../../api/text/text.js";
import { unsplitLines } from "../../api/text/unsplit-text.js";
import { chart } from "./chart.js";
import { propertyLines } from "./property-text.js";
import { skewedLines } from "./skewed-text.js";
import { bannerOf, causeText, verdictLines } from "./verdict-text.js";

const MOST_UNMERGED = 5;

export function reportText(report: Report, options: RunOptions): string {
  const display = displayFor(process.stdout, options.call);
  const titled = titlerFor(display);
  return paragraphs(
    chart(report, display),
    titled(
      report.properties.every(({ kind }) => kind === "invariant") ? "Invariants" : "Properties",
      report.properties.flatMap((property) => propertyLines(property, report, display)),
    ),
    ...schedulerParagraphs(report.properties, display),
    titled("Skewed search", skewedLines(report)),
    titled("Runs were left unexplored at", unsplitLines(report.unsplit, display)),
    titled("States could not be merged at", unmergedLines(report.unmerged, display)),
    ...report.violations.flatMap((violation) => [
      counterexampleLines(violation, display),
      titled(
        pathTitle(violation, report.skewed?.usesRare),
        runLines(violation.steps, violation.loopStart, MOST_STEPS, display),
      ),
      titled("To run it again, with its console output", [replayCommand(options, violation.trail)]),
    ]),
    titled(
      "Caveats",
      caveatLines(report.caveats, (trail) => replayCommand(options, trail)),
    ),
    titled("Advice", adviceLines(report, { options })),
    verdictLines(bannerOf(report), summary(report, options, display), display.paint),
  );
}

function unmergedLines(unmerged: readonly Unmerged[], { paint }: Display): string[] {
  const lines = unmerged
    .slice(0, MOST_UNMERGED)
    .map(
      (place) =>
        `${paint.cyan(placeText(place))}  ${printable(place.reason)} ` +
        `${paint.dim(`(${counted(place.states, "state")})`)}`,
    );
  const hidden = unmerged.length - lines.length;
  return hidden > 0 ? [...lines, paint.dim(`… and ${counted(hidden, "more place")}, which --json lists`)] : lines;
}

export function summary(report: Report, options: RunOptions, { paint }: Pick<Display, "paint">): string[] {
  const { stoppedBy, stats } = report;
  const work = report.complete && stoppedBy !== "violation" ? "solve" : "search";
  const lines = [
    stoppedBy
      ? `The ${work} ${causeText(stoppedBy, options)}${progressText(report)}.`
      : `Every run was explored, ${completeText(report)}.`,
  ];
  if (!report.complete && stoppedBy !== "violation") {
    lines.push(coverageText(report));
  }
  if (report.verdict === "pass" && report.properties.length === 0)
    lines.push("Nothing else was checked. To test the results, add --uniform, --invariant or --prob.");
  const size =
    stats.nodes === undefined ? counted(stats.transitions, "transition") : counted(stats.nodes, "diagram node");
  const device = stats.adapter === undefined ? "" : `, solved on ${printable(stats.adapter)}`;
  return [...lines, paint.dim(`${counted(stats.states, "state")}, ${size}, ${stats.seconds.toFixed(2)} s${device}`)];
}

function progressText({ stoppedBy, verdict }: Report): string {
  if (stoppedBy !== "progress" || verdict === "fail") return "";
  return verdict === "pass" ? ", and nothing failed" : ", but that leaves the verdict open";
}

function completeText(report: Report): string {
  const { verdict, properties, skewed } = report;
  if (verdict === "unknown" && dependsOnClock(report)) return "but the answer depends on when the clock starts";
  if (bannerOf(report) === "done") return "and none throws or deadlocks";
  if (verdict === "pass") return "and nothing failed";
  if (verdict === "unknown" && properties.some((each) => each.kind === "invariant" && each.verdict === "unknown"))
    return "but none returns a result to test";
  if (verdict === "unknown" && skewed?.usesRare)
    return "but the probabilities that rare() is allowed leave the verdict open";
  if (verdict === "unknown") return "but the numbers could not be narrowed enough for a verdict, or for --precision";
  const failed = properties.filter((property) => property.verdict === "fail").length;
  return failed === 1 ? "and 1 property fails" : `and ${failed} properties fail`;
}
